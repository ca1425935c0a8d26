"""Where one start ends up.

Time is rescaled by the size of the field and carried as a third variable. Blow-up then becomes an
ordinary integration in which t converges; in mere unbounded growth it does not.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from scipy.optimize import brentq

from .equilibria import Equilibria, equilibria
from .exact import vanishes
from .flow import Chart, steps
from .model import Model, compile_expressions, read_value
from .stability import ATTRACTING, Equilibrium

TOLERANCE = 1e-12
MAX_STEPS = 100_000


@dataclass(frozen=True)
class Fate:
    """The long-run behavior of one solution, found numerically."""

    kind: str  # equilibrium, cycle, blow-up, unbounded or undecided
    point: tuple[float, float] | None = None  # of an equilibrium
    period: float | None = None  # of a cycle
    time: float | None = None  # of a blow-up
    reason: str | None = None  # why it is undecided

    def __str__(self) -> str:
        if self.point is not None:
            return f"tends to the equilibrium ({self.point[0]:.8g}, {self.point[1]:.8g})"
        if self.period is not None:
            return f"ends on a cycle of period {self.period:.6g}"
        if self.time is not None:
            return f"blows up at t = {self.time:.10g}"
        if self.kind == "unbounded":
            return "is unbounded: at least one population keeps growing, without blowing up"
        return f"is undecided: {self.reason}"


def fate(model: Model, start: Sequence[Any]) -> Fate:
    """Follow the solution from `start` until its fate is plain, however long that takes it."""
    model.require_values()
    exact = [sp.Rational(read_value(*row)) for row in zip(model.start_names, start, model.species)]
    chart = Chart(model, exact)
    if not all(map(math.isfinite, chart.velocity(chart.origin))):
        return Fate("undecided", reason="the rates are undefined or overflow at the start")
    if model.is_rational:
        at_rest = all(r.xreplace(dict(zip(model.species, exact))) == 0 for r in model.rates)
    else:
        at_rest = not any(chart.velocity(chart.origin))
    if at_rest:
        return Fate("equilibrium", (chart.start[0], chart.start[1]))
    return _follow(model, chart, exact)


def _follow(model: Model, chart: Chart, exact: list[sp.Expr]) -> Fate:
    found = equilibria(model)
    landmarks = np.abs([chart.start, *(e.coordinates for e in found.points)])
    scales = [float(size) or float(landmarks.max()) or 1.0 for size in landmarks.max(axis=0)]
    rest, growth, returns = (
        _Rest(model, chart, found, exact),
        _Growth(scales),
        _Returns(chart, found),
    )

    def relative(z: Sequence[float], velocity: Sequence[float]) -> list[float]:
        rows = zip(velocity, z, scales, chart.logged)
        return [v / (1 + max(0, -c / 700) if log else math.hypot(c, s)) for v, c, s, log in rows]

    unit = math.hypot(*relative(chart.origin, chart.velocity(chart.origin))) or 1.0
    unit = max([unit, *(abs(value) for e in found.points for value in e.eigenvalues)])

    def field(_: float, state: Sequence[float]) -> list[float]:
        velocity = chart.velocity(state)
        pace = 1 / math.hypot(unit, *relative(state, velocity))
        return [velocity[0] * pace, velocity[1] * pace, pace]

    state, count = [*chart.origin, 0.0], 0
    atol = [*chart.tolerances(TOLERANCE), 1e-3 * TOLERANCE / unit]
    while state:
        run, state = steps(field, state, 1e200, TOLERANCE, atol), []
        for solver in run:
            count += 1
            z = solver.y.tolist()
            point, velocity = chart.point(z), chart.velocity(z)
            if growth.note(point, z[2], relative(z, velocity), unit) or count > MAX_STEPS:
                break
            if answer := rest.note(point, velocity) or returns.note(solver, z, velocity):
                return answer
            if state := returns.leap():
                break
    x, y = point if count else chart.start
    lost = f"it had not settled when integration ended, near ({x:.3g}, {y:.3g})"
    return growth.verdict() or Fate("undecided", reason=lost)


class _Rest:
    """Watches for arrival at an equilibrium. Passing close to a saddle is not arrival."""

    def __init__(self, model: Model, chart: Chart, found: Equilibria, start: list[sp.Expr]) -> None:
        self.model, self.chart, self.start = model, chart, start
        self.targets: list[Any] = []
        for e in found.points:
            others = [chart.start, *(other.coordinates for other in found.points)]
            gaps = np.abs(np.subtract(others, e.coordinates))
            own = np.abs(e.coordinates)
            room = np.array([g[g > 0].min(initial=c or math.inf) for g, c in zip(gaps.T, own)])
            room = np.where(np.isinf(room), gaps.max() or 1.0, room)
            self.targets.append((e, *e.coordinates, *np.maximum(room, 1e-3 * own).tolist()))
        self.curves = [
            compile_expressions(
                model.species,
                [c.expression, *map(c.expression.diff, model.species), model.jacobian.trace()],
                "math",
            )
            for c in found.curves
        ]
        self.passed: set[Equilibrium] = set()

    def note(self, point: list[float], velocity: list[float]) -> Fate | None:
        x, y = point
        rates = [v * (p if log else 1) for v, p, log in zip(velocity, point, self.chart.logged)]
        for e, ex, ey, width, height in self.targets:
            dx, dy = (x - ex) / width, (y - ey) / height
            distance = max(abs(dx), abs(dy))
            if distance < 1e-6 and e not in self.passed:
                nearing = dx * rates[0] / width + dy * rates[1] / height < 0
                if answer := self.arrive(e, distance, nearing):
                    return answer
        size = max(abs(x), abs(y))
        for curve in self.curves:
            try:
                value, slope_x, slope_y, trace = curve(x, y)
            except (ArithmeticError, ValueError):
                continue
            floor = 1e-11 * max(size, 1e-3 * max(map(abs, self.chart.start)))
            if abs(value) <= floor * math.hypot(slope_x, slope_y) and trace <= 0:
                x, y = (0.0 if abs(c) < 2 * floor else c for c in point)
                return Fate("equilibrium", (x, y))
        return None

    def arrive(self, e: Equilibrium, distance: float, nearing: bool) -> Fate | None:
        arrived = Fate("equilibrium", e.coordinates)
        if e.stability == ATTRACTING:
            return arrived
        if not nearing or any(value.imag for value in e.eigenvalues):
            return None
        if max((value.real for value in e.eigenvalues), default=0) <= 0:
            return arrived if e.eigenvalues or distance < 1e-10 else None
        if self.on_invariant_line(e):
            return arrived
        if any(log and c == 0 for log, c in zip(self.chart.logged, e.coordinates)):
            # Logarithms resolve any distance from an axis, so it stays only if the axis draws it.
            rates = self.chart.rates(*e.coordinates)
            rows = zip(rates, e.coordinates, self.chart.logged, self.chart.moving)
            if any(rate > 0 and c == 0 and log and moves for rate, c, log, moves in rows):
                self.passed.add(e)
                return None
        if distance < 1e-10:
            return Fate("undecided", reason="it is too close to a saddle's stable manifold to tell")
        return None

    def on_invariant_line(self, e: Equilibrium) -> bool:
        s = sp.Dummy()
        dx, dy = (a - b for a, b in zip(self.start, e.point))
        line = dict(zip(self.model.species, (e.point[0] + s * dx, e.point[1] + s * dy)))
        f, g = (rate.xreplace(line) for rate in self.model.rates)
        return vanishes(f * dy - g * dx)


class _Growth:
    """Records when each new size is reached, and tells blow-up from unbounded growth."""

    def __init__(self, scales: list[float]) -> None:
        self.scales, self.explosive = scales, False
        self.logs, self.times = [0.0], [0.0]

    def note(self, point: list[float], time: float, rates: list[float], unit: float) -> bool:
        """Whether the solution has gone as far out as floating point allows."""
        size = max(abs(point[0]) / self.scales[0], abs(point[1]) / self.scales[1])
        if size <= 1 or math.log(size) <= self.logs[-1]:
            return False
        self.logs.append(math.log(size))
        self.times.append(time)
        self.explosive = max(map(abs, rates)) > 1e60 * unit
        return self.explosive or size > 1e60

    def verdict(self) -> Fate | None:
        if len(self.logs) < 4:
            return None
        far = self.logs[-1]
        t0, t1, t2, t3 = np.interp(far * np.linspace(0.7, 1, 4), self.logs, self.times)
        if (self.explosive or far > 12) and t3 - t2 <= 1e-11 * t3:
            return Fate("blow-up", time=float(t3))
        if far < 12:
            return None
        # x' = x log x, the fastest everyday growth that takes forever, gives a ratio of 0.79.
        if t3 - t2 > 0.78 * (t1 - t0) and not self.geometric_tail():
            return Fate("unbounded")
        return self.geometric_tail()

    def geometric_tail(self) -> Fate | None:
        """Blow-up, if the time left shrinks as a power of the size, as for x' = x^1.01."""
        logs, times = np.array(self.logs), np.array(self.times)
        picks = np.unique(np.searchsorted(logs, logs[-1] * np.linspace(0.5, 1, 4)))
        if len(picks) < 4:
            return None
        limits = []
        for three in (picks[:3], picks[1:]):
            (_, b, c), (ta, tb, tc) = logs[three] - logs[three[0]], times[three]

            def mismatch(
                k: float, b: float = b, c: float = c, r: float = (tc - ta) / (tb - ta)
            ) -> float:
                return math.expm1(-k * c) / math.expm1(-k * b) - r

            if not mismatch(1e-4) > 0 > mismatch(50):
                return None
            limits.append(ta - (tc - ta) / math.expm1(-brentq(mismatch, 1e-4, 50, xtol=1e-15) * c))
        agree = math.isclose(*limits, rel_tol=1e-9)
        return Fate("blow-up", time=float(limits[1])) if agree else None


