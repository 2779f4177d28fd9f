"""The choice between the two engines: by faces with polynomial coefficients, and over K(x)."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from .algebra.polynomials import Poly
from .algebra.skew import from_dense, skew_of, to_dense
from .errors import InputError, LimitError
from .factoring.coordinates import fourier
from .factoring.engine import Splitter, divisor_poset
from .factoring.plane import plane_splits
from .factoring.search import OverBudgetError, Search
from .factoring.singularities import ordinary_splits
from .factoring.symmetry import root_of_unity_order
from .factoring.theorem import theorem_splits
from .rational.divisors import PolynomialDivisors
from .rational.factorization import factor_over_rational_functions, has_complete_search
from .rational.lifts import PolynomialLift
from .rational.outcomes import UndecidedError
from .rational.premultipliers import premultiplied, search_premultipliers
from .singular.computation import Computation

METHODS = ("faces", "graded")
# The work, in terms handled, that the faces may take before the factors over K(x) are tried. Those
# cost a few milliseconds at order 2, and grow about as the cube of the order.
_LEAST_BUDGET = 1500
_BUDGET_FOR_ORDER_CUBED = 3
# The Fourier image goes first if its order is lower by this factor.
_FOURIER_GAIN = 2


def splitter(method: str = "faces") -> Splitter:
    """What finds the proper splits, for the `method` of the public calls."""
    if method not in METHODS:
        raise InputError(f"method must be one of {', '.join(map(repr, METHODS))}, not {method!r}")
    return theorem_splits if method == "graded" else _splits


def _splits(search: Search) -> Iterator[tuple[Poly, Poly]]:
    """By faces while that is cheap; then from the factors over K(x); failing that, by faces."""
    polytope, ore = search.polytope, search.polytope.ore
    pair = polytope.active[0] if polytope.planar else None
    if pair is not None and ore.rules[pair].two_sided and root_of_unity_order(ore.rules[pair]) > 1:
        search.budget = _LEAST_BUDGET
        with suppress(OverBudgetError):
            yield from search.splits()
            return
        yield from plane_splits(search)
        return
    if pair is None or ore.field.characteristic or ore.rules[pair].has_q:
        yield from ordinary_splits(search)
        return
    degree, order = polytope.box[pair], polytope.box[ore.n + pair]
    turns = [False, True] if ore.rules[pair].two_sided else [False]
    if _FOURIER_GAIN * degree <= order:
        turns.reverse()
    search.budget = _LEAST_BUDGET + _BUDGET_FOR_ORDER_CUBED * (degree if turns[0] else order) ** 3
    with suppress(OverBudgetError):
        yield from ordinary_splits(search)
        return
    for turned in turns:
        with suppress(UndecidedError, LimitError):
            if not turned or turns[0] or degree <= _FOURIER_GAIN * order:
                yield from _splits_over_rational_functions(search, pair, turned)
                return
    search.computation.report("")
    yield from ordinary_splits(search.unlimited())


def _splits_over_rational_functions(
    search: Search, pair: int, turned: bool
) -> Iterator[tuple[Poly, Poly]]:
    """Of the operator, or of its Fourier image. The orders that it learns stay with the search."""
    computation, ore, (forward, backward) = search.computation, search.polytope.ore, fourier(search)
    operator = (
        ore.evaluate(search.polytope.operator, forward) if turned else search.polytope.operator
    )
    if computation.trace:
        computation.trace("from the factors over K(x)" + " of the Fourier image" * turned)
    divisors = PolynomialDivisors(computation, skew_of(ore, pair), to_dense(ore, operator, pair))
    search.allow_only(pair if turned else ore.n + pair, divisors.orders)
    for split in divisors.splits():
        left, right = (from_dense(ore, factor, pair) for factor in split)
        if not left.is_constant() and not right.is_constant():
            if turned:
                left, right = ore.evaluate(left, backward), ore.evaluate(right, backward)
            yield search.found(left, right)


def rational_factorization(
    computation: Computation, operator: Poly, premultiplier: Poly | None = None
) -> PolynomialLift:
    """Factor over K(x), by the best method that the algebra has."""
    ore, divisors = computation.ore, partial(divisor_poset, computation, splitter=_splits)
    if premultiplier is not None and ore.order(premultiplier) != 0:
        raise InputError("a premultiplier must be a nonzero polynomial in the variables")
    if operator.is_constant():
        return PolynomialLift(ore.ring.one, operator.leading_coefficient(), [], [])
    if ore.order(operator) == 0:
        raise InputError("an operator of order 0 is a unit over K(x), and has no factors there")
    if premultiplier is not None:
        return premultiplied(ore, operator, premultiplier, divisors)
    if has_complete_search(ore):
        return factor_over_rational_functions(computation, operator)
    return search_premultipliers(computation, operator, divisors)
