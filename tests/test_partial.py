"""Partial differential operators with rational coefficients."""

import itertools
import math
import random

import pytest

from singbridge import WeylAlgebra


def random_factor(algebra, generator, symbol):
    """With this symbol, and rational lower terms."""
    names, lower = algebra.variables, ["1", *algebra.operators * ("^" in symbol)]

    def linear():
        chosen = generator.sample(names, 2)
        return "(" + "+".join(f"{generator.randint(1, 4)}*{v}" for v in (*chosen, "1")) + ")"

    terms = [f"{linear()}/{linear()}*{monomial}" for monomial in lower[:2]]
    return algebra.rational(" + ".join([symbol, *terms]))


def orders_of(operator):
    found = operator.rational_factorization(timeout=60)
    assert math.prod(found.rational_factors) == operator
    return sorted(factor.order() for factor in found.factors), found.proved


@pytest.mark.parametrize(
    ("variables", "symbols", "field"),
    [
        ("x y", ["Dx", "Dy", "Dx + x*Dy", "Dx^2 + y*Dy^2"], {}),
        ("x y z", ["Dx + Dz", "y*Dy - Dz", "Dx^2 + Dy^2 - z*Dz^2"], {}),
        ("x y", ["Dx + a*Dy", "Dy"], {"parameters": "a"}),
        ("x y", ["Dx + i*Dy", "Dx - i*Dy"], {"minimal_polynomial": "i^2+1"}),
    ],
)
def test_seeded_products_split_again(variables, symbols, field):
    algebra, generator = WeylAlgebra(variables, **field), random.Random(variables)
    for chosen in [*itertools.permutations(symbols, 2), symbols[:3]]:
        factors = [random_factor(algebra, generator, symbol) for symbol in chosen]
        expected = sorted(factor.order() for factor in factors)
        assert orders_of(math.prod(factors).numerator) == (expected, True)


@pytest.mark.parametrize(
    ("text", "orders"),
    [
        ("Dx*Dy + x*y + 1", [2]),
        ("Dx^2 + Dy^2", [2]),
        ("Dx^2 - Dy", [2]),  # the symbol is repeated, but the next order refutes it
        ("Dx^2 - x*y", [2]),  # y is a parameter
        ("Dx^3 - x*y*Dx - 2*y", [1, 2]),
        ("(Dx + Dy)^2", [1, 1]),
    ],
)
def test_what_is_proved(text, orders):
    assert orders_of(WeylAlgebra("x y")(text)) == (orders, True)


def test_a_repeated_symbol_may_stay_unproved():
    assert orders_of(WeylAlgebra("x y")("(Dx + Dy)^2 - x")) == ([2], False)


def test_landaus_operator_has_two_lengths():
    algebra = WeylAlgebra("x y")
    assert orders_of(algebra("(Dx + 1)^2*(Dx + x*Dy)")) in (([1, 1, 1], True), ([1, 2], True))
