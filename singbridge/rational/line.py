"""Operators in one variable over Q, as lists of dense polynomials from order 0 up."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any, NamedTuple, cast

from flint import fmpq, fmpq_poly

from ..algebra.fields import RATIONALS, kernel
from ..algebra.polynomials import Poly, Scalar, powers_of
from ..deadline import check_deadline
from ..errors import LimitError
from ..factoring.computation import Computation
from ..limits import MAX_DEGREE

Dense = list[fmpq_poly]
X = fmpq_poly([0, 1])
ONE = fmpq_poly([1])
ZERO = fmpq_poly([])


class Ratio(NamedTuple):
    """A rational function."""

    numerator: fmpq_poly
    denominator: fmpq_poly

    def reduced(self) -> Ratio:
        """In lowest terms, with a monic denominator."""
        common = self.numerator.gcd(self.denominator) * self.denominator.leading_coefficient()
        return Ratio(self.numerator // common, self.denominator // common)

    def plus(self, other: Ratio) -> Ratio:
        """The sum."""
        numerator = self.numerator * other.denominator + other.numerator * self.denominator
        return Ratio(numerator, self.denominator * other.denominator).reduced()


class SolutionSpace(NamedTuple):
    """The solutions f·y for f in the span of `polynomials`, where D·y = certificate·y."""

    certificate: Ratio
    polynomials: list[fmpq_poly]


def shifted(polynomial: fmpq_poly, offset: int) -> fmpq_poly:
    """f(x + offset)."""
    return polynomial(X + offset) if offset else polynomial


def total(polynomials: Iterable[fmpq_poly]) -> fmpq_poly:
    """The sum."""
    return sum(polynomials, ZERO)


def without_content(polynomials: Sequence[fmpq_poly]) -> Dense:
    """The polynomials, divided by their gcd and by the gcd of their coefficients."""
    common = reduce(fmpq_poly.gcd, polynomials, ZERO)
    divided = [polynomial // common for polynomial in polynomials]
    scale = reduce(fmpq.gcd, [fmpq(f.numer().content(), f.denom()) for f in divided])
    return [polynomial / scale for polynomial in divided]


class Line:
    """Conversions, and commutative factorization, for a Weyl or shift algebra in one variable."""

    def __init__(self, computation: Computation) -> None:
        self.computation = computation
        self.ore = computation.ore
        self.is_differential = self.ore.rules[0].name == "weyl"

    def dense(self, operator: Poly) -> Dense:
        """The coefficient of each power of D."""
        ring = self.ore.ring
        return [_univariate(ring.terms(c)) for c in powers_of(operator, ring.gens[1])]

    def operator(self, coefficients: Sequence[fmpq_poly]) -> Poly:
        """The inverse of `dense`."""
        terms = {(i, j): c for j, f in enumerate(coefficients) for i, c in enumerate(f.coeffs())}
        return self.ore.ring.from_terms(cast(dict[Any, Scalar], terms))

    def factors(self, polynomial: fmpq_poly) -> list[tuple[fmpq_poly, int]]:
        """The monic irreducible factors, with multiplicities."""
        ring = RATIONALS.numbered_ring(1)
        terms = {(i,): c for i, c in enumerate(polynomial.coeffs())}
        [factors] = self.computation.factorize(ring, [ring.from_terms(cast(Any, terms))])
        return [(_univariate(ring.terms(f / f.leading_coefficient())), m) for f, m in factors]

    def roots(self, polynomial: fmpq_poly) -> list[fmpq]:
        """The distinct rational roots."""
        return [-factor[0] for factor, _ in self.factors(polynomial) if factor.degree() == 1]

    def certificate(self, space: SolutionSpace, polynomial: fmpq_poly) -> Ratio:
        """The u with D·y = u·y, for the solution y that `polynomial` picks."""
        if self.is_differential:
            return space.certificate.plus(Ratio(polynomial.derivative(), polynomial))
        numerator, denominator = space.certificate
        return Ratio(numerator * shifted(polynomial, 1), denominator * polynomial).reduced()

    def apply(self, operator: Dense, polynomial: fmpq_poly) -> fmpq_poly:
        """The operator applied to a polynomial."""
        result = ZERO
        for coefficient in operator:
            result += coefficient * polynomial
            polynomial = polynomial.derivative() if self.is_differential else shifted(polynomial, 1)
        return result

    def polynomial_solutions(self, operator: Dense, degree: int, excess: int) -> list[fmpq_poly]:
        """A basis of the solutions up to `degree`, if the operator raises degrees by `excess`.

        From the top down, x^k either cancels the term of degree k + excess or starts a candidate.
        """
        if degree > MAX_DEGREE:
            raise LimitError(f"a solution could exceed the limit of degree {MAX_DEGREE:,}")
        candidates: list[tuple[fmpq_poly, fmpq_poly]] = []
        for k in range(degree, -1, -1):
            check_deadline()
            power, top = X**k, k + excess
            image = self.apply(operator, power)
            if top < 0 or not image[top]:
                candidates.append((power, image))
                continue
            for index, (solution, residual) in enumerate(candidates):
                if scale := residual[top] / image[top]:
                    candidates[index] = solution - power * scale, residual - image * scale
        columns: Any = [dict(enumerate(residual.coeffs())) for _, residual in candidates]
        relations: Any = kernel(RATIONALS, columns, max(map(len, columns), default=0))
        return [total(candidates[j][0] * c for j, c in relation.items()) for relation in relations]


def _univariate(terms: Any) -> fmpq_poly:
    coefficients = [fmpq(0)] * (terms[0][0][0] + 1 if terms else 0)
    for exponents, coefficient in terms:
        coefficients[exponents[0]] = coefficient
    return fmpq_poly(coefficients)


def falling(order: int) -> fmpq_poly:
    """x(x − 1)···(x − order + 1)."""
    return reduce(lambda product, j: product * (X - j), range(order), ONE)


def indicial_at_infinity(operator: Dense) -> tuple[fmpq_poly, int]:
    """(I, b) with L(x^s) = I(s)·x^(s+b) + lower terms, for L in powers of ∂ or of Δ."""
    excess = max(a.degree() - j for j, a in enumerate(operator) if a)
    attained = [j for j, a in enumerate(operator) if a and a.degree() - j == excess]
    return total(falling(j) * operator[j].leading_coefficient() for j in attained), excess


def integer_slopes(heights: dict[int, int]) -> dict[int, list[int]]:
    """Each integer k for which heights[j] + k·j is greatest at several j, and those j."""
    differences = (
        divmod(heights[i] - heights[j], j - i) for i in heights for j in heights if i < j
    )
    slopes = {}
    for k in sorted({quotient for quotient, remainder in differences if not remainder}):
        top = max(height + k * j for j, height in heights.items())
        if len(edge := [j for j, height in heights.items() if height + k * j == top]) > 1:
            slopes[k] = edge
    return slopes


def edge_polynomial(operator: Dense, edge: Sequence[int]) -> fmpq_poly:
    """Its roots are the leading coefficients of the certificates along an edge at infinity."""
    return total(X ** (j - edge[0]) * operator[j].leading_coefficient() for j in edge)


def degree_bound(exponents: Iterable[fmpq], offset: fmpq) -> int:
    """The largest exponent − offset that is an integer; negative if none is natural."""
    return max((int((s - offset).p) for s in exponents if (s - offset).q == 1), default=-1)
