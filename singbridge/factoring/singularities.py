"""Ordinary differential operators whose leading coefficient has many divisors.

Three steps keep the search from lifting each divisor. Automorphisms bring the worst singular point
to x = 0. The indicial polynomials at the other points limit how the leading coefficient can split.
And one lift with power series coefficients refutes a split at x = 0 for all divisors at once.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from ..algebra.ore import OreRing
from ..algebra.polynomials import Poly, powers_of
from .faces import CommutingFace, Family, Split
from .search import Branch, Search

# Measured on products of small operators: below these, the plain search is quicker.
_MANY_COMBINATIONS = 3000
_MANY_DIVISORS = 6
# Layers past the end of the right factor, each of which must vanish.
_SPARE_LAYERS = 3


def has_many_singularities(search: Search) -> bool:
    """Whether `ordinary_splits` applies and is worth its set-up."""
    polytope = search.polytope
    return (
        polytope.planar
        and polytope.ore.rules[polytope.active[0]].name == "weyl"
        and not polytope.ore.field.characteristic
        and math.prod(face.size for face in search.faces) > _MANY_COMBINATIONS
    )


def ordinary_splits(search: Search) -> Iterator[tuple[Poly, Poly]]:
    """What `search.splits()` yields."""
    computation, ore = search.computation, search.polytope.ore
    forward, backward = _coordinates(search)
    if forward == list(ore.ring.gens):
        yield from _local_splits(search)
        return
    moved = ore.evaluate(search.polytope.operator, forward)
    if computation.trace:
        computation.trace(f"after an automorphism: {computation.algebra.text(moved)}")
    for left, right in _local_splits(Search(computation, moved)):
        yield ore.evaluate(left, backward), ore.evaluate(right, backward)


def _edge(search: Search, u: int, v: int) -> CommutingFace | None:
    weight = search.polytope.weight(search.polytope.active, u, v)
    faces = [f for f in search.faces if f.weight == weight and isinstance(f, CommutingFace)]
    return faces[0] if faces else None


def _coordinates(search: Search) -> tuple[list[Poly], list[Poly]]:
    """Images of the generators under a translation, or a Fourier map after one; and the inverse."""
    ring, n = search.polytope.ore.ring, search.polytope.ore.n
    i = search.polytope.active[0]
    x, d = ring.gens[i], ring.gens[n + i]
    leading, highest = _edge(search, 0, 1), _edge(search, 1, 0)
    a, b = _most_repeated_root(leading, x), _most_repeated_root(highest, d)
    forward, backward = list(ring.gens), list(ring.gens)
    if _divisor_count(highest, x) > _divisor_count(leading, d):
        forward[i], forward[n + i], backward[i], backward[n + i] = a - d, x + b, d - b, a - x
    else:
        forward[i], forward[n + i], backward[i], backward[n + i] = x + a, d + b, x - a, d - b
    return forward, backward


def _divisor_count(face: CommutingFace | None, other: Poly) -> int:
    return math.prod(count + 1 for f, count in face.factors if f != other) if face else 1


def _most_repeated_root(face: CommutingFace | None, generator: Poly) -> Poly:
    best, root = 0, generator * 0
    for factor, count in face.factors if face else ():
        # The generator itself comes last, and so wins a tie.
        if len(parts := powers_of(factor, generator)) == 2 and count >= best:
            best, root = count, -parts[0] / parts[1].leading_coefficient()
    return root


def _local_splits(search: Search) -> Iterator[tuple[Poly, Poly]]:
    polytope, leading = search.polytope, _edge(search, 0, 1)
    if leading is None:
        yield from search.splits()
        return
    leading.families = _admissible_families(leading)
    [origin] = search.load([polytope.degree_weight(polytope.active[0], 1)])
    root = search.root()
    for branch in search.children(root, origin, origin.fitting(root.lower, root.upper)):
        fitting = leading.fitting(branch.lower, branch.upper)
        many = sum(leading.counts[degrees] for degrees in fitting) > _MANY_DIVISORS
        if not many or _has_series_factor(search, branch, leading, fitting):
            yield from search.explore(branch)


def _admissible_families(leading: CommutingFace) -> list[Family]:
    """For each order of q, the multiplicities that its leading coefficient can have."""
    ore = leading.polytope.ore
    i = leading.polytope.active[0]
    coefficients = powers_of(leading.polytope.operator, ore.ring.gens[ore.n + i])
    order = len(coefficients) - 1
    columns = []
    for factor, count in leading.factors[:-1]:  # the last factor is D
        exponents = _integer_exponents(ore, i, coefficients, factor, count)
        columns.append(
            [
                [m for m in range(count + 1) if _fits(exponents, m - r, count - order)]
                for r in range(order + 1)
            ]
        )
    return [Family(0, [*(column[r] for column in columns), [r]]) for r in range(order + 1)]


def _fits(exponents: set[int] | None, right_defect: int, defect: int) -> bool:
    """Whether q can lower valuations by −right_defect, when h lowers them by −defect.

    An operator with polynomial coefficients that maps t^k to I(k)·t^(k+z) + ... has I(k) = 0 for
    0 ≤ k < −z. This holds for q and for p, and I_h(k) = I_p(k + z_q)·I_q(k).
    """
    needed = {*range(-right_defect), *range(-right_defect, -defect)}
    return exponents is None or needed <= exponents


def _integer_exponents(
    ore: OreRing, pair: int, coefficients: list[Poly], point: Poly, multiplicity: int
) -> set[int] | None:
    """The small integer exponents at the roots of `point`; None if they are irregular."""
    order, slope = len(coefficients) - 1, point.derivative(pair)
    indicial = []
    for j, coefficient in enumerate(coefficients):
        valuation = multiplicity - order + j
        if valuation >= 0:
            unit = ore.divide(coefficient, point**valuation)
            if unit is None:
                return None
            indicial.append((j, unit * slope**valuation))
    exponents = set()
    for k in range(-multiplicity, order):
        value = ore.ring.sum(c * math.prod(range(k - j + 1, k + 1)) for j, c in indicial)
        if ore.divide(value, point) is not None:
            exponents.add(k)
    return exponents


def _has_series_factor(
    search: Search, branch: Branch, leading: CommutingFace, fitting: list[int]
) -> bool:
    """A necessary condition for a split of h that has the given split at x = 0.

    If h = p·q, then h = (p·c^(−1))·(c·q) for every c(x) with c(0) = 1. Choose c so that c·q has
    the largest admissible leading coefficient. Then c·q is a polynomial of bounded degree, and
    p·c^(−1) is a power series; both have their old parts at x = 0.
    """
    polytope, system = search.polytope, search.system
    [origin], i = branch.splits, polytope.active[0]
    x, face = polytope.ore.ring.gens[i], origin.face
    at_zero = system.index[polytope.weight([i], -1, 1)]
    at_infinity = system.index[polytope.weight([i], 1, -1)]
    orders = system.components(fitting, polytope.ore.n + i)
    valuations = [r - k for r, k in zip(orders, system.components(fitting, at_zero))]
    for order, valuation in sorted(set(zip(orders, valuations))):
        family = leading.families[order]
        counts = [
            valuation if factor == x else choices[-1]
            for (factor, _), choices in zip(leading.factors, family.choices)
        ]
        degrees = sum(map(int.__mul__, counts, leading.factor_degrees))
        # Multiplying by c raises each degree by at most deg c times that of x, if that is positive.
        growth = system.maximum((system.steps[i], 0))
        extra = system.component(degrees, i) - valuation
        upper = system.minimum(branch.upper + extra * growth, degrees + leading.slack)
        depth = system.component(upper, at_zero) + system.component(upper, at_infinity)
        depth = max(depth, 0) + _SPARE_LAYERS
        lower = system.maximum((branch.lower, system.pack(polytope.weight([i], valuation, order))))
        splits = (origin, Split(leading, family, tuple(counts), degrees))
        fixed = branch.fixed + system.ones[leading.index]
        relaxed = Branch(splits, lower - depth * growth, upper, fixed)
        if ansatz := search.ansatz(relaxed):
            search.announce(relaxed, "testing with power series")
            if any(search.lifter(face).lifts(origin, *ansatz, depth_limit=depth)):
                return True
    return False
