"""Commutative arithmetic that keeps to the time limit and the memory.

FLINT cannot be interrupted. So each function here estimates its cost first, and cuts a large job
into pieces, hands it to a worker, or refuses it. Other fields call these on their numerators.
"""

from __future__ import annotations

import math
from typing import Any, TypeVar

from flint import fmpq_mpoly, nmod_mpoly

from ..deadline import check_deadline
from ..errors import LimitError
from ..memory import out_of_memory, spare_bytes
from ..worker import stoppable_method

Element = TypeVar("Element")

# In operations on machine words; FLINT does this many in about a tenth of a second.
_SMALL_COST = 10**8
_FEW_PAIRS = 10_000
_LARGEST_RESULT = 2**29
_NATIVE = (fmpq_mpoly, nmod_mpoly)


def _words(polynomial: Any, sample: bool = False) -> int:
    """The machine words in the largest coefficient, or in the larger of the outer two."""
    if type(polynomial) is nmod_mpoly or not polynomial:
        return 1
    if sample:
        first, last = polynomial.coefficient(0), polynomial.coefficient(len(polynomial) - 1)
        return int(max(first.height_bits(), last.height_bits())) // 64 + 1
    return int(max([c.height_bits() for c in polynomial.coeffs()])) // 64 + 1


def _monomial_count(degrees: list[int], total: int) -> int:
    present = [degree for degree in degrees if degree > 0]
    box = math.prod([degree + 1 for degree in present])
    return min(box, math.comb(total + len(present), len(present)))


def reserve(terms: int, words: int) -> None:
    """Refuse a polynomial of this many terms, with this many words in each, if it cannot fit."""
    size = 8 * terms * (words + 6)
    if size > _LARGEST_RESULT:
        raise LimitError(f"an intermediate result could exceed the limit of {2**9} MB")
    if size > 2**24 and 2 * size > spare_bytes():
        raise out_of_memory()


def times(left: Element, right: Element) -> Element:
    """The commutative product."""
    a: Any = left
    b: Any = right
    product: Element
    if (
        type(a) not in _NATIVE
        or (pairs := len(a) * len(b)) < 16
        or (pairs < _FEW_PAIRS and _words(a, sample=True) + _words(b, sample=True) < 100)
    ):
        product = a * b
    else:
        product = _large_product(a, b, _words(a), _words(b))
    return product


def _large_product(a: Any, b: Any, first: int, second: int) -> Any:
    check_deadline()
    pairs = len(a) * len(b)
    degrees = [int(i + j) for i, j in zip(a.degrees(), b.degrees())]
    terms = min(pairs, _monomial_count(degrees, int(a.total_degree() + b.total_degree())))
    reserve(terms, first + second)
    by_pairs = pairs * (10 + max(first, second) * min(first, second, 200))
    # FLINT packs a dense product into one of two integers.
    box = math.prod([degree + 1 for degree in degrees])
    packed = 500 * box * (first + second) if 128 * box < pairs else math.inf
    if min(by_pairs, packed) < _SMALL_COST or pairs < 2:
        return a * b
    if len(a) < len(b):
        a, b, first, second = b, a, second, first
    lowest = a.term_content().degrees()
    spread, index = max((high - low, k) for k, (high, low) in enumerate(zip(a.degrees(), lowest)))
    monomial = a.context().gens()[index] ** (lowest[index] + (spread + 1) // 2)
    upper, lower = (_large_product(half, b, first, second) for half in divmod(a, monomial))
    return upper * monomial + lower


def power(base: Element, exponent: int) -> Element:
    """The commutative power, for a positive exponent."""
    if exponent == 1:
        return base
    half = power(base, exponent // 2)
    return times(times(half, half), base) if exponent % 2 else times(half, half)


def gcd(left: Element, right: Element) -> Element:
    """The greatest common divisor."""
    a: Any = left
    b: Any = right
    small = type(a) not in _NATIVE or min(len(a), len(b)) < 2
    if not small:
        degrees = [int(max(i, j)) for i, j in zip(a.degrees(), b.degrees())]
        size = _monomial_count(degrees, int(max(a.total_degree(), b.total_degree())))
        words = max(_words(a, sample=True), _words(b, sample=True))
        small = 20 * size * words * (min(max(degrees), 200) + words) < _SMALL_COST
    divisor: Element = a.gcd(b) if small else stoppable_method(a, "gcd", b)
    return divisor


def is_cheap_to_substitute(polynomial: Any) -> bool:
    """Whether FLINT may put linear polynomials for the generators in one call."""
    native = polynomial if type(polynomial) in _NATIVE else polynomial.numerator
    total = int(native.total_degree())
    if total < 8 and len(native) < 500:
        return True
    size = _monomial_count(list(map(int, native.degrees())), total)
    return 5 * size * total * (total // 16 + _words(native, sample=True) + 10) < _SMALL_COST


def is_cheap_to_divide(dividend: Any, divisor: Any) -> bool:
    """Whether the quotient of a division with remainder is sure to be small."""
    if type(dividend) not in _NATIVE:
        return True
    excess = int(dividend.total_degree() - divisor.total_degree())
    count = sum([i > 0 or j > 0 for i, j in zip(dividend.degrees(), divisor.degrees())])
    words = _words(dividend, sample=True) + excess * _words(divisor, sample=True) // 8
    return math.comb(excess + count, count) * len(divisor) * (10 + words) < _SMALL_COST
