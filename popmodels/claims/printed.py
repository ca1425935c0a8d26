"""What a paper printed, in the one form that claims about it are built from."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..engine.algebra.expressions import denominators, exact
from ..engine.solver.domain import nonzero
from .parts import Claim, Part

ROUNDED = ", to the digits printed"
_VECTORS = (list, tuple, sp.Tuple, sp.MatrixBase)


def frozen(thing: Any) -> Any:
    """A number, formula, vector or matrix in one hashable form. Anything else is left as it is."""
    return sp.ImmutableMatrix(thing) if isinstance(thing, _VECTORS) else thing


def same(one: Any, other: Any) -> Boolean:
    """Two formulas, vectors or matrices are equal. Nothing is rewritten, for the second opinion."""
    if isinstance(one, _VECTORS):
        return sp.And(*map(same, one, other))
    return sp.Eq(one, other, evaluate=False)


def where_defined(parts: Sequence[Part], *formulas: Any) -> Claim:
    """The parts, for values that leave `formulas` defined: `zero` clears their denominators."""
    divisors = (d for d in denominators(exact(sp.Tuple(*formulas))) if d.is_zero is not False)
    given = sp.And(*map(nonzero, divisors))
    return Claim(tuple(replace(part, given=given) for part in parts))
