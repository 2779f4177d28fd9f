"""One factorization over K(x), in one variable, with the reason why each factor is irreducible."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ..algebra.bounded import times
from ..algebra.fields import RATIONALS
from ..algebra.ore import OreRing
from ..algebra.polynomials import Poly
from ..algebra.skew import Dense, ExactSkew, from_dense, skew_of, to_dense
from ..deadline import check_deadline, grace_period
from ..errors import LimitError, SingbridgeError, TimeLimitError, VerificationError
from ..singular.computation import Computation
from .lifts import PolynomialLift, unfactored, verified_lift
from .outcomes import Irreducible, UndecidedError
from .splitting import split


class Piece(NamedTuple):
    """A primitive factor, with the proof that it is irreducible or the reason why there is none."""

    operator: Dense
    status: Irreducible | SingbridgeError


def has_complete_search(ore: OreRing) -> bool:
    """Whether the algebra is differential or recurrence operators in one variable over Q."""
    return ore.n == 1 and ore.field is RATIONALS and ore.rules[0].name in ("weyl", "shift")


def _quotient(skew: ExactSkew, operator: Dense, right: Dense) -> Dense:
    _, quotient, remainder = skew.divide(operator, right)
    if remainder or not 1 < len(right) < len(operator):
        raise VerificationError("a right factor over K(x) does not divide")
    return skew.primitive(quotient)


def composition_series(computation: Computation, skew: ExactSkew, operator: Dense) -> list[Piece]:
    """Factors from the right, whose product is a primitive operator times a function on the left.

    When time runs out, what is left stays in one piece or a few.
    """
    pieces: list[Piece] = []
    # What is left of the operator, and right factors of that, each dividing the one before.
    chain = [operator] * (len(operator) > 1)
    status: Irreducible | SingbridgeError
    try:
        while chain:
            try:
                if len(chain[-1]) > 2:
                    check_deadline()
                outcome = split(computation, skew, chain[-1])
                if not isinstance(outcome, Irreducible):
                    chain.append(outcome.operator)
                    continue
                status = outcome
            except (LimitError, UndecidedError) as error:
                status = error.with_traceback(None)
            chain, right = [_quotient(skew, larger, chain[-1]) for larger in chain[:-1]], chain[-1]
            pieces.append(Piece(right, status))
    except TimeLimitError as error:
        status = error.with_traceback(None)
        with grace_period(), suppress(TimeLimitError):
            while len(chain) > 1:
                chain, right = [_quotient(skew, f, chain[-1]) for f in chain[:-1]], chain[-1]
                pieces.append(Piece(right, status))
        pieces.append(Piece(chain[0], status))
    return pieces


def factor_over_rational_functions(computation: Computation, operator: Poly) -> PolynomialLift:
    """For an algebra that `has_complete_search`."""
    ore, skew = computation.ore, skew_of(computation.ore)
    try:
        dense = to_dense(ore, operator)
        pieces = composition_series(computation, skew, skew.primitive(dense))[::-1]
        with grace_period():
            lifted = _assembled(ore, skew, operator, dense[-1], pieces)
            if computation.trace:
                _explain(computation, lifted.factors, pieces)
            return lifted
    except TimeLimitError:
        return unfactored(ore, operator)


def _assembled(
    ore: OreRing, skew: ExactSkew, operator: Poly, leading: Poly, pieces: Sequence[Piece]
) -> PolynomialLift:
    """The leading coefficients show the function that is left over."""
    factors, shift, lead = [piece.operator for piece in pieces], 0, skew.one
    for factor in factors:
        lead = times(lead, skew.sigma(factor[-1], shift))
        shift += len(factor) - 1
    content, denominator = skew.line.ratio(leading, lead)
    factors[0] = [times(content, coefficient) for coefficient in factors[0]]
    premultiplier = ore.normalize(from_dense(ore, [denominator]))
    proved = [isinstance(p.status, Irreducible) or len(p.operator) == 2 for p in pieces]
    return verified_lift(
        ore, operator, premultiplier, [from_dense(ore, f) for f in factors], proved
    )


def _explain(computation: Computation, factors: Sequence[Poly], pieces: Sequence[Piece]) -> None:
    assert computation.trace
    for number, (factor, (operator, status)) in enumerate(zip(factors, pieces), 1):
        text = computation.algebra.text(factor)
        computation.trace(f"\nfactor {number}, of order {len(operator) - 1}: {text}")
        if isinstance(status, Irreducible):
            lines = [line for step in status.steps for line in step().splitlines()]
            computation.trace("\n    ".join(["  is irreducible:", *lines]))
        else:
            computation.trace(f"  is not proved irreducible: {status}")
