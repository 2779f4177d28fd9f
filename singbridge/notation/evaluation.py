"""From a syntax tree to an operator."""

from __future__ import annotations

import re
from typing import NamedTuple

from flint import fmpq, fmpz

from ..algebra.fractions import LeftFraction
from ..algebra.polynomials import Poly
from ..algebra.presentation import Presentation
from ..deadline import check_deadline
from ..errors import InputError, LimitError
from ..limits import MAX_COEFFICIENT_BITS, MAX_NESTING, check_size
from .equations import Unknown, argument, find_unknown
from .syntax import Group, Name, Node, Number, Power, Product, Statement, Sum, base_of, plain
from .vocabulary import Vocabulary

_SCIENTIFIC = re.compile(r"(?<=[0-9])[eE][-+]?[0-9]")


class Reading(NamedTuple):
    """What a text says, and how it was changed to get there."""

    value: LeftFraction
    #: For each variable n, the k of the substitution n → n + k.
    shifts: tuple[int, ...]


class _Value(NamedTuple):
    operator: LeftFraction
    #: Whether the operator stands applied to the unknown function.
    applied: bool = False


def read(statement: Statement, algebra: Presentation) -> Reading:
    """The operator of an expression, or of a linear homogeneous equation."""
    vocabulary = Vocabulary(algebra)
    unknown = find_unknown(statement, lambda word: vocabulary.knows(word) or word[0] in "∂θ")
    right = statement.right
    if unknown is None and right is not None and not _is_zero(right):
        raise statement.error("an equation needs an unknown function, such as y' or a(n)", right)
    evaluator = _Evaluator(statement, vocabulary, unknown)
    return Reading(evaluator.evaluate(statement.tree).operator, tuple(evaluator.shifts))


def _is_zero(node: Node) -> bool:
    return isinstance(node, Number) and not node.text.strip("0.")


