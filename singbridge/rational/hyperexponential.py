"""All solutions y of a differential operator with y'/y in Q(x).

At each singular place, an irreducible f in Q[x], the polar part of y'/y is one of finitely many
up to integer residues; so is its polynomial part. What is left of y is a polynomial, whose degree
the exponents at infinity bound (Beke; van Hoeij's generalized exponents).
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from functools import reduce

from flint import fmpq, fmpq_poly

from ..algebra.extensions import NumberField
from ..algebra.polynomials import Exponents, Scalar
from ..deadline import check_deadline
from .line import (
    ONE,
    ZERO,
    Dense,
    Line,
    Ratio,
    SolutionSpace,
    X,
    degree_bound,
    edge_polynomial,
    falling,
    indicial_at_infinity,
    integer_slopes,
    total,
    without_content,
)


def twisted(operator: Dense, certificate: Ratio) -> Dense:
    """The operator for z, where y = z·exp(∫ certificate): put D + certificate for D."""
    a, b = certificate
    if not a:
        return operator
    order = len(operator) - 1
    result, power = [ZERO] * (order + 1), [ONE]  # (D + a/b)^j = b^(−j)·power
    for j, coefficient in enumerate(operator):
        check_deadline()
        scale, drift = coefficient * b ** (order - j), a - j * b.derivative()
        for i, term in enumerate(power):
            result[i] += scale * term
        power = [
            b * (term.derivative() + lower) + drift * term
            for term, lower in zip([*power, ZERO], [ZERO, *power])
        ]
    return without_content(result)


def split_off(polynomial: fmpq_poly, place: fmpq_poly) -> tuple[int, fmpq_poly]:
    """The valuation at a place, and the value there of what is left."""
    valuation = 0
    while True:
        polynomial, remainder = divmod(polynomial, place)
        if remainder:
            return valuation, remainder
        valuation += 1


def _roots_at(line: Line, place: fmpq_poly, coefficients: Sequence[fmpq_poly]) -> list[fmpq_poly]:
    """The roots in Q[x]/place of a polynomial with coefficients there."""
    if place.degree() == 1:
        return [ONE * root for root in line.roots(fmpq_poly([c[0] for c in coefficients]))]
    field = NumberField(place.coeffs())
    ring = field.numbered_ring(1)
    terms: dict[Exponents, Scalar] = {
        (j,): field.from_coordinates(c.coeffs()) for j, c in enumerate(coefficients)
    }
    [factors] = line.computation.bridge.factorize(field, ring, [ring.from_terms(terms)])
    linear = [factor - ring.gens[0] for factor, _ in factors if factor.total_degree() == 1]
    return [-fmpq_poly(field.coordinates(rest.leading_coefficient())) for rest in linear]


def _polar_parts(
    line: Line, operator: Dense, place: fmpq_poly, below: int | None = None
) -> Iterator[Ratio]:
    """The polar parts with poles of order less than `below`; of those that differ by an integer
    residue, the least."""
    local = {j: split_off(a, place) for j, a in enumerate(operator) if a}
    for pole, edge in integer_slopes({j: -v for j, (v, _) in local.items()}).items():
        if pole > 1 and (below is None or pole < below):
            units = [local[j][1] if j in edge else ZERO for j in range(edge[0], edge[-1] + 1)]
            for root in _roots_at(line, place, units):
                head = Ratio(root, place**pole)
                yield from map(head.plus, _polar_parts(line, twisted(operator, head), place, pole))
    least, slope = min(v - j for j, (v, _) in local.items()), place.derivative()
    weights = {j: unit * slope**j % place for j, (v, unit) in local.items() if v - j == least}
    indicial = [
        total(weight * falling(j)[k] for j, weight in weights.items())
        for k in range(max(weights) + 1)
    ]
    exponents = _roots_at(line, place, indicial)
    for exponent in exponents:
        gaps = [exponent - other for other in exponents]
        if not any(gap.degree() == 0 and gap[0].q == 1 and gap[0] > 0 for gap in gaps):
            yield Ratio(exponent * slope % place, place).reduced()


def _polynomial_parts(
    line: Line, operator: Dense, below: int | None = None
) -> Iterator[tuple[fmpq_poly, list[fmpq]]]:
    """The polynomial parts of degree less than `below`, each with its exponents at infinity."""
    for k, edge in integer_slopes({j: a.degree() for j, a in enumerate(operator) if a}).items():
        if k >= 0 and (below is None or k < below):
            for root in line.roots(edge_polynomial(operator, edge)):
                head = X**k * root
                for tail, exponents in _polynomial_parts(
                    line, twisted(operator, Ratio(head, ONE)), k
                ):
                    yield head + tail, exponents
    if exponents := line.roots(indicial_at_infinity(operator)[0]):
        yield ZERO, exponents


def _residue(part: Ratio) -> fmpq:
    """The sum of the residues: the coefficient of 1/x at infinity."""
    return part.numerator[part.denominator.degree() - 1] if part.numerator else fmpq(0)


def hyperexponential_solutions(
    line: Line, operator: Dense, source: Dense
) -> Iterator[SolutionSpace]:
    """The solutions that are analytic wherever the operator `source` is not singular."""
    at_infinity = list(_polynomial_parts(line, operator))
    choices = []
    for place, _ in line.factors(source[-1]) if at_infinity else ():
        choices.append([(part, _residue(part)) for part in _polar_parts(line, operator, place)])
        if not choices[-1]:
            return
    for parts in itertools.product(*choices):
        check_deadline()
        residue = sum((residue for _, residue in parts), fmpq(0))
        for polynomial, exponents in at_infinity:
            if (degree := degree_bound(exponents, residue)) >= 0:
                certificate = reduce(Ratio.plus, [p for p, _ in parts], Ratio(polynomial, ONE))
                rest = twisted(operator, certificate)
                if basis := line.polynomial_solutions(rest, degree, indicial_at_infinity(rest)[1]):
                    yield SolutionSpace(certificate, basis)
