"""The equations that lifting meets, solved exactly in the ground field."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..algebra.polynomials import Poly, PolynomialRing
from ..algebra.printing import Printer
from ..deadline import check_deadline
from ..errors import VerificationError
from .computation import Computation

# Generators and their values, to be substituted in this order.
Substitution = list[tuple[int, Poly]]


class Solver:
    """Splits systems into simpler ones, with the same points in the field between them."""

    def __init__(self, computation: Computation) -> None:
        self.computation = computation
        self.field = computation.field

    def simplify(
        self, ring: PolynomialRing, new: Sequence[Poly], old: Sequence[Poly]
    ) -> Iterator[tuple[Substitution, tuple[Poly, ...]]]:
        """Branches, each with the unknowns that it solves for and the equations that stay."""
        self._report(ring, new)
        # A substitution, equations to examine, irreducible ones, and whether they are a basis.
        stack: list[tuple[Substitution, list[Poly], list[Poly], bool]] = [
            ([], list(new), list(old), False)
        ]
        while stack:
            check_deadline()
            substitution, fresh, irreducible, is_basis = stack.pop()
            fresh = sorted(filter(None, fresh), key=lambda f: (f.total_degree(), len(f)))
            if not fresh:
                if is_basis or len(irreducible) < 2:
                    yield substitution, tuple(irreducible)
                else:
                    stack.append((substitution, self._groebner(ring, irreducible), [], True))
            elif fresh[0].is_constant():
                continue
            elif solved := next(filter(None, (_solve_for_one(ring, f) for f in fresh)), None):
                rest = [ring.substitute(f, *solved) for f in fresh + irreducible]
                stack.append(([*substitution, solved], rest, [], False))
            else:
                first, *rest = fresh
                factors = self._factors(ring, first)
                if len(factors) == 1 and factors[0].total_degree() == first.total_degree():
                    stack.append((substitution, rest, [*irreducible, first], is_basis))
                else:
                    stack += [(substitution, [f, *rest], irreducible, False) for f in factors]

    def _factors(self, ring: PolynomialRing, equation: Poly) -> list[Poly]:
        """The irreducible factors, once each, that can vanish at a point of the field."""
        indices = _occurring([equation])
        small = self.field.numbered_ring(len(indices))
        [factors] = self.computation.factorize(small, [_compress(ring, small, indices, equation)])
        return [
            _spread(ring, small, indices, factor)
            for factor, _ in factors
            if factor.total_degree() == 1 or len(_occurring([factor])) > 1
        ]

    def _groebner(self, ring: PolynomialRing, equations: Sequence[Poly]) -> list[Poly]:
        indices = _occurring(equations)
        small = self.field.numbered_ring(len(indices))
        system = [_compress(ring, small, indices, f) for f in equations]
        basis = self.computation.bridge.groebner(self.field, small, system)
        return [_spread(ring, small, indices, f) for f in basis]

    def points(
        self, ring: PolynomialRing, indices: Sequence[int], equations: Sequence[Poly]
    ) -> list[Substitution]:
        """The solutions of a complete system in the generators `indices`."""
        if not indices:
            return [] if any(equations) else [[]]
        small = self.field.numbered_ring(len(indices))
        system = [_compress(ring, small, indices, f) for f in equations]
        points = self.computation.bridge.points(self.field, small, system)
        if points is None:
            # An operator has finitely many divisors, even over the algebraic closure.
            raise VerificationError("a complete system has infinitely many solutions")
        return [[(j, ring.one * value) for j, value in zip(indices, point)] for point in points]

    def _report(self, ring: PolynomialRing, equations: Sequence[Poly]) -> None:
        if trace := self.computation.trace:
            printer = Printer(self.field, ring.names, self.computation.algebra.constants)
            trace("    system: " + ", ".join(f"{printer.polynomial(ring.terms(f))} = 0" for f in equations))


def _solve_for_one(ring: PolynomialRing, equation: Poly) -> tuple[int, Poly] | None:
    """Solve c·t + (terms without t) = 0 for t, preferring the newest unknown."""
    degrees = equation.degrees()
    for index in reversed(range(len(degrees))):
        if degrees[index] == 1:
            slope, rest = divmod(equation, ring.gens[index])
            if slope.is_constant():
                return index, -rest / slope.leading_coefficient()
    return None


def _occurring(polynomials: Sequence[Poly]) -> list[int]:
    columns = zip(*(f.degrees() for f in polynomials))
    return [index for index, column in enumerate(columns) if max(column) > 0]


def _compress(ring: PolynomialRing, small: PolynomialRing, indices: Sequence[int], f: Poly) -> Poly:
    """The polynomial in a ring of just the generators `indices`."""
    return small.from_terms({tuple([e[j] for j in indices]): c for e, c in ring.terms(f)})


def _spread(ring: PolynomialRing, small: PolynomialRing, indices: Sequence[int], f: Poly) -> Poly:
    """The inverse of `_compress`."""
    terms, exponents = {}, [0] * len(ring.names)
    for powers, coefficient in small.terms(f):
        for index, power in zip(indices, powers):
            exponents[index] = power
        terms[tuple(exponents)] = coefficient
    return ring.from_terms(terms)
