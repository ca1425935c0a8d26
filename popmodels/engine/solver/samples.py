"""The truth of a formula at fixed samples of its symbols, which is far cheaper than a proof."""

import random
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra import intervals

SAMPLES = 400  # of each symbol; hypotheses may keep only a few of them
SPREAD = 100  # samples lie between this and its inverse, as the values in papers do
ROUNDING = 1e-12  # the relative width of a sample, which keeps a zero from showing a sign


@lru_cache(maxsize=256)
def _sample(name: str) -> intervals.Interval:
    chance = random.Random(name)
    values = np.array([SPREAD ** chance.uniform(-1, 1) for _ in range(SAMPLES)])
    return values, values * (1 + ROUNDING)


def seen(formula: Boolean) -> Any:
    """At which of the samples `formula` is surely true."""
    if isinstance(formula, sp.And | sp.Or):
        parts = np.broadcast_arrays(*map(seen, formula.args))
        return np.all(parts, axis=0) if isinstance(formula, sp.And) else np.any(parts, axis=0)
    if not formula.is_Relational:
        return formula is sp.true
    box = {symbol: _sample(symbol.name) for symbol in formula.free_symbols}
    with np.errstate(all="ignore"):
        low, high = intervals.bounds(formula.lhs - formula.rhs, box)
    holds_above = bool(formula.func(1, 0))
    holds_below = bool(formula.func(0, 1))
    return ((low > 0) & holds_above) | ((high < 0) & holds_below)
