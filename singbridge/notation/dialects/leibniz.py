"""Leibniz's notation: dy/dx, d²y/dx², d/dx, ∂²u/∂x∂t."""

from __future__ import annotations

import re
import unicodedata

from ..source import Source
from ..tree import GREEK_WORDS
from .common import END_OF_FRACTION, START, Declared

_ORDER = r"(?:\s*(?:\^|\*\*)\s*(?:[0-9]+|\{\s*[0-9]+\s*\})|[⁰¹²³⁴⁵⁶⁷⁸⁹]+)?"
_SYMBOL = rf"(?:(?i:{'|'.join(sorted(GREEK_WORDS))})|[^\W\d_⁰¹²³⁴⁵⁶⁷⁸⁹])[0-9]*"
_DIFFERENTIAL = rf"[d∂]\s*({_SYMBOL})({_ORDER})"
_QUOTIENT = (
    rf"{START}[d∂](?P<order>{_ORDER})\s*(?P<function>{_SYMBOL}(?:\([^()]*\))?)?\s*/\s*"
    rf"(?P<open>\(\s*)?(?P<below>{_DIFFERENTIAL}(?:\s*\*?\s*{_DIFFERENTIAL})*)(?(open)\s*\))"
    rf"(?![^\W⁰¹²³⁴⁵⁶⁷⁸⁹])\s*{END_OF_FRACTION}?"
)


def _order(text: str) -> int:
    return int(re.sub(r"\D", "", unicodedata.normalize("NFKC", text))[:9] or 1)


def rewrite(source: Source, declared: Declared) -> Source:
    """A derivative of a function becomes a call of diff, and d/dx an operator."""

    def quotient(match: re.Match[str]) -> str:
        below = [(x, _order(order)) for x, order in re.findall(_DIFFERENTIAL, match["below"])]
        # With a declared d or dx, this is a division; and so is dy/dt*dx.
        if (
            declared.names & {"d" + x for x, _ in below}
            or {"d", match[0][0]} <= declared.names - declared.operators
        ):
            return match[0]
        if sum(order for _, order in below) != _order(match["order"]):
            raise source.error("the orders above and below the line differ", match.start())
        if not match["function"]:
            return "(" + "*".join(f"∂{x}^{order}" for x, order in below) + ") "
        return f" diff({match['function']}," + ",".join(f"({x},{k})" for x, k in below) + ") "

    if source.has(r"/\s*\(?\s*[d∂]"):
        source = source.replace(_QUOTIENT, quotient)
    if (position := source.text.find(END_OF_FRACTION)) >= 0:
        raise source.error("this fraction begins like a derivative, but is none", position)
    return source
