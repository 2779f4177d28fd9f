"""Solutions from factors of order one, as SymPy expressions."""

from __future__ import annotations

import itertools
import math
from typing import Any

import sympy
from flint import fmpq_poly
from sympy.integrals.rationaltools import ratint, ratint_ratpart

from ..algebra.fractions import LeftFraction
from ..algebra.polynomials import Poly
from ..deadline import check_deadline
from .euclid import lclm, quo_rem
from .first_order import first_order_solutions
from .hypergeometric import shift_classes
from .line import Line, Ratio, shifted


def solve(line: Line, operator: Poly, x: Any) -> tuple[list[Any], int]:
    """Independent solutions, and how many of them, at the front, are first-order terms."""
    dense = line.dense(operator)
    # A right factor S only renumbers the solutions.
    lag = 0 if line.is_differential else next(j for j, a in enumerate(dense) if a)
    closed, chain = _first_order_chain(line, line.operator(dense[lag:]))
    term = _hyperexponential if line.is_differential else _hypergeometric
    solutions = [term(line, certificate, x) for certificate in closed]
    if len(chain) > len(closed):
        terms = [term(line, certificate, x) for certificate in chain]
        roots = [r for ratio in chain for f in ratio if f for r in line.roots(f) if r.q == 1]
        start = max([0, *(int(root.p) + 1 for root in roots)])
        for k in range(len(closed), len(chain)):
            solution = terms[k]
            for homogeneous in reversed(terms[:k]):
                check_deadline()
                solution = _particular(line, homogeneous, solution, x, start)
            solutions.append(solution)
    return [solution.subs(x, x - lag) if lag else solution for solution in solutions], len(closed)


def _first_order_chain(line: Line, operator: Poly) -> tuple[list[Ratio], list[Ratio]]:
    """The certificates of a basis of first-order solutions; and u_1, u_2, ... with
    operator = ···(D − u_2)·(D − u_1), whose first factors have the same solutions as that basis."""
    ore = line.ore

    def basis(current: Poly) -> list[Ratio]:
        if ore.order(current) == 0:
            return []
        spaces = first_order_solutions(line, line.dense(current))
        return [line.certificate(space, f) for space in spaces for f in space.polynomials]

    def monic(certificate: Ratio) -> LeftFraction:
        numerator, denominator = certificate
        parts = line.operator([-numerator, denominator]), line.operator([denominator])
        return LeftFraction.of(ore, *parts)

    closed, chain = basis(operator), []
    product = LeftFraction.of(ore, ore.ring.one)
    for certificate in closed:
        multiple = LeftFraction.of(ore, lclm(product, monic(certificate)))
        constant, lead = line.dense(quo_rem(multiple, product)[0].numerator)
        chain.append(Ratio(-constant, lead).reduced())
        product = monic(chain[-1]) * product
    rest = quo_rem(LeftFraction.of(ore, operator), product)[0]
    while closed and (further := basis(rest.numerator)):
        chain.append(further[0])
        rest = quo_rem(rest, monic(further[0]))[0]
    return closed, chain


def _expression(polynomial: fmpq_poly, x: Any) -> Any:
    coefficients = enumerate(polynomial.coeffs())
    return sympy.Add(*(sympy.Rational(int(c.p), int(c.q)) * x**k for k, c in coefficients))


def _hyperexponential(line: Line, certificate: Ratio, x: Any) -> Any:
    """exp(∫ certificate), with a power for each rational residue."""
    numerator, denominator = certificate
    whole, numerator = divmod(numerator, denominator)
    exponent, powers = _expression(whole.integral(), x), []
    for place, multiplicity in line.factors(denominator):
        check_deadline()
        modulus = place**multiplicity
        part = numerator * (denominator // modulus).xgcd(modulus)[1] % modulus
        fraction = _expression(part, x) / _expression(modulus, x)
        if multiplicity > 1:
            parts = (sympy.Poly(_expression(f, x), x) for f in (part, modulus))
            rational, fraction = ratint_ratpart(*parts, x)
            exponent += rational
        base = _expression(place * place.denom(), x)
        residue = sympy.cancel(fraction * base / base.diff(x))
        if residue.is_Rational:
            powers.append(base**residue)
        else:
            exponent += ratint(fraction, x) if place.degree() == 2 else sympy.Integral(fraction, x)
    return sympy.Mul(*powers) * sympy.exp(exponent)


def _hypergeometric(line: Line, certificate: Ratio, x: Any) -> Any:
    """A term t with t(x+1)/t(x) = certificate."""
    above, below = (shift_classes(line, f) for f in certificate)
    scale = certificate.numerator.leading_coefficient()
    term = sympy.Rational(int(scale.p), int(scale.q)) ** x
    for key, (factor, _) in (above | below).items():
        ups, downs = (classes.get(key, (factor, []))[1] for classes in (above, below))
        net = len(ups) - len(downs)
        origin = ups[0] if net > 0 else downs[-1]
        for sign, offsets in ((1, ups), (-1, downs)):
            for k in offsets:
                between = range(min(k, origin), max(k, origin))
                product = math.prod(
                    (_expression(shifted(factor, i), x) for i in between), start=sympy.S.One
                )
                term *= product ** (sign if k > origin else -sign)
        base, index = shifted(factor, origin), _index(x)
        if factor.degree() == 1:
            term *= sympy.gamma(_expression(base, x)) ** net
        else:
            term *= sympy.Product(_expression(base, index), (index, 0, x - 1)) ** net
    return term


def _index(*expressions: Any) -> Any:
    """A summation index whose name the expressions do not use."""
    taken = {str(symbol) for expression in expressions for symbol in expression.atoms(sympy.Symbol)}
    names = itertools.chain("kj", (f"k{number}" for number in itertools.count(1)))
    return sympy.Symbol(next(name for name in names if name not in taken), integer=True)


def _particular(line: Line, homogeneous: Any, source: Any, x: Any, start: int) -> Any:
    """A solution of (D − u)·y = source, given a solution of (D − u)·y = 0."""
    if line.is_differential:
        integrand = sympy.powsimp(source / homogeneous)
        if integrand.is_rational_function(x):
            integrand = sympy.cancel(integrand)
            places = sympy.factor_list(sympy.denom(integrand), x)[1]
            if all(sympy.degree(place, x) <= 2 for place, _ in places):
                return homogeneous * ratint(integrand, x)
        return homogeneous * sympy.Integral(integrand, x)
    index = _index(x, source, homogeneous)
    summand = sympy.powsimp(source.subs(x, index) / homogeneous.subs(x, index + 1))
    return homogeneous * sympy.Sum(summand, (index, start, x - 1))
