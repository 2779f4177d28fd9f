"""From text to a syntax tree. The text is only ever matched against the grammar."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken

from ..deadline import check_deadline
from ..errors import InputError, LimitError, ParseError
from ..limits import MAX_NESTING, MAX_TEXT_LENGTH, MAX_TOKENS


class Number(NamedTuple):
    position: int
    text: str


class Name(NamedTuple):
    position: int
    text: str
    primes: int = 0


class Group(NamedTuple):
    """Parentheses; several items only as the arguments of a function."""

    position: int
    items: list[Node]


class Power(NamedTuple):
    position: int
    base: Node
    exponent: Node


class Product(NamedTuple):
    """Each factor follows "*", "/" or, when juxtaposed, ""."""

    position: int
    factors: list[tuple[str, Node]]


class Sum(NamedTuple):
    """Each term has a flag that says whether it is subtracted."""

    position: int
    terms: list[tuple[bool, Node]]


Node = Number | Name | Group | Power | Product | Sum


class Statement(NamedTuple):
    """An expression, or an equation with everything moved to the left."""

    text: str
    tree: Node
    #: The right-hand side, if there was one.
    right: Node | None = None

    def error(self, cause: str, node: Node) -> InputError:
        """An error that points at `node`."""
        return ParseError(cause, self.text, node.position) if self.text else InputError(cause)


_PRIME_COUNTS = {"″": 2, "‴": 3}
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉ₓₙₜ", "0123456789xnt")


class _Builder(Transformer[Token, Any]):
    def start(self, children: Any) -> Any:
        left, _, right = children
        if right is None:
            return left, None
        return Sum(left.position, [(False, left), (True, right)]), right

    def sum(self, children: Any) -> Node:
        terms, negative = [], False
        for child in children:
            if isinstance(child, Token):
                negative ^= child != "+"
            else:
                terms.append((negative, child))
                negative = False
        only: Node = terms[0][1]
        return only if len(terms) == 1 and not terms[0][0] else Sum(only.position, terms)

    def product(self, children: Any) -> Node:
        factors, sign = [], "*"
        for child in children:
            if isinstance(child, Token):
                sign = "*" if child.type == "TIMES" else "/"
            else:
                factors.append((sign, child))
                sign = ""
        only: Node = factors[0][1]
        return only if len(factors) == 1 else Product(only.position, factors)

    def power(self, children: Any) -> Node:
        return Power(children[0].position, children[0], children[2])

    def superscript(self, children: Any) -> Node:
        base, token = children
        digits = Number(token.start_pos, unicodedata.normalize("NFKC", token.lstrip("⁻")))
        return Power(base.position, base, Sum(digits.position, [(token[0] == "⁻", digits)]))

    def number(self, children: Any) -> Node:
        return Number(children[0].start_pos, children[0].value)

    def name(self, children: Any) -> Node:
        token, primes = children
        return Name(
            token.start_pos, token.value, sum(_PRIME_COUNTS.get(c, 1) for c in primes or "")
        )

    def group(self, children: Any) -> Node:
        return Group(children[0].start_pos, children[1:])


@cache
def _parser() -> Lark:
    grammar = Path(__file__).with_name("input.lark").read_text("utf-8")
    return Lark(grammar, parser="lalr", lexer="basic", transformer=_Builder())


def plain(name: str) -> str:
    """The name with subscripts written on the line."""
    return name if name.isascii() else name.translate(_SUBSCRIPTS)


def is_name(text: str) -> bool:
    """Whether the grammar reads `text` as one name."""
    return re.fullmatch(_parser().get_terminal("NAME").pattern.to_regexp(), text) is not None


def parse(text: str) -> Statement:
    """The syntax tree of an expression or equation."""
    if len(text) > MAX_TEXT_LENGTH:
        raise LimitError(f"the input exceeds the limit of {MAX_TEXT_LENGTH:,} characters")
    session: Any = _parser().parse_interactive(text)
    # The parser's stack grows by at most five entries for each level.
    stack, depth = session.parser_state.state_stack, 0
    try:
        for count, token in enumerate(session.iter_parse()):
            depth += (token == "(") - (token == ")")
            if depth > MAX_NESTING or len(stack) > 6 * MAX_NESTING:
                raise LimitError(f"the input exceeds the limit of {MAX_NESTING} levels of nesting")
            if count % 1024 == 1023:
                check_deadline()
                if count > MAX_TOKENS:
                    raise LimitError(f"the input exceeds the limit of {MAX_TOKENS:,} symbols")
        tree, right = session.feed_eof()
    except UnexpectedCharacters as error:
        position = error.pos_in_stream or 0
        raise ParseError(f"unexpected character {text[position]!r}", text, position) from None
    except UnexpectedToken as error:
        if error.token.type != "$END":
            cause = f"unexpected {error.token.value[:20]!r}"
            raise ParseError(cause, text, error.token.start_pos or 0) from None
        cause = "a ')' is missing" if depth > 0 else "the expression is incomplete"
        cause = cause if text.strip() else "the input is empty"
        raise ParseError(cause, text, len(text.rstrip())) from None
    return Statement(text, tree, right)


def walk(tree: Node) -> Iterator[Node]:
    """Every node, in the order of the text."""
    stack = [tree]
    while stack:
        node = stack.pop()
        yield node
        if isinstance(node, Sum):
            stack += [term for _, term in reversed(node.terms)]
        elif isinstance(node, Product):
            stack += [factor for _, factor in reversed(node.factors)]
        elif isinstance(node, Power):
            stack += [node.exponent, node.base]
        elif isinstance(node, Group):
            stack += reversed(node.items)


def base_of(node: Node) -> Node:
    """The base of a power; any other node itself."""
    return node.base if isinstance(node, Power) else node


def applications(tree: Node) -> Iterator[tuple[Name, Group]]:
    """Every name that stands directly before parentheses, as in a(n - 1)."""
    for node in walk(tree):
        if isinstance(node, Product):
            for (_, first), (sign, second) in zip(node.factors, node.factors[1:]):
                group = base_of(second)
                if isinstance(first, Name) and not sign and isinstance(group, Group):
                    yield first, group
