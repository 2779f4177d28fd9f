"""SymPy expressions as text and LaTeX, without Python's limit on the digits of an integer."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy
from flint import fmpz

# Python's lowest possible setting is 640 digits.
_LONGEST_BITS = 2000


def _printed(expression: Any, printer: Callable[[Any], str]) -> str:
    """Long numbers are printed by FLINT, and pass through SymPy's printer as names."""

    def stand_in(integer: int) -> Any:
        size = abs(integer)
        name = sympy.Symbol(str(fmpz(size))) if size.bit_length() > _LONGEST_BITS else size
        return name * sympy.sign(integer)

    long = {
        number: stand_in(number.p) / stand_in(number.q)
        for number in expression.atoms(sympy.Rational)
        if max(abs(number.p), number.q).bit_length() > _LONGEST_BITS
    }
    return printer(expression.xreplace(long))


def text(expression: Any) -> str:
    """As `str` writes it."""
    return _printed(expression, str)


def latex(expression: Any) -> str:
    """As `sympy.latex` writes it."""
    return _printed(expression, sympy.latex)
