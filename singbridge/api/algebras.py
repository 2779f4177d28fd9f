"""The algebras, and the ways to read an operator into one."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any, ClassVar

from ..algebra.fractions import LeftFraction
from ..algebra.polynomials import Poly
from ..algebra.presentation import Description
from ..deadline import interruptibly, time_limit
from ..errors import InputAdjustedWarning, InputError
from ..notation import evaluation
from ..notation.declaration import Names, Twists, declare, from_description
from ..notation.inference import Declared, infer
from ..notation.syntax import Statement, parse
from .arithmetic import Algebra
from .commutative import Polynomial
from .operators import Operator
from .rational import RationalOperator


@dataclass(frozen=True)
class Reading:
    """An operator, and what was done to the input to get it."""

    operator: Operator
    #: The polynomial by which the input was multiplied from the left, to clear denominators.
    premultiplier: Operator
    #: For each variable n of a recurrence that was shifted, the k of n → n + k.
    shifts: dict[str, int]
    #: The same in words, and any names that were taken as parameters.
    notes: tuple[str, ...]


class OreAlgebra(Algebra[Operator]):
    """Pairs of a variable and an operator, each with its own rule; different pairs commute.

    Without `rules`, the operator Sn of a variable n is a shift, and Dn a derivative.

    >>> OreAlgebra("x n", "Dx Sn")("Dx*x + Sn*n")
    x*Dx + n*Sn + Sn + 1
    """

    def __init__(
        self,
        variables: Names,
        operators: Names | None = None,
        *,
        rules: Names | None = None,
        q: Twists | None = None,
        parameters: Names | None = None,
        minimal_polynomial: str | None = None,
        characteristic: int = 0,
    ) -> None:
        self._presentation = declare(
            variables, operators, rules, q, parameters, minimal_polynomial, characteristic
        )
        self._symbols = {}

    def _wrap(self, polynomial: Poly) -> Operator:
        ore = self._presentation.ore
        return Operator(self, LeftFraction(ore, polynomial, ore.ring.one))

    def __call__(self, value: object, *, timeout: float | None = None) -> Operator:
        """The operator of a text or an exact number. Warns if it had to clear or shift."""
        return _with_warning(self.read(value, timeout=timeout))

    def read(self, value: object, *, timeout: float | None = None) -> Reading:
        """Like calling the algebra, but returns what was adjusted instead of warning."""
        with time_limit(timeout):
            if isinstance(value, str | Polynomial):
                return self._reading(*evaluation.read(parse(str(value)), self._presentation))
            return self._reading(self.gens[0]._operand(value), ())

    def rational(
        self, value: object, *, timeout: float | None = None
    ) -> RationalOperator[Operator]:
        """The operator of a text with its denominators kept."""
        reading = self.read(value, timeout=timeout)
        parts = reading.operator._poly, reading.premultiplier._poly
        return RationalOperator(self, LeftFraction(self._presentation.ore, *parts))

    def _reading(
        self, value: LeftFraction, shifts: tuple[int, ...], inferred: tuple[str, ...] = ()
    ) -> Reading:
        premultiplier = self._wrap(value.denominator)
        shifted = {name: k for name, k in zip(self.variables, shifts) if k}
        notes = [f"{name} belongs to no pair, so it is a parameter" for name in inferred]
        notes += [
            f"the recurrence was shifted by {k}: {n} -> {n} + {k}" for n, k in shifted.items()
        ]
        if not value.is_polynomial:
            notes.append(f"multiplied from the left by {premultiplier} to clear denominators")
        return Reading(self._wrap(value.numerator), premultiplier, shifted, tuple(notes))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OreAlgebra) and self._presentation is other._presentation

    def __hash__(self) -> int:
        return hash(self._presentation.description)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._presentation.description, self._symbols)

    def __repr__(self) -> str:
        algebra = self._presentation
        kind = _TITLES[self.rules[0]] if len(set(self.rules)) == 1 else "mixed"
        return f"{kind} algebra over {algebra.field_text()}: {', '.join(algebra.relations())}"


class _OneRule(OreAlgebra):
    _rule: ClassVar[str]

    def __init__(
        self,
        variables: Names,
        operators: Names | None = None,
        *,
        q: Twists | None = None,
        parameters: Names | None = None,
        minimal_polynomial: str | None = None,
        characteristic: int = 0,
    ) -> None:
        super().__init__(
            variables,
            operators,
            rules=self._rule,
            q=q,
            parameters=parameters,
            minimal_polynomial=minimal_polynomial,
            characteristic=characteristic,
        )


class WeylAlgebra(_OneRule):
    """Differential operators: D·x = x·D + 1. The operator of x is named Dx by default."""

    _rule = "weyl"


class ShiftAlgebra(_OneRule):
    """Recurrence operators: S·n = (n + 1)·S. The operator of n is named Sn by default."""

    _rule = "shift"

    def embed(self, operator: object, *, timeout: float | None = None) -> Operator:
        """The image in the Weyl algebra with the same names, under x ↦ θ and S ↦ ∂."""
        described = self._presentation.description
        weyl = WeylAlgebra(
            self.variables,
            self.operators,
            parameters=described.parameters,
            minimal_polynomial=described.minimal_polynomial,
            characteristic=described.characteristic,
        )
        ore = weyl._presentation.ore
        xs, ds = ore.ring.gens[: ore.n], ore.ring.gens[ore.n :]
        with time_limit(timeout):
            source = self.gens[0]._polynomial_operand(operator)
            return weyl._wrap(ore.evaluate(source, [*(x * d for x, d in zip(xs, ds)), *ds]))


class QWeylAlgebra(_OneRule):
    """q-derivatives: D·x = q·x·D + 1, with one q for all pairs or one for each."""

    _rule = "qweyl"


class QShiftAlgebra(_OneRule):
    """q-shifts: S·x = q·x·S, with one q for all pairs or one for each."""

    _rule = "qshift"


_CLASSES = {kind._rule: kind for kind in (WeylAlgebra, ShiftAlgebra, QWeylAlgebra, QShiftAlgebra)}
_TITLES = {"weyl": "Weyl", "shift": "shift", "qweyl": "q-Weyl", "qshift": "q-shift"}


def _restore(description: Description, symbols: dict[str, Any]) -> OreAlgebra:
    rules = description.rules
    algebra = object.__new__(_CLASSES[rules[0]] if len(set(rules)) == 1 else OreAlgebra)
    algebra._presentation, algebra._symbols = from_description(description), symbols
    return algebra


def _with_warning(reading: Reading) -> Operator:
    if reading.notes:
        warnings.warn("; ".join(reading.notes), InputAdjustedWarning, stacklevel=3)
    return reading.operator


def read(
    text: str,
    *,
    algebra: Names | None = None,
    variables: Names | None = None,
    operators: Names | None = None,
    q: Twists | None = None,
    parameters: Names | None = None,
    minimal_polynomial: str | None = None,
    characteristic: int = 0,
    timeout: float | None = None,
) -> Reading:
    """Read an operator or equation as the command line does, inferring what is not given.

    >>> read("n*a(n) = (4*n-2)*a(n-1)").operator
    n*Sn - 4*n + Sn - 2
    """
    if not isinstance(text, str):
        raise InputError(f"expected text, not {type(text).__name__}")
    with time_limit(timeout):
        statement = parse(text)
        presentation, inferred = infer(
            statement,
            Declared(
                algebra, variables, operators, q, parameters, minimal_polynomial, characteristic
            ),
        )
        value, shifts = evaluation.read(statement, presentation)
        return _restore(presentation.description, {})._reading(value, shifts, inferred)


def from_sympy(expression: Any, function: Any = None, *, timeout: float | None = None) -> Operator:
    """The operator of a linear ODE, PDE or recurrence, or of an object of `sympy.holonomic`.

    Other symbols become parameters. Warns if it had to clear denominators or shift.
    """
    from ..interop.sympy_import import import_operator

    with time_limit(timeout):
        found = interruptibly(lambda: import_operator(expression, function))
        presentation = declare(
            found.variables,
            found.operators,
            found.rules,
            None,
            found.parameters,
            found.minimal_polynomial,
        )
        value, _ = evaluation.read(Statement("", found.tree), presentation)
        algebra = _restore(presentation.description, found.symbols)
        return _with_warning(algebra._reading(value, found.shifts))