class _Returns:
    """Watches the peaks of the first species for a repeat: a Poincaré section."""

    def __init__(self, chart: Chart, found: Equilibria) -> None:
        self.chart, self.rising = chart, False
        self.foci = [e for e in found.points if e.kind == "focus" or e.stability == "undecided"]
        self.peaks: list[np.ndarray] = []  # the chart coordinates and the time
        self.low, self.high = [math.inf] * 2, [-math.inf] * 2
        self.extent, self.fresh = np.ones(2), False

    def note(self, solver: Any, z: list[float], velocity: list[float]) -> Fate | None:
        self.low = [min(pair) for pair in zip(self.low, z)]
        self.high = [max(pair) for pair in zip(self.high, z)]
        peaked, self.rising = self.rising and velocity[0] <= 0, velocity[0] > 0
        if not peaked:
            return None
        between = solver.dense_output()
        try:
            when = brentq(
                lambda s: self.chart.velocity(between(s))[0], solver.t_old, solver.t, xtol=1e-14
            )
        except ValueError:  # the sign change was rounding noise
            return None
        peak, extent = between(when), np.subtract(self.high, self.low)
        self.low, self.high = z[:2], z[:2]
        if not (extent > 1e-7 * np.where(self.chart.logged, 1, np.abs(peak[:2]))).all():
            return None
        self.peaks.append(peak)
        self.extent, self.fresh = extent, True
        point = np.array(self.chart.point(peak))
        for e in self.foci:
            # So near a weak focus, the drift of one turn is too small to tell from a repeat.
            size = np.abs(np.subtract(self.chart.start, e.coordinates)).max()
            if (
                np.abs(point - e.coordinates) < 3e-3 * np.maximum(np.abs(e.coordinates), size)
            ).all():
                weak = not e.eigenvalues or abs(e.eigenvalues[0].real) < 1e-6 * abs(
                    e.eigenvalues[0]
                )
                if weak:
                    return Fate("equilibrium", e.coordinates) if e.stability == ATTRACTING else None
        for earlier in self.peaks[-2:-10:-1]:
            if (np.abs(peak - earlier)[:2] < 2e-8 * extent).all():
                return Fate("cycle", period=float(peak[2] - earlier[2]))
        return None

    def leap(self) -> list[float]:
        """A state further along a slow, steadily tightening spiral, or [] to carry on."""
        fresh, self.fresh = self.fresh, False
        if not fresh or len(self.peaks) < 5:
            return []
        moves = np.diff(np.array(self.peaks[-4:])[:, :2], axis=0) / self.extent
        sizes = np.linalg.norm(moves, axis=1)
        if not sizes.all() or sizes[-1] > 0.05 or moves[-1] @ moves[-2] <= 0:
            return []
        earlier, ratio = sizes[1:] / sizes[:-1]
        if ratio < 0.7 or abs(ratio - earlier) > 0.2 * abs(1 - ratio) + 1e-4:
            return []
        turns = min(0.8 * ratio / (1 - ratio) if ratio < 1 else math.inf, 0.1 / sizes[-1])
        if ratio >= 1:  # moving away from a repeller: stay well within the distance from it
            turns = min(turns, 0.5 / max(ratio - 1, 1e-4))
        last, self.peaks, self.rising = self.peaks[-1], [], False
        return [*(last[:2] + turns * moves[-1] * self.extent), last[2]]
