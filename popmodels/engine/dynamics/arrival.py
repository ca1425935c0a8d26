"""Arrival at a sink or a curve of equilibria, and the signs that errors chose an orbit's way."""

from typing import Any

import numpy as np

from ..algebra.expressions import denominators
from ..algebra.intervals import Interval, bounds
from ..algebra.polynomials import factor
from ..equilibria.branches import Branches
from ..equilibria.common_zeros import shared_factors
from .cases import Cases, Rule, compiled
from .chart import LEAST_SHARE, chart_divergence, clear_of_walls, lost_at_a_wall

OCTAVES, BISECTIONS = 40.0, 8  # a trap's size is sought down to 1e-12 of the room, to about 10%
ON_CURVE = 10  # tolerances; the steps hover at about one tolerance from a curve that attracts
ALONG_CURVE = 100  # times that: the way left along a curve, which is longer for an oblique orbit
ORBIT_ERROR = 100  # tolerances; the error that the steps of a whole orbit may add up to
LEAST_POWER = 0.4  # a saddle that repels more strongly is left to `Amplification`
DOUBT = 1e-3  # a relative error that may carry an orbit into another basin
TOO_CLOSE = "it comes too close to a line that it cannot cross to tell when it leaves"
AT_A_POLE = "it reaches a place where a denominator is zero, so the model is undefined"
BOUNDARY = "it runs too close to the boundary between two fates, such as an unstable cycle"


class Sinks(Rule):
    """A solution tends to a sink once it is in an ellipse that provably belongs to that sink.

    With J the Jacobian at the sink, P solves a Lyapunov equation JᵀP + PJ < 0. The rates at an
    offset d are A d, where A is a mean of Jacobians on the way. So dᵀPd falls throughout an ellipse
    if AᵀP + PA < 0 for every A within the Jacobian's bounds on the box around that ellipse.
    """

    def __init__(self, cases: Cases, known: Branches) -> None:
        traps = []  # each has the rows x, y, P₁₁, 2 P₁₂, P₂₂, with P scaled to the level 1
        # With one species absent, only the flow along the other's axis matters.
        for present in np.array([[[True], [True]], [[True], [False]], [[False], [True]]]):
            if (users := (cases.moving == present).all(axis=0)).any():
                for trap in _ellipses(cases, known, present):
                    traps.append(trap if users.all() else np.where(users, trap, np.nan))
        width = max((trap.shape[1] for trap in traps), default=1)
        self.traps = np.array([np.broadcast_to(trap, (5, width)) for trap in traps])

    def note(self, cases: Cases) -> None:
        for trap in self.traps:
            (dx, dy), (p, q, r) = cases.point - trap[:2], trap[2:]
            cases.finish(dx * (p * dx + q * dy) + r * dy * dy < 1, "equilibrium", point=trap[:2])


def _ellipses(cases: Cases, known: Branches, present: np.ndarray) -> np.ndarray:
    """The largest trap that bisection finds around each sink: (sinks, 5, n), NaN for none."""
    both, alone = present.all(), int(present.argmax())
    along = (known.jacobians[:, alone, alone] < 0) & (known.points[:, 1 - alone] == 0)
    sinks = known.attracting if both else along
    branch, rows = np.nonzero(sinks)
    center = known.points[branch, :, rows].T
    room = _room(center, known.points[..., rows])
    jacobian = known.jacobians[branch, :, :, rows].reshape(-1, 4).T if both else (-1, 0, 0, -1)
    p, q, r = form = _lyapunov_form(jacobian, room)
    reach = np.sqrt(np.array([r, p]) / (p * r - q * q))  # the half-widths of the ellipse dᵀPd = 1
    largest, proved = (room / reach).max(axis=0), np.full(len(rows), np.nan)
    low, high = np.full(len(rows), -OCTAVES), np.ones(len(rows))
    for _ in range(BISECTIONS if len(rows) else 0):
        middle = (low + high) / 2
        radius = largest * np.exp2(middle)
        box = cases.box(center - radius * reach * present, center + radius * reach * present, rows)
        ranges = [bounds(entry, box) for entry in cases.model.jacobian]
        falls = _falls(form, ranges) if both else ranges[3 * alone][1] < 0
        low, high = np.where(falls, middle, low), np.where(falls, high, middle)
        proved = np.where(falls, radius, proved)
    traps = np.full((len(sinks), 5, sinks.shape[1]), np.nan)
    traps[branch, :, rows] = np.vstack([center, np.array([p, 2 * q, r]) / proved**2]).T
    return traps[sinks.any(axis=1)]


