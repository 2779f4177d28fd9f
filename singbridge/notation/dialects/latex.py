"""LaTeX. Braces stay, since the grammar takes them as brackets."""

from __future__ import annotations

import re

from ..source import Source
from ..tree import is_greek
from .common import END_OF_FRACTION, Declared

_FUNCTIONS = "exp|sinh|cosh|sin|cos|tan|log|ln"
_SYMBOLS = {"cdot": "*", "times": "*", "partial": "∂", "prime": "'", "ell": "l", "colon": ","}
_SYMBOLS |= {"ge": ">=", "geq": ">=", "le": "<=", "leq": "<=", "in": " in ", "forall": " for all "}
_IGNORED = r"left|right|[bB]igg?[lr]?|displaystyle|q?quad|nonumber|notag"
_ARGUMENT = r"\s*(?:\{([^{}]*)\}|(\\[A-Za-z]+|[^\W_]))"
_TWO_PARTS = r"\\[dt]?(frac|binom)"
_DIFFERENTIAL = r"\s*\{(\s*(?:d|∂|\\partial)(?:[^{}]|\{[^{}]*\})*)\}"


def layout(source: Source) -> Source:
    """Comments, and what surrounds a formula."""
    if not source.has(r"\\[A-Za-z\[(,;]|^\s*[$%]"):
        return source
    source = source.replace(r"(?<!\\)%.*", "").replace(r"\\(begin|end|label|tag)\{[^{}]*\}", " ")
    source = source.replace(r"^\s*\$+|\$+[\s.,]*$|\\[()]|\\\[(?![A-Z]\w+\])|\\\]|&", " ")
    return source.replace(r"\\\\|\\[,;:! ]|~", " ")


def _letters(match: re.Match[str], declared: Declared) -> str:
    """In a formula, xy is x times y. A differential such as dx stays whole."""
    if match[0][0] in "\\_" or match[0] in declared.names:
        return match[0]
    return " ".join(re.findall(r"d?[A-Za-z]", match[0]))


def _command(match: re.Match[str], source: Source) -> str:
    word = match[1].removeprefix("var") if is_greek(match[1].removeprefix("var")) else match[1]
    if word in _SYMBOLS:
        return _SYMBOLS[word]
    if re.fullmatch(_IGNORED, word):
        return " "
    if is_greek(word) or word in ("sqrt", "binom") or re.fullmatch(_FUNCTIONS, word):
        return " " + word
    raise source.error(f"we do not read the LaTeX command \\{word[:20]}", match.start())


def _dots(match: re.Match[str]) -> str:
    """Newton's dots are derivatives by t, unless an argument follows."""
    function, order = match[2] or match[3], len(match[1])
    return f" {function}" + "'" * order if match[4] else f" diff({function},t,{order})"


def _fractions(source: Source) -> Source:
    """A fraction becomes ({a}/{b}), and a binomial coefficient a call."""
    source = source.replace(_TWO_PARTS + r"\s*([^\W_])\s*([^\W_])", r"\\\1{\2}{\3}")
    source = source.replace(_TWO_PARTS + r"\s*([^\W_])", r"\\\1{\2}")
    source = source.replace(rf"\\[dt]?frac{_DIFFERENTIAL * 2}", rf" \1/\2{END_OF_FRACTION}")
    # What follows each open brace when it closes, and what follows the next ones to open.
    endings: list[list[str]] = []
    waiting: list[str] = []

    def token(match: re.Match[str]) -> str:
        nonlocal waiting
        if match[1]:
            waiting = ["/" if match[1] == "frac" else ",", ")"]
            return " (" if match[1] == "frac" else " binomial("
        if match[0] == "{":
            endings.append(waiting)
            waiting = []
            return "{"
        ending, *waiting = (endings.pop() if endings else []) or [""]
        if waiting and not match[2]:
            raise source.error("the second part of this fraction needs its braces", match.end())
        return "}" + ending

    return source.replace(_TWO_PARTS + r"(?=\s*\{)|\{|\}(?=\s*(\{)?)", token)


def rewrite(source: Source, declared: Declared) -> Source:
    """Into the grammar's notation, or Leibniz's."""
    if not source.has(r"\\[A-Za-z]"):
        return source
    source = source.replace(
        r"\\(?:mathrm|operatorname|text)\s*\{([deiD])\}|\{\\rm +([deiD])\}", r"\1\2"
    )
    source = source.replace(r"\\mathbb\s*\{?(\w)\}?", r"\1")
    # Text is kept from being split into letters.
    source = source.replace(
        r"\\(?:mathit|mathrm|text|operatorname)\s*\{([^{}]*)\}|\\[A-Za-z]+|_\{\w*\}|[A-Za-z]{2,}",
        lambda m: _letters(m, declared) if m[1] is None else m[1].replace("\\_", "_"),
    )
    source = source.replace(rf"\\(d+)ot{_ARGUMENT}(?=(\()?)", _dots)
    source = _fractions(source.replace(r"\\([{}])", r"\1"))
    source = source.replace(r"\\([A-Za-z]+)", lambda match: _command(match, source))
    source = source.replace(
        r"\^\s*(?:\{\s*('[' ]*)\}|('))", lambda m: (m[1] or m[2]).replace(" ", "")
    )
    source = source.replace(rf"\b({_FUNCTIONS}) +([0-9]* *(?:[^\W\d] *)?[^\W\d])\b", r"\1(\2)")
    return source
