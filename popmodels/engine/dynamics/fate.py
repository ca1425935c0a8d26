"""Where one start ends up.

It is judged by the same rules as an array of starts. LSODA takes the steps, so the model may be
stiff, and exact algebra decides the arrivals that a linearization cannot.
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp

from ..algebra.polynomials import vanishes
from ..equilibria.branches import branches
from ..equilibria.classify import ATTRACTING, Equilibrium, smooth_pieces
from ..equilibria.equilibria import equilibria
from ..equilibria.nonlinear import SlowTerm, center_manifold
from ..model.inputs import read_start, with_values
from ..model.model import Model
from .arrival import BOUNDARY, ORBIT_ERROR, Amplification, Curves, Poles, Saddles, Sinks, Walls
from .batch import Batch, Rule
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


def fate(model: Model, start: Sequence[Any], values: Mapping[Any, Any] | None = None) -> Fate:
    """Where the solution from one start ends up.

    It is followed numerically until its fate is plain, however long that takes it.

    Parameters
    ----------
    model : Model
        The model. Any values in its text are used.
    start : pair of numbers
        The two populations at time zero.
    values : dict, optional
        Numbers for the parameters, by name or by symbol. They override those of the text.

    Returns
    -------
    Fate
        Its `kind` is "equilibrium", with a `point`; "cycle", with a `period`; "blow-up", with the
        `time` at which a population becomes infinite; "unbounded"; or "undecided", with a
        `reason`. Printed, it says so in words.

    Raises
    ------
    InputError
        If a parameter has no value, or a value or the start is not allowed.

    See Also
    --------
    fates : The same for many starts at once.
    trajectory : The populations over time.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x/K) - x*y/(1 + x); y' = y*(x/(1 + x) - 1/2); K = 2")
    >>> print(pm.fate(model, (1, 2)))
    tends to the equilibrium (1, 1)
    >>> pm.fate(model, (1, 2), {"K": 4}).kind
    'cycle'
    """
    return single_run(with_values(model, values), start)[0]


@np.errstate(all="ignore")
def single_run(model: Model, start: Sequence[Any]) -> Fates:
    """`fate` for a model without parameters, as an array of one."""
    exact = read_start(model, start)
    chart = Chart(model, exact)
    velocity = chart.velocity(chart.origin)
    if not all(map(math.isfinite, velocity)):
        return Fates.undecided(1, "the rates are undefined or overflow at the start")
    if model.is_rational:  # exactly, since rounding can make or hide a zero
        velocity = [rate.xreplace(model.place(exact)) for rate in model.rates]
    if all(rate == 0 for rate in velocity):
        result = Fates.undecided(1)
        result.kind[0] = "equilibrium"
        result.point[0] = chart.start
        return result
    result, doubted = _follow(model, exact)
    if doubted and result.kind[0] != "undecided":
        # Where errors were magnified, starts on either side of the orbit must share its fate.
        for side in (1, -1):
            other, _ = _follow(model, exact, side * ORBIT_ERROR * TOLERANCE)
            if not _are_alike(result, other):
                return Fates.undecided(1, BOUNDARY)
    return result


def _are_alike(first: Fates, second: Fates) -> bool:
    ours, theirs = (np.append(run.point, [run.period, run.time]) for run in (first, second))
    are_close = np.allclose(ours, theirs, rtol=SAME_FATE, atol=0, equal_nan=True)
    return first.kind[0] == second.kind[0] and are_close


def _follow(
    model: Model, start: list[sp.Expr], nudge: float = 0, leaping: bool = True
) -> tuple[Fates, bool]:
    """The fate of a start nudged across its orbit, and whether its errors were magnified.

    A run without leaps is for timing a long spiral, whose errors add up: its tolerance is finer.
    """
    known = branches(model, [])
    points = equilibria(model).points
    case = StiffCase(model, Chart(model, start), known, nudge, TOLERANCE if leaping else FINEST)
    # Along an invariant line, a solution may truly tend to an equilibrium that does not attract.
    lined = [e for e in points if e.stability != ATTRACTING and _on_line(model, start, e)]
    saddles = np.array([e.kind == "saddle" and e not in lined for e in points], bool)
    errors = Amplification(case, strict=False)
    laps = Laps(case, known, leaping)
    rules = [
        Poles(case),
        errors,
        Sinks(case, known),
        _Rest(case, points, lined),
        Curves(case),
        Saddles(case, known, saddles[:, None]),
        Walls(case),
        Cones(case),
        Strips(),
        _Rotation(model, case.chart),
        Growth(case),
        laps,
    ]
    result = case.follow(rules, 2 * MAX_STEPS)  # the case stalls first, and `Growth` judges that
    if result.kind[0] == "blow-up" and laps.leapt:  # a leap keeps the orbit, but not the time
        return _follow(model, start, nudge, leaping=False)
    if result.kind[0] == "undecided" and not result.reason[0]:
        result.reason[0] = _why_unsettled(case, leaping)
    ends_on_line = result[0].point in [e.coordinates for e in lined]
    return result, errors.doubted[0] and not ends_on_line


def _why_unsettled(case: StiffCase, leaping: bool) -> str:
    if not leaping:
        return "it spirals outward to a blow-up, too slowly to time it"
    is_present = abs(case.point) > NEAR_ROUGH * case.coordinates.scale
    x, y = np.where(is_present, case.point, 0)[:, 0]
    near = f"({x:.3g}, {y:.3g})"
    if case.steps >= MAX_STEPS:
        return f"it had not settled after {MAX_STEPS} steps, near {near}"
    return f"it stalls near {near}, where the rates may be undefined, kinked or too slow"


def _on_line(model: Model, start: list[sp.Expr], e: Equilibrium) -> bool:
    """Whether the line from `start` to an equilibrium is invariant."""
    s = sp.Dummy("s")
    dx, dy = (a - b for a, b in zip(start, e.point))
    line = dict(zip(model.species, (e.point[0] + s * dx, e.point[1] + s * dy)))
    f, g = (rate.xreplace(line) for rate in model.rates)
    return not any(value.imag for value in e.eigenvalues) and vanishes(f * dy - g * dx)


class _Target(NamedTuple):
    equilibrium: Equilibrium
    point: np.ndarray  # (2, 1)
    reach: np.ndarray  # (2, 1); the distances that count as arrival


class _Rest(Rule):
    """Arrival at an equilibrium that has no trap.

    Coming close is not enough unless it attracts: one species may have only dipped, and recover.
    """

    def __init__(
        self, batch: Batch, points: Sequence[Equilibrium], lined: list[Equilibrium]
    ) -> None:
        self.lined = lined
        self.targets = []
        landmarks = np.array([batch.point[:, 0], *(e.coordinates for e in points)])
        for e in points:
            leaves = any(value.imag or value.real > 0 for value in e.eigenvalues)
            if e.stability == ATTRACTING or e in lined or not (leaves or e.kind == "center"):
                point = np.array(e.coordinates)
                self.targets.append(_Target(e, point[:, None], _reach(e, landmarks)[:, None]))

    def note(self, batch: Batch) -> None:
        for target in self.targets:
            if self.has_arrived(batch, target):
                batch.finish(batch.open, "equilibrium", point=target.point)

    def has_arrived(self, batch: Batch, target: _Target) -> bool:
        e = target.equilibrium
        offset = (batch.point - target.point) / target.reach
        if not abs(offset).max() < 1:
            return False
        if e.stability == ATTRACTING:
            return True
        rates = batch.slope[:2] * np.where(batch.coordinates.logged, batch.point, 1)
        is_nearing = (offset * rates / target.reach).sum() < 0
        return is_nearing and (e in self.lined or _returns(batch, e))


def _reach(e: Equilibrium, landmarks: np.ndarray) -> np.ndarray:
    """For each species, a small part of the room up to the nearest axis or other landmark."""
    own = np.abs(e.coordinates)
    gaps = abs(landmarks - e.coordinates)
    with_axes = np.vstack([gaps, own])
    room = np.where(with_axes > 0, with_axes, np.inf).min(axis=0)
    room = np.where(np.isinf(room), gaps.max() or 1.0, room)
    room = np.maximum(room, LEAST_SHARE * own)
    if not e.eigenvalues:
        return room * NEAR_ROUGH
    return room * (NEAR if all(e.eigenvalues) else NEAR_DEGENERATE)


def _returns(batch: Batch, e: Equilibrium) -> bool:
    """Whether the solution is on a side from which a degenerate equilibrium attracts.

    The flow on a center manifold decides that. Without one, each species must be drawn back
    while the other is at rest.
    """
    model = batch.flow.model
    x, y = model.species
    # SymPy's floats do not underflow, so a population as small as exp(-1000) keeps its side.
    coordinates = batch.coordinates
    rows = zip(batch.state[:2, 0], coordinates.signs[:, 0], coordinates.logged[:, 0])
    here = [sign * sp.exp(sp.Float(z)) if log else sp.Float(z) for z, sign, log in rows]
    offset = sp.Matrix(here) - sp.Matrix(e.point)
    slow_flow = _slow_flow(model, e)
    if slow_flow:
        left, term = slow_flow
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
    (piece,) = pieces
    term = center_manifold(piece, e.point)
    if not term:
        return None
    matrix = piece.jacobian_at(e.point)
    projection = sp.eye(2) - matrix / matrix.trace()
    return projection.row(term.axis), term


class _Rotation(Rule):
    """A solution is unbounded if it repeats itself one period further along a species.

    The rates must be periodic in that species, as for a pendulum that keeps going over the top.
    """

    def __init__(self, model: Model, chart: Chart) -> None:
        self.chart = chart
        self.due = STRIP_STEPS
        self.periods = {}
        rates = sp.Tuple(*model.rates)
        for axis, x in enumerate(model.species):
            waves = {abs(f.args[0].diff(x)) for f in rates.atoms(sp.sin, sp.cos) if f.has(x)}
            if waves and all(wave.is_number for wave in waves):
                period = 2 * sp.pi / sp.gcd(list(waves))
                if all(vanishes(sp.expand(f.xreplace({x: x + period}) - f)) for f in rates):
                    self.periods[axis] = float(period)

    def note(self, batch: Batch) -> None:
        if batch.steps >= self.due:
            self.due = int(self.due * ROTATION_RATIO)
            state = batch.state[:2, 0]
            sizes = batch.coordinates.sizes(batch.state)[:, 0]
            if any(self.repeats(state, axis, TOLERANCE * sizes[1 - axis]) for axis in self.periods):
                batch.finish(batch.open, "unbounded")

    def repeats(self, state: np.ndarray, axis: int, atol: float) -> bool:
        """Follow the other species as a function of this one, which must not turn back."""
        x = state[axis]
        y = state[1 - axis]
        way = np.sign(self.chart.velocity(state)[axis])

        def slope(x: float, y: np.ndarray) -> list[float]:
            rates = self.chart.velocity([y[0], x] if axis else [x, y[0]])
            return [rates[1 - axis] / rates[axis] if way * rates[axis] > 0 else math.nan]

        if not math.isfinite(slope(x, np.array([y]))[0]):
            return False
        span = x, x + way * self.periods[axis]
        path = solve_ivp(slope, span, [y], "DOP853", rtol=TOLERANCE, atol=atol)
        return path.success and abs(path.y[0, -1] - y) < ORBIT_ERROR * atol