def _room(center: np.ndarray, others: np.ndarray) -> np.ndarray:
    """For each species, the way to the nearest equilibrium or axis; else the other's, or 1."""
    gaps = abs(np.concatenate([others, [0 * center]]) - center)
    room = np.where(gaps > 0, gaps, np.inf).min(axis=0)
    room = np.where(np.isinf(room), room.min(axis=0), room)
    return np.where(np.isinf(room), 1, room)


def _lyapunov_form(jacobian: Any, room: np.ndarray) -> np.ndarray:
    """P₁₁, P₁₂ and P₂₂ such that JᵀP + PJ is a negative multiple of Q = diag(1/room²).

    In the plane, that is P = det(J) Q + adj(J)ᵀ Q adj(J).
    """
    (a, b, c, d), (u, v) = jacobian, room**-2.0
    det = a * d - b * c
    first, second = u * (det + d * d) + v * c * c, v * (det + a * a) + u * b * b
    return np.array([first, -u * b * d - v * a * c, second])


def _falls(form: np.ndarray, ranges: list[Interval]) -> np.ndarray:
    """Whether AᵀP + PA is negative definite for every A whose four entries lie in `ranges`."""

    def most(*weights: Any) -> Any:
        return sum(np.maximum(w * low, w * high) for w, (low, high) in zip(weights, ranges))

    p, q, r = form
    first, second = most(p, 0, q, 0), most(0, q, 0, r)  # half of each entry of the diagonal
    cross = np.maximum(most(q, p, r, q), most(-q, -p, -r, -q))  # the size of the other entry
    return (first < 0) & (4 * first * second > cross**2)


class Curves(Rule):
    """A solution rests once it is within the tolerance of a curve of equilibria that attracts.

    Each species is measured by its own size, since the last trace of one may still feed the other.
    The way left along the curve must be short too: after a slow approach it may be endless.
    """

    def __init__(self, cases: Cases) -> None:
        model, sizes = cases.model, np.where(cases.point == 0, cases.scale, abs(cases.point))
        self.least = LEAST_SHARE * sizes
        self.curves = [
            compiled(model, (f, *map(f.diff, model.species), model.jacobian.trace(), *model.rates))
            for f in shared_factors(model)
        ]

    def note(self, cases: Cases) -> None:
        for curve in self.curves:
            value, slope_x, slope_y, trace, f, g = curve(*cases.point, *cases.values)
            near = ON_CURVE * cases.tol * np.maximum(abs(cases.point), self.least)
            arrived = (abs(value) <= np.hypot(near[0] * slope_x, near[1] * slope_y)) & (trace <= 0)
            time_left = abs(np.divide(value, slope_x * f + slope_y * g)) * np.ones_like(near[0])
            way_left = np.nan_to_num([abs(f) * time_left, abs(g) * time_left])
            arrived &= (way_left <= ALONG_CURVE * near).all(axis=0)
            # A species with a fixed share of itself still to lose is on its way to zero.
            point = np.where(abs(cases.point) < 2 * near + way_left / DOUBT, 0, cases.point)
            cases.finish(arrived, "equilibrium", point=point)


