"""Mathematica: y''[x], D[y[x], {x, 2}], Derivative[2][y][x], and \\[Alpha]."""

from __future__ import annotations

from collections.abc import Sequence

from ..source import Source
from ..tree import Group, Node, Product, small_integer
from .common import Declared, Reader, at_point, differentiate


def layout(source: Source) -> Source:
    """Comments, and the labels of a notebook's cells."""
    return source.replace(r"\(\*(?s:.*?)\*\)", " ").replace(r"^\s*(In|Out)\[[0-9]+\]\s*:?=", "")


def rewrite(source: Source, declared: Declared) -> Source:
    """Into the grammar's notation."""
    if "[" not in source.text:
        return source
    source = source.replace(r"\\\[Prime\]", "'").replace(r"\^('+)", r"\1")
    source = source.replace(r"\\\[Capital(\w+)\]", r" \1 ")
    source = source.replace(r"\\\[(\w+)\]", lambda match: f" {match[1].lower()}")
    source = source.replace(r"\bDerivative(?=\[)", "MathematicaDerivative")
    return source.replace(r"\bD\[(?=[^\]]*[\[,])(?![0-9, ]+\])", "MathematicaD[")


def _derivative(position: int, groups: Sequence[Group]) -> Node | None:
    counts = [-1 if (k := small_integer(item)) is None else k for item in groups[0].items]
    return at_point(position, groups[1].items[0], counts, groups[2])


def _product(position: int, groups: Sequence[Group]) -> Node:
    return Product(position, [("*", Group(position, [factor])) for factor in groups[0].items])


CALLS: dict[str, tuple[int, Reader]] = {
    "MathematicaD": (1, differentiate),
    "MathematicaDerivative": (3, _derivative),
    "NonCommutativeMultiply": (1, _product),
    "DSolve": (1, lambda _, groups: groups[0].items[0]),
    "RSolve": (1, lambda _, groups: groups[0].items[0]),
}
