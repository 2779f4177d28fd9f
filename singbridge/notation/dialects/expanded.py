"""Equations that a program has multiplied out into thousands of terms such as 12*n^3*a(n+2).

Terms that end in the same call are put in one bracket, where they are read as one run.
"""

from __future__ import annotations

import re

from ..source import Source
from .common import Declared

_LONG_TEXT = 5000
_POWER = r"[A-Za-z][A-Za-z0-9]*+(?:(?:\^|\*\*)[0-9]{1,4}+)?+"
_CALL = r"[A-Za-z]+'*(?:\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\]|(?<='))"
_TERM = rf"\s*+([-+]\s*+(?:[0-9]++|{_POWER})(?:\*{_POWER}(?=\*))*+)\*({_CALL})(?=\s*+(?:[-+=]|\Z))"


def rewrite(source: Source, declared: Declared) -> Source:
    """Only in a long text, since an error in such terms then points at the first of them."""

    def collected(run: re.Match[str]) -> str:
        sums: dict[str, list[str]] = {}
        for term, call in re.findall(_TERM, run[0]):
            sums.setdefault(call, []).append(term)
        return "".join(f"+(0{''.join(terms)})*{call}" for call, terms in sums.items())

    if len(source.text) < _LONG_TEXT or not source.has(r"[A-Za-z]['(\[]"):
        return source
    return source.replace(rf"(?<=[\w)\]'])(?:{_TERM}){{8,}}+", collected)
