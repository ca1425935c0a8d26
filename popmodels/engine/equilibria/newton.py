"""A numerical search for the roots of two or three equations. It can miss some."""

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from ..algebra.balls import precision
from ..algebra.numeric import compile_expressions, vectorize

# Seeds: two to each power of ten that a population may have, and more where a sine has its roots.
_SIZES = np.r_[10.0 ** np.arange(-9, 12, 0.5), 0.3, 0.6, 1.5, 2.3, np.arange(3.2, 42, 3)]
SEEDS = np.concatenate([-_SIZES, [0.0], _SIZES])

MOST_STEPS = 120  # far from a root, or at a double one, a step may only halve the distance
SETTLED = 1e-11  # a relative step; this leaves five digits for rounding in the equations
CREEPING = 1e-4  # the same at a multiple root, where the steps shrink slowly
ROUGHEST = 10 * CREEPING  # the relative error that such steps may leave
TINY_ROOT = 1e-9  # the same for a tiny coordinate; strict, since 1 - exp(-y) rounds to 0 there
SMALL_COORDINATE = 1e-7  # below this the tolerance is absolute, so that a root at zero is reached
RETREAT = 8  # the factor by which a step that leaves the domain is cut
SAME_RELATIVE = 1e-7  # doubles fix a double root to about 8 digits
SAME_ABSOLUTE = 1e-13  # what rounding leaves of a coordinate that is zero

POLISH_BITS = 400  # a root of multiplicity m is fixed to 1/m of these
MOST_PRECISE_STEPS = 300  # at a multiple root, a step gains only a fraction of a digit
FIRST_STEPS = 10  # after these, each step toward a root is shorter than the last
POLISHED_STEP = 1e-19  # beyond what a double holds
POLISHED_SMALL = 1e-3  # near the origin, the last step is smaller by up to this factor
POLISHED_ZERO = 1e-17  # what such a last step can leave of a multiple root at zero
# False roots are taken to lie this many times as far from a root as the first one did, but never so
# far as to hide a true neighbor.
SPREAD_FACTOR = 3
WIDEST_SPREAD = 0.05


@lru_cache(maxsize=64)
def _system(equations: tuple[sp.Expr, ...], symbols: tuple[sp.Symbol, ...], arrays: bool) -> Any:
    """The equations and then their slopes, as a function of arrays or of mpmath's numbers."""
    slopes = sp.Matrix(equations).jacobian(symbols[: len(equations)])
    if any(not power.exp.is_Rational for power in slopes.atoms(sp.Pow)):
        slopes = slopes.applyfunc(sp.powsimp)  # as one power, x^p / x may have a value at 0
    both = [*equations, *slopes]
    return vectorize(symbols, both) if arrays else compile_expressions(symbols, both, "mpmath")


@np.errstate(all="ignore")
def limits(
    equations: Sequence[sp.Expr],
    symbols: Sequence[sp.Symbol],
    seeds: np.ndarray,
    tolerance: float = SETTLED,
    creeping: bool = False,
) -> np.ndarray:
    """Where Newton's method ends from each column of `seeds`, or NaN if nowhere.

    Symbols beyond the number of equations keep their seeds' values. A root is where the steps die
    out, not where the residual is small: exp(-y) has none. With `creeping`, it is also where they
    are still shrinking at the end, as beside a multiple root.
    """
    n = len(equations)
    system = _system(tuple(equations), tuple(symbols), arrays=True)
    found = np.full(seeds.shape, np.nan)
    index = np.arange(seeds.shape[1])  # of the seeds that are still on their way
    x, fixed = seeds[:n], seeds[n:]
    step = np.zeros_like(x)
    for count in range(1, MOST_STEPS + 1):
        new = _step(system(*(x - step), *fixed), n)
        inside = np.isfinite(new).all(axis=0)
        x = np.where(inside, x - step, x)
        step = np.where(inside, new, step / RETREAT)
        small = tolerance * (abs(x) + SMALL_COORDINATE)
        if creeping and count == MOST_STEPS:
            small = CREEPING * (abs(x) + CREEPING)
        done = inside & (abs(step) <= small).all(axis=0)
        found[:, index[done]] = np.vstack([(x - step)[:, done], fixed[:, done]])
        going = np.flatnonzero(~done & step.any(axis=0))
        if not len(going):
            break
        x, fixed, step = (rows[:, going] for rows in (x, fixed, step))
        index = index[going]
    return _near_the_axes(system, found, n)


