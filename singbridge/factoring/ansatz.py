"""What is known of a factor once some faces are fixed."""

from __future__ import annotations

from typing import NamedTuple

from .polytope import Part
from .weights import Packed, WeightSystem


class Block(NamedTuple):
    """Top parts that meet, and so are known up to one common scalar."""

    #: For each face in the block: the number of its weight, and the factor's degree under it.
    levels: tuple[tuple[int, int], ...]
    terms: Part


class Ansatz(NamedTuple):
    """A factor is a combination of its blocks and of the monomials within `bounds`."""

    blocks: tuple[Block, ...]
    bounds: Packed


def add_part(
    system: WeightSystem, blocks: tuple[Block, ...], index: int, part: Part
) -> tuple[Block, ...] | None:
    """Add the top part under weight `index`; None if it contradicts a part that it meets."""
    level = system.component(next(iter(part)), index)
    levels, terms, apart = [(index, level)], dict(part), []
    for block in blocks:
        seen = [m for m, k in zip(block.terms, system.components(block.terms, index)) if k == level]
        shared = {
            m
            for i, top in block.levels
            for m, k in zip(part, system.components(part, i))
            if k == top
        }
        if shared != set(seen):
            return None
        if not seen:
            apart.append(block)
            continue
        scale = part[seen[0]] / block.terms[seen[0]]
        if any(block.terms[m] * scale != part[m] for m in seen[1:]):
            return None
        levels += block.levels
        terms.update({m: c * scale for m, c in block.terms.items()})
    return (*apart, Block(tuple(levels), terms))
