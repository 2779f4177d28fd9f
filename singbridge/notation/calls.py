"""Finding the calls of known functions in a tree: derivatives, equations, exp, binomial."""

from __future__ import annotations

from collections.abc import Sequence

from .dialects import maple, mathematica, python
from .dialects.common import Declared, Reader, derivative
from .source import Source
from .tree import (
    Derivative,
    Function,
    Group,
    Name,
    Node,
    Power,
    Product,
    base_of,
    call,
    rebuilt,
)

_NAMES = "exp sin cos tan sinh cosh log sqrt binomial factorial"
_FUNCTIONS = {name: name for name in _NAMES.split()}
_FUNCTIONS |= {name.title(): name for name in _FUNCTIONS} | {"ln": "log", "binom": "binomial"}
_CALLS: dict[str, tuple[int, Reader]] = maple.CALLS | mathematica.CALLS | python.CALLS


class CallReader:
    """Rewrites one tree, from the leaves up."""

    def __init__(self, source: Source, declared: Declared) -> None:
        self._source = source
        self._declared = declared

    def __call__(self, node: Node) -> Node:
        if isinstance(node, Product):
            factors = self._joined(node.factors)
            return factors[0][1] if len(factors) == 1 else Product(node.position, factors)
        if isinstance(node, Function) and node.name == ".diff":
            arguments = list(map(self, node.arguments))
            return self._checked(derivative(node.position, arguments), "diff", node)
        return rebuilt(node, self)

    def _checked(self, result: Node | None, name: str, node: Node) -> Node:
        if result is None:
            raise self._source.error(f"we cannot read these arguments of {name}", node.position)
        return result

    def _joined(self, factors: Sequence[tuple[str, Node]]) -> list[tuple[str, Node]]:
        joined, pending = [], list(factors[::-1])
        while pending:
            sign, node = pending.pop()
            if isinstance(node, Name) and pending and not pending[-1][0]:
                if (attached := _attached(node, pending[-1][1])) is not None:
                    node = self(attached)
                    pending.pop()
                elif not node.primes and node.text not in self._declared.names:
                    node = self._call(node, pending)
            else:
                node = self(node)
            joined.append((sign, node))
        return joined

    def _call(self, name: Name, pending: list[tuple[str, Node]]) -> Node:
        """The call that begins with this name, taking its arguments off the list; or the name."""
        if name.text not in _CALLS and name.text not in _FUNCTIONS:
            return name
        count, reader = _CALLS.get(name.text, (1, None))
        taken = [node for sign, node in pending[: -count - 1 : -1] if not sign]
        groups = [self(node) for node in (*taken[:-1], base_of(taken[-1]))]
        arguments = [group for group in groups if isinstance(group, Group)]
        if len(arguments) < count:
            return name
        del pending[-count:]
        result: Node = Function(name.position, _FUNCTIONS.get(name.text, ""), arguments[0].items)
        if reader:
            result = self._checked(reader(name.position, arguments), name.text, name)
        last = taken[-1]
        return (
            Power(name.position, result, self(last.exponent)) if isinstance(last, Power) else result
        )


def _attached(name: Name, following: Node) -> Node | None:
    """In y(x)' and y(x).diff(x) the grammar saw only (x) being differentiated."""
    if isinstance(following, Power):
        base = _attached(name, following.base)
        return base and following._replace(base=base)
    if isinstance(following, Function) and following.name == ".diff":
        operand = following.arguments[0]
    elif isinstance(following, Derivative):
        operand = following.operand
    else:
        return None
    if isinstance(operand, Group) and all(
        isinstance(i, Name) and not i.primes for i in operand.items
    ):
        inner: Node | None = call(name.position, name, operand)
    else:
        inner = _attached(name, operand)
    if inner is None:
        return None
    if isinstance(following, Function):
        return following._replace(arguments=[inner, *following.arguments[1:]])
    return following._replace(operand=inner)