class _Evaluator:
    def __init__(self, statement: Statement, vocabulary: Vocabulary, unknown: Unknown | None):
        self.statement = statement
        self.error = statement.error
        self.vocabulary = vocabulary
        self.algebra = vocabulary.algebra
        self.ore = vocabulary.algebra.ore
        self.unknown = unknown
        self.shifts = [0] * self.ore.n
        self.values = dict(vocabulary.values)
        self.tower = 0
        if unknown:
            for variable, lowest in zip(unknown.variables, unknown.lowest):
                index = self._variable_index(variable)
                self.shifts[index] = -lowest
                self.values[variable] = self.values[variable] - lowest

    def _variable_index(self, variable: str) -> int:
        if variable not in self.algebra.variables:
            names = ", ".join(self.algebra.variables)
            raise InputError(
                f"the unknown function depends on {variable[:40]}, but the variables are {names}"
            )
        return self.algebra.variables.index(variable)

    def _plain(self, operator: Poly, applied: bool = False) -> _Value:
        return _Value(LeftFraction.of(self.ore, operator), applied)

    def evaluate(self, node: Node) -> _Value:
        while isinstance(node, Group):
            if len(node.items) > 1:
                raise self.error("unexpected ',' in parentheses", node.items[1])
            node = node.items[0]
        if isinstance(node, Sum):
            return self._sum(node)
        if isinstance(node, Product):
            return self._product(node.factors)
        if self._is_compound(base_of(node)):
            return self._product([("*", node)])
        if isinstance(node, Power):
            return self._power(node)
        if isinstance(node, Number):
            return self._number(node)
        if self._is_unknown(node):
            return self._application(node, None)
        return self._plain(self.values[plain(node.text)])

    def _is_unknown(self, node: Node) -> bool:
        unknown = self.unknown
        return isinstance(node, Name) and unknown is not None and plain(node.text) == unknown.name

    def _is_compound(self, node: Node) -> bool:
        return (
            isinstance(node, Name)
            and not self.vocabulary.knows(node.text)
            and not self._is_unknown(node)
        )

    def _number(self, node: Number) -> _Value:
        check_size(0, 1, 3 * len(node.text))
        if _SCIENTIFIC.match(self.statement.text, node.position + len(node.text)):
            raise self.error("the letter e after a number is ambiguous; write *10^k or *e", node)
        whole, _, decimals = node.text.partition(".")
        value = fmpq(fmpz(whole + decimals), fmpz(10) ** len(decimals))
        return self._plain(self.ore.ring.one * self.ore.field.rational(value))

    def _application(self, name: Name, arguments: Group | None) -> _Value:
        """The operator that gives y'' or a(n + 1) from the unknown function."""
        assert self.unknown is not None
        ore, variables = self.ore, self.unknown.variables
        operator = ore.ring.one
        if arguments is None and any(self.unknown.shifted):
            raise self.error(f"{name.text} needs its argument here", name)
        for item in arguments.items if arguments else []:
            variable, offset = argument(item) or ("", 0)
            index = self._variable_index(variable)
            if offset and ore.rules[index].name != "shift":
                raise self.error(f"{variable} is shifted, which needs a shift algebra", item)
            operator = operator * ore.ring.gens[ore.n + index] ** (offset + self.shifts[index])
        if name.primes:
            indices = map(self._variable_index, variables) if variables else range(ore.n)
            differential = [i for i in indices if ore.rules[i].name == "weyl"]
            if len(differential) != 1:
                raise self.error("a prime needs exactly one variable with a derivative", name)
            derivative = ore.ring.gens[ore.n + differential[0]]
            operator = operator * ore.checked_power(derivative, name.primes)
        return self._plain(operator, applied=True)

    def _sum(self, node: Sum) -> _Value:
        ring, field = self.ore.ring, self.ore.field
        polynomials, total = [], LeftFraction.of(self.ore, ring.zero)
        applied, free_term, bits = False, None, 0
        for negative, term in node.terms:
            check_deadline()
            value = self.evaluate(term)
            operator = -value.operator if negative else value.operator
            coefficients = ring.coefficients(operator.numerator)
            bits += len(coefficients) * max(64, field.height(coefficients))
            check_size(0, bits // MAX_COEFFICIENT_BITS, MAX_COEFFICIENT_BITS)
            if operator.is_polynomial:
                polynomials.append(operator.numerator)
            else:
                total = total + operator
            applied |= value.applied
            if coefficients and not value.applied and free_term is None:
                free_term = term
        if applied and free_term is not None:
            cause = "the equation is inhomogeneous: this term lacks the unknown function"
            raise self.error(cause, free_term)
        summed = LeftFraction.of(self.ore, ring.sum(polynomials))
        return _Value(total + summed if total.numerator else summed, applied)

    def _separated(self, factors: list[tuple[str, Node]]) -> list[tuple[str, Node]]:
        """Split words such as xDx; an exponent belongs to the last name."""
        separated, function = [], self.unknown.name if self.unknown else None
        for sign, node in factors:
            base, pieces = base_of(node), [node]
            if isinstance(base, Name) and self._is_compound(base):
                pieces = self.vocabulary.split(base, self.statement, function)
                if isinstance(node, Power):
                    if isinstance(pieces[-1], Power):
                        raise self.error("two exponents in a row are ambiguous", node.exponent)
                    pieces[-1] = Power(pieces[-1].position, pieces[-1], node.exponent)
            separated += [(sign, pieces[0])] + [("", piece) for piece in pieces[1:]]
        return separated

    def _product(self, factors: list[tuple[str, Node]]) -> _Value:
        pending = self._separated(factors)[::-1]
        result, previous = None, "*"
        while pending:
            check_deadline()
            sign, node = pending.pop()
            if not sign and previous == "/":
                raise self.error("ambiguous after '/': write (a/b)*c or a/(b*c)", node)
            if not sign and isinstance(base_of(node), Number):
                raise self.error("an operation is missing before this number", node)
            following = pending[-1][1] if pending and not pending[-1][0] else None
            arguments = base_of(following) if following else None
            if isinstance(node, Name) and self._is_unknown(node) and isinstance(arguments, Group):
                if pending.pop()[1] is not arguments:
                    raise self.error("the equation is nonlinear: a power of the unknown", node)
                value = self._application(node, arguments)
            else:
                value = self.evaluate(node)
            if result is not None:
                value = self._combine(result, value, sign == "/", node)
            result, previous = value, sign
        assert result is not None
        return result

    def _combine(self, left: _Value, right: _Value, divide: bool, node: Node) -> _Value:
        if right.applied and (left.applied or divide):
            raise self.error("the equation is nonlinear in the unknown function", node)
        factor = self._inverse(right.operator, node) if divide else right.operator
        if left.applied:
            if not factor.is_function:
                raise self.error("an operator must stand to the left of the function", node)
            return _Value(factor * left.operator, applied=True)
        product = left.operator * factor
        if divide and not factor.is_polynomial and (product - factor * left.operator).numerator:
            raise self.error("dividing an operator is ambiguous: write (1/c)*L or L*(1/c)", node)
        return _Value(product, right.applied)

    def _inverse(self, value: LeftFraction, node: Node) -> LeftFraction:
        if not value.numerator:
            raise self.error("division by zero", node)
        if not value.is_function:
            raise self.error("only numbers and polynomials in the variables can be inverted", node)
        return value.inverse()

    def _power(self, node: Power) -> _Value:
        base = self.evaluate(node.base)
        if base.applied:
            cause = (
                "the equation is nonlinear: a power of the unknown (for derivatives, use primes)"
            )
            raise self.error(cause, node)
        exponent = self._integer(node.exponent)
        operator = self._inverse(base.operator, node) if exponent < 0 else base.operator
        return _Value(operator ** abs(exponent))

    def _integer(self, node: Node) -> int:
        """An exponent, computed in Z whatever the field."""
        self.tower += 1
        if self.tower > MAX_NESTING:
            raise LimitError(f"the input exceeds the limit of {MAX_NESTING} levels of nesting")
        if isinstance(node, Number) and node.text.isdigit():
            value = int(fmpz(node.text))
        elif isinstance(node, Group) and len(node.items) == 1:
            value = self._integer(node.items[0])
        elif isinstance(node, Sum):
            value = sum((-1) ** negative * self._integer(term) for negative, term in node.terms)
        elif isinstance(node, Product) and all(sign == "*" for sign, _ in node.factors):
            value = 1
            for _, factor in node.factors:
                value = _small(value * self._integer(factor))
        elif isinstance(node, Power) and (power := self._integer(node.exponent)) >= 0:
            base = self._integer(node.base)
            value = base ** (min(power, 64) if abs(base) > 1 else power)
        else:
            raise self.error("an exponent must be an integer", node)
        self.tower -= 1
        return _small(value)


def _small(exponent: int) -> int:
    if abs(exponent) > MAX_COEFFICIENT_BITS:
        raise LimitError(f"an exponent exceeds the limit of {MAX_COEFFICIENT_BITS:,}")
    return exponent
