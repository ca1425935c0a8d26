"""Cycles, as fixed points of the return map on a line through the equilibrium inside them."""

from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np
import sympy as sp

from ..algebra.intervals import bounds
from ..equilibria.branches import Branches
from ..model.model import Model
from .batch import Batch, Rule
from .chart import chart_divergence
from .flow import of_cases

# The velocity turns through 2π on a lap.
WHOLE_TURN = 1.5 * np.pi  # a crossing before this is a fold of the same lap
LOST_TURN = 4 * np.pi  # two turns without a crossing mean that the line misses the orbit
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


class _Anchor(NamedTuple):
    """A point through which the line of the return map runs."""

    place: np.ndarray  # in the chart's coordinates
    equilibrium: np.ndarray  # as populations; NaN if the point is only the middle of a lap
    trace: np.ndarray
    way: np.ndarray  # -1 if it attracts, 1 if it repels, 0 if that is unknown


class _Box(NamedTuple):
    """The least and the greatest coordinates of the lap so far."""

    low: np.ndarray
    high: np.ndarray

    def holds(self, place: np.ndarray) -> np.ndarray:
        return np.all((self.low <= place) & (place <= self.high), axis=0)


class _Begun(NamedTuple):
    """Where the present lap began. NaN before the first crossing."""

    u: np.ndarray  # the signed radius
    t: np.ndarray
    steps: np.ndarray


class _Lap(NamedTuple):
    u: np.ndarray  # the signed radius at which it began
    drift: np.ndarray  # d(u), the change in that radius
    period: np.ndarray
    secant: np.ndarray  # d'(u), from this lap and the one before
    noise: np.ndarray  # the error that the drift may have
    size: np.ndarray  # what errors along the line are relative to


class _Trend(NamedTuple):
    """The last measurements that stood out from the noise."""

    drift: np.ndarray  # d/u
    secant: np.ndarray  # d'(u)


_Record = TypeVar("_Record", _Anchor, _Box, _Begun, _Lap, _Trend)


def _unknown(kind: type[_Record], n: int) -> _Record:
    return kind(*np.full((len(kind._fields), n), np.nan))


def _where(chosen: np.ndarray, new: _Record, old: _Record) -> _Record:
    return type(old)(*(np.where(chosen, a, b) for a, b in zip(new, old)))


def _of_cases(record: _Record, rows: np.ndarray) -> _Record:
    return type(record)(*(of_cases(array, rows) for array in record))


