"""Solutions that leave every bounded region: in a finite time, or without ever blowing up."""

from functools import lru_cache
from itertools import product

import numpy as np
import sympy as sp

from ..algebra.intervals import Interval, bounds
from ..model.model import Model
from .cases import Cases, Rule

FARTHEST = 1e60  # times the model's scale, for a size or a rate; a fifth power is still a float
FAR = 12.0  # e-folds of growth; after fewer, a solution that cannot be followed says nothing
FIRST_MARK, MARK_RATIO = 5.0, 1.2  # the e-folds at which the time is recorded
HURRIED = 1e-4  # a pace of time at which marks begin sooner: x' = exp(x) ends within five e-folds
CONVERGED = 10  # tolerances; a time that changes less between two marks has its limit
AGREED = 1000  # tolerances; two extrapolations magnify the errors of the times by about this
DECAYS = 1e-4, 50.0  # the range of k for a time left that shrinks as size^-k
BISECTIONS = 60  # of that range, which gives k to its last bit
STEADY = 0.95  # k is the same at all marks for a power, and falls by MARK_RATIO for x log x
UNHURRIED = 0.99  # x' = x log x, the fastest everyday growth that takes forever, gives 1
FIRST_CONE = 3.0  # times the scale; nearer in, the lower powers spoil most cones
# Cones, as multiples of a solution's own u: for one whose u falls, rises, has settled, or nears 0.
CONE_SIDES = np.array([(0.5, 1.01), (0.99, 2), (0.99, 1.01), (-1, 1)]).T[..., None]
TAIL_SHARE = 0.25  # of the error allowed in the time, for each of the few steps in a cone
LOOSEST = 1e-3  # the tolerance in a cone, which errors must not carry the solution out of
STRIP_STEPS = 100  # between tries at a strip; most solutions are settled before the first
STRIP_WIDTHS = np.append(2.0 ** np.arange(-4, 8), np.inf)[:, None]  # in units of the scale
_RATIO, _INVERSE = sp.Dummy(), sp.Dummy()


class Cones(Rule):
    """A solution of a rational model blows up once it is in a cone that provably leads there.

    Let u = y/x and w = 1/x, or the same with x and y exchanged, and x' = x^d F(u, w) with d > 1.
    The cone is a box u₁ ≤ u ≤ u₂, 0 ≤ w ≤ w₀ on which F > 0, with the flow entering through both
    sides. The time left there tends to x / (d - 1) x', and the solution is followed only until the
    sum with the time so far stops changing.
    """

    def __init__(self, cases: Cases) -> None:
        self.due = np.full(len(cases.open), FIRST_CONE if cases.model.is_rational else np.inf)
        self.orders = np.zeros(cases.point.shape)  # d - 1 for the species that leads in a cone
        self.left = np.full(len(cases.open), np.nan)

    def note(self, cases: Cases) -> None:
        sizes = cases.point / cases.scale
        size = sizes.max(axis=0)
        if (tried := cases.open & (size > self.due)).any():
            self.due[tried] = size[tried] ** MARK_RATIO
            for axis, *far in _at_infinity(cases.model):
                self.prove(cases, np.flatnonzero(tried & (sizes[axis] == size)), axis, *far)
        if not self.orders.any():
            return
        growth = self.orders * cases.slope[:2] / np.where(cases.logged, 1, cases.point)
        inside = self.orders.any(axis=0)
        left = np.where(inside, cases.slope[2] / np.fmax(*growth), np.nan)
        change = abs(cases.state[2] - cases.before[2] + left - self.left)
        allowed = cases.tol * cases.state[2]
        steady = change * left < allowed * (self.left - left)  # later changes shrink as `left` does
        self.left = left
        cases.finish(steady, "blow-up", time=(cases.state[2] + left) / cases.unit)
        # An error in the populations now affects only the time that is left.
        looser = np.minimum(np.fmax(TAIL_SHARE * allowed / left, cases.tol), LOOSEST)
        cases.tolerance = np.where(inside, looser, cases.tolerance)

    def prove(
        self, cases: Cases, rows: np.ndarray, axis: int, degree: int, speed: sp.Expr, swing: sp.Expr
    ) -> None:
        """Try each of the cones for the solutions in `rows`, which the species `axis` leads."""
        if not len(rows):
            return
        point = cases.point.take(rows, axis=1)
        u, w = point[1 - axis] / point[axis], 1 / point[axis]
        first, second = CONE_SIDES * u
        low, high = np.minimum(first, second), np.maximum(first, second)
        box = cases.box(point, point, rows) | {_INVERSE: (0, w)}
        sure = bounds(speed, box | {_RATIO: (low, high)})[0] > 0
        sure = sure & (bounds(swing, box | {_RATIO: (low, low)})[0] >= 0)
        sure = sure & (bounds(swing, box | {_RATIO: (high, high)})[1] <= 0)
        rows = rows[np.broadcast_to(sure, low.shape).any(axis=0)]
        self.orders[axis, rows], self.due[rows] = degree - 1, np.inf


