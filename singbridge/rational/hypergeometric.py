"""All solutions y of a recurrence operator with y(x+1)/y(x) in Q(x).

By Petkovšek's normal form, y(x+1)/y(x) = z·a(x)/b(x)·c(x+1)/c(x), where a divides the trailing
coefficient and b the shifted leading one. Among factors that are shifts of each other only the net
number in a/b matters: one choice then has all the others as polynomial multiples.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

from flint import fmpq, fmpq_poly

from ..deadline import check_deadline
from .line import (
    ONE,
    Dense,
    Line,
    Ratio,
    SolutionSpace,
    X,
    degree_bound,
    edge_polynomial,
    indicial_at_infinity,
    integer_slopes,
    shifted,
    total,
    without_content,
)


def twisted(operator: Dense, certificate: Ratio) -> Dense:
    """The operator for z, where y = z·t and t(x+1) = certificate·t(x)."""
    order = len(operator) - 1
    above = [shifted(certificate.numerator, i) for i in range(order)]
    below = [shifted(certificate.denominator, i) for i in range(order)]
    return without_content(
        [math.prod(above[:j] + below[j:], start=a) for j, a in enumerate(operator)]
    )


def _in_differences(operator: Dense) -> Dense:
    """The coefficients of the powers of Δ = S − 1."""
    return [
        total(a * math.comb(j, k) for j, a in enumerate(operator)) for k in range(len(operator))
    ]


def _root_sum(monic: fmpq_poly) -> fmpq:
    """Minus the sum of the roots."""
    return monic[monic.degree() - 1] if monic.degree() > 0 else fmpq(0)


def shift_classes(line: Line, polynomial: fmpq_poly) -> dict[str, tuple[fmpq_poly, list[int]]]:
    """The factors, written as representative(x + k): for each representative, its k in order."""
    classes: dict[str, tuple[fmpq_poly, list[int]]] = {}
    for factor, multiplicity in line.factors(polynomial):
        offset = int((_root_sum(factor) / factor.degree()).floor())
        representative = shifted(factor, -offset)
        offsets = classes.setdefault(str(representative), (representative, []))[1]
        offsets += [offset] * multiplicity
        offsets.sort()
    return classes


def _least_term(factor: fmpq_poly, above: list[int], below: list[int], net: int) -> Ratio:
    """The a/b with `net` more factors in a than in b, whose term divides those of all others.

    Γ(x + k) divides Γ(x + k + 1), so a takes the least offsets and b the greatest; a further pair
    helps as long as it contributes a denominator.
    """
    i, j = max(net, 0), max(-net, 0)
    while i < len(above) and j < len(below) and above[i] < below[-1 - j]:
        i, j = i + 1, j + 1
    a = math.prod((shifted(factor, k) for k in above[:i]), start=ONE)
    b = math.prod((shifted(factor, k) for k in below[len(below) - j :]), start=ONE)
    return Ratio(a, b)


def hypergeometric_solutions(line: Line, operator: Dense, source: Dense) -> Iterator[SolutionSpace]:
    """The solutions whose gamma factors come from the two ends of the operator `source`."""
    # For each degree g of the certificate: its leading coefficients z, and the exponents s of
    # solutions that grow like z^x·Γ(x)^g·x^s.
    growths: dict[int, list[tuple[fmpq, list[fmpq]]]] = {}
    for g, edge in integer_slopes({j: a.degree() for j, a in enumerate(operator) if a}).items():
        for z in line.roots(edge_polynomial(operator, edge)):
            rest = twisted(operator, Ratio(X ** max(g, 0) * z, X ** max(-g, 0)))
            if exponents := line.roots(indicial_at_infinity(_in_differences(rest))[0]):
                growths.setdefault(g, []).append((z, exponents))
    if not growths:
        return
    trailing = shift_classes(line, operator[0])
    leading = shift_classes(line, shifted(operator[-1], 2 - len(operator)))
    singular = shift_classes(line, source[0]) | shift_classes(line, source[-1])
    choices = []
    for key, (factor, _) in (trailing | leading).items():
        above, below = (classes.get(key, (factor, []))[1] for classes in (trailing, leading))
        nets = range(-len(below), len(above) + 1) if key in singular else [0]
        terms = [_least_term(factor, above, below, net) for net in nets]
        choices.append(
            [(a.degree() - b.degree(), _root_sum(a) - _root_sum(b), a, b) for a, b in terms]
        )
    for parts in itertools.product(*choices):
        check_deadline()
        for z, exponents in growths.get(sum(part[0] for part in parts), ()):
            if (degree := degree_bound(exponents, sum((part[1] for part in parts), fmpq(0)))) >= 0:
                a = math.prod((part[2] for part in parts), start=ONE * z)
                certificate = Ratio(a, math.prod((part[3] for part in parts), start=ONE))
                rest = twisted(operator, certificate)
                excess = indicial_at_infinity(_in_differences(rest))[1]
                if basis := line.polynomial_solutions(rest, degree, excess):
                    yield SolutionSpace(certificate, basis)
