"""Bounds on a formula over boxes, by interval arithmetic on arrays."""

from collections.abc import Mapping
from functools import lru_cache, reduce
from typing import Any

import numpy as np
import sympy as sp

Interval = tuple[Any, Any]  # the lower ends and the upper ends
_RISING: dict[Any, Any] = {
    sp.exp: np.exp,
    sp.log: np.log,
    sp.sinh: np.sinh,
    sp.tanh: np.tanh,
    sp.atan: np.arctan,
    sp.sign: np.sign,
    sp.Heaviside: np.heaviside,
}
_RISING_IN_EACH: dict[Any, Any] = {sp.Add: np.add, sp.Max: np.maximum, sp.Min: np.minimum}
_EVEN: dict[Any, Any] = {sp.Abs: np.abs, sp.cosh: np.cosh}  # and rising away from zero
_WAVES: dict[Any, Any] = {sp.sin: np.sin, sp.cos: np.cos}


def bounds(expr: sp.Expr, box: Mapping[sp.Symbol, Interval]) -> Interval:
    """Numbers between which `expr` stays while each symbol stays in its interval.

    They hold up to rounding, and may be wider than the true range. They are NaN, which passes no
    comparison, where `expr` may be undefined or has a function that is not known here.
    """
    if expr.is_Symbol:
        return box[expr]
    number = _number(expr)
    if number is not None:
        return number, number
    parts = [bounds(arg, box) for arg in expr.args]
    lows, highs = zip(*parts)
    if expr.func in _RISING_IN_EACH:
        combine = _RISING_IN_EACH[expr.func]
        return reduce(combine, lows), reduce(combine, highs)
    if expr.func in _RISING:
        return _RISING[expr.func](*lows), _RISING[expr.func](*highs)
    if expr.is_Mul:
        return reduce(_product, parts)
    if expr.is_Pow:
        return _power(*parts)
    if expr.func in _EVEN:
        return _hull([_EVEN[expr.func](u) for u in _ends_and_least(parts[0])])
    if expr.func in _WAVES:
        return _wave(_WAVES[expr.func], parts[0])
    return np.nan, np.nan


@lru_cache(maxsize=4096)
def _number(expr: sp.Expr) -> np.float64 | None:
    if not expr.is_number:
        return None
    return np.float64(expr if expr.is_real else np.nan)


def _product(one: Interval, other: Interval) -> Interval:
    return _hull([p * q for p in _ends(one) for q in _ends(other)])


def _power(base: Interval, exponent: Interval) -> Interval:
    if _is_point(base) and _is_point(exponent):
        value = np.power(base[0], exponent[0])
        return value, value
    low, least, high = _ends_and_least(base)
    pole = np.where((least == 0) & (exponent[0] < 0), np.nan, 0)
    return _hull([np.power(u, p) + pole for u in (low, least, high) for p in _ends(exponent)])


def _wave(function: Any, interval: Interval) -> Interval:
    """The slope of a sine or a cosine is at most 1."""
    low, high = interval
    middle = function((low + high) / 2)
    radius = (high - low) / 2
    undefined = np.where(low <= high, 0, np.nan)
    return np.fmax(middle - radius, -1) + undefined, np.fmin(middle + radius, 1) + undefined


def _ends_and_least(interval: Interval) -> tuple[Any, Any, Any]:
    """The lower end, the point nearest to zero, and the upper end."""
    low, high = interval
    return low, np.minimum(np.maximum(low, 0), high), high


def _is_point(interval: Interval) -> bool:
    return interval[0] is interval[1]


def _ends(interval: Interval) -> tuple[Any, ...]:
    return interval[:1] if _is_point(interval) else interval


def _hull(values: list[Any]) -> Interval:
    return reduce(np.minimum, values), reduce(np.maximum, values)
