"""`singbridge batch`."""

from __future__ import annotations

import argparse
import contextlib
import dataclasses
import os
import sys
import threading
import time
from dataclasses import dataclass
from functools import cache
from typing import Any

from ..api.algebras import read
from ..api.commutative import Singular
from ..deadline import time_limit
from ..errors import InputError, SingularNotFoundError, TimeLimitError
from .arguments import ALGEBRA_FIELDS
from .batch_files import Output, Task, fields_of, tasks
from .progress import progress
from .records import Question, Record, answer_record, error_record, reading_record
from .textfiles import lines, open_text
from .workers import Results, on_dask, on_processes

_ECHOED_LENGTH = 100_000


@cache
def _singular(executable: str | None, groebner: str, thread: int) -> Singular:
    """One long-lived Singular for each thread of a worker."""
    return Singular(executable, groebner=groebner)


@dataclass(frozen=True)
class Job:
    """Answers one task; it is sent to the workers."""

    question: Question
    declared: dict[str, Any]
    timeout: float | None
    executable: str | None
    groebner: str

    def __call__(self, task: Task) -> Record:
        start, record = time.perf_counter(), dict[str, Any](status="ok", input=task.text)
        try:
            fields = fields_of(task)
            record |= {name: fields.pop(name) for name in ("id", "input") if name in fields}
            if record["input"] is task.text and task.text.startswith("{"):
                raise InputError('a JSON line needs the field "input"')
            singular = _singular(self.executable, self.groebner, threading.get_ident())
            with time_limit(self.timeout):
                reading = read(record["input"], **self.declared | fields)
                record |= reading_record(reading)
                answer = self.question.answer(reading.operator, singular)
                if not self.question.rational:
                    record |= answer_record(answer, self.question.limit)
            if self.question.rational:  # it has an answer even when time has run out
                record |= answer_record(answer, None)
        except SingularNotFoundError:
            raise
        except Exception as error:
            status = "timeout" if isinstance(error, TimeLimitError) else "error"
            record |= {"status": status, **error_record(error)}
            record["input"] = str(record["input"])[:_ECHOED_LENGTH]
        return record | {"seconds": round(time.perf_counter() - start, 4)}


def run_batch(options: argparse.Namespace) -> int:
    """Status 1 if any line has an error record."""
    declared = {name: getattr(options, name) for name in ALGEBRA_FIELDS}
    question = Question.from_options(options)
    job = Job(question, declared, options.timeout, options.singular, options.groebner)
    source = open_text(options.file)
    with contextlib.suppress(OSError):
        if os.path.samestat(os.fstat(source.fileno()), os.stat(options.output or "")):
            raise InputError("the output must not be the input file")
    # Only what differs from the defaults counts, so that a later option keeps old digests valid.
    chosen = dataclasses.asdict(question).items() - dataclasses.asdict(Question()).items()
    identity = dict(chosen) | {name: value for name, value in declared.items() if value}
    with Output(options.output, options.resume, options.overwrite) as output:
        pending = output.unanswered(tasks(lines(source), identity))
        results: Results = ((task, job(task)) for task in pending)
        if options.scheduler:
            results = on_dask(job, pending, options.jobs, options.scheduler)
        elif (options.jobs or 1) > 1:
            results = on_processes(job, pending, options.jobs)

        def status() -> str:
            return f"{len(output.done)} line(s) done, {output.failed} failed"

        # Records on the same terminal would run into the progress line.
        quiet = options.output is None and sys.stdout.isatty()
        with contextlib.closing(results), contextlib.nullcontext() if quiet else progress(status):
            for task, result in results:
                if isinstance(result, SingularNotFoundError):
                    raise result
                if isinstance(result, BaseException):  # the worker died
                    result = {"status": "error", "input": task.text, **error_record(result)}
                output.write(task, result)
        if output.failed or sys.stderr.isatty():
            print(f"singbridge: {status()}", file=sys.stderr)
    return 1 if output.failed else 0