class Laps(Rule):
    """Finds cycles, and leaps along spirals that would take too long to follow.

    A lap begins and ends on the line through `anchor` on which the first species is constant. It
    begins at a signed radius u and drifts by d(u). Orbits cannot cross, so the solution goes to the
    first zero of d in the direction of the drift: a cycle, or the equilibrium at u = 0.

    The secant method leaps toward that zero. It must not pass two zeros or leave the spiral, so a
    leap is short, and is undone unless the next lap bears it out. Leaps lose the time.
    """

    def __init__(self, batch: Batch, known: Branches, leaping: bool = True) -> None:
        n = len(batch)
        self.equilibria = _as_anchors(batch, known)
        self.origin = batch.state[:2]
        self.box = _Box(np.full((2, n), -np.inf), np.full((2, n), np.inf))
        self.anchor = self.best_anchor(batch)
        self.begun = _unknown(_Begun, n)
        self.last = _unknown(_Lap, n)
        self.trend = _unknown(_Trend, n)
        self.trust = np.full(n, LEAP if leaping else 0.0)  # the longest leap, in radii
        self.undo = np.full(n, np.nan)  # the radius from which a leap was just made
        self.leapt: set[int] = set()  # the rows of the result that have lost the time
        self.aim(batch, batch.open)

    def keep(self, rows: np.ndarray) -> None:
        self.equilibria = [_of_cases(anchor, rows) for anchor in self.equilibria]
        self.origin = of_cases(self.origin, rows)
        self.box = _of_cases(self.box, rows)
        self.anchor = _of_cases(self.anchor, rows)
        self.begun = _of_cases(self.begun, rows)
        self.last = _of_cases(self.last, rows)
        self.trend = _of_cases(self.trend, rows)
        self.trust = of_cases(self.trust, rows)
        self.undo = of_cases(self.undo, rows)

    def note(self, batch: Batch) -> None:
        extreme = _extreme_of_step(batch)
        self.box = _Box(np.minimum(self.box.low, extreme), np.maximum(self.box.high, extreme))

        first = np.isnan(self.begun.u)
        crossed = batch.open & batch.landed & (first | (abs(batch.turn) > WHOLE_TURN))
        lost = abs(batch.turn) > LOST_TURN
        has_leapt = ~np.isnan(self.undo)
        settled_by_leap = has_leapt & ~batch.open
        if not (crossed | lost | settled_by_leap).any():
            return
        lost |= crossed & ~first & ~self.box.holds(self.anchor.place)
        arrived = (batch.outcomes.limits == self.anchor.equilibrium).all(axis=0)
        strayed = (has_leapt & lost) | (settled_by_leap & ~arrived)
        self.close(batch, crossed & ~lost, strayed)
        if (lost & ~strayed).any():
            self.anchor_anew(batch, lost & ~strayed)

    def best_anchor(self, batch: Batch) -> _Anchor:
        """The nearest equilibrium in the lap's box, or else the middle of that."""
        middle = (self.box.low + self.box.high) / 2
        zeros = np.zeros(len(batch))
        best = _Anchor(middle, np.full_like(middle, np.nan), trace=zeros, way=zeros)
        nearest = np.full(len(batch), np.inf)
        for anchor in self.equilibria:
            offset = (anchor.place - batch.state[:2]) * batch.coordinates.per_length
            distance = abs(offset).max(axis=0)
            better = self.box.holds(anchor.place) & (distance < nearest)
            best = _where(better, anchor, best)
            nearest = np.where(better, distance, nearest)
        return best

    def anchor_anew(self, batch: Batch, chosen: np.ndarray) -> None:
        """Move the line, and forget what was measured on the old one."""
        n = len(batch)
        self.anchor = _where(chosen, self.best_anchor(batch), self.anchor)
        self.begun = _where(chosen, _unknown(_Begun, n), self.begun)
        self.last = _where(chosen, _unknown(_Lap, n), self.last)
        self.trend = _where(chosen, _unknown(_Trend, n), self.trend)
        self.aim(batch, chosen)

    def aim(self, batch: Batch, chosen: np.ndarray) -> None:
        batch.aim(chosen, self.anchor.place[0])
        batch.set_tolerance(chosen, batch.usual_tolerance)
        self.clear_lap(batch, chosen)

    def clear_lap(self, batch: Batch, chosen: np.ndarray) -> None:
        here = batch.state[:2]
        self.box = _where(chosen, _Box(here, here), self.box)
        batch.reset_turn(chosen)

    def close(self, batch: Batch, ended: np.ndarray, strayed: np.ndarray) -> None:
        """Judge the laps that have just ended, and begin the next ones."""
        lap = self.measure(batch)
        strayed = strayed | (ended & self.surprises(lap))
        ended = ended & ~strayed
        drifts = ended & (abs(lap.drift) > lap.noise)
        sloped = ended & (abs(lap.drift - self.last.drift) > 2 * lap.noise)
        self.trend = _Trend(
            np.where(drifts, lap.drift / lap.u, self.trend.drift),
            np.where(sloped, lap.secant, self.trend.secant),
        )

        # The zero of d lies about d/d' away, and attracts if d' is negative.
        nearly = abs(lap.drift) < SETTLED * abs(lap.u) * np.clip(-lap.secant, 0, 1)
        least_loop = LEAST_LOOP * batch.coordinates.sizes(self.anchor.place)
        wide = (self.box.high - self.box.low > least_loop).all(axis=0)
        steady = abs(lap.period - self.last.period) < SAME_PERIOD * lap.period
        closed = ((ended & ~drifts) | (sloped & nearly)) & wide & steady
        if closed.any():
            self.judge(batch, closed, lap)

        end = batch.state[1] - self.anchor.place[1]
        length = np.where(drifts & batch.open, self.leap_length(lap), 0)
        leaps = length > 0
        u = np.where(leaps, end + np.sign(lap.drift) * length, end)
        self.leapt.update(batch.outcomes.index[leaps].tolist())

        # After a leap that strayed, go back to where it was made, and forget any fate since.
        u = np.where(strayed, self.undo, u)
        t = np.where(strayed, self.begun.t, batch.state[2])
        batch.outcomes.reopen(strayed)
        self.trust[strayed] /= DISTRUST
        self.undo[ended | strayed | ~batch.open] = np.nan
        self.undo[leaps] = end[leaps]
        self.last = _where(ended, lap, self.last)
        self.begin(batch, ended | strayed, u, t, lap.size)

    def measure(self, batch: Batch) -> _Lap:
        """The laps, as if each ended now."""
        u = self.begun.u
        drift = batch.state[1] - self.anchor.place[1] - u
        period = batch.state[2] - self.begun.t
        secant = (drift - self.last.drift) / (u - self.last.u)
        size = batch.coordinates.sizes(abs(self.anchor.place) + abs(u))[1]
        per_step = np.where(self.anchor.way == 0, CENTER_NOISE, NOISE) * batch.tolerance
        noise = per_step * (batch.steps - self.begun.steps) * (size + abs(u))
        return _Lap(u, drift, period, secant, noise, size)

    def surprises(self, lap: _Lap) -> np.ndarray:
        """Whether the lap after a leap has missed the drift that the trend predicted.

        A drift that changed its sign is no surprise: a zero lies between, which the secant finds.
        """
        last = self.last
        miss = abs(lap.drift - last.drift - self.trend.secant * (lap.u - last.u))
        missed = miss > SURPRISE * abs(last.drift) + 2 * lap.noise
        return missed & (lap.drift * last.drift > 0) & ~np.isnan(self.undo)

    def leap_length(self, lap: _Lap) -> np.ndarray:
        """How far to leap beyond the lap's end: 0 where that gains nothing, or is not trusted.

        Toward a zero this is the secant step; away from one, it doubles the distance.
        """
        drift = abs(lap.drift)
        steepest = abs(lap.secant) + lap.noise / abs(lap.u - self.last.u)
        wanted = drift / steepest - drift
        allowed = self.trust * abs(lap.u)
        useful = (wanted > 0) & (allowed > np.minimum(wanted, drift))
        return np.where(useful, np.minimum(wanted, allowed), 0)

    def begin(
        self, batch: Batch, chosen: np.ndarray, u: np.ndarray, t: np.ndarray, size: np.ndarray
    ) -> None:
        """Begin a lap at the radius u.

        A small loop gets the relative accuracy of a large one. So does a cycle that barely
        attracts, which an error e in the drift moves by e/d'.
        """
        steps = np.full(len(batch), batch.steps)
        self.begun = _where(chosen, _Begun(u, t, steps), self.begun)
        share = np.fmin(abs(u) / size, abs(self.trend.secant) / WEAK)
        finer = np.maximum(batch.usual_tolerance * np.fmin(share, 1), FINEST)
        batch.set_tolerance(chosen, finer)
        x, y = self.anchor.place
        batch.restart(chosen, np.array([x, y + u, t]))
        self.clear_lap(batch, chosen)

    def judge(self, batch: Batch, closed: np.ndarray, lap: _Lap) -> None:
        """Laps that close are cycles, unless they may be spirals too faint to see."""
        period = lap.period / batch.flow.unit
        corners = [batch.coordinates.populations(corner) for corner in self.box]
        low, high = np.sort(corners, axis=0)
        self.rule_out_by_divergence(batch, closed, _Box(low, high))

        # A drift may also have faded, or never have been seen, around a focus that is as faint.
        way = self.anchor.way
        visible = PLAIN * lap.noise / abs(lap.u)
        faded = ~np.isnan(self.trend.drift)
        weak_focus = (way != 0) & (abs(self.anchor.trace) * period < visible)
        isolated = abs(self.trend.secant) > visible
        faint = closed & ~isolated & (faded | weak_focus)
        came = abs(self.origin - self.anchor.place).max(axis=0)
        small = abs(lap.u) < SMALL * np.fmax(lap.size, came)
        sinks = faint & small & (way < 0) & ~(self.trend.drift > 0)
        batch.finish(sinks, "equilibrium", point=self.anchor.equilibrium)
        newborn = small & (way > 0) & faded
        batch.finish(faint & ~newborn, reason="it may spiral, too slowly to follow")
        batch.finish(closed, "cycle", period=period, least=low, most=high)

    def rule_out_by_divergence(self, batch: Batch, closed: np.ndarray, populations: _Box) -> None:
        """By Bendixson and Dulac, no cycle lies where the divergence keeps one sign."""
        inside = sum(populations.holds(anchor.equilibrium) for anchor in self.equilibria)
        alone = (inside == 1) & ~np.isnan(self.anchor.equilibrium[0])
        for divergence in _divergences(batch.flow.model):
            least, most = bounds(divergence, batch.flow.box(*populations))
            sinks = closed & (least < 0) & (most <= 0)
            swells = closed & (least >= 0) & (most > 0)
            batch.finish(sinks & alone, "equilibrium", point=self.anchor.equilibrium)
            batch.finish(sinks, reason="it spirals inward, too slowly to follow")
            batch.finish(swells, reason="it spirals outward, too slowly to follow")


