"""Choosing the algebra of a text from its names, as far as the user has not declared it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..algebra.presentation import Presentation
from ..algebra.rules import RULES
from ..errors import InputError, LimitError
from ..limits import MAX_PAIRS, MAX_PARAMETERS
from .declaration import Names, Twists, declare, name_list, names_in, rule_from_name, twist_list
from .equations import Unknown, find_unknown
from .syntax import Name, Statement, applications, plain, walk

_USUAL_VARIABLES = {"d": ("x", "t", "z"), "s": ("n", "x", "k")}
_GREEK_WORDS = ("Delta", "Sigma")


@dataclass(frozen=True)
class Declared:
    """What the user said about the algebra; None where nothing."""

    algebra: Names | None = None
    variables: Names | None = None
    operators: Names | None = None
    q: Twists | None = None
    parameters: Names | None = None
    minimal_polynomial: str | None = None
    characteristic: int = 0


def infer(statement: Statement, declared: Declared) -> tuple[Presentation, tuple[str, ...]]:
    """The algebra, and the names that became parameters because they belong to no pair."""
    variables = name_list(declared.variables, "a variable")
    operators = name_list(declared.operators, "an operator")
    parameters = name_list(declared.parameters, "a parameter")
    rules = [rule.lower() for rule in name_list(declared.algebra, "an algebra")] or None
    twists = twist_list(declared.q)
    if not twists and any(rule in RULES and RULES[rule].has_q for rule in rules or ()):
        twists = ("q",)
    in_q = tuple(name for text in twists for name in names_in(text))
    algebraic = names_in(str(declared.minimal_polynomial)) if declared.minimal_polynomial else ()
    constants = {*parameters, *in_q, *algebraic}
    given = {*variables, *operators, *constants}
    nodes = _words(statement, given)
    words = [word for word in nodes if word not in constants]
    unknown = _unknown(statement, given, words)
    if unknown:  # y is no word of the algebra, and of xy only x is one
        nodes = {_without(word, unknown.name): node for word, node in nodes.items()}
        words = list(filter(None, (_without(word, unknown.name) for word in words)))
    kind = "s" if rules and rules[0].endswith("shift") else "d"
    if not operators:
        pairs = _pairs(words, variables, unknown, kind)
        variables, operators = tuple(pairs), tuple(pairs.values())
        _refuse_wrong_rule(pairs, rules)
    elif not variables:
        variables = tuple(_variable_of(operator, words) for operator in operators)
    known = {*variables, *operators, *parameters, *algebraic}
    strays = [word for word in words if word[0] not in "∂θ" and not _is_run(word, known, declared)]
    for word in strays:
        if re.fullmatch(r"([A-Za-z][0-9]*)*[A-Za-z][0-9]+([A-Za-z][0-9]*)+", word[:40]):
            cause = f"{word[:40]!r} is ambiguous; for Singular's short form, declare the names"
            raise statement.error(cause, nodes[word])
    extra = tuple(name for name in dict.fromkeys([*in_q, *sorted(strays)]) if name not in known)
    algebra = declare(
        variables,
        operators,
        rules,
        twists or None,
        parameters + extra,
        declared.minimal_polynomial,
        declared.characteristic,
    )
    return algebra, extra


def _words(statement: Statement, given: set[str]) -> dict[str, Name]:
    """The distinct names of the text; x∂x and xDx count as two."""
    words: dict[str, Name] = {}
    for node in walk(statement.tree):
        if isinstance(node, Name) and (word := plain(node.text)) not in words:
            pieces = re.split(r"(?<=[^D∂])(?=[∂θ])|(?<=.)(?=[DS][a-z][0-9]*$)", word)
            for piece in [word] if word in given else pieces:
                words.setdefault(piece, node)
            if len(words) > 4 * (MAX_PAIRS + MAX_PARAMETERS):
                raise LimitError(
                    f"the input exceeds the limits of {MAX_PAIRS} variables "
                    f"and {MAX_PARAMETERS} parameters"
                )
    return words


def _unknown(statement: Statement, given: set[str], words: Sequence[str]) -> Unknown | None:
    explicit = [word for word in words if _is_explicit_operator(word)]
    names = {*given, *explicit, *(word[1:].lstrip("_") for word in explicit)}
    if statement.right is None:  # without "=", d(x+1) and x(d+1) are products
        names |= {word for word in words if re.fullmatch("[dDSx][0-9]*", word)}
    unknown = find_unknown(statement, lambda word: plain(word) in names)
    if unknown and statement.right is None and not unknown.differentiated:
        # A lone sin(x) or c(x+1) among operators is a coefficient that we cannot take.
        calls = [name for name, _ in applications(statement.tree) if name.text == unknown.name]
        if calls and any(re.fullmatch("[dDsS][0-9]*", w) or w in explicit for w in words):
            cause = f"{unknown.name[:40]}(...) is not a rational function; write * for a product"
            raise statement.error(cause, calls[0])
    return unknown


def _without(word: str, function: str) -> str:
    stem = word.removesuffix(function)
    return stem if stem in ("", *_USUAL_VARIABLES["d"]) else word


def _is_explicit_operator(word: str) -> bool:
    return word[0] in "∂θ" or (
        re.match(r"[DS]_?[^\W\d]", word) is not None and word not in _GREEK_WORDS
    )


def _variable_of(operator: str, words: Sequence[str]) -> str:
    """x for Dx, x1 for d1, and the usual letter for a bare d or S."""
    suffix = operator[1:].lstrip("_")
    if suffix and not suffix.isdigit():
        return suffix
    usual = _USUAL_VARIABLES["s" if operator[0] in "sS" else "d"]
    letter = next((v for v in usual if v + suffix in words), "x" if suffix else usual[0])
    return letter + suffix


def _pairs(
    words: Sequence[str], variables: Sequence[str], unknown: Unknown | None, kind: str
) -> dict[str, str]:
    """The operator of each variable."""
    pairs: dict[str, str] = {}
    candidates = [word for word in words if word not in variables]
    spelled = [word for word in candidates if _is_explicit_operator(word)]
    if not spelled and not unknown:
        # Single letters may be parameters: s in d^2 + s is one.
        spelled = [w for w in candidates if re.fullmatch("[dDsS]([0-9]+|[a-z][0-9]*)", w)]
        bare: list[str] = [w for w in ("d", "D", "S", "s") if w in candidates]
        bare.sort(key=lambda word: word.lower() != kind)
        spelled = spelled or bare[:1]
    for word in sorted(spelled, key=lambda word: word[0] in "∂θ"):
        variable = _variable_of(word, [*variables, *words])
        if len(word) == 1 and len(known := variables or [*pairs]) == 1:
            variable = known[0]
        if word[0] in "∂θ":
            pairs.setdefault(variable, "D" + variable)
        elif pairs.setdefault(variable, word) != word:
            raise InputError(f"{pairs[variable]} and {word} cannot both act on {variable}")
    for variable, shifted in zip(unknown.variables, unknown.shifted) if unknown else ():
        primed = unknown is not None and unknown.differentiated
        pairs.setdefault(variable, ("S" if shifted or not primed else "D") + variable)
    if variables:
        for variable, operator in pairs.items():
            if variable not in variables:
                raise InputError(f"{operator} acts on {variable}, which is not among the variables")
        return {v: pairs.get(v, kind.upper() + v) for v in variables}
    for word in words:  # x3 beside the pair (x1, d1) is a variable too
        for variable, operator in list(pairs.items()):
            stem = variable.rstrip("0123456789")
            if stem != variable and re.fullmatch(re.escape(stem) + "[0-9]+", word):
                pairs.setdefault(word, operator.rstrip("0123456789") + word[len(stem) :])
    if not pairs:
        variable = _variable_of(kind, words)
        if unknown and variable == unknown.name:  # x'' + x = 0
            variable = "t"
        pairs[variable] = kind.upper() + variable
    if unknown and unknown.variables:
        return pairs
    return dict(sorted(pairs.items(), key=lambda pair: (len(pair[0]), pair[0])))


def _refuse_wrong_rule(pairs: dict[str, str], rules: Sequence[str] | None) -> None:
    if rules and len(rules) == 1 and rules[0] in RULES:
        for variable, operator in pairs.items():
            if not rules[0].endswith(rule_from_name(variable, operator, with_q=False)):
                raise InputError(
                    f"the name {operator} does not fit the {rules[0]} algebra; "
                    "declare the variables and operators to use it all the same"
                )


def _is_run(word: str, known: set[str], declared: Declared) -> bool:
    """Whether the word is known names run together, which the vocabulary will split."""
    short_form = declared.operators is not None and all(len(name) == 1 for name in known)
    names = sorted(known, key=len, reverse=True)
    pattern = "(?>(?:{}){})+".format("|".join(map(re.escape, names)), "[0-9]*" * short_form)
    return re.fullmatch(pattern, word) is not None
