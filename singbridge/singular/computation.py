"""What one call shares among its searches."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import cast

from flint import fmpq

from ..algebra.fields import RATIONALS, Field, normalize
from ..algebra.keys import Key
from ..algebra.polynomials import Factors, Poly, PolynomialRing, powers_of
from ..algebra.presentation import Presentation
from ..algebra.univariate import monic
from .bridge import Bridge


@dataclass
class Observer:
    """Counts the work for a progress display and, given `trace`, reports each step."""

    branches: int = 0
    divisors: int = 0
    activity: str = ""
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
        # Even if this operator needs no call, a missing Singular shows now and not some later day.
        bridge.start()
        self.observer = _observer.get() or Observer()
        self.trace = self.observer.trace
        self._factors: dict[tuple[PolynomialRing, Key], Factors] = {}

    def factorize(
        self, ring: PolynomialRing, polynomials: Sequence[Poly], field: Field | None = None
    ) -> list[Factors]:
        """Commutative factorizations, in one round trip for all that are new.

        The ring is over `field`, by default that of the algebra.
        """
        field = field or self.field
        keys = [(ring, Key(polynomial)) for polynomial in polynomials]
        new = {key: f for key, f in zip(keys, polynomials) if key not in self._factors}
        for key, polynomial in list(new.items()) if field is RATIONALS else ():
            if (factors := _quadratic_factors(ring, polynomial)) is not None:
                self._factors[key] = factors
                del new[key]
        if new:
            self._factors.update(zip(new, self.bridge.factorize(field, ring, [*new.values()])))
        return [self._factors[key] for key in keys]

    def factors(self, field: Field, polynomial: Poly) -> Factors:
        """The monic irreducible factors of a polynomial in one variable."""
        [factors] = self.factorize(field.numbered_ring(1), [polynomial], field)
        return [(monic(factor), multiplicity) for factor, multiplicity in factors]

    def report(self, activity: str) -> None:
        """Tell the progress display what is being done."""
        self.observer.activity = activity


def _quadratic_factors(ring: PolynomialRing, polynomial: Poly) -> Factors | None:
    """The quadratic formula over Q, which spares a round trip to Singular."""
    degrees = list(polynomial.degrees())
    if sum(degrees) != 2 or 2 not in degrees:
        return None
    generator = ring.gens[degrees.index(2)]
    c, b, a = (cast(fmpq, f.leading_coefficient()) for f in powers_of(polynomial, generator))
    discriminant = b * b - 4 * a * c
    if discriminant < 0 or not (discriminant.p * discriminant.q).is_square():
        return [(normalize(RATIONALS, ring, polynomial), 1)]
    root = discriminant.sqrt()
    offsets = [(b + root) / (2 * a), (b - root) / (2 * a)][: 2 if root else 1]
    linear = [normalize(RATIONALS, ring, generator + RATIONALS.rational(r)) for r in offsets]
    return [(factor, 2 // len(linear)) for factor in sorted(linear, key=Key)]