def _near_the_axes(system: Any, ends: np.ndarray, n: int) -> np.ndarray:
    """The ends of Newton's method with rounding errors made zero, and without false roots.

    The steps of a small coordinate die out whether or not there is a root: with x = 1e-20, they do
    for x = 0 and x exp(y) = 1, at y = 46. So the equations must then bear the root out.
    """
    rounded = np.where(abs(ends) < SAME_ABSOLUTE, 0.0, ends)
    doubtful = np.flatnonzero((abs(ends[:n]) < SMALL_COORDINATE).any(axis=0))
    own = ends[:, doubtful]
    on_axes = own.copy()
    on_axes[:n][abs(own[:n]) < SMALL_COORDINATE] = 0
    false = _misses(system, rounded[:, doubtful], n)
    unrounded = np.where(_misses(system, own, n, TINY_ROOT), np.nan, own)
    instead = np.where(_misses(system, on_axes, n), unrounded, on_axes)
    rounded[:, doubtful[false]] = instead[:, false]
    return rounded


def _misses(system: Any, points: np.ndarray, n: int, error: float = ROUGHEST) -> np.ndarray:
    """Whether an equation is further from zero than a relative `error` could make up for."""
    values = system(*points)
    slopes = values[n:].reshape(n, n, points.shape[1])
    reach = np.nansum(abs(slopes * points[:n]), axis=1)
    return (abs(values[:n]) > error * reach).any(axis=0)


def _step(values: np.ndarray, n: int) -> np.ndarray:
    """Newton's steps from n equations' values and then their slopes, by Cramer's rule.

    Each equation is scaled by its largest slope. No true step is then shorter than 1/n of the
    residual, so one that is has been lost in rounding, and must not pass for a root.
    """
    slopes = values[n:].reshape(n, n, values.shape[1])
    size = abs(slopes).max(axis=1)
    f = values[:n] / size
    slopes = slopes / size[:, None]
    if n == 2:
        (a, b), (c, d) = slopes
        step = np.array([d * f[0] - b * f[1], a * f[1] - c * f[0]]) / (a * d - b * c)
    else:
        cofactors = np.cross(slopes[[1, 2, 0]], slopes[[2, 0, 1]], axis=1)
        step = (cofactors * f[:, None]).sum(axis=0) / (cofactors[0] * slopes[0]).sum(axis=0)
    is_long_enough = (n + 1) * abs(step).max(axis=0) >= abs(f).max(axis=0)
    return np.where(is_long_enough, step, np.nan)


def roots(
    equations: Sequence[sp.Expr],
    symbols: Sequence[sp.Symbol],
    seeds: np.ndarray,
    tolerance: float = SETTLED,
) -> list[np.ndarray]:
    """The distinct `limits`."""
    found = limits(equations, symbols, seeds, tolerance).T
    return distinct(list(found[np.isfinite(found).all(axis=1)]))


def polish(
    equations: Sequence[sp.Expr],
    symbols: Sequence[sp.Symbol],
    rough: Sequence[np.ndarray],
    most: int,
    fixed: Sequence[float] = (),
) -> list[np.ndarray]:
    """Roots of a pair of equations, after more steps in high precision.

    They are the first `most` that are feasible, and the first `most` that are not. `fixed` has the
    values of any symbols after the first two.
    """
    system = _system(tuple(equations), tuple(symbols), arrays=False)
    feasible = [root for root in rough if is_feasible(root)]
    others = [root for root in rough if not is_feasible(root)]
    found = _polish_some(system, feasible, most, fixed) + _polish_some(system, others, most, fixed)
    return distinct(found)


