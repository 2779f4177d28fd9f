"""Right factors of higher order, from exterior powers (Beke's method).

The k×k minors of the Wronskian (or Casoratian) of k solutions satisfy a linear system. The
solutions of a right factor of order k give a solution of that system which is a first-order term
times a rational vector, and such a vector comes from a factor exactly if it satisfies the Plücker
relations.
"""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Sequence
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_poly

from ..algebra.fields import RATIONALS
from ..deadline import check_deadline
from ..errors import LimitError, SingbridgeError
from .first_order import first_order_solutions
from .line import ONE, ZERO, Dense, Line, Ratio, SolutionSpace, shifted, total, without_content
from .quadrics import isotropic_vector

Subset = tuple[int, ...]
Quadric = dict[tuple[int, int], fmpq]
_MOST_MINORS = 300


class UndecidedError(SingbridgeError):
    """No factor was found, and none was ruled out."""


def _signed(indices: Sequence[int]) -> tuple[int, Subset]:
    """The sign of the sorting permutation (0 if an index repeats), and the sorted indices."""
    inversions = sum(a > b for a, b in itertools.combinations(indices, 2))
    sign = (1 - 2 * (inversions % 2)) * (len(set(indices)) == len(indices))
    return sign, tuple(sorted(indices))


def _relations(columns: list[Dense]) -> tuple[list[Dense], int]:
    """A basis of the linear relations over Q(x), with one common last entry; and the rank.

    Fraction-free Gauss-Jordan elimination (Bareiss): every division is exact.
    """
    rows = [list(row) for row in zip(*columns)]
    pivots: list[int] = []
    previous = ONE
    for index in range(len(columns)):
        rank = len(pivots)
        holders = [r for r in range(rank, len(rows)) if rows[r][index]]
        if not holders:
            continue
        chosen = min(holders, key=lambda r: rows[r][index].degree())
        rows[rank], rows[chosen] = rows[chosen], rows[rank]
        pivot = rows[rank][index]
        for r, row in enumerate(rows):
            check_deadline()
            if r != rank:
                rows[r] = [
                    (pivot * a - row[index] * b) // previous for a, b in zip(row, rows[rank])
                ]
        previous = pivot
        pivots.append(index)
    relations = []
    for index in range(len(columns)):
        if index not in pivots:
            entries = {j: -row[index] for j, row in zip(pivots, rows)} | {index: previous}
            relations.append([entries.get(j, ZERO) for j in range(len(columns))])
    return relations, len(pivots)


