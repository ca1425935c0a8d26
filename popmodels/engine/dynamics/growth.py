"""Solutions that leave every bounded region: in a finite time, or without ever blowing up."""

from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
import sympy as sp

from ..algebra.intervals import Interval, bounds
from ..model.model import Model
from .batch import Batch, Rule
from .flow import of_cases

FARTHEST = 1e60  # times the model's scale, for a size or a rate; a fifth power is still a float
FAR = 12.0  # e-folds of growth; after fewer, a solution that cannot be followed says nothing
FIRST_MARK = 5.0  # the e-folds at which the time is first recorded
MARK_RATIO = 1.2  # of the e-folds at successive marks
MARKS = 4  # that are kept: enough for two fits of three marks each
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
_RATIO = sp.Dummy("u")
_INVERSE = sp.Dummy("w")


class _Lead(NamedTuple):
    """A species that may lead a blow-up, in the terms of `Cones`."""

    axis: int
    degree: int  # d
    speed: sp.Expr  # F
    swing: sp.Expr  # a positive multiple of u'


class Cones(Rule):
    """A solution of a rational model blows up once it is in a cone that provably leads there.

    Let u = y/x and w = 1/x, or the same with x and y exchanged, and x' = x^d F(u, w) with d > 1.
    The cone is a box u₁ ≤ u ≤ u₂, 0 ≤ w ≤ w₀ on which F > 0, with the flow entering through both
    sides. The time left there tends to x / (d - 1) x', and the solution is followed only until the
    sum with the time so far stops changing.
    """

    def __init__(self, batch: Batch) -> None:
        self.due = np.full(len(batch), FIRST_CONE if batch.flow.model.is_rational else np.inf)
        self.orders = np.zeros(batch.point.shape)  # d - 1 for the species that leads in a cone
        self.left = np.full(len(batch), np.nan)

    def keep(self, rows: np.ndarray) -> None:
        self.due = of_cases(self.due, rows)
        self.orders = of_cases(self.orders, rows)
        self.left = of_cases(self.left, rows)

    def note(self, batch: Batch) -> None:
        sizes = batch.point / batch.coordinates.scale
        size = sizes.max(axis=0)
        tried = batch.open & (size > self.due)
        if tried.any():
            self.due[tried] = size[tried] ** MARK_RATIO
            for lead in _leads(batch.flow.model):
                rows = np.flatnonzero(tried & (sizes[lead.axis] == size))
                if len(rows):
                    self.prove(batch, rows, lead)
        if self.orders.any():
            self.time(batch)

    def time(self, batch: Batch) -> None:
        """Finish the solutions in a cone whose time of blow-up has stopped changing."""
        t = batch.state[2]
        per_capita = np.where(batch.coordinates.logged, 1, batch.point)
        growth = self.orders * batch.slope[:2] / per_capita
        inside = np.asarray(self.orders.any(axis=0))
        left = np.where(inside, batch.slope[2] / np.fmax(*growth), np.nan)
        change = abs(t - batch.last.state[2] + left - self.left)
        allowed = batch.usual_tolerance * t
        steady = change * left < allowed * (self.left - left)  # later changes shrink as `left` does
        self.left = left
        batch.finish(steady, "blow-up", time=(t + left) / batch.flow.unit)
        # An error in the populations now affects only the time that is left.
        looser = np.fmax(TAIL_SHARE * allowed / left, batch.usual_tolerance)
        batch.set_tolerance(inside, np.minimum(looser, LOOSEST))

    def prove(self, batch: Batch, rows: np.ndarray, lead: _Lead) -> None:
        """Try each of the cones for the solutions in `rows`."""
        point = batch.point.take(rows, axis=1)
        u = point[1 - lead.axis] / point[lead.axis]
        w = 1 / point[lead.axis]
        first, second = CONE_SIDES * u
        low = np.minimum(first, second)
        high = np.maximum(first, second)
        box = batch.flow.box(point, point, rows) | {_INVERSE: (0, w)}
        least_speed, _ = bounds(lead.speed, box | {_RATIO: (low, high)})
        least_below, _ = bounds(lead.swing, box | {_RATIO: (low, low)})
        _, most_above = bounds(lead.swing, box | {_RATIO: (high, high)})
        sure = (least_speed > 0) & (least_below >= 0) & (most_above <= 0)
        proved = rows[np.broadcast_to(sure, low.shape).any(axis=0)]
        self.orders[lead.axis, proved] = lead.degree - 1
        self.due[proved] = np.inf


@lru_cache(maxsize=64)
def _leads(model: Model) -> tuple[_Lead, ...]:
    found = []
    for axis in (0, 1):
        far = {model.species[axis]: 1 / _INVERSE, model.species[1 - axis]: _RATIO / _INVERSE}
        f = model.rates[axis].xreplace(far)
        g = model.rates[1 - axis].xreplace(far)
        degree, speed = _degree_and_rest(f)
        if degree > 1:
            _, swing = _degree_and_rest(g - _RATIO * f)
            found.append(_Lead(axis, degree, speed, swing))
    return tuple(found)


def _degree_and_rest(expr: sp.Expr) -> tuple[int, sp.Expr]:
    """The power of 1/w in `expr`, and what multiplies it."""
    numerator, denominator = expr.as_numer_denom()
    (above,), top = sp.Poly(numerator, _INVERSE).terms_gcd()
    (below,), bottom = sp.Poly(denominator, _INVERSE).terms_gcd()
    return below - above, top.as_expr() / bottom.as_expr()


