"""Writing results in the formats that `format` offers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence

from ..algebra.polynomials import Poly
from ..algebra.presentation import Presentation
from ..errors import InputError
from ..interop.systems import SCRIPTS, Chain

STYLES = ("text", "latex", *SCRIPTS)
#: How many factorizations are shown unless the user asks for more.
SHOWN = 20


def styled(
    style: str,
    text: Callable[[], str],
    latex: Callable[[], str],
    algebra: Presentation,
    operator: Callable[[], Poly],
    chains: Sequence[Chain] = (),
) -> str:
    """Text, LaTeX, or a script that defines the operator and its factorizations."""
    if style not in STYLES:
        raise InputError(f"the format must be one of {', '.join(STYLES)}, not {style!r}")
    if style in SCRIPTS:
        return SCRIPTS[style](algebra, operator(), chains)
    return text() if style == "text" else latex()


def text_product(constant: str, factors: Iterable[object]) -> str:
    """A product that the parser reads back."""
    parts = [f"({factor})" for factor in factors]
    if constant != "1" or not parts:
        parts.insert(0, f"({constant})" if " " in constant and parts else constant)
    return " * ".join(parts)


def latex_product(constant: str, factors: Iterable[str]) -> str:
    """A product of LaTeX formulas; only sums get parentheses."""
    parts = [rf"\left({f}\right)" if " + " in f or " - " in f else f for f in (constant, *factors)]
    return r" \cdot ".join(parts[1:] if constant == "1" and len(parts) > 1 else parts)


def latex_lines(lines: Iterable[str]) -> str:
    """Formulas, one below the other."""
    return "\\begin{aligned}\n" + " \\\\\n".join(f"& {line}" for line in lines) + "\n\\end{aligned}"


class Typeset(ABC):
    """Shown as a formula by notebooks and by `sympy.latex`."""

    __slots__ = ()

    @abstractmethod
    def _formula(self) -> str: ...

    def _latex(self, printer: object = None) -> str:
        return self._formula()

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self._formula()}$"
