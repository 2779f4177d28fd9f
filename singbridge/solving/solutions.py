"""Solutions from factors of order one, as SymPy expressions."""

from __future__ import annotations

import itertools
import math
from typing import Any, cast

import sympy
from sympy.integrals.rationaltools import ratint, ratint_ratpart

from ..algebra.fields import normalize
from ..algebra.keys import Key
from ..algebra.polynomials import Poly
from ..algebra.skew import Dense, ExactSkew, skew_of, to_dense
from ..algebra.univariate import Ratio, degree, modular_inverse
from ..deadline import check_deadline
from ..local.places import LocalData
from ..rational.first_order import FirstOrderSearch, annihilator
from ..singular.computation import Computation


def solve(computation: Computation, operator: Poly, x: Any) -> tuple[list[Any], int]:
    """Independent solutions, and how many of them, at the front, are first-order terms."""
    skew, dense = skew_of(computation.ore), to_dense(computation.ore, operator)
    # A right factor S only renumbers the solutions.
    lag = 0 if skew.is_differential else next(j for j, a in enumerate(dense) if a)
    local = LocalData(computation, skew, skew.primitive(dense[lag:]))
    closed, chain = _first_order_chain(local)
    term = _hyperexponential if skew.is_differential else _hypergeometric
    solutions = [term(local, certificate, x) for certificate in closed]
    if len(chain) > len(closed):
        terms = [term(local, certificate, x) for certificate in chain]
        factors = [g for ratio in chain for f in ratio if f for g, _ in local.factors(f)]
        roots = [skew.line.mean_root(factor) for factor in factors if degree(factor) == 1]
        start = max([0, *(int(root.p) + 1 for root in roots if root.q == 1)])
        for k in range(len(closed), len(chain)):
            solution = terms[k]
            for homogeneous in reversed(terms[:k]):
                check_deadline()
                solution = _particular(skew, homogeneous, solution, x, start)
            solutions.append(solution)
    return [solution.subs(x, x - lag) if lag else solution for solution in solutions], len(closed)


def _first_order_chain(local: LocalData) -> tuple[list[Ratio], list[Ratio]]:
    """The certificates of a basis of first-order solutions; and u_1, u_2, ... with
    operator = ···(D − u_2)·(D − u_1), whose first factors have the same solutions as that basis."""
    skew, line = local.skew, local.skew.line

    def basis(current: Dense) -> list[Ratio]:
        data = LocalData(local.computation, skew, current)
        spaces = FirstOrderSearch(data).spaces() if data.order else ()
        factors = [annihilator(skew, u, f) for u, polynomials in spaces for f in polynomials]
        return [line.ratio(-lower, upper) for lower, upper in factors]

    def divided(operator: Dense, u: Ratio) -> Dense:
        quotient = skew.divide(operator, [-u.numerator, u.denominator])[1]
        return skew.twisted(quotient, skew.certificate(Ratio(u.denominator, line.one)))

    def image(v: Ratio, u: Ratio) -> Ratio:
        """The certificate of (D − u)·y = (v − u)·y."""
        change = skew.certificate(line.sum_of_ratios([v, Ratio(-u.numerator, u.denominator)]))
        if skew.is_differential:
            return line.sum_of_ratios([v, change])
        return line.ratio(v.numerator * change.numerator, v.denominator * change.denominator)

    closed, chain, rest = basis(local.operator), list[Ratio](), local.operator
    pending = closed
    while pending:
        chain.append(pending[0])
        rest = divided(rest, pending[0])
        pending = [image(v, pending[0]) for v in pending[1:]] or basis(rest)[:1]
    return closed, chain


def _expression(polynomial: Any, x: Any) -> Any:
    terms = zip(polynomial.monoms(), polynomial.coeffs())
    return sympy.Add(*(sympy.Rational(int(c.p), int(c.q)) * x ** int(k) for (k,), c in terms))


def _hyperexponential(local: LocalData, certificate: Ratio, x: Any) -> Any:
    """exp(∫ certificate), with a power for each rational residue."""
    numerator, denominator = certificate
    whole, numerator = divmod(numerator, denominator)
    exponent, powers = _expression(cast(Any, whole).integral(0), x), []
    for place, multiplicity in local.factors(denominator):
        check_deadline()
        modulus = place**multiplicity
        part = divmod(numerator * modular_inverse(denominator / modulus, modulus), modulus)[1]
        fraction = _expression(part, x) / _expression(modulus, x)
        if multiplicity > 1:
            parts = (sympy.Poly(_expression(f, x), x) for f in (part, modulus))
            rational, fraction = ratint_ratpart(*parts, x)
            exponent += rational
        base = _expression(normalize(local.skew.field, local.skew.line.ring, place), x)
        residue = sympy.cancel(fraction * base / base.diff(x))
        if residue.is_Rational:
            powers.append(base**residue)
        else:
            exponent += ratint(fraction, x) if degree(place) == 2 else sympy.Integral(fraction, x)
    return sympy.Mul(*powers) * sympy.exp(exponent)


def _hypergeometric(local: LocalData, certificate: Ratio, x: Any) -> Any:
    """A term t with t(x+1)/t(x) = certificate."""
    line = local.skew.line
    above, below = (line.shift_classes(local.factors(f)) for f in certificate)
    term = _expression(line.one * certificate.numerator.leading_coefficient(), x) ** x
    for factor in {Key(f): f for f, _ in above + below}.values():
        ups, downs = (
            sorted(-k for f, offsets in classes if f == factor for k in offsets)
            for classes in (above, below)
        )
        net = len(ups) - len(downs)
        origin = ups[0] if net > 0 else downs[-1]
        for sign, offsets in ((1, ups), (-1, downs)):
            for k in offsets:
                between = range(min(k, origin), max(k, origin))
                product = math.prod(
                    (_expression(line.shifted(factor, i), x) for i in between), start=sympy.S.One
                )
                term *= product ** (sign if k > origin else -sign)
        base, index = line.shifted(factor, origin), _index(x)
        if degree(factor) == 1:
            term *= sympy.gamma(_expression(base, x)) ** net
        else:
            term *= sympy.Product(_expression(base, index), (index, 0, x - 1)) ** net
    return term


def _index(*expressions: Any) -> Any:
    """A summation index whose name the expressions do not use."""
    taken = {str(symbol) for expression in expressions for symbol in expression.atoms(sympy.Symbol)}
    names = itertools.chain("kj", (f"k{number}" for number in itertools.count(1)))
    return sympy.Symbol(next(name for name in names if name not in taken), integer=True)


def _particular(skew: ExactSkew, homogeneous: Any, source: Any, x: Any, start: int) -> Any:
    """A solution of (D − u)·y = source, given a solution of (D − u)·y = 0."""
    if skew.is_differential:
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
