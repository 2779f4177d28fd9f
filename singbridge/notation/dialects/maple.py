"""Maple: diff(y(x), x$2), D(y)(x), (D@@2)(y)(x), the operator DF, and saved files."""

from __future__ import annotations

from collections.abc import Sequence

from ..source import Source
from ..tree import Group, Node, Product
from .common import WORD, Declared, Reader, differentiate, has_operator, words


def layout(source: Source) -> Source:
    """Continued lines, and the statements that only prepare a worksheet."""
    source = source.replace(r"(?<!\\)\\\r?\n", "").replace(r"^[ \t]*> ", "")
    return source.replace(r"^\s*(restart|with\(\w+\)|_Env\w+\s*:=\s*\[\w+,\s*\w+\])\s*[:;]", "")


def rewrite(source: Source, declared: Declared) -> Source:
    """Into the grammar's notation."""
    source = source.replace(rf"(?<=[,\[])\s*({WORD})\s*\$\s*([0-9]+)", r"(\1,\2)").replace(
        r"&\*", "*"
    )
    source = source.replace(r"\(\s*D\s*@@\s*([0-9]+)\s*\)\s*\(", r"Derivative[\1](")
    source = source.replace(r"`@@`\(D,\s*([0-9]+)\)\(", r"Derivative[\1](")
    source = source.replace(r"\bDEtools(\[mult\]|:-mult)", "mult")
    if "D" not in declared.names:
        source = source.replace(r"\bD\((?=[^\W\d]\w*\)\s*\()(?![xtz]\))", "Derivative[1](")
    if (
        "DF" in source.text
        and not declared.names & {"DF", "F"}
        and "F" not in words(source)
        and not has_operator(source, declared, apart="DF")
    ):
        source = source.replace(r"\bDF\b", "∂")
    return source


def _product(position: int, groups: Sequence[Group]) -> Node | None:
    """mult(a, b, [Dx, x])."""
    factors = [f for f in groups[0].items if not (isinstance(f, Group) and len(f.items) == 2)]
    return Product(position, [("*", Group(position, [f])) for f in factors]) if factors else None


# For each name: how many lists of arguments it takes, and how to read them.
CALLS: dict[str, tuple[int, Reader]] = {
    "diff": (1, differentiate),
    "Diff": (1, differentiate),
    "mult": (1, _product),
    "dsolve": (1, lambda _, groups: groups[0].items[0]),
    "rsolve": (1, lambda _, groups: groups[0].items[0]),
}
