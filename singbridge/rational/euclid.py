"""Euclidean arithmetic in K(x)[D], for one pair under any rule."""

from __future__ import annotations

from functools import reduce

from ..algebra.bounded import gcd
from ..algebra.fractions import LeftFraction
from ..algebra.ore import OreRing
from ..algebra.polynomials import Poly
from ..errors import InputError


def leading_function(operator: LeftFraction) -> LeftFraction:
    """The coefficient of the highest monomial in the D's."""
    coefficients = operator.ore.by_operator_monomial(operator.numerator)
    highest = max(coefficients, key=lambda powers: (sum(powers), powers))
    return LeftFraction.of(operator.ore, coefficients[highest], operator.denominator)


def primitive(ore: OreRing, operator: Poly) -> Poly:
    """The normal form up to left factors in K(x)."""
    if not operator:
        return operator
    content = reduce(gcd, ore.by_operator_monomial(operator).values())
    return ore.normalize(operator / content)


def quo_rem(dividend: LeftFraction, divisor: LeftFraction) -> tuple[LeftFraction, LeftFraction]:
    """(Q, R) with dividend = Q·divisor + R, and R of lower order than the divisor."""
    ore = dividend.ore
    if ore.n != 1:
        raise InputError("division with remainder needs an algebra in one variable")
    if not divisor.numerator:
        raise InputError("division by zero")
    quotient = LeftFraction.of(ore, ore.ring.zero)
    while (excess := ore.order(dividend.numerator) - ore.order(divisor.numerator)) >= 0:
        power = LeftFraction.of(ore, ore.ring.gens[1] ** excess)
        raised = power * divisor
        scale = leading_function(dividend) * leading_function(raised).inverse()
        quotient, dividend = quotient + scale * power, dividend - scale * raised
    return quotient, dividend


def _euclid(first: LeftFraction, second: LeftFraction) -> tuple[LeftFraction, LeftFraction]:
    """The last nonzero remainder, and the U for which U·first is a left multiple of second."""
    ore = first.ore
    previous, current = (LeftFraction.of(ore, c) for c in (ore.ring.one, ore.ring.zero))
    while second.numerator:
        quotient, remainder = quo_rem(first, second)
        previous, current = current, previous - quotient * current
        if remainder.numerator:  # monic remainders stay small
            scale = leading_function(remainder).inverse()
            remainder, current = scale * remainder, scale * current
        first, second = second, remainder
    return first, current


def gcrd(first: LeftFraction, second: LeftFraction) -> Poly:
    """The greatest common right divisor, as a primitive polynomial operator."""
    return primitive(first.ore, _euclid(first, second)[0].numerator)


def lclm(first: LeftFraction, second: LeftFraction) -> Poly:
    """The least common left multiple, as a primitive polynomial operator."""
    return primitive(first.ore, (_euclid(first, second)[1] * first).numerator)
