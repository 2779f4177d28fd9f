"""Right factors of order one, for either rule."""

from __future__ import annotations

from collections.abc import Iterator

from .hyperexponential import hyperexponential_solutions
from .hypergeometric import hypergeometric_solutions
from .line import Dense, Line, SolutionSpace


def first_order_solutions(
    line: Line, operator: Dense, source: Dense | None = None
) -> Iterator[SolutionSpace]:
    """Every solution of a right factor of order one; a recurrence needs a trailing coefficient.

    An associated operator has apparent singularities, and `source` tells the true ones.
    """
    search = hyperexponential_solutions if line.is_differential else hypergeometric_solutions
    return search(line, operator, source or operator)
