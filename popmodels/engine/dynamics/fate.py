"""Where one start ends up.

It is judged by the same rules as an array of starts. LSODA takes the steps, so the model may be
stiff, and exact algebra decides the arrivals that a linearization cannot.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp

from ..algebra.polynomials import vanishes
from ..equilibria.branches import branches
from ..equilibria.classify import ATTRACTING, Equilibrium, smooth_pieces
from ..equilibria.equilibria import equilibria
from ..equilibria.nonlinear import SlowTerm, center_manifold
from ..model.model import Model, read_value
from ..model.values import InputError
from .arrival import BOUNDARY, ORBIT_ERROR, Amplification, Curves, Poles, Saddles, Sinks, Walls
from .cases import Cases, Rule
from .chart import LEAST_SHARE, Chart
from .cycles import FINEST, Laps
from .endings import Fate, Fates
from .growth import STRIP_STEPS, Cones, Growth, Strips
from .stiff import MAX_STEPS, StiffCase

TOLERANCE = 1e-12  # a blow-up time is printed to ten digits
# Distances that count as arrival, as parts of the room around an equilibrium.
NEAR = 1e-6  # the linearization rules, unless a bifurcation is as close as this
NEAR_DEGENERATE = 1e-5  # a zero eigenvalue makes the approach slow
NEAR_ROUGH = 1e-10  # without a Jacobian, nothing but nearness is known
ROTATION_RATIO = 1.25  # of the steps at successive tries at a rotation, each of which is costly
SAME_FATE = 1e-4  # the relative difference that nudging a start may make to a limit, period or time


def fate(model: Model, start: Sequence[Any]) -> Fate:
    """Follow the solution from `start` until its fate is plain, however long that takes it."""
    return single_run(model, start)[0]


@np.errstate(all="ignore")
def single_run(model: Model, start: Sequence[Any]) -> Fates:
    """`fate`, as an array of one."""
    model.require_values()
    if isinstance(start, str) or len(start := tuple(start)) != 2:
        raise InputError(f"A start is two finite numbers; got {start!r}.")
    exact = [sp.Rational(read_value(*row)) for row in zip(model.start_names, start, model.species)]
    chart = Chart(model, exact)
    if not all(map(math.isfinite, velocity := chart.velocity(chart.origin))):
        return Fates.undecided(1, "the rates are undefined or overflow at the start")
    if model.is_rational:  # exactly, since rounding can make or hide a zero
        velocity = [rate.xreplace(dict(zip(model.species, exact))) for rate in model.rates]
    if all(rate == 0 for rate in velocity):
        result = Fates.undecided(1)
        result.kind[0], result.point[0] = "equilibrium", chart.start
        return result
    result, doubted = _follow(model, exact)
    # Where errors were magnified, starts on either side of the orbit must share its fate.
    for side in (1, -1) if doubted and result.kind[0] != "undecided" else ():
        other = _follow(model, exact, side * ORBIT_ERROR * TOLERANCE)[0]
        ours, theirs = (np.append(run.point, [run.period, run.time]) for run in (result, other))
        same = np.allclose(ours, theirs, rtol=SAME_FATE, atol=0, equal_nan=True)
        if other.kind != result.kind or not same:
            return Fates.undecided(1, BOUNDARY)
    return result


def _follow(
    model: Model, start: list[sp.Expr], nudge: float = 0, leaping: bool = True
) -> tuple[Fates, bool]:
    """The fate of a start nudged across its orbit, and whether its errors were magnified.

    A run without leaps is for timing a long spiral, whose errors add up: its tolerance is finer.
    """
    known, points = branches(model, []), equilibria(model).points
    case = StiffCase(model, Chart(model, start), known, nudge, TOLERANCE if leaping else FINEST)
    lined = [e for e in points if e.stability != ATTRACTING and _on_line(model, start, e)]
    saddles = np.array([e.kind == "saddle" and e not in lined for e in points], bool)[:, None]
    errors, laps = Amplification(case, strict=False), Laps(case, known, leaping)
    rest = _Rest(case, points, lined)
    rules = [Poles(case), errors, Sinks(case, known), rest, Curves(case)]
    rules += [Saddles(case, known, saddles), Walls(case), Cones(case), Strips()]
    rules += [_Rotation(model, case.plain), Growth(case), laps]
    result = case.follow(rules, 2 * MAX_STEPS)
    if result.kind[0] == "blow-up" and laps.leapt:  # a leap keeps the orbit, but not the time
        return _follow(model, start, nudge, leaping=False)
    if result.kind[0] == "undecided" and not result.reason[0]:
        x, y = np.where(abs(case.point) > NEAR_ROUGH * case.scale, case.point, 0)[:, 0]
        near = f"({x:.3g}, {y:.3g})"
        reason = f"it stalls near {near}, where the rates may be undefined, kinked or too slow"
        if not leaping:
            reason = "it spirals outward to a blow-up, too slowly to time it"
        elif case.steps >= MAX_STEPS:
            reason = f"it had not settled after {MAX_STEPS} steps, near {near}"
        result.reason[0] = reason
    return result, errors.doubted[0] and result[0].point not in [e.coordinates for e in lined]


def _on_line(model: Model, start: list[sp.Expr], e: Equilibrium) -> bool:
    """Whether the line from `start` to an equilibrium is invariant."""
    s = sp.Dummy()
    dx, dy = (a - b for a, b in zip(start, e.point))
    line = dict(zip(model.species, (e.point[0] + s * dx, e.point[1] + s * dy)))
    f, g = (rate.xreplace(line) for rate in model.rates)
    return not any(value.imag for value in e.eigenvalues) and vanishes(f * dy - g * dx)


class _Rest(Rule):
    """Arrival at an equilibrium that has no trap.

    Coming close is not enough unless it attracts: one species may have only dipped, and recover.
    """

    def __init__(
        self, case: Cases, points: Sequence[Equilibrium], lined: list[Equilibrium]
    ) -> None:
        self.targets, self.lined = [], lined
        others = np.array([case.point[:, 0], *(e.coordinates for e in points)])
        for e in points:
            leaves = any(value.imag or value.real > 0 for value in e.eigenvalues)
            if e.stability == ATTRACTING or e in lined or not (leaves or e.kind == "center"):
                gaps, own = abs(others - e.coordinates), np.abs(e.coordinates)
                room = np.array([g[g > 0].min(initial=c or math.inf) for g, c in zip(gaps.T, own)])
                room = np.where(np.isinf(room), gaps.max() or 1.0, room)
                near = NEAR if all(e.eigenvalues) else NEAR_DEGENERATE
                reach = np.maximum(room, LEAST_SHARE * own)
                reach *= near if e.eigenvalues else NEAR_ROUGH
                self.targets.append((e, np.array(e.coordinates)[:, None], reach[:, None]))

    def note(self, cases: Cases) -> None:
        for e, point, reach in self.targets:
            offset = (cases.point - point) / reach
            if abs(offset).max() < 1:
                rates = cases.slope[:2] * np.where(cases.logged, cases.point, 1)
                nearing = (offset * rates / reach).sum() < 0
                if e.stability == ATTRACTING or nearing and (e in self.lined or _returns(cases, e)):
                    cases.finish(cases.open, "equilibrium", point=point)


def _returns(case: Cases, e: Equilibrium) -> bool:
    """Whether the solution is on a side from which a degenerate equilibrium attracts.

    The flow on a center manifold decides that. Without one, each species must be drawn back
    while the other is at rest.
    """
    model, (x, y) = case.model, case.model.species
    # SymPy's floats do not underflow, so a population as small as exp(-1000) keeps its side.
    rows = zip(case.state[:2, 0], case.signs[:, 0], case.logged[:, 0])
    here = [sign * sp.exp(sp.Float(z)) if log else sp.Float(z) for z, sign, log in rows]
    offset = sp.Matrix(here) - sp.Matrix(e.point)
    if flow := _slow_flow(model, e):
        left, term = flow
        return bool(term.coefficient * left.dot(offset) ** (term.order + 1) < 0)
    alone = {x: here[0], y: e.point[1]}, {x: e.point[0], y: here[1]}
    pushes = (rate.xreplace(at) * d for rate, at, d in zip(model.rates, alone, offset))
    return all(push.evalf().is_nonpositive for push in pushes)


@lru_cache(maxsize=64)
def _slow_flow(model: Model, e: Equilibrium) -> tuple[sp.Matrix, SlowTerm] | None:
    """For one zero eigenvalue: the row that turns an offset into s, and the flow s' = c s^n."""
    pieces = smooth_pieces(model, e.point)
    if e.kind == "degenerate" or len(pieces) != 1 or not any(e.eigenvalues):
        return None
    matrix, term = pieces[0].jacobian_at(e.point), center_manifold(pieces[0], e.point)
    return ((sp.eye(2) - matrix / matrix.trace()).row(term.axis), term) if term else None