@lru_cache(maxsize=64)
def _at_infinity(model: Model) -> list[tuple[int, int, sp.Expr, sp.Expr]]:
    """For each species that may lead a blow-up: its axis, d, F, and a positive multiple of u'."""

    def split(expr: sp.Expr) -> tuple[int, sp.Expr]:
        """The power of 1/w in `expr`, and the rest."""
        parts = (sp.Poly(part, _INVERSE).terms_gcd() for part in expr.as_numer_denom())
        ((above,), top), ((below,), bottom) = parts
        return below - above, top.as_expr() / bottom.as_expr()

    found = []
    for axis in (0, 1):
        far = {model.species[axis]: 1 / _INVERSE, model.species[1 - axis]: _RATIO / _INVERSE}
        f, g = (model.rates[i].xreplace(far) for i in (axis, 1 - axis))
        degree, speed = split(f)
        if degree > 1:
            found.append((axis, degree, speed, split(g - _RATIO * f)[1]))
    return found


class Strips(Rule):
    """A solution is unbounded once it is in a strip along which it provably drifts forever.

    The strip runs from the solution to infinity in the direction of one species. That species'
    rate must stay away from zero on it, the flow must enter through its sides, and the Jacobian
    must be bounded on it, which rules out a blow-up.
    """

    def __init__(self) -> None:
        self.due = STRIP_STEPS

    def note(self, cases: Cases) -> None:
        if cases.steps < self.due:
            return
        self.due *= 2
        for axis, way in product((0, 1), (1, -1)):
            cases.finish(self.drifts(cases, axis, way), "unbounded")

    def drifts(self, cases: Cases, axis: int, way: int) -> np.ndarray:
        """Whether a strip is found along which the species `axis` rises (`way` 1) or falls (-1)."""
        here, across, rates = cases.point[axis], cases.point[1 - axis], cases.model.rates
        ahead = np.sort([here, np.full_like(here, way * np.inf)], axis=0)

        def strip(low: np.ndarray, high: np.ndarray) -> dict[sp.Symbol, Interval]:
            corners = [(ahead[0], low), (ahead[1], high)]
            return cases.box(*(corner[::-1] if axis else corner for corner in corners))

        sides = []
        for out in (-1, 1):  # the nearest side through which the flow enters, if any
            tried = across + out * STRIP_WIDTHS * cases.scale[1 - axis]
            enters = (bounds(out * rates[1 - axis], strip(tried, tried))[1] <= 0) | np.isinf(tried)
            sides.append(np.take_along_axis(tried, enters.argmax(axis=0)[None], axis=0)[0])
        box = strip(*sides)
        slopes = sum(abs(end) for entry in cases.model.jacobian for end in bounds(entry, box))
        return (bounds(way * rates[axis], box)[0] > 0) & np.isfinite(slopes)


class Growth(Rule):
    """Tells blow-up from unbounded growth where a solution can be followed no further.

    It goes by the times at which the last four marks were passed: by whether they converge.
    """

    def __init__(self, cases: Cases) -> None:
        self.marks = np.full((2, 4, len(cases.open)), np.nan)  # the e-folds and the times

    def note(self, cases: Cases) -> None:
        size, t = np.log((abs(cases.point) / cases.scale).max(axis=0)), cases.state[2]
        passed = size > np.fmax(MARK_RATIO * self.marks[0, -1], 0)
        rows = np.flatnonzero(passed & ((size > FIRST_MARK) | (cases.slope[2] < HURRIED)))
        self.marks[:, :-1, rows] = self.marks[:, 1:, rows]
        self.marks[:, -1, rows] = size[rows], t[rows]
        explosive = (cases.slope[2] < 1 / FARTHEST) & (size > 0)
        ended = cases.open & (explosive | cases.stalled | (size > np.log(FARTHEST)))
        if not ended.any():
            return
        (logs, times), far = self.marks, ended & (size > FAR)
        converged = (far | ended & explosive) & (t - times[-2] <= CONVERGED * cases.tol * t)
        cases.finish(converged, "blow-up", time=t / cases.unit)
        decays, limits = np.full((2, 2, len(t)), np.nan)
        for i in (0, 1):
            decays[i, far], limits[i, far] = _power_tail(*self.marks[:, i : i + 3, far])
        agreed = abs(limits[1] - limits[0]) < AGREED * cases.tol * t
        power = decays[1] > STEADY * decays[0]
        cases.finish(power & agreed, "blow-up", time=limits[1] / cases.unit)
        pace = np.diff(times, axis=0) / np.diff(np.log(logs), axis=0)
        cases.finish(far & ~power & (pace[2] > UNHURRIED * pace[1]), "unbounded")
        cases.finish(ended)


def _power_tail(logs: np.ndarray, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Fit t = T - c size^-k to three marks, by bisection: k and T, or NaN if no k fits."""
    (_, b, c), (_, tb, tc) = logs - logs[0], times - times[0]
    low, high = np.outer(DECAYS, np.ones_like(b))

    def too_small(k: np.ndarray) -> np.ndarray:
        return np.expm1(-k * c) / np.expm1(-k * b) > tc / tb

    fits = too_small(low) & ~too_small(high)
    for _ in range(BISECTIONS if fits.any() else 0):
        middle = np.sqrt(low * high)
        low, high = np.where(too_small(middle), (middle, high), (low, middle))
    k = np.where(fits, low, np.nan)
    return k, times[0] - tc / np.expm1(-k * c)
