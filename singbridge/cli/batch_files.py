"""The input lines of a batch, and its output file of versioned JSON Lines."""

from __future__ import annotations

import fcntl
import hashlib
import json
import os
import sys
from collections.abc import Iterable, Iterator
from typing import IO, Any, NamedTuple, Self

from ..errors import InputError
from .arguments import ALGEBRA_FIELDS
from .records import Record
from .textfiles import UNDECODABLE

FORMAT_VERSION = 1
# How every record begins; a torn last line is recognised by it.
_OPENING = b'{"version": '


class Task(NamedTuple):
    """One line that holds an operator."""

    line: int
    text: str
    #: Of the text and the options, so that `--resume` notices a change in either.
    digest: str


def tasks(lines: Iterable[str], options: object) -> Iterator[Task]:
    """The lines that are neither blank nor comments."""
    for number, line in enumerate(lines, 1):
        text = line.replace("\ufeff", "").strip().rstrip("\x1a")
        if not text.startswith("{"):
            text = text.partition("#")[0].rstrip()
        if text:
            digest = hashlib.sha256(json.dumps([text, options], sort_keys=True).encode())
            yield Task(number, text, digest.hexdigest()[:16])


def fields_of(task: Task) -> dict[str, Any]:
    """`input`, and what a JSON line adds: `id` and the fields that declare the algebra."""
    if UNDECODABLE in task.text:
        raise InputError("the line is not valid UTF-8 or UTF-16; save the file as UTF-8")
    if task.text.startswith("["):
        raise InputError("a JSON array is not a batch: write one object on each line")
    if not task.text.startswith("{"):
        return {"input": task.text}
    try:
        # Decimals stay text, so that 0.5 is exact.
        fields = json.loads(task.text, parse_float=str, parse_constant=str)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the line is not valid JSON: {error}") from error
    wanted = ("id", "input", *ALGEBRA_FIELDS)
    return {name: fields[name] for name in wanted if fields.get(name) is not None}


class Output:
    """Appends whole records, and knows which lines an earlier run has answered."""

    def __init__(self, name: str | None, resume: bool, overwrite: bool) -> None:
        #: The digest of each line that has a record.
        self.done: dict[int, str] = {}
        self.failed = 0
        self._file: IO[bytes] = sys.stdout.buffer
        self._name = None if name == "-" else name
        if self._name is None:
            if resume:
                raise InputError("--resume needs the output file: -o OUT")
            return
        try:
            self._file = open(self._name, "a+b" if resume or overwrite else "xb")  # noqa: SIM115
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except FileExistsError:
            raise InputError(f"{name} exists; use --resume to go on, or --overwrite") from None
        except BlockingIOError:
            raise InputError(f"another batch is writing to {name}") from None
        except OSError as error:
            raise InputError(f"cannot write {name}: {error.strerror}") from error
        if overwrite:
            self._file.truncate(0)
        elif resume:
            self._load()

    def _load(self) -> None:
        self._file.seek(0)
        length, line = 0, b"\n"
        for number, line in enumerate(self._file, 1):
            if not line.strip():
                length += len(line)
                continue
            try:
                record = json.loads(line)
                version, self.done[record["line"]] = record["version"], record["digest"]
                self.failed += record["status"] != "ok"
            except (ValueError, KeyError, TypeError):
                if not line.endswith(b"\n") and _OPENING.startswith(line[: len(_OPENING)]):
                    self._file.truncate(length)  # the writer was killed in this record
                    return
                cause = f"line {number} of {self._name} is not a batch record; nothing was changed"
                raise InputError(cause) from None
            if version != FORMAT_VERSION:
                raise InputError(f"{self._name} has format version {version}; upgrade singbridge")
            length += len(line)
        if not line.endswith(b"\n"):
            self._file.write(b"\n")

    def unanswered(self, listed: Iterable[Task]) -> Iterable[Task]:
        """The tasks without a record, after checking that all the records belong to this batch."""
        if not self.done:
            return listed
        listed = list(listed)
        digests = {task.line: task.digest for task in listed}
        for line, digest in self.done.items():
            if digests.get(line) != digest:
                raise InputError(
                    f"{self._name} answers another line {line}, or used other options; "
                    "resume with the same input and options, or write to a new file"
                )
        return [task for task in listed if task.line not in self.done]

    def write(self, task: Task, result: Record) -> None:
        """Append the record of a task."""
        record = {"version": FORMAT_VERSION, "line": task.line, "digest": task.digest, **result}
        self._file.write(json.dumps(record).encode() + b"\n")
        self._file.flush()
        self.done[task.line] = task.digest
        self.failed += result["status"] != "ok"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._name is not None:
            with self._file:
                self._file.flush()
                os.fsync(self._file.fileno())