class _Rotation(Rule):
    """A solution is unbounded if it repeats itself one period further along a species.

    The rates must be periodic in that species, as for a pendulum that keeps going over the top.
    """

    def __init__(self, model: Model, chart: Chart) -> None:
        self.chart, self.due, self.periods = chart, STRIP_STEPS, {}
        rates = sp.Tuple(*model.rates)
        for axis, x in enumerate(model.species):
            waves = {abs(f.args[0].diff(x)) for f in rates.atoms(sp.sin, sp.cos) if f.has(x)}
            if waves and all(wave.is_number for wave in waves):
                period = 2 * sp.pi / sp.gcd(list(waves))
                if all(vanishes(sp.expand(f.xreplace({x: x + period}) - f)) for f in rates):
                    self.periods[axis] = float(period)

    def note(self, cases: Cases) -> None:
        if cases.steps >= self.due:
            self.due = int(self.due * ROTATION_RATIO)
            state, sizes = cases.state[:2, 0], cases.sizes(cases.state)[:, 0]
            if any(self.repeats(state, axis, TOLERANCE * sizes[1 - axis]) for axis in self.periods):
                cases.finish(cases.open, "unbounded")

    def repeats(self, state: np.ndarray, axis: int, atol: float) -> bool:
        """Follow the other species as a function of this one, which must not turn back."""
        x, y, way = state[axis], state[1 - axis], np.sign(self.chart.velocity(state)[axis])

        def slope(x: float, y: np.ndarray) -> list[float]:
            rates = self.chart.velocity([y[0], x] if axis else [x, y[0]])
            return [rates[1 - axis] / rates[axis] if way * rates[axis] > 0 else math.nan]

        if not math.isfinite(slope(x, np.array([y]))[0]):
            return False
        span = x, x + way * self.periods[axis]
        path = solve_ivp(slope, span, [y], "DOP853", rtol=TOLERANCE, atol=atol)
        return path.success and abs(path.y[0, -1] - y) < ORBIT_ERROR * atol
