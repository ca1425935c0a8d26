"""Cycles, as fixed points of the return map on a line through the equilibrium inside them."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp

from ..algebra.intervals import bounds
from ..equilibria.branches import Branches
from ..model.model import Model
from .cases import Cases, Rule
from .chart import chart_divergence
from .endings import Fates

# The velocity turns through 2π on a lap. A crossing well before that is a fold of the same lap,
# and two turns without a crossing mean that the line misses the orbit.
WHOLE_TURN, LOST_TURN = 1.5 * np.pi, 4 * np.pi
NOISE = 3  # a lap's error, in tolerances for each of its steps
CENTER_NOISE = 100  # the same around a center, where a very lopsided loop must still close
FINEST = 3e-14  # the least tolerance that rounding allows
LEAST_LOOP = 1e-7  # a relative width and height; a smaller loop may be made by errors alone
SETTLED = 1e-8  # the relative distance left to a cycle that attracts: ample for six digits
WEAK = 0.1  # a slope d' below which the usual tolerance may not give those digits
SAME_PERIOD = 1e-5  # an orbit that nears a loop through a saddle closes too, but ever more slowly
PLAIN = 300  # noises; a drift this large within one radius shows that a cycle is isolated
SMALL = 0.03  # a relative radius within which an equilibrium's own stability rules
LEAP = 0.3  # the longest leap, in radii: a drift like u³ is then still predicted to a third
SURPRISE = 0.5  # a leap is undone if the drift misses its prediction by this part
DISTRUST = 4  # the factor by which an undone leap shortens all later ones


class _Lap(NamedTuple):
    u: np.ndarray  # the signed radius at which it began
    drift: np.ndarray  # d(u), the change in that radius
    period: np.ndarray
    secant: np.ndarray  # d'(u), from this lap and the one before
    noise: np.ndarray  # the error that the drift may have
    size: np.ndarray  # what errors along the line are relative to


class Laps(Rule):
    """Finds cycles, and leaps along spirals that would take too long to follow.

    A lap begins and ends on the line through `anchor` on which the first species is constant. It
    begins at a signed radius u and drifts by d(u). Orbits cannot cross, so the solution goes to the
    first zero of d in the direction of the drift: a cycle, or the equilibrium at u = 0.

    The secant method leaps toward that zero. It must not pass two zeros or leave the spiral, so a
    leap is short, and is undone unless the next lap bears it out. Leaps lose the time.
    """

    def __init__(self, cases: Cases, known: Branches, leaping: bool = True) -> None:
        n, (self.traces, det) = len(cases.open), known.invariants
        self.points, self.charted = known.points, cases.chart(known.points)
        self.charted = np.where((det < 0)[:, None], np.nan, self.charted)  # saddles are no anchors
        repelling = np.where(known.exact == "", self.traces > 0, known.exact == "unstable")
        self.ways = repelling * 1.0 - known.attracting
        self.origin, self.trust = cases.state[:2], np.full(n, LEAP * leaping)
        self.leapt: set[int] = set()  # the rows of the result
        self.anchor, self.center = np.full((2, 2, n), np.nan)  # in the chart, and as populations
        self.trace, self.way = np.zeros((2, n))  # of the anchor: -1 attracts, 1 repels, 0 unknown
        self.begun = np.full((3, n), np.nan)  # u, t and the count of steps where this lap began
        self.last = np.full((3, n), np.nan)  # u, d and the period of the lap before
        self.trend = np.full((2, n), np.nan)  # the last d/u and d'(u) that stood out from the noise
        self.undo = np.full(n, np.nan)  # the radius from which a leap was just made
        self.low, self.high = np.full((2, n), -np.inf), np.full((2, n), np.inf)
        self.place(cases, cases.open)

    def place(self, cases: Cases, chosen: np.ndarray) -> None:
        """Anchor the line at the nearest equilibrium in the lap's box, or else at its middle."""
        anchor, nearest = (self.low + self.high) / 2, np.full(len(chosen), np.inf)
        center, trace, way = np.nan * anchor, 0 * self.trace, 0 * self.way
        for i, there in enumerate(self.charted):
            distance = abs((there - cases.state[:2]) * cases.per_length).max(axis=0)
            better = self.holds(there) & (distance < nearest)
            anchor = np.where(better, there, anchor)
            center = np.where(better, self.points[i], center)
            trace, way = np.where(better, [self.traces[i], self.ways[i]], [trace, way])
            nearest = np.where(better, distance, nearest)
        self.anchor[:, chosen], self.center[:, chosen] = anchor[:, chosen], center[:, chosen]
        self.trace[chosen], self.way[chosen] = trace[chosen], way[chosen]
        cases.level[chosen], cases.tolerance[chosen] = anchor[0, chosen], cases.tol
        self.begun[:, chosen] = self.last[:, chosen] = self.trend[:, chosen] = np.nan
        cases.due[chosen] = False
        self.clear(cases, chosen)

    def holds(self, point: np.ndarray) -> np.ndarray:
        """Whether the box around the lap so far holds these chart coordinates."""
        return np.all((self.low <= point) & (point <= self.high), axis=0)

    def clear(self, cases: Cases, chosen: np.ndarray) -> None:
        self.low[:, chosen] = self.high[:, chosen] = cases.state[:2, chosen]
        cases.turn[chosen] = 0

    def note(self, cases: Cases) -> None:
        # Where a coordinate turned within the step, the cubic through its ends gives the extreme.
        start, move = cases.before[:2], cases.state[:2] - cases.before[:2]
        a, b = cases.slope_before[:2] * cases.taken, cases.slope[:2] * cases.taken
        s = np.where(a * b < 0, a / (a - b), 1)
        extreme = start + s * (move + (1 - s) * ((1 - s) * (a - move) - s * (b - move)))
        self.low, self.high = np.minimum(self.low, extreme), np.maximum(self.high, extreme)

        first, lost = np.isnan(self.begun[0]), abs(cases.turn) > LOST_TURN
        lap = cases.open & cases.landed & (first | (abs(cases.turn) > WHOLE_TURN))
        ended = ~cases.open & ~np.isnan(self.undo)
        if (lap | lost | ended).any():
            lost |= lap & ~first & ~self.holds(self.anchor)
            arrived = (cases.result.point[cases.index].T == self.center).all(axis=0)
            strayed = (lost | ended & ~arrived) & ~np.isnan(self.undo)
            self.close(cases, lap & ~lost, strayed)
            if (lost & ~strayed).any():
                self.place(cases, lost & ~strayed)

    def close(self, cases: Cases, ended: np.ndarray, strayed: np.ndarray) -> None:
        """Judge the laps that have just ended, and begin the next ones."""
        lap = self.measure(cases)
        strayed = strayed | (ended & self.surprises(lap))
        ended = ended & ~strayed
        drifts = ended & (abs(lap.drift) > lap.noise)
        sloped = ended & (abs(lap.drift - self.last[1]) > 2 * lap.noise)
        self.trend = np.where([drifts, sloped], [lap.drift / lap.u, lap.secant], self.trend)

        # The zero of d lies about d/d' away, and attracts if d' is negative.
        nearly = abs(lap.drift) < SETTLED * abs(lap.u) * np.clip(-lap.secant, 0, 1)
        wide = (self.high - self.low > LEAST_LOOP * cases.sizes(self.anchor)).all(axis=0)
        steady = abs(lap.period - self.last[2]) < SAME_PERIOD * lap.period
        closed = ((ended & ~drifts) | (sloped & nearly)) & wide & steady
        if closed.any():
            self.judge(cases, closed, lap)

        end = cases.state[1] - self.anchor[1]
        length = np.where(drifts & cases.open, self.leap_length(lap), 0)
        leap = length > 0
        u = np.where(leap, end + np.sign(lap.drift) * length, end)
        self.leapt.update(cases.index[leap].tolist())
        # After a leap that strayed, go back to where it was made, and forget any fate since.
        u, t = np.where(strayed, [self.undo, self.begun[1]], [u, cases.state[2]])
        cases.result.put(cases.index[strayed], Fates.undecided(1))
        cases.open |= strayed
        self.trust[strayed] /= DISTRUST
        self.undo[ended | strayed | ~cases.open] = np.nan
        self.undo[leap] = end[leap]
        self.last = np.where(ended, [lap.u, lap.drift, lap.period], self.last)
        self.begin(cases, ended | strayed, u, t, lap.size)

    def measure(self, cases: Cases) -> _Lap:
        """The laps, as if each ended now."""
        (u, began, steps), (last_u, last_drift, _) = self.begun, self.last
        drift = cases.state[1] - self.anchor[1] - u
        size = cases.sizes(abs(self.anchor) + abs(u))[1]
        per_step = np.where(self.way == 0, CENTER_NOISE, NOISE) * cases.tolerance
        noise = per_step * (cases.steps - steps) * (size + abs(u))
        secant = (drift - last_drift) / (u - last_u)
        return _Lap(u, drift, cases.state[2] - began, secant, noise, size)

    def surprises(self, lap: _Lap) -> np.ndarray:
        """Whether the lap after a leap has missed the drift that the trend predicted.

        A drift that changed its sign is no surprise: a zero lies between, which the secant finds.
        """
        last_u, last_drift, _ = self.last
        miss = abs(lap.drift - last_drift - self.trend[1] * (lap.u - last_u))
        missed = miss > SURPRISE * abs(last_drift) + 2 * lap.noise
        return missed & (lap.drift * last_drift > 0) & ~np.isnan(self.undo)

    def leap_length(self, lap: _Lap) -> np.ndarray:
        """How far to leap beyond the lap's end: 0 where that gains nothing, or is not trusted.

        Toward a zero this is the secant step; away from one, it doubles the distance.
        """
        steepest = abs(lap.secant) + lap.noise / abs(lap.u - self.last[0])
        wanted, allowed = abs(lap.drift) / steepest - abs(lap.drift), self.trust * abs(lap.u)
        useful = (wanted > 0) & (allowed > np.minimum(wanted, abs(lap.drift)))
        return np.where(useful, np.minimum(wanted, allowed), 0)

    def begin(
        self, cases: Cases, chosen: np.ndarray, u: np.ndarray, t: np.ndarray, size: np.ndarray
    ) -> None:
        """Begin a lap at the radius u.

        A small loop gets the relative accuracy of a large one. So does a cycle that barely
        attracts, which an error e in the drift moves by e/d'.
        """
        self.begun = np.where(chosen, [u, t, np.full(len(t), cases.steps)], self.begun)
        share = np.fmin(abs(u) / size, abs(self.trend[1]) / WEAK)
        finer = np.maximum(cases.tol * np.fmin(share, 1), FINEST)
        cases.tolerance = np.where(chosen, finer, cases.tolerance)
        cases.restart(chosen, np.array([self.anchor[0], self.anchor[1] + u, t]))
        self.clear(cases, chosen)

    def judge(self, cases: Cases, closed: np.ndarray, lap: _Lap) -> None:
        """Laps that close are cycles, unless they may be spirals too faint to see."""
        period, visible = lap.period / cases.unit, PLAIN * lap.noise / abs(lap.u)
        low, high = np.sort([cases.populations(self.low), cases.populations(self.high)], axis=0)
        # By Bendixson and Dulac, no cycle lies where the divergence keeps one sign.
        alone = ((low <= self.points) & (self.points <= high)).all(axis=1).sum(axis=0) == 1
        alone &= ~np.isnan(self.center[0])
        for divergence in _divergences(cases.model):
            least, most = bounds(divergence, cases.box(low, high))
            sinks, swells = closed & (least < 0) & (most <= 0), closed & (least >= 0) & (most > 0)
            cases.finish(sinks & alone, "equilibrium", point=self.center)
            cases.finish(sinks, reason="it spirals inward, too slowly to follow")
            cases.finish(swells, reason="it spirals outward, too slowly to follow")
        # A drift may also have faded, or never have been seen, around a focus that is as faint.
        faded = ~np.isnan(self.trend[0])
        faint = closed & ~(abs(self.trend[1]) > visible)
        faint &= faded | (self.way != 0) & (abs(self.trace) * period < visible)
        came = abs(self.origin - self.anchor).max(axis=0)
        small = abs(lap.u) < SMALL * np.fmax(lap.size, came)
        sinks = faint & small & (self.way < 0) & ~(self.trend[0] > 0)
        cases.finish(sinks, "equilibrium", point=self.center)
        newborn = small & (self.way > 0) & faded
        cases.finish(faint & ~newborn, reason="it may spiral, too slowly to follow")
        cases.finish(closed, "cycle", period=period, least=low, most=high)


@lru_cache(maxsize=64)
def _divergences(model: Model) -> list[sp.Expr]:
    """The divergence of the field in the plain coordinates and in those of the chart."""
    both = model.jacobian.trace(), sum(chart_divergence(model))
    return [sp.cancel(e) if model.is_rational else e for e in both]