def _polish_some(
    system: Any, rough: Sequence[np.ndarray], most: int, fixed: Sequence[float]
) -> list[np.ndarray]:
    """Near a multiple root the equations round to zero, and many false roots gather around it."""
    found: list[np.ndarray] = []
    gathered: list[tuple[np.ndarray, np.ndarray]] = []  # a root, and how far its false ones spread
    for root in rough:
        if any((np.abs(root - center) <= spread).all() for center, spread in gathered):
            continue
        with suppress(ArithmeticError, TypeError, ValueError):  # then the rough root must do
            better = _polished(system, [*root, *fixed])
            if better is None:
                continue
            spread = SPREAD_FACTOR * np.abs(better - root) + SAME_ABSOLUTE
            gathered.append((better, np.minimum(spread, WIDEST_SPREAD)))
            root = better
        found = distinct([*found, root])
        if len(found) == most:
            break
    return found


def _polished(system: Any, root: Sequence[float]) -> np.ndarray | None:
    """Where the steps from `root` die out, or None if they do not: it was then no root."""
    with precision(POLISH_BITS):
        x, y, *fixed = map(mpmath.mpf, root)
        last = mpmath.inf
        for count in range(MOST_PRECISE_STEPS):
            f, g, a, b, c, d = system(x, y, *fixed)
            det = a * d - b * c
            if not det:
                break
            dx = (d * f - b * g) / det
            dy = (a * g - c * f) / det
            x -= dx
            y -= dy
            size = abs(dx) + abs(dy)
            if size < POLISHED_STEP * min(1, abs(x) + abs(y) + POLISHED_SMALL):
                break
            if size > last and count > FIRST_STEPS:
                return None
            last = size
        else:
            return None
        rounded = [v if abs(v) > POLISHED_ZERO else mpmath.mpf(0) for v in (x, y)]
        for point in (rounded, [x, y]):
            if _is_root(system, point, fixed):
                return np.array(point, float)
        return None


def _is_root(system: Any, point: Sequence[Any], fixed: Sequence[Any]) -> bool:
    """Whether a small relative change of the point could make up for what is left of each equation.

    The steps alone do not tell: they also end where the Jacobian is singular.
    """
    try:
        f, g, a, b, c, d = map(abs, system(*point, *fixed))
    except ZeroDivisionError:  # at a cusp on an axis, as of x^(1/2), there is no slope to go by
        return True
    x, y = map(abs, point)
    return not (f > SAME_RELATIVE * (a * x + b * y) or g > SAME_RELATIVE * (c * x + d * y))


def refine(
    equations: Sequence[sp.Expr], symbols: Sequence[sp.Symbol], rough: Sequence[float], digits: int
) -> list[sp.Float]:
    """A simple root to so many digits. Raises ArithmeticError if the steps do not settle."""
    n = len(symbols)
    system = _system(tuple(equations), tuple(symbols), arrays=False)
    with precision(2 * mpmath.libmp.dps_to_prec(digits)):
        x = mpmath.matrix(rough)
        for _ in range(MOST_PRECISE_STEPS):
            values = system(*x)
            if not any(values[:n]):
                break
            step = mpmath.lu_solve(np.reshape(values[n:], (n, n)).tolist(), values[:n])
            x -= step
            if mpmath.norm(step) < mpmath.mpf(10) ** -digits:
                break
        else:
            raise ArithmeticError("Newton's method did not settle")
        return [sp.Float(value, digits) for value in x]


def distinct(points: Sequence[np.ndarray] | np.ndarray) -> list[np.ndarray]:
    """The points without repeats, nearest the origin first."""
    if not len(points):
        return []
    left = np.unique(points, axis=0)
    left = left[np.argsort(np.abs(left).sum(axis=1), kind="stable")]
    kept = []
    while len(left):
        kept.append(left[0])
        left = left[differs(left, left[0]).any(axis=1)]
    return kept


def is_feasible(root: np.ndarray) -> bool:
    """Whether no coordinate is negative."""
    return bool(root.min() >= 0)


@np.errstate(all="ignore")
def differs(coordinates: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Whether coordinates of roots differ by more than two searches for one root could."""
    return abs(coordinates - others) > SAME_RELATIVE * abs(others) + SAME_ABSOLUTE
