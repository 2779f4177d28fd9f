"""The names under which stored pickles know the algebras and their readers."""

from .algebra_types import (
    OreAlgebra,
    QShiftAlgebra,
    QWeylAlgebra,
    Reading,
    ShiftAlgebra,
    WeylAlgebra,
    _restore,
)
from .reading import from_sympy, read

__all__ = [
    "OreAlgebra",
    "QShiftAlgebra",
    "QWeylAlgebra",
    "Reading",
    "ShiftAlgebra",
    "WeylAlgebra",
    "_restore",
    "from_sympy",
    "read",
]
