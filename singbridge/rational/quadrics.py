"""Rational points on a projective quadric, by the Hasse-Minkowski theorem."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Sequence

from flint import fmpq, fmpq_mat, fmpz

from ..deadline import check_deadline
from ..worker import stoppable_method

Vector = list[fmpq]


def isotropic_vector(gram: fmpq_mat) -> Vector | None:
    """A nonzero v with vᵀ·gram·v = 0, or None if there is none."""
    size = gram.nrows()
    basis = [[fmpq(int(i == j)) for j in range(size)] for i in range(size)]

    def pairing(u: Vector, v: Vector) -> fmpq:
        return sum((u[i] * gram[i, j] * v[j] for i in range(size) for j in range(size)), fmpq(0))

    diagonal = []
    for i in range(size):  # Gram-Schmidt
        norm = pairing(basis[i], basis[i])
        if not norm:
            return basis[i]
        for j in range(i + 1, size):
            scale = pairing(basis[i], basis[j]) / norm
            basis[j] = [b - scale * a for a, b in zip(basis[i], basis[j])]
        core, root = _squarefree(int(norm.p * norm.q))
        basis[i] = [a * norm.q / root for a in basis[i]]
        diagonal.append(core)
    zero = _diagonal_zero(diagonal)
    if zero is None:
        return None
    return [sum((basis[i][j] * c for i, c in enumerate(zero)), fmpq(0)) for j in range(size)]


def _prime_factors(number: int) -> list[tuple[fmpz, int]]:
    return list(stoppable_method(fmpz(number), "factor", small=number.bit_length() < 80))


def _squarefree(number: int) -> tuple[int, int]:
    """(core, root) with number = core·root²."""
    root: int = math.prod(int(p) ** (e // 2) for p, e in _prime_factors(number))
    return int(number // root**2), root


def _hilbert(a: int, b: int, p: int) -> int:
    """The Hilbert symbol (a, b) at a prime, for squarefree a and b."""
    alpha, beta = a % p == 0, b % p == 0
    u, v = a // p**alpha, b // p**beta
    if p == 2:
        exponent = (u - 1) * (v - 1) // 4 + alpha * (v * v - 1) // 8 + beta * (u * u - 1) // 8
        return -1 if exponent % 2 else 1
    unit = (-1) ** (alpha and beta) * u**beta * v**alpha
    return 1 if pow(unit, (p - 1) // 2, p) == 1 else -1


def _is_isotropic(diagonal: Sequence[int]) -> bool:
    """Whether a form in three or more variables has a zero at every place (Serre, ch. IV)."""
    if min(diagonal) > 0 or max(diagonal) < 0:
        return False
    if len(diagonal) > 4:
        return True
    determinant = _squarefree(math.prod(diagonal))[0]
    for p in {2, *(int(p) for a in diagonal for p, _ in _prime_factors(a))}:
        hasse = math.prod(_hilbert(a, b, p) for a, b in itertools.combinations(diagonal, 2))
        if len(diagonal) == 3:
            if hasse != _hilbert(-1, -determinant, p):
                return False
        elif hasse != _hilbert(-1, -1, p):
            square = determinant % 8 == 1 if p == 2 else pow(determinant, (p - 1) // 2, p) == 1
            if square:
                return False
    return True


def _diagonal_zero(diagonal: list[int]) -> Vector | None:
    """A zero of Σ a_i·v_i², for squarefree a_i."""
    for (i, a), (j, b) in itertools.combinations(enumerate(diagonal), 2):
        if a == -b:
            return [fmpq(int(k in (i, j))) for k in range(len(diagonal))]
    if len(diagonal) < 3 or not _is_isotropic(diagonal):
        return None
    a, b, *rest = diagonal
    if len(rest) == 1:
        (first, s), (second, t) = _squarefree(-a * rest[0]), _squarefree(-b * rest[0])
        x, y, z = _legendre(first, second)
        return [fmpq(x, s), fmpq(y, t), fmpq(z, rest[0])]
    # Some value of the other variables leaves an isotropic form in three.
    generator = random.Random(0)
    for attempt in itertools.count():
        check_deadline()
        values = [generator.randint(0, 3 + attempt) for _ in rest]
        if c := sum(r * v * v for r, v in zip(rest, values)):
            core, root = _squarefree(c)
            if zero := _diagonal_zero([a, b, core]):
                return [zero[0], zero[1], *(zero[2] * v / root for v in values)]
    return None


def _legendre(a: int, b: int) -> tuple[int, int, int]:
    """A solution of a·x² + b·y² = z², for squarefree a and b that have one (Lagrange's descent)."""
    if abs(a) > abs(b):
        y, x, z = _legendre(b, a)
        return x, y, z
    if a == 1:
        return 1, 0, 1
    if b == 1:
        return 0, 1, 1
    root, modulus = 0, 1
    for prime, _ in _prime_factors(b):
        p = int(prime)
        residue = int(fmpz(a % p).sqrtmod(p))
        root += modulus * ((residue - root) * pow(modulus, -1, p) % p)
        modulus *= p
    root = min(root, modulus - root)
    core, square = _squarefree((root * root - a) // b)
    x, y, z = _legendre(a, core)
    # Norms from Q(√a) multiply: (root² − a)·(z² − a·x²) = b·(core·square·y)².
    return root * x + z, core * square * y, root * z + a * x
