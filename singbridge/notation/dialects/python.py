"""SymPy's printed form, and Sage with ore_algebra."""

from __future__ import annotations

from collections.abc import Sequence

from ..source import Source
from ..tree import Group, Node, Product, Relation, small_integer
from .common import Declared, Reader, at_point, differentiate

_PREAMBLE = [
    r"(from +[\w.]+ +)?import .*",
    r"([\w, ]+= *)?(var|symbols|Symbol|function|Function)\(.*\)",
    # Rings over the rationals, whose names say all that we need.
    r"\w+\.<[\w, ]+> *= *(QQ\[\]|ZZ\[\]|PolynomialRing\((QQ|ZZ)\)|OreAlgebra\(\w+\))",
    r"[\w, ]+= *DifferentialOperators\((QQ(, *'\w+')?)?\)",
]


def layout(source: Source) -> Source:
    """Prompts, comments, imports and declarations."""
    source = source.replace(r"^[ \t]*(sage:|>>>|\.\.\.\.?:?) ", "").replace(r"#.*", "")
    return source.replace(rf"^[ \t]*({'|'.join(_PREAMBLE)})[ \t\r;]*$", "")


def rewrite(source: Source, declared: Declared) -> Source:
    """Into the grammar's notation."""
    return source.replace(r"\bD(?=\[[0-9, ]+\]\(\w+\)\()", "SageD")


def _partial_derivative(position: int, groups: Sequence[Group]) -> Node | None:
    """D[0, 1](u)(x, t) differentiates by the arguments with these numbers."""
    indices, (_, function, point) = list(map(small_integer, groups[0].items)), groups
    # Maple writes the same, but counts from 1.
    first = int(0 not in indices and len(point.items) in indices)
    counts = [indices.count(first + k) for k in range(len(point.items))]
    if sum(counts) != len(indices) or (0 not in indices and not first):
        return None
    return at_point(position, function.items[0], counts, point)


def _equation(position: int, groups: Sequence[Group]) -> Node | None:
    return Relation(position, groups[0].items, ["="]) if len(groups[0].items) == 2 else None


def _rational(position: int, groups: Sequence[Group]) -> Node | None:
    factors: list[tuple[str, Node]] = [
        (s, Group(position, [f])) for s, f in zip("*/", groups[0].items)
    ]
    return Product(position, factors) if len(groups[0].items) < 3 else None


CALLS: dict[str, tuple[int, Reader]] = {
    "Derivative": (1, differentiate),
    "derivative": (1, differentiate),
    "SageD": (3, _partial_derivative),
    "Eq": (1, _equation),
    "Rational": (1, _rational),
    "Integer": (1, _rational),
}