class Saddles(Rule):
    """A solution is undecided if it passes a saddle so closely that errors may choose the side.

    With eigenvalues -a and b, an error δ across the stable manifold gives a closest approach of
    δ^(a/(a + b)), relative to the distance from which the solution came.
    """

    def __init__(self, cases: Cases, known: Branches, saddles: np.ndarray) -> None:
        # Logarithms resolve any distance from an axis along which the saddle attracts.
        repels = known.jacobians[:, (0, 1), (0, 1)] > 0
        saddles = saddles & ~(cases.logged & (known.points == 0) & repels).any(axis=1)
        trace, det = known.invariants
        power = np.where(det < 0, (1 - trace / np.sqrt(trace**2 - 4 * det)) / 2, 1)
        gaps = np.hypot(*(known.points[:, None] - known.points).transpose(2, 0, 1, 3))
        used = saddles.any(axis=1)
        self.room = np.where(gaps > 0, gaps, np.inf).min(axis=1, initial=np.inf)[used, None]
        self.nearness = (ORBIT_ERROR * cases.tol) ** np.maximum(power, LEAST_POWER)[used, None]
        self.points = np.where(saddles[:, None], known.points, np.nan)[used]
        self.farthest = np.minimum(abs(cases.point - self.points), self.room)

    def note(self, cases: Cases) -> None:
        offsets = abs(cases.point - self.points)
        self.farthest = np.minimum(np.maximum(self.farthest, offsets), self.room)
        for close, point in zip((offsets <= self.nearness * self.farthest).all(1), self.points):
            if close.any():
                x, y = np.broadcast_to(point, cases.point.shape)
                words = "it passes the saddle ({:.4g}, {:.4g}) too closely to tell on which side"
                reasons = np.full(len(close), None)
                reasons[close] = list(map(words.format, x[close], y[close]))
                cases.finish(close, reason=reasons)


class Walls(Rule):
    """A solution is undecided once it is `lost_at_a_wall`."""

    def __init__(self, cases: Cases) -> None:
        self.was_clear = clear_of_walls(cases.model, cases.point, cases.values, cases.tol)

    def note(self, cases: Cases) -> None:
        lost = lost_at_a_wall(cases.model, self.was_clear, cases.point, cases.values, cases.tol)
        cases.finish(cases.open & lost, reason=TOO_CLOSE)


class Poles(Rule):
    """A solution ends where a denominator is zero, though a step may land on the other side."""

    def __init__(self, cases: Cases) -> None:
        below = (d for rate in cases.model.rates for d in denominators(factor(rate)))
        x, y = cases.model.species
        poles = tuple(d for d in below if d.has(x, y) and d.is_polynomial(x, y))
        self.measure = compiled(cases.model, poles)
        self.sides = np.sign(self.measure(*cases.point, *cases.values)).reshape(-1, len(cases.open))

    def note(self, cases: Cases) -> None:
        if len(self.sides):
            crossed = (self.sides * self.measure(*cases.point, *cases.values) < 0).any(axis=0)
            cases.finish(cases.open & crossed, reason=AT_A_POLE)


class Amplification(Rule):
    """Notes the solutions that have magnified their errors, as one on an unstable cycle does.

    Areas grow by exp ∫ div dt and lengths along an orbit as its speed, so an error across the
    orbit grows as their quotient. With `strict`, such a solution is undecided at once.
    """

    def __init__(self, cases: Cases, strict: bool) -> None:
        model, self.strict = cases.model, strict
        self.terms = compiled(model, chart_divergence(model))
        self.last = self.measure(cases)
        self.log_gain, self.doubted = np.zeros(len(cases.open)), ~cases.open

    def measure(self, cases: Cases) -> np.ndarray:
        """The divergence in rescaled time, and the logarithm of speed times area."""
        first, second = self.terms(*cases.point, *cases.values)
        divergence = (first * cases.gain[0] + second * cases.gain[1]) * cases.slope[2]
        sizes = np.where(cases.logged, 1, cases.scale + abs(cases.state[:2]))
        speed = abs(cases.slope[:2] / sizes).max(axis=0) / cases.slope[2]
        return np.array([divergence, np.log(speed * sizes[0] * sizes[1])])

    def note(self, cases: Cases) -> None:
        before, now = self.last, self.measure(cases)
        change = cases.taken * (before[0] + now[0]) / 2 - (now[1] - before[1])
        self.last, self.log_gain = now, np.fmax(self.log_gain + change, 0)
        self.doubted |= self.log_gain > np.log(DOUBT / cases.tol)
        cases.finish(self.doubted & self.strict, reason=BOUNDARY)