class Strips(Rule):
    """A solution is unbounded once it is in a strip along which it provably drifts forever.

    The strip runs from the solution to infinity in the direction of one species. That species'
    rate must stay away from zero on it, the flow must enter through its sides, and the Jacobian
    must be bounded on it, which rules out a blow-up.
    """

    def __init__(self) -> None:
        self.due = STRIP_STEPS

    def note(self, batch: Batch) -> None:
        if batch.steps < self.due:
            return
        self.due *= 2
        for axis, way in product((0, 1), (1, -1)):
            batch.finish(self.drifts(batch, axis, way), "unbounded")

    def drifts(self, batch: Batch, axis: int, way: int) -> np.ndarray:
        """Whether a strip is found along which the species `axis` rises (`way` 1) or falls (-1)."""
        model = batch.flow.model
        here = batch.point[axis]
        across = batch.point[1 - axis]
        begin, end = np.sort([here, np.full_like(here, way * np.inf)], axis=0)

        def strip(low: np.ndarray, high: np.ndarray) -> dict[sp.Symbol, Interval]:
            if axis == 0:
                return batch.flow.box((begin, low), (end, high))
            return batch.flow.box((low, begin), (high, end))

        def side(out: int) -> np.ndarray:
            """The nearest side through which the flow enters, or else infinity."""
            tried = across + out * STRIP_WIDTHS * batch.coordinates.scale[1 - axis]
            _, most_outward = bounds(out * model.rates[1 - axis], strip(tried, tried))
            enters = (most_outward <= 0) | np.isinf(tried)
            return np.take_along_axis(tried, enters.argmax(axis=0)[None], axis=0)[0]

        box = strip(side(-1), side(1))
        slopes = sum(abs(end) for entry in model.jacobian for end in bounds(entry, box))
        least_drift, _ = bounds(way * model.rates[axis], box)
        return (least_drift > 0) & np.isfinite(slopes)


class Growth(Rule):
    """Tells blow-up from unbounded growth where a solution can be followed no further.

    It goes by the times at which the last four marks were passed: by whether they converge.
    """

    def __init__(self, batch: Batch) -> None:
        self.logs = np.full((MARKS, len(batch)), np.nan)  # the e-folds at each mark
        self.times = np.full((MARKS, len(batch)), np.nan)

    def keep(self, rows: np.ndarray) -> None:
        self.logs = of_cases(self.logs, rows)
        self.times = of_cases(self.times, rows)

    def note(self, batch: Batch) -> None:
        size = np.log((abs(batch.point) / batch.coordinates.scale).max(axis=0))
        pace = batch.slope[2]
        passed = size > np.fmax(MARK_RATIO * self.logs[-1], 0)
        rows = np.flatnonzero(passed & ((size > FIRST_MARK) | (pace < HURRIED)))
        if len(rows):
            self.logs[:, rows] = np.vstack([self.logs[1:, rows], size[rows]])
            self.times[:, rows] = np.vstack([self.times[1:, rows], batch.state[2, rows]])
        explosive = (pace < 1 / FARTHEST) & (size > 0)
        ended = batch.open & (explosive | batch.stalled | (size > np.log(FARTHEST)))
        if ended.any():
            self.judge(batch, far=ended & (size > FAR), explosive=ended & explosive)
            batch.finish(ended)

    def judge(self, batch: Batch, far: np.ndarray, explosive: np.ndarray) -> None:
        """Finish those of the solutions that have ended whose marks tell their fate."""
        t = batch.state[2]
        tolerance = batch.usual_tolerance
        converged = t - self.times[-2] <= CONVERGED * tolerance * t
        batch.finish((far | explosive) & converged, "blow-up", time=t / batch.flow.unit)

        earlier_decay, earlier_limit = _power_tail(self.logs[:-1], self.times[:-1], far)
        decay, limit = _power_tail(self.logs[1:], self.times[1:], far)
        agreed = abs(limit - earlier_limit) < AGREED * tolerance * t
        is_power = decay > STEADY * earlier_decay
        batch.finish(is_power & agreed, "blow-up", time=limit / batch.flow.unit)

        waits = np.diff(self.times, axis=0) / np.diff(np.log(self.logs), axis=0)
        unhurried = waits[-1] > UNHURRIED * waits[-2]
        batch.finish(far & ~is_power & unhurried, "unbounded")


def _power_tail(logs: np.ndarray, times: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """Fit t = T - c size^-k to three marks, by bisection: k and T, or NaN if no k fits."""
    fitted = np.full((2, len(chosen)), np.nan)
    logs = logs[:, chosen]
    times = times[:, chosen]
    _, b, c = logs - logs[0]
    _, tb, tc = times - times[0]

    def too_small(k: np.ndarray) -> np.ndarray:
        return np.expm1(-k * c) / np.expm1(-k * b) > tc / tb

    low, high = np.outer(DECAYS, np.ones_like(b))
    fits = too_small(low) & ~too_small(high)
    if not fits.any():
        return fitted
    for _ in range(BISECTIONS):
        middle = np.sqrt(low * high)
        below = too_small(middle)
        low = np.where(below, middle, low)
        high = np.where(below, high, middle)
    k = np.where(fits, low, np.nan)
    fitted[:, chosen] = k, times[0] - tc / np.expm1(-k * c)
    return fitted
