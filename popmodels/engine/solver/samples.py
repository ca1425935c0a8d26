"""The truth of a formula at fixed samples of its symbols, which is far cheaper than a proof."""

import random
from functools import cache
from typing import Any

import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra import intervals

SAMPLES = 400  # of each symbol, from 1/100 to 100; hypotheses may keep only a few of them
ROUNDING = 1e-12  # the relative width of a sample, which keeps a zero from showing a sign


@cache
def _sample(name: str) -> intervals.Interval:
    chance = random.Random(name)
    values = np.array([100 ** chance.uniform(-1, 1) for _ in range(SAMPLES)])
    return values, values * (1 + ROUNDING)


def seen(formula: Boolean) -> Any:
    """At which of the samples `formula` is surely true."""
    if isinstance(formula, sp.And | sp.Or):
        parts = np.broadcast_arrays(*map(seen, formula.args))
        return np.all(parts, axis=0) if isinstance(formula, sp.And) else np.any(parts, axis=0)
    if not formula.is_Relational:
        return formula is sp.true
    with np.errstate(all="ignore"):
        box = {s: _sample(s.name) for s in formula.free_symbols}
        low, high = intervals.bounds(formula.lhs - formula.rhs, box)
    return ((low > 0) & bool(formula.func(1, 0))) | ((high < 0) & bool(formula.func(0, 1)))
