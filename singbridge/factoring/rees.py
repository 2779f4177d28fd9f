"""The Rees algebra of a face: a term that lies k layers below the top carries z^k.

There the next layer of an operator is simply its lowest power of z.
"""

from __future__ import annotations

from ..algebra.polynomials import Poly, PolynomialRing
from ..algebra.rules import Slot
from .faces import Face
from .polytope import Part


class Rees:
    """The generators are z, then the x's and D's, then `capacity` unknowns."""

    def __init__(self, face: Face, capacity: int = 0) -> None:
        polytope, ore = face.polytope, face.polytope.ore
        self.face = face
        self.capacity = capacity
        self.first_unknown = 1 + 2 * ore.n
        self.constant = (0,) * capacity
        names = ("z", *ore.ring.names, *[f"t{j}" for j in range(capacity)])
        self.ring: PolynomialRing = ore.field.ring(names, "lex")
        self.z = self.ring.gens[0]
        gaps = {i: polytope.gap(face.weight, i) or 0 for i in polytope.active}
        self.pairs = [
            (ore.rules[i], Slot(self.ring, 1 + i, 1 + ore.n + i, self.z**gap))
            for i, gap in gaps.items()
        ]

    def embed(self, part: Part, level: int) -> Poly:
        """The terms of an operator whose top lies at `level`."""
        system = self.face.system
        exponents, levels = system.exponents, system.components(part, self.face.index)
        return self.ring.from_terms(
            {(level - k, *exponents(m)): c for (m, c), k in zip(part.items(), levels)}
        )

    def operator(self, polynomial: Poly) -> Poly:
        """The inverse of `embed`, for a polynomial without unknowns."""
        terms = {e[1 : self.first_unknown]: c for e, c in self.ring.terms(polynomial)}
        return self.face.polytope.ore.ring.from_terms(terms)
