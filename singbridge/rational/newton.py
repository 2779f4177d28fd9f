"""Orders of factors that the Newton polygon at infinity allows."""

from __future__ import annotations

from fractions import Fraction

from .line import Dense, Line, X, total


def possible_orders(line: Line, operator: Dense) -> set[int]:
    """A superset of the orders of the right factors over Q(x).

    Along an edge of slope p/q the operator has a polynomial in T = x^p·D^q, and a factor takes a
    divisor of it. For derivatives that holds on the irregular edges; the regular part of the
    polygon may split anywhere. For shifts it holds on every edge.
    """
    heights = {j: a.degree() for j, a in enumerate(operator) if a}
    j, blocks = max(heights), []
    while lower := [i for i in heights if i < j]:
        slope = max(Fraction(heights[i] - heights[j], j - i) for i in lower)
        if line.is_differential and slope <= -1:
            break
        edge = [i for i in heights if i <= j and heights[i] - heights[j] == slope * (j - i)]
        j, step = edge[0], slope.denominator
        polynomial = total(X ** ((i - j) // step) * operator[i].leading_coefficient() for i in edge)
        for factor, multiplicity in line.factors(polynomial):
            blocks += [factor.degree() * step] * multiplicity
    orders = {0}
    for block in blocks + [1] * j:
        orders |= {order + block for order in orders}
    return orders
