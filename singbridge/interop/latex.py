"""LaTeX. Names hold only letters, digits and underscores, and each of those is written as text."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from ..algebra.presentation import Presentation
from ..algebra.printing import Printer

_LOWER = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau"
_UPPER = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_COMMANDS = {*_LOWER.split(), *_UPPER.split(), "upsilon", "phi", "chi", "psi", "omega", "hbar"}


def _word(word: str) -> str:
    if word == "∂":
        return r"\partial"
    if len(word) == 1 and not word.isascii():
        described = unicodedata.name(word, "")
        spelled = described.split(" ")[-1].lower().replace("lamda", "lambda")
        spelled = "hbar" if word in "ℏħ" else spelled.title() if word.isupper() else spelled
        word = spelled if spelled in _COMMANDS else word
    if word in _COMMANDS:
        return "\\" + word
    if (len(word) == 1 and word.isascii() and word != "_") or word.isdigit():
        return word
    escaped = word.replace("_", r"\_")
    return rf"\mathit{{{escaped}}}" if word.isascii() else rf"\text{{{escaped}}}"


def latex_name(name: str) -> str:
    """x1 and x_a get a subscript, and alpha its letter."""
    match = re.fullmatch(r"([^_0-9]+)(?:_?([0-9]+)|_(.+))", name)
    return f"{_word(match[1])}_{{{_word(match[2] or match[3])}}}" if match else _word(name)


class LatexPrinter(Printer):
    """Writes the operators of one algebra."""

    times = " "

    def __init__(self, algebra: Presentation) -> None:
        names = [latex_name(variable) for variable in algebra.variables]
        for variable, operator, rule in zip(
            algebra.variables, algebra.operators, algebra.ore.rules
        ):
            if operator == rule.prefix + variable:
                letter = r"\partial" if rule.name == "weyl" else rule.prefix
                names.append(f"{letter}_{{{latex_name(variable)}}}")
            else:
                names.append(latex_name(operator))
        names = names or list(map(latex_name, algebra.generators))
        super().__init__(algebra.ore.field, names, [latex_name(c) for c in algebra.constants])

    def power(self, name: str, exponent: int) -> str:
        return f"{name}^{{{exponent}}}"

    def number(self, text: str) -> str:
        return self.quotient(*text.split("/")) if "/" in text else text

    def group(self, text: str) -> str:
        return rf"\left({text}\right)"

    def quotient(self, numerator: str, denominator: str) -> str:
        return rf"\frac{{{numerator}}}{{{denominator}}}"

    def fraction(self, numerator: str, factors: Sequence[str]) -> str:
        def bare(text: str) -> str:
            is_group = re.fullmatch(r"\\left\(((?!\\right\)).)*\\right\)", text)
            return text[len(r"\left(") : -len(r"\right)")] if is_group else text

        return self.quotient(bare(numerator), bare(self.times.join(factors)))
