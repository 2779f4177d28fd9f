"""Finding the unknown function of an equation: the y of y'' and the a of a(n - 1)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ..limits import MAX_DEGREE
from .syntax import Group, Name, Node, Number, Statement, Sum, applications, plain, walk


@dataclass(frozen=True)
class Unknown:
    """The unknown function, as the text uses it."""

    name: str
    #: Its arguments; empty if it never has any.
    variables: tuple[str, ...]
    #: The least offset of each argument, or 0 if none is negative.
    lowest: tuple[int, ...]
    differentiated: bool
    shifted: tuple[bool, ...]


def argument(node: Node) -> tuple[str, int] | None:
    """("n", −1) for n - 1; None for anything but a name plus an integer."""
    names, offset = [], 0
    for negative, term in node.terms if isinstance(node, Sum) else [(False, node)]:
        if isinstance(term, Name) and not negative and not term.primes:
            names.append(plain(term.text))
        elif isinstance(term, Number) and term.text.isdigit() and len(term.text) < 10:
            offset += -int(term.text) if negative else int(term.text)
        else:
            return None
    return (names[0], offset) if len(names) == 1 else None


def find_unknown(statement: Statement, is_known: Callable[[str], bool]) -> Unknown | None:
    """The unknown function, or None if the text is a bare operator."""
    primed = [node for node in walk(statement.tree) if isinstance(node, Name) and node.primes]
    calls = list(applications(statement.tree))
    # In n(n+1)a(n) the first n is a factor, because n is also an argument.
    inside = {found[0] for _, group in calls for item in group.items if (found := argument(item))}
    candidates = primed + [
        name for name, _ in calls if not is_known(name.text) and plain(name.text) not in inside
    ]
    if not candidates:
        return None
    # In 2xy' beside y'', the function is y; the vocabulary splits the longer word.
    first = min(primed, key=lambda name: len(name.text)) if primed else candidates[0]
    if is_known(first.text):
        raise statement.error(f"{first.text} is a name of the algebra and takes no prime", first)
    for other in candidates:
        is_run = other.primes and not is_known(other.text) and other.text.endswith(first.text)
        if plain(other.text) != plain(first.text) and not is_run:
            raise statement.error(
                f"both {first.text[:40]} and {other.text[:40]} look like functions, but there can "
                "be only one, with rational coefficients; write * for a product",
                other,
            )
    uses = [group for name, group in calls if name.primes or plain(name.text) == plain(first.text)]
    arguments = [_arguments(statement, first, group) for group in uses]
    variables = tuple(variable for variable, _ in arguments[0]) if arguments else ()
    for group, listed in zip(uses, arguments):
        if tuple(v for v, _ in listed) != variables or len(set(variables)) < len(variables):
            raise statement.error(
                f"{first.text} needs the same distinct variables each time", group
            )
    offsets = [[listed[i][1] for listed in arguments] for i in range(len(variables))]
    lowest = tuple(min(0, *column) for column in offsets)
    return Unknown(plain(first.text), variables, lowest, bool(primed), tuple(map(any, offsets)))


def _arguments(statement: Statement, function: Name, group: Group) -> list[tuple[str, int]]:
    arguments = []
    for item in group.items:
        found = argument(item)
        if found is None or abs(found[1]) > MAX_DEGREE:
            raise statement.error(
                f"{function.text[:40]}(...) reads as the unknown function, whose argument must be "
                f"a variable plus an integer up to {MAX_DEGREE:,}; write * for a product",
                item,
            )
        arguments.append(found)
    return arguments