def _as_anchors(batch: Batch, known: Branches) -> list[_Anchor]:
    """The equilibria. A saddle has no place, since no cycle surrounds one alone."""
    traces, dets = known.invariants
    places = np.where((dets < 0)[:, None], np.nan, batch.coordinates.chart(known.points))
    repelling = np.where(known.exact == "", traces > 0, known.exact == "unstable")
    ways = np.select([repelling, known.attracting], [1, -1])
    return [_Anchor(*fields) for fields in zip(places, known.points, traces, ways)]


def _extreme_of_step(batch: Batch) -> np.ndarray:
    """Where each coordinate turned in the last step, by the cubic through its ends; or its end."""
    start = batch.last.state[:2]
    move = batch.state[:2] - start
    a = batch.last.slope[:2] * batch.last.length
    b = batch.slope[:2] * batch.last.length
    s = np.where(a * b < 0, a / (a - b), 1)
    return start + s * (move + (1 - s) * ((1 - s) * (a - move) - s * (b - move)))


@lru_cache(maxsize=64)
def _divergences(model: Model) -> tuple[sp.Expr, ...]:
    """The divergence of the field in the plain coordinates and in those of the chart."""
    both = model.jacobian.trace(), sum(chart_divergence(model))
    return tuple(map(sp.cancel, both)) if model.is_rational else both
