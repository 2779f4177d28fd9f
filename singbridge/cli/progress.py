"""A progress line on a terminal's standard error; nothing in a pipe."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 1.0
_INTERVAL = 0.25
_CLEAR = "\r\x1b[K"


def clear_progress() -> None:
    """Erase the line, if there can be one."""
    if sys.stderr.isatty():
        print(_CLEAR, end="", file=sys.stderr, flush=True)


@contextmanager
def progress(status: Callable[[], str]) -> Iterator[None]:
    """Show `status()` while the enclosed work takes long, and erase it afterwards."""
    if not sys.stderr.isatty():
        yield
        return
    done, start = threading.Event(), time.monotonic()

    def show() -> None:
        if done.wait(_QUIET_SECONDS):
            return
        while True:
            line = f"{_CLEAR}{time.monotonic() - start:.0f} s: {status()}"
            print(line, end="", file=sys.stderr, flush=True)
            if done.wait(_INTERVAL):
                break
        clear_progress()

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
