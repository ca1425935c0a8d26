"""Bounds on a formula over boxes, by interval arithmetic on arrays."""

from collections.abc import Mapping
from functools import lru_cache, reduce
from typing import Any

import numpy as np
import sympy as sp

Interval = tuple[Any, Any]  # the lower ends and the upper ends
_RISING: dict[Any, Any] = {sp.exp: np.exp, sp.log: np.log, sp.sinh: np.sinh, sp.tanh: np.tanh}
_RISING |= {sp.atan: np.arctan, sp.sign: np.sign, sp.Heaviside: lambda u, _: np.heaviside(u, 0.5)}
_RISING_IN_EACH: dict[Any, Any] = {sp.Add: np.add, sp.Max: np.maximum, sp.Min: np.minimum}


def bounds(expr: sp.Expr, box: Mapping[sp.Symbol, Interval]) -> Interval:
    """Numbers between which `expr` stays while each symbol stays in its interval.

    They hold up to rounding, and may be wider than the true range. They are NaN, which passes no
    comparison, where `expr` may be undefined or has a function that is not known here.
    """
    if expr.is_Symbol:
        return box[expr]
    if (number := _number(expr)) is not None:
        return number, number
    parts = [bounds(arg, box) for arg in expr.args]
    lows, highs = zip(*parts)
    if expr.func in _RISING_IN_EACH:
        return reduce(_RISING_IN_EACH[expr.func], lows), reduce(_RISING_IN_EACH[expr.func], highs)
    if expr.func in _RISING:
        return _RISING[expr.func](*lows), _RISING[expr.func](*highs)
    if expr.is_Mul:
        return reduce(lambda a, b: _hull([p * q for p in _ends(a) for q in _ends(b)]), parts)
    low, high = parts[0]
    inner = np.minimum(np.maximum(low, 0), high)  # the point nearest to zero
    if expr.is_Pow and low is high and lows[1] is highs[1]:
        return (value := np.power(low, lows[1])), value
    if expr.is_Pow:
        pole = np.where((inner == 0) & (lows[1] < 0), np.nan, 0)
        return _hull([np.power(u, p) + pole for u in (low, inner, high) for p in _ends(parts[1])])
    if expr.func in (sp.Abs, sp.cosh):
        return _hull([np.cosh(u) if expr.func == sp.cosh else abs(u) for u in (low, inner, high)])
    if expr.func in (sp.sin, sp.cos):  # their slopes are at most 1
        middle = (np.sin if expr.func == sp.sin else np.cos)((low + high) / 2)
        radius, undefined = (high - low) / 2, np.where(low <= high, 0, np.nan)
        return np.fmax(middle - radius, -1) + undefined, np.fmin(middle + radius, 1) + undefined
    return np.nan, np.nan


@lru_cache(maxsize=4096)
def _number(expr: sp.Expr) -> np.float64 | None:
    return np.float64(expr if expr.is_real else np.nan) if expr.is_number else None


def _ends(interval: Interval) -> tuple[Any, ...]:
    return interval[:1] if interval[0] is interval[1] else interval


def _hull(values: list[Any]) -> Interval:
    return reduce(np.minimum, values), reduce(np.maximum, values)
