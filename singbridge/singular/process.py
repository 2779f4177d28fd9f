"""One Singular process on a raw pseudo-terminal.

The terminal is what prevents orphans: when this process dies, however it dies, the kernel hangs
up on Singular. Raw mode avoids the line discipline, which blocks on lines over 4,096 bytes.
"""

from __future__ import annotations

import contextlib
import os
import re
import select
import signal
import threading
import tty
import warnings
import weakref
from typing import Any

import pexpect

from ..deadline import check_deadline, seconds_left
from ..errors import Interrupted, SingularCrashError, SingularError, SingularNotFoundError

_ARGUMENTS = ["-q", "--no-rc", "--no-shell", "--no-tty", "--no-warn", "--cntrlc=q"]
# Singular joins the halves of each marker, so the code that we send never contains one.
_BEGIN, _END = b"<<begin>>", b"<<end>>"
_FRAME = 'print("<<be"+"gin>>");\n{}\nprint("<<e"+"nd>>");\n'
_ERROR_LINE = re.compile(r"^[>. ]*\? (.*)$", re.MULTILINE)
_PROMPTS = re.compile(r"^(?:[>.] )+", re.MULTILINE)
_LONGEST_WAIT = 3600.0

_running: weakref.WeakSet[Process] = weakref.WeakSet()
# Held while a terminal is open but not yet listed in `_running`.
_spawning = threading.RLock()


def _prepare_child() -> None:
    tty.setraw(0)
    signal.signal(signal.SIGHUP, signal.SIG_DFL)  # even under nohup
    signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGHUP})


def _stop(child: Any, owner: int) -> None:
    """Kill and reap the process; in a forked copy, only let go of its terminal."""
    if os.getpid() == owner and child.pid is not None and not child.terminated:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
        with contextlib.suppress(ChildProcessError):
            os.waitpid(child.pid, 0)
    # Marked as ended, so that pexpect neither waits for it nor signals it.
    child.terminated = child.ptyproc.terminated = child.ptyproc.closed = True
    child.ptyproc.fileobj.close()


class Process:
    """A running Singular. After any failure it is dead, and its owner starts another."""

    def __init__(self, executable: str) -> None:
        with _spawning, warnings.catch_warnings():
            # Python warns about fork in a threaded program; this child calls exec at once.
            warnings.simplefilter("ignore", DeprecationWarning)
            try:
                self._child: pexpect.spawn[bytes] = pexpect.spawn(
                    executable,
                    _ARGUMENTS,
                    maxread=1 << 16,
                    preexec_fn=_prepare_child,
                    use_poll=True,
                )
            except (pexpect.ExceptionPexpect, OSError) as error:
                raise SingularNotFoundError(f"could not start {executable}: {error}") from error
            self.close = weakref.finalize(self, _stop, self._child, os.getpid())
            _running.add(self)
        self._child.delaybeforesend = self._child.delayafterread = None
        self.pid = self._child.pid
        os.set_blocking(self._child.child_fd, False)
        self._poll = select.poll()
        self._poll.register(self._child.child_fd, select.POLLIN | select.POLLOUT)

    @property
    def alive(self) -> bool:
        """Whether it can take another call."""
        return self.close.alive and self._child.isalive()

    def run(self, code: str) -> str:
        """Run complete statements and return what they print, within the current deadline."""
        try:
            early = self._send(os.fsencode(_FRAME.format(code)))
            output = self._receive(early)
            # Singular goes on after an error, so its state can no longer be trusted.
            if errors := _ERROR_LINE.findall(output):
                raise SingularError("Singular reported: " + "; ".join(errors)[:1000])
        except BaseException as error:
            self.close()
            if isinstance(error, KeyboardInterrupt):
                raise Interrupted("interrupted; Singular was stopped") from None
            raise
        return _PROMPTS.sub("", output).strip()

    def _send(self, data: bytes) -> bytes:
        """Write without ever blocking, and return the output that arrived meanwhile."""
        descriptor, early, rest = self._child.child_fd, list[bytes](), memoryview(data)
        try:
            while True:
                check_deadline()
                with contextlib.suppress(BlockingIOError):
                    rest = rest[os.write(descriptor, rest) :]
                if not rest:
                    return b"".join(early)
                for _, events in self._poll.poll(1000 * _wait()):
                    if events & ~select.POLLOUT:
                        early.append(self._child.read_nonblocking(1 << 16, 0))
        except (pexpect.EOF, OSError) as error:
            check_deadline()
            raise _crash(b"".join(early)) from error

    def _receive(self, early: bytes) -> str:
        while True:
            try:
                self._child.expect_exact(_END, timeout=_wait())
                break
            except pexpect.TIMEOUT:
                check_deadline()
            except pexpect.EOF:
                raise _crash(early + (self._child.before or b"")) from None
        output = early + (self._child.before or b"")
        return output.partition(_BEGIN)[2].decode("ascii", "replace")


def _wait() -> float:
    return max(0.0, min(seconds_left(), _LONGEST_WAIT))


def _crash(output: bytes) -> SingularCrashError:
    last = _PROMPTS.sub("", output.replace(_BEGIN, b"").decode("ascii", "replace")).strip()[-300:]
    return SingularCrashError("Singular ended unexpectedly" + (f": {last}" if last else ""))


def _after_fork_in_child() -> None:
    global _spawning
    _spawning = threading.RLock()
    for process in list(_running):
        process.close()


os.register_at_fork(
    before=lambda: _spawning.acquire(),
    after_in_parent=lambda: _spawning.release(),
    after_in_child=_after_fork_in_child,
)
