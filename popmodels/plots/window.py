"""What a phase portrait shows when it is not told: its window, and its starts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp

from ..engine.dynamics import integrate
from ..engine.dynamics.chart import keeps_to_quadrant
from ..engine.dynamics.ensemble import CLOSE_START
from ..engine.dynamics.fate import fate
from ..engine.equilibria.equilibria import equilibria
from ..engine.model.model import Model

Window = Sequence[Sequence[float]]  # ((left, right), (bottom, top))
MOST_SEARCHED = 5  # equilibria to show after a search: a periodic rate has them without end
LAPS = 3  # periods of a cycle to follow from a start, so that its widest swing is seen
EXCURSION = 30  # times the size of all else: a bounded orbit is not followed beyond that
FAR_NULLCLINE = 10  # times the size of all else: a nullcline that far out is left out
PAST_NULLCLINE = 1.5  # times the distance to a nearer one, to give it room
ESCAPE = 1.6  # times the size of all else: far enough to see which way an orbit leaves
MINOR = 0.1  # a species that is this much smaller keeps a scale of its own
MINOR_ESCAPE = 3  # and is followed to so many times that
MARGIN = 0.3  # of the width
PLAIN_WIDTH = 2.0  # if there is nothing but the origin to show
MOST_CYCLES = 3  # each costs an integration


def choose_window(model: Model, starts: Sequence[Sequence[Any]] = ()) -> Window:
    """A window that holds the equilibria that matter, the starts, and their orbits if bounded."""
    found = equilibria(model)
    quadrant = keeps_to_quadrant(model) and all(min(start) >= 0 for start in starts)
    points: list[Any] = [e.coordinates for e in found.points if e.feasible or not quadrant]
    if not found.complete:
        points = sorted(points, key=lambda p: abs(p[0]) + abs(p[1]))[:MOST_SEARCHED]
    for curve in found.curves:
        points += _intercepts(model, curve.expression)
    for start in starts:
        points.append(tuple(map(float, start)))
        points += _course(model, start, points)
    low = np.min([(0, 0), *points], axis=0)
    high = np.max([(0, 0), *points], axis=0)
    # A species that is zero at all the points takes the width of the other.
    flat = high == low
    span = np.where(flat, (high - low).max() or PLAIN_WIDTH, high - low)
    if quadrant:
        left = low
        right = np.where(flat, span, high) + MARGIN * span
    else:
        margin = np.where(flat, 2 * MARGIN, MARGIN) * span
        left = low - margin
        right = high + margin
    return tuple(zip(left.tolist(), right.tolist()))


def _course(model: Model, start: Sequence[Any], points: list[Any]) -> list[np.ndarray]:
    """Points of the orbit from `start` that the window should hold, besides `points`."""
    ending = fate(model, start)
    if ending.kind not in ("equilibrium", "cycle"):
        return _way_out(model, start, points)
    course = []
    if ending.period:
        course += list(integrate.trajectory(model, start, LAPS * ending.period, None).populations.T)
    reach = EXCURSION * np.abs([*points, *course]).max()
    if reach:
        course += list(integrate.orbit(model, start, [(-reach, reach)] * 2).T)
    return course


def _way_out(model: Model, start: Sequence[Any], points: list[Any]) -> list[np.ndarray]:
    """Points beyond `points` that show an orbit leave, and the nullclines at which it may turn."""
    size = np.abs(points).max()
    cuts = (p for factors in model.factors for f in factors for p in _intercepts(model, f))
    turns = [PAST_NULLCLINE * p for p in cuts if p.max() < FAR_NULLCLINE * size]
    own = np.abs([*points, *turns]).max(axis=0)
    far = np.where(own > MINOR * own.max(), ESCAPE * own.max(), MINOR_ESCAPE * own)
    far = np.where(far > 0, far, size or 1.0)
    path = integrate.orbit(model, start, np.outer(far, [-1, 1]).tolist()).T
    return [*turns, *(p for p in path if (np.abs(p) <= far).all())]


def _intercepts(model: Model, factor: sp.Expr) -> list[np.ndarray]:
    """Where the curve on which `factor` is zero meets the positive axes."""
    points = []
    for axis, species in enumerate(model.species):
        cut = factor.xreplace({model.species[1 - axis]: sp.S.Zero})
        if model.is_rational and cut.has(species):
            points += [np.eye(2)[axis] * float(root) for root in sp.real_roots(cut) if root > 0]
    return points


def toward_cycles(model: Model) -> list[Sequence[float]]:
    """Starts beside those repellers that have a cycle around them."""
    anywhere = not keeps_to_quadrant(model)
    starts: list[Sequence[float]] = []
    for e in equilibria(model).points:
        repels = e.stability == "unstable" and e.kind in ("node", "focus")
        if repels and (anywhere or min(e.coordinates) > 0):
            starts.append([(1 + CLOSE_START) * c or CLOSE_START for c in e.coordinates])
    return [start for start in starts[:MOST_CYCLES] if fate(model, start).kind == "cycle"]