class _ExteriorPower:
    """The system a_n·D(W_I) = Σ_J matrix[I][J]·W_J, and a scalar equation equivalent to it."""

    def __init__(self, line: Line, operator: Dense, order: int) -> None:
        if math.comb(len(operator) - 1, order) > _MOST_MINORS:
            raise LimitError(f"an exterior power would exceed the limit of order {_MOST_MINORS}")
        self.line = line
        self.operator = operator
        self.subsets = list(itertools.combinations(range(len(operator) - 1), order))
        self.position = {subset: i for i, subset in enumerate(self.subsets)}
        self.matrix = [self._image(subset) for subset in self.subsets]
        size, generator = len(self.subsets), random.Random(0)
        start = [ONE] + [ZERO] * (size - 1)
        for attempt in itertools.count():
            #: D^j(w) = rows[j]·W / denominators[j], for the cyclic vector w.
            self.rows, self.denominators = self._iterates(start)
            relations, rank = _relations(self.rows)
            if rank == size and relations[0][-1]:
                self.scalar = without_content(
                    [c * d for c, d in zip(relations[0], self.denominators)]
                )
                break
            # Almost every polynomial vector of degree below the size is cyclic.
            length = min(1 + attempt // 2, size)
            start = [fmpq_poly([generator.randint(-2, 2) for _ in range(length)]) for _ in start]

    def _image(self, subset: Subset) -> dict[int, fmpq_poly]:
        n, image = len(self.operator) - 1, dict[int, fmpq_poly]()
        if self.line.is_differential:
            raised = [(*subset[:k], i + 1, *subset[k + 1 :]) for k, i in enumerate(subset)]
        else:
            raised = [tuple(i + 1 for i in subset)]
        for indices in raised:
            terms = [(indices, self.operator[n])]
            if indices[-1] == n:
                terms = [((*indices[:-1], j), -a) for j, a in enumerate(self.operator[:n])]
            for listed, coefficient in terms:
                sign, key = _signed(listed)
                if sign:
                    j = self.position[key]
                    image[j] = image.get(j, ZERO) + coefficient * sign
        return image

    def _iterates(self, start: Dense) -> tuple[list[Dense], Dense]:
        rows, denominators, lead = [start], [ONE], self.operator[-1]
        for _ in self.subsets:
            check_deadline()
            row, denominator = rows[-1], denominators[-1]
            if self.line.is_differential:
                slope = denominator.derivative()
                result = [lead * (c.derivative() * denominator - c * slope) for c in row]
                row, denominator = [c * denominator for c in row], denominator**2
            else:
                result = [ZERO] * len(row)
                row, denominator = [shifted(c, 1) for c in row], shifted(denominator, 1)
            for c, image in zip(row, self.matrix):
                for j, entry in image.items():
                    result[j] += c * entry
            *result, denominator = without_content([*result, denominator * lead])
            rows.append(result)
            denominators.append(denominator)
        return rows, denominators

    def vectors(self, space: SolutionSpace) -> list[Dense]:
        """The vector W of each basis solution, all up to the same function."""
        size, (a, b) = len(self.subsets), space.certificate
        sides = []
        for polynomial in space.polynomials:
            values = [Ratio(polynomial, ONE)]
            while len(values) < size:
                top, bottom = values[-1]
                if self.line.is_differential:
                    change = top.derivative() * bottom - top * bottom.derivative()
                    values.append(Ratio(change, bottom**2).plus(Ratio(top * a, bottom * b)))
                else:
                    values.append(Ratio(shifted(top, 1) * a, shifted(bottom, 1) * b).reduced())
            sides.append(values)
        common = ONE
        for _, bottom in itertools.chain(*sides):
            common *= bottom // common.gcd(bottom)
        columns = [list(column) for column in zip(*self.rows[:size])]
        columns += [
            [top * (common // bottom) * d for (top, bottom), d in zip(values, self.denominators)]
            for values in sides
        ]
        flat = without_content([c for relation in _relations(columns)[0] for c in relation[:size]])
        return [flat[start : start + size] for start in range(0, len(flat), size)]

    def plucker_quadrics(self, vectors: list[Dense]) -> list[Quadric]:
        """Independent quadrics in c, which vanish exactly if Σ c_i·vectors[i] is decomposable."""
        n, order = len(self.operator) - 1, len(self.subsets[0])
        monomials = list(itertools.combinations_with_replacement(range(len(vectors)), 2))
        forms: list[Any] = []
        for small in itertools.combinations(range(n), order - 1):
            for large in itertools.combinations(range(n), order + 1):
                check_deadline()
                form = dict.fromkeys(monomials, ZERO)
                for k, moved in enumerate(large):
                    sign, first = _signed((*small, moved))
                    if sign:
                        u, v = self.position[first], self.position[large[:k] + large[k + 1 :]]
                        for i, j in itertools.product(range(len(vectors)), repeat=2):
                            product = vectors[i][u] * vectors[j][v] * (sign * (1 - 2 * (k % 2)))
                            form[min(i, j), max(i, j)] += product
                degrees = range(max(f.degree() for f in form.values()) + 1)
                forms += [{m: f[k] for m, f in enumerate(form.values())} for k in degrees]
        pivots, _ = RATIONALS.row_reduce(forms, len(monomials))
        return [dict(zip(monomials, forms[j].values())) for j in pivots]

    def factor(self, vector: Dense) -> Dense:
        """Expand the Wronskian of the solutions and one more function along its last column."""
        indices = range(len(self.subsets[0]) + 1)
        minors = [vector[self.position[tuple(i for i in indices if i != j)]] for j in indices]
        return without_content([-minor if j % 2 else minor for j, minor in enumerate(minors)])


def _common_zero(line: Line, quadrics: list[Quadric], size: int) -> Sequence[Any] | None:
    """A nonzero rational point on all the quadrics; None if there is none."""
    for i in range(size):
        if not any(quadric[i, i] for quadric in quadrics):
            return [int(i == j) for j in range(size)]
    if len(quadrics) == 1:
        gram = fmpq_mat(size, size)
        for (i, j), coefficient in quadrics[0].items():
            gram[i, j] += coefficient
            gram[j, i] += coefficient
        return isotropic_vector(gram)
    ring, decided = RATIONALS.numbered_ring(size), True
    c: Any = ring.gens
    equations = [ring.sum(c[i] * c[j] * value for (i, j), value in q.items()) for q in quadrics]
    for chart in range(size):
        # In a chart of positive dimension, a few coordinate hyperplanes may still show a point.
        for end in range(size, chart, -1):
            cuts = [*c[:chart], c[chart] - 1, *c[end:]]
            points = line.computation.bridge.points(RATIONALS, ring, equations + cuts)
            if points:
                return points[0]
            if points is not None:
                break
            decided = False
    if not decided:
        raise UndecidedError("the Plücker relations have infinitely many complex solutions")
    return None


def right_factor_of_order(line: Line, operator: Dense, order: int) -> Dense | None:
    """A right factor of this order, or None if there is none."""
    power = _ExteriorPower(line, operator, order)
    undecided = None
    for vectors in map(power.vectors, first_order_solutions(line, power.scalar, operator)):
        try:
            point = _common_zero(line, power.plucker_quadrics(vectors), len(vectors))
        except UndecidedError as error:
            undecided = error
            continue
        if point is not None:
            columns = zip(*vectors)
            return power.factor([total(w * c for w, c in zip(ws, point)) for ws in columns])
    if undecided:
        raise undecided
    return None
