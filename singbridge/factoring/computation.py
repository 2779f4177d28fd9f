"""What one call shares among its searches."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from ..algebra.polynomials import Poly, PolynomialRing
from ..algebra.presentation import Presentation
from ..singular.bridge import Bridge, Factors


@dataclass
class Observer:
    """Counts the work for a progress display and, given `trace`, reports each step."""

    branches: int = 0
    divisors: int = 0
    trace: Callable[[str], None] | None = None


_observer: ContextVar[Observer | None] = ContextVar("observer", default=None)


@contextmanager
def observed(observer: Observer) -> Iterator[Observer]:
    """Report the enclosed computations to `observer`."""
    token = _observer.set(observer)
    try:
        yield observer
    finally:
        _observer.reset(token)


class Computation:
    """The algebra, the Singular and the observer of one call. Nothing outlives the call."""

    def __init__(self, algebra: Presentation, bridge: Bridge) -> None:
        self.algebra = algebra
        self.ore = algebra.ore
        self.field = algebra.ore.field
        self.grading = algebra.grading
        self.bridge = bridge
        self.observer = _observer.get() or Observer()
        self.trace = self.observer.trace
        self._factors: dict[tuple[int, str], Factors] = {}

    def factorize(self, ring: PolynomialRing, polynomials: Sequence[Poly]) -> list[Factors]:
        """Commutative factorizations, in one round trip for all that are new."""
        keys = [(id(ring), str(polynomial)) for polynomial in polynomials]
        new = {key: f for key, f in zip(keys, polynomials) if key not in self._factors}
        if new:
            factors = self.bridge.factorize(self.field, ring, list(new.values()))
            self._factors.update(zip(new, factors))
        return [self._factors[key] for key in keys]
