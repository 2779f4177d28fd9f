"""One factorization over Q(x), with a record of which factors are proved irreducible."""

from __future__ import annotations

import math

from ..algebra.fields import RATIONALS
from ..algebra.fractions import LeftFraction
from ..algebra.ore import OreRing
from ..algebra.polynomials import Poly
from ..deadline import check_deadline, grace_period, seconds_left, time_limit
from ..errors import InputError, LimitError, TimeLimitError, VerificationError
from ..factoring.computation import Computation
from ..factoring.engine import one_factorization
from .beke import UndecidedError, right_factor_of_order
from .euclid import primitive, quo_rem
from .first_order import first_order_solutions
from .lifts import PolynomialLift, lift, positive_order_groups
from .line import ONE, ZERO, Dense, Line
from .newton import possible_orders
from .premultipliers import premultiplied, search_premultipliers

# Up to this order the search always ends. Above it, without a time limit, a factor gets this long.
_ALWAYS_DECIDED = 4
_SECONDS_FOR_HIGHER_ORDERS = 60.0
# The polynomial engine is a short cut here, and the complete search follows it.
_SECONDS_FOR_THE_ENGINE = 1.0


def has_complete_search(ore: OreRing) -> bool:
    """Whether the algebra is differential or recurrence operators in one variable over Q."""
    return ore.n == 1 and ore.field is RATIONALS and ore.rules[0].name in ("weyl", "shift")


def rational_factorization(
    computation: Computation, operator: Poly, premultiplier: Poly | None = None
) -> PolynomialLift:
    """Factor over K(x), by the best method that the algebra has."""
    ore = computation.ore
    if premultiplier is not None and ore.order(premultiplier) != 0:
        raise InputError("a premultiplier must be a nonzero polynomial in the variables")
    if operator.is_constant():
        return PolynomialLift(ore.ring.one, operator.leading_coefficient(), [], [])
    if ore.order(operator) == 0:
        raise InputError("an operator of order 0 is a unit over K(x), and has no factors there")
    if premultiplier is not None:
        return premultiplied(computation, operator, premultiplier)
    if not has_complete_search(ore):
        return search_premultipliers(computation, operator)
    line = Line(computation)
    pending, factors, proved = [LeftFraction.of(ore, operator)], [], []
    while pending:
        try:
            pieces, decided = _split(line, pending[-1]), True
        except (TimeLimitError, LimitError, UndecidedError):
            pieces, decided = [], False
        if pieces:
            pending[-1:] = reversed(pieces)
        else:
            factors.append(pending.pop())
            proved.append(decided)
    with grace_period():
        return lift(operator, factors, proved)


def _split(line: Line, operator: LeftFraction) -> list[LeftFraction]:
    """Two or more factors whose product is the operator; [] if it is irreducible."""
    ore = line.ore
    order = ore.order(operator.numerator)
    if order == 1:
        return []
    check_deadline()
    open_ended = order > _ALWAYS_DECIDED and seconds_left() == math.inf
    with time_limit(_SECONDS_FOR_HIGHER_ORDERS if open_ended else None):
        right = _right_factor(line, primitive(ore, operator.numerator))
        if right is None:
            return []
        divisor = LeftFraction.of(ore, right)
        quotient, remainder = quo_rem(operator, divisor)
    if remainder.numerator or not 0 < ore.order(right) < order:
        raise VerificationError("a right factor over Q(x) does not divide")
    return [quotient, divisor]


def _right_factor(line: Line, operator: Poly) -> Poly | None:
    """A proper right factor over Q(x), cheapest searches first."""
    ore, dense = line.ore, line.dense(operator)
    order = len(dense) - 1
    if not dense[0]:
        return line.operator([ZERO, ONE])
    possible = possible_orders(line, dense) - {0, order}
    if (
        possible
        and order >= _ALWAYS_DECIDED
        and (found := _polynomial_right_factor(line, operator))
    ):
        return found
    undecided = None
    for k in range(1, order // 2 + 1):
        if k not in possible:  # then neither is order − k
            continue
        # A left factor of order k is a right factor of the adjoint.
        for on_left in (False, True) if 2 * k < order else (False,):
            target = ore.adjoint(operator) if on_left else operator
            try:
                factor = _factor_of_order(line, line.dense(target), k)
            except (UndecidedError, LimitError) as error:
                undecided = error
                continue
            if factor is not None and not on_left:
                return line.operator(factor)
            if factor is not None:
                return _adjoint_cofactor(ore, target, line.operator(factor))
    if undecided:
        raise undecided
    return None


def _factor_of_order(line: Line, operator: Dense, order: int) -> Dense | None:
    if order > 1:
        return right_factor_of_order(line, operator, order)
    for space in first_order_solutions(line, operator):
        simplest = min(space.polynomials, key=lambda polynomial: polynomial.degree())
        numerator, denominator = line.certificate(space, simplest)
        return [-numerator, denominator]
    return None


def _adjoint_cofactor(ore: OreRing, adjoint: Poly, factor: Poly) -> Poly:
    """If h* = c^(−1)·L·R, then h = R*·L*·(c*)^(−1); return the right factor L*·(c*)^(−1)."""
    quotient, _ = quo_rem(LeftFraction.of(ore, adjoint), LeftFraction.of(ore, factor))
    scale = LeftFraction.of(ore, ore.ring.one, ore.adjoint(quotient.denominator))
    return primitive(ore, (LeftFraction.of(ore, ore.adjoint(quotient.numerator)) * scale).numerator)


def _polynomial_right_factor(line: Line, operator: Poly) -> Poly | None:
    try:
        with time_limit(min(_SECONDS_FOR_THE_ENGINE, max(seconds_left() / 3, 0))):
            _, factors = one_factorization(line.computation, operator)
    except (TimeLimitError, LimitError):
        check_deadline()
        return None
    groups = positive_order_groups(line.ore, factors)
    return groups[-1] if len(groups) > 1 else None
