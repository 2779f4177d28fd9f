"""The choice between the two engines: by faces with polynomial coefficients, and over K(x)."""

from __future__ import annotations

from functools import partial

from .algebra.polynomials import Poly
from .errors import InputError
from .factoring.engine import divisor_poset
from .rational.factorization import factor_over_rational_functions, has_complete_search
from .rational.lifts import PolynomialLift
from .rational.premultipliers import premultiplied, search_premultipliers
from .singular.computation import Computation


def rational_factorization(
    computation: Computation, operator: Poly, premultiplier: Poly | None = None
) -> PolynomialLift:
    """Factor over K(x), by the best method that the algebra has."""
    ore, divisors = computation.ore, partial(divisor_poset, computation)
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
