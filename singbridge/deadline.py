"""The time limit of the current call. Long loops poll it with `check_deadline`."""

import math
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from .errors import InputError, TimeLimitError

# The monotonic time at which the limit ends, and the limit in seconds.
_deadline: ContextVar[tuple[float, float]] = ContextVar("deadline", default=(math.inf, math.inf))


def validate_timeout(seconds: float | None) -> None:
    """Refuse anything but None or a number of seconds."""
    if seconds is not None and not (isinstance(seconds, int | float) and seconds >= 0):
        raise InputError(f"timeout must be a number of seconds, 0 or more, not {seconds!r}")


@contextmanager
def _until(deadline: tuple[float, float]) -> Iterator[None]:
    token = _deadline.set(deadline)
    try:
        yield
    finally:
        _deadline.reset(token)


def time_limit(seconds: float | None) -> AbstractContextManager[None]:
    """Limit the enclosed work; an outer limit that ends sooner stays in force."""
    validate_timeout(seconds)
    deadline = _deadline.get()
    if seconds is not None:
        deadline = min(deadline, (time.monotonic() + seconds, seconds))
    return _until(deadline)


def no_time_limit() -> AbstractContextManager[None]:
    """Suspend the limit, to put what was found in order after it has run out."""
    return _until((math.inf, math.inf))


def seconds_left() -> float:
    """Time until the deadline; infinite without one."""
    return _deadline.get()[0] - time.monotonic()


def check_deadline() -> None:
    """Raise `TimeLimitError` once the deadline has passed."""
    end, seconds = _deadline.get()
    if time.monotonic() >= end:
        raise TimeLimitError(f"the time limit of {seconds:g} s ran out; the search is incomplete")
