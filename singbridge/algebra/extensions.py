"""Extensions of Q: rational functions in parameters, and number fields.

A polynomial over either is one FLINT polynomial over Q, in the generators and the field's
constants, over a denominator in the constants alone. A scalar is a polynomial in no generators.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any, cast

import flint
from flint import fmpq

from ..deadline import check_deadline
from .bounded import gcd, times
from .fields import RATIONALS, Expansion, Field, signed_content
from .keys import spelling
from .polynomials import Exponents, Ordering, Poly, PolynomialRing, Scalar, Terms


class _Element:
    """Follows both the `Poly` and the `Scalar` protocol."""

    __slots__ = ("denominator", "numerator", "ring")

    def __init__(self, ring: _ExtensionRing, numerator: Any, denominator: Any) -> None:
        self.ring = ring
        self.numerator = numerator
        self.denominator = denominator

    def _parts(self, other: Any) -> tuple[Any, Any]:
        if not isinstance(other, _Element):
            return self.ring.context.constant(other), self.ring.unit
        if other.ring is self.ring:
            return other.numerator, other.denominator
        return self.ring.projected(other.numerator), self.ring.projected(other.denominator)

    def __add__(self, other: Any) -> _Element:
        numerator, denominator = self._parts(other)
        if denominator == self.denominator:
            return self.ring.fraction(self.numerator + numerator, denominator)
        common = gcd(denominator, self.denominator)
        return self.ring.fraction(
            times(self.numerator, denominator / common)
            + times(numerator, self.denominator / common),
            times(self.denominator, denominator / common),
        )

    def __neg__(self) -> _Element:
        return _Element(self.ring, -self.numerator, self.denominator)

    def __sub__(self, other: Any) -> _Element:
        return self.__add__(-other)

    def __mul__(self, other: Any) -> _Element:
        numerator, denominator = self._parts(other)
        return self.ring.fraction(
            times(self.numerator, numerator), times(self.denominator, denominator)
        )

    def __truediv__(self, other: Any) -> _Element:
        if not isinstance(other, _Element):
            return _Element(self.ring, self.numerator / other, self.denominator)
        if other.numerator.is_constant() and other.denominator.is_one():
            return self.__truediv__(other.numerator.leading_coefficient())
        if other.is_constant():
            return self * self.ring.field.inverse(other.leading_coefficient())
        numerator = self.numerator / other.numerator
        return self.ring.fraction(numerator * other.denominator, self.denominator)

    def __divmod__(self, divisor: _Element) -> tuple[_Element, _Element]:
        ring, denominator = self.ring, self.denominator
        if len(divisor.numerator) == 1 and not any(divisor.numerator.degrees()[len(ring.names) :]):
            high, low = divmod(self.numerator, divisor.numerator)
            quotient = ring.fraction(high * divisor.denominator, denominator)
            return quotient, ring.fraction(low, denominator)
        [(exponents, lead)] = ring.terms(divisor, limit=1)
        monomial: Any = ring.from_terms({exponents: ring.field.one})
        quotient, remainder = self * 0, self
        while step := divmod(remainder, monomial)[0] / lead:
            check_deadline()
            quotient, remainder = quotient + step, remainder - step * divisor
        return quotient, remainder

    def __pow__(self, exponent: int) -> Any:
        if exponent < 0:
            return self.ring.field.inverse(self) ** -exponent
        if exponent == 0:
            return self.ring.one
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def __eq__(self, other: object) -> bool:
        return (self.numerator, self.denominator) == self._parts(other)

    def __bool__(self) -> bool:
        return bool(self.numerator)

    def __len__(self) -> int:
        return len(set(self._monomials()))

    def __repr__(self) -> str:
        return spelling(self)

    def _monomials(self) -> list[Exponents]:
        count = len(self.ring.names)
        return [tuple(map(int, monomial[:count])) for monomial in self.numerator.monoms()]

    def is_constant(self) -> bool:
        return max(self.degrees(), default=0) <= 0

    def degrees(self) -> Sequence[int]:
        return tuple(self.numerator.degrees()[: len(self.ring.names)])

    def total_degree(self) -> int:
        return max(map(sum, self._monomials()), default=-1)

    def monomial(self, index: int) -> Exponents:
        return sorted(set(self._monomials()), key=self.ring.order_key, reverse=True)[index]

    def leading_coefficient(self) -> Scalar:
        if not self.ring.names:
            return cast(Scalar, self)
        return self.ring.terms(self, limit=1)[0][1] if self else self.ring.field.zero

    def term_content(self) -> Poly:
        exponents = self.numerator.term_content().degrees()[: len(self.ring.names)]
        return self.ring.from_terms({tuple(exponents): self.ring.field.one})

    def derivative(self, index: int) -> _Element:
        return self.ring.fraction(self.numerator.derivative(index), self.denominator)

    def compose(self, *images: Any) -> Poly:
        ring = self.ring
        if all(image.denominator.is_one() for image in images):
            constants = ring.context.gens()[len(images) :]
            numerator = self.numerator.compose(*(i.numerator for i in images), *constants)
            return cast(Poly, ring.fraction(numerator, self.denominator))
        return ring.sum(
            math.prod((i**e for i, e in zip(images, exponents) if e), start=ring.one) * coefficient
            for exponents, coefficient in ring.terms(self)
        )

    def gcd(self, other: _Element) -> _Element:
        """A common divisor; over a number field it need not be the greatest."""
        return self.ring.fraction(gcd(self.numerator, other.numerator), self.ring.unit)


class _ExtensionRing(PolynomialRing):
    def __init__(self, field: _Extension, names: tuple[str, ...], ordering: Ordering) -> None:
        constants = tuple(f"c{index}" for index in range(field.constant_count))
        context = flint.fmpq_mpoly_ctx.get(names + constants, "lex")
        self.field = field
        self.unit = context.constant(1)
        self._graded = ordering == "deglex"
        self._modulus = sum(
            c * context.gens()[-1] ** k for k, c in enumerate(field.minimal_polynomial)
        )
        super().__init__(context, names)

    def _wrap(self, native: Any) -> Poly:
        return cast(Poly, _Element(self, native, self.unit))

    def order_key(self, exponents: Exponents) -> tuple[int, Exponents]:
        return (sum(exponents) if self._graded else 0, exponents)

    def projected(self, native: Any) -> Any:
        """A polynomial from a context with some of our generators; constants go the quick way."""
        if native.is_constant():
            return self.context.constant(native.leading_coefficient())
        return native.project_to_context(self.context)

    def fraction(self, numerator: Any, denominator: Any) -> _Element:
        """The element in lowest terms, with a monic denominator."""
        if self._modulus:
            numerator = numerator % self._modulus
        if not denominator.is_one():
            common = gcd(numerator, denominator) * denominator.leading_coefficient()
            numerator, denominator = numerator / common, denominator / common
        return _Element(self, numerator, denominator)

    def coefficients(self, polynomial: Any) -> list[Scalar]:
        return [coefficient for _, coefficient in self.terms(polynomial)]

    def terms(self, polynomial: Any, limit: int | None = None) -> Terms:
        count, scalars = len(self.names), self.field.scalars
        groups: dict[Exponents, dict[Exponents, fmpq]] = {}
        numerator, denominator = polynomial.numerator, polynomial.denominator
        for monomial, coefficient in zip(numerator.monoms(), numerator.coeffs()):
            groups.setdefault(tuple(map(int, monomial[:count])), {})[monomial[count:]] = coefficient
        denominator = scalars.projected(denominator)
        return [
            (e, cast(Scalar, scalars.fraction(scalars.context.from_dict(groups[e]), denominator)))
            for e in sorted(groups, key=self.order_key, reverse=True)[:limit]
        ]

    def from_terms(self, terms: Mapping[Exponents, Any]) -> Poly:
        denominator = self.field.common_denominator(list(terms.values()))
        numerator = {
            (*exponents, *constants): value
            for exponents, c in terms.items()
            for constants, value in (c.numerator * (denominator / c.denominator)).terms()
        }
        return cast(
            Poly, _Element(self, self.context.from_dict(numerator), self.projected(denominator))
        )

    def adopt(self, polynomial: Any) -> Poly:
        return self.zero + cast(Poly, polynomial)


class _Extension(Field):
    def __init__(self) -> None:
        super().__init__()
        self.scalars = cast(_ExtensionRing, self.ring(()))
        self.zero = cast(Scalar, self.scalars.zero)
        self.one = cast(Scalar, self.scalars.one)

    def _new_ring(self, names: tuple[str, ...], ordering: Ordering) -> PolynomialRing:
        return _ExtensionRing(self, names, ordering)

    def _scalar(self, numerator: Any) -> Scalar:
        return cast(Scalar, self.scalars.fraction(numerator, self.scalars.unit))

    def rational(self, value: fmpq) -> Scalar:
        return self._scalar(self.scalars.context.constant(value))

    def _evaluate(self, expansion: Expansion) -> Scalar:
        terms: dict[Exponents, fmpq] = {}
        for exponents, value in expansion:
            terms[exponents] = terms.get(exponents, 0) + value
        return self._scalar(self.scalars.context.from_dict(terms))

    def constants(self) -> tuple[Scalar, ...]:
        return tuple(map(self._scalar, self.scalars.context.gens()))

    @abstractmethod
    def inverse(self, scalar: Any) -> Scalar: ...

    def common_denominator(self, scalars: Sequence[Any]) -> Any:
        common = self.scalars.unit
        for scalar in scalars:
            if not scalar.denominator.is_one():
                common = common * (scalar.denominator / gcd(common, scalar.denominator))
        return common

    def expand(self, scalar: Any) -> tuple[Expansion, Expansion | None]:
        def terms(polynomial: Any) -> Expansion:
            listed = [(tuple(map(int, e)), c) for e, c in polynomial.terms()]
            return sorted(listed, key=lambda term: (sum(term[0]), term[0]), reverse=True)

        denominator = None if scalar.denominator.is_one() else terms(scalar.denominator)
        return terms(scalar.numerator), denominator

    def height(self, coefficients: Sequence[Any]) -> int:
        parts = [part for c in coefficients for part in (c.numerator, c.denominator)]
        return max((len(part) * RATIONALS.height(part.coeffs()) for part in parts), default=0)

    def power_height(self, coefficients: Sequence[Any], exponent: int) -> int:
        parts = [part for c in coefficients for part in (c.numerator, c.denominator)]
        longest = max(map(len, parts))
        numbers = [number for part in parts for number in part.coeffs()]
        bits = RATIONALS.power_height(numbers, exponent) + exponent * (longest - 1).bit_length()
        if self.minimal_polynomial:
            growth = RATIONALS.height(self.minimal_polynomial) * exponent
            return (bits + growth) * len(self.minimal_polynomial)
        degrees = [int(max(column)) for column in zip(*(part.degrees() for part in parts))]
        box = math.prod(exponent * degree + 1 for degree in degrees)
        monomials = len({tuple(map(int, m)) for part in parts for m in part.monoms()})
        # Counting the degree as bits stops a tower of powers of one parameter.
        return bits * min(box, math.comb(exponent + monomials, monomials) if longest > 1 else 1) + (
            exponent * max(degrees)
        )


class FunctionField(_Extension):
    """Q(c_1, ..., c_m). The normal form has coprime coefficients in Z[c_1, ..., c_m]."""

    def __init__(self, constant_count: int) -> None:
        self.constant_count = constant_count
        super().__init__()

    def inverse(self, scalar: Any) -> Scalar:
        if not scalar:
            raise ZeroDivisionError("division by zero")
        return cast(Scalar, self.scalars.fraction(scalar.denominator, scalar.numerator))

    def content(self, coefficients: Sequence[Any]) -> Scalar:
        denominator = self.common_denominator(coefficients)
        numerators = [c.numerator * (denominator / c.denominator) for c in coefficients]
        common = reduce(gcd, numerators)
        common *= signed_content([c for n in numerators for c in (n / common).coeffs()])
        return cast(Scalar, self.scalars.fraction(common, denominator))


class NumberField(_Extension):
    """Q(α) for a monic irreducible minimal polynomial. The normal form is monic."""

    constant_count = 1

    def __init__(self, minimal_polynomial: Sequence[fmpq]) -> None:
        self.minimal_polynomial = tuple(minimal_polynomial)
        self._modulus = flint.fmpq_poly(list(minimal_polynomial))
        super().__init__()

    def coordinates(self, scalar: Any) -> list[fmpq]:
        """The coefficients of 1, α, α², ..."""
        return [scalar.numerator[(k,)] for k in range(self._modulus.degree())]

    def from_coordinates(self, coordinates: Sequence[fmpq]) -> Scalar:
        """The sum of coordinates[k]·α^k, for any number of them."""
        terms = {(k,): c for k, c in enumerate(coordinates)}
        return self._scalar(self.scalars.context.from_dict(terms))

    def inverse(self, scalar: Any) -> Scalar:
        if not scalar:
            raise ZeroDivisionError("division by zero")
        _, inverse, _ = flint.fmpq_poly(self.coordinates(scalar)).xgcd(self._modulus)
        return self.from_coordinates(inverse.coeffs())
