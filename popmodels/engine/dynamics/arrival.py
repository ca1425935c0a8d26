"""Arrival at a sink or a curve of equilibria, and the signs that errors chose an orbit's way."""

from typing import Any

import numpy as np

from ..algebra.expressions import denominators
from ..algebra.intervals import Interval, bounds
from ..algebra.polynomials import factor
from ..equilibria.branches import Branches
from ..equilibria.common_zeros import shared_factors
from .batch import Batch, Rule
from .chart import LEAST_SHARE, chart_divergence, clear_of_walls, lost_at_a_wall
from .flow import compiled, of_cases

OCTAVES = 40.0  # a trap's size is sought down to 1e-12 of the room
BISECTIONS = 8  # which finds it to about 10%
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

    def __init__(self, batch: Batch, known: Branches) -> None:
        traps = []  # each has the rows x, y, P₁₁, 2 P₁₂, P₂₂, with P scaled to the level 1
        # With one species absent, only the flow along the other's axis matters.
        for species_present in ((True, True), (True, False), (False, True)):
            present = np.array(species_present)[:, None]
            users = (batch.coordinates.moving == present).all(axis=0)
            if users.any():
                for trap in _ellipses(batch, known, present):
                    traps.append(trap if users.all() else np.where(users, trap, np.nan))
        self.traps = traps

    def keep(self, rows: np.ndarray) -> None:
        self.traps = [of_cases(trap, rows) for trap in self.traps]

    def note(self, batch: Batch) -> None:
        for trap in self.traps:
            sink = trap[:2]
            p, q, r = trap[2:]
            dx, dy = batch.point - sink
            inside = dx * (p * dx + q * dy) + r * dy * dy < 1
            batch.finish(inside, "equilibrium", point=sink)


def _ellipses(batch: Batch, known: Branches, present: np.ndarray) -> np.ndarray:
    """The largest trap that bisection finds around each sink: (sinks, 5, n), NaN for none."""
    both = present.all()
    alone = int(present.argmax())
    if both:
        sinks = known.attracting
    else:
        sinks = (known.jacobians[:, alone, alone] < 0) & (known.points[:, 1 - alone] == 0)
    traps = np.full((len(sinks), 5, sinks.shape[1]), np.nan)
    if not sinks.any():
        return traps[:0]

    branch, rows = np.nonzero(sinks)
    center = known.points[branch, :, rows].T
    room = _room(center, known.points[..., rows])
    jacobian = known.jacobians[branch, :, :, rows].reshape(-1, 4).T if both else (-1, 0, 0, -1)
    form = _lyapunov_form(jacobian, room)
    p, q, r = form
    reach = np.sqrt(np.array([r, p]) / (p * r - q * q))  # the half-widths of the ellipse dᵀPd = 1
    largest = (room / reach).max(axis=0)

    def is_trap(radius: np.ndarray) -> np.ndarray:
        half_widths = np.where(present, radius * reach, 0)
        box = batch.flow.box(center - half_widths, center + half_widths, rows)
        ranges = [bounds(entry, box) for entry in batch.flow.model.jacobian]
        if both:
            return _falls(form, ranges)
        _, greatest_slope = ranges[3 * alone]  # the species' own entry of the diagonal
        return greatest_slope < 0

    proved = np.full(len(rows), np.nan)
    low = np.full(len(rows), -OCTAVES)
    high = np.ones(len(rows))
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        radius = largest * np.exp2(middle)
        holds = is_trap(radius)
        low = np.where(holds, middle, low)
        high = np.where(holds, high, middle)
        proved = np.where(holds, radius, proved)
    traps[branch, :, rows] = np.vstack([center, np.array([p, 2 * q, r]) / proved**2]).T
    return traps[sinks.any(axis=1)]


def _room(center: np.ndarray, others: np.ndarray) -> np.ndarray:
    """For each species, the way to the nearest equilibrium or axis; else the other's, or 1."""
    gaps = abs(np.concatenate([others, [np.zeros_like(center)]]) - center)
    room = np.where(gaps > 0, gaps, np.inf).min(axis=0)
    room = np.where(np.isinf(room), room.min(axis=0), room)
    return np.where(np.isinf(room), 1, room)


def _lyapunov_form(jacobian: Any, room: np.ndarray) -> np.ndarray:
    """P₁₁, P₁₂ and P₂₂ such that JᵀP + PJ is a negative multiple of Q = diag(1/room²).

    In the plane, that is P = det(J) Q + adj(J)ᵀ Q adj(J).
    """
    a, b, c, d = jacobian
    u, v = room**-2.0
    det = a * d - b * c
    first = u * (det + d * d) + v * c * c
    second = v * (det + a * a) + u * b * b
    return np.array([first, -u * b * d - v * a * c, second])


def _falls(form: np.ndarray, ranges: list[Interval]) -> np.ndarray:
    """Whether AᵀP + PA is negative definite for every A whose four entries lie in `ranges`."""

    def most(*weights: Any) -> Any:
        return sum(np.maximum(w * low, w * high) for w, (low, high) in zip(weights, ranges))

    p, q, r = form
    first = most(p, 0, q, 0)  # half of each entry of the diagonal
    second = most(0, q, 0, r)
    cross = np.maximum(most(q, p, r, q), most(-q, -p, -r, -q))  # the size of the other entry
    return (first < 0) & (4 * first * second > cross**2)


class Curves(Rule):
    """A solution rests once it is within the tolerance of a curve of equilibria that attracts.

    Each species is measured by its own size, since the last trace of one may still feed the other.
    The way left along the curve must be short too: after a slow approach it may be endless.
    """

    def __init__(self, batch: Batch) -> None:
        model = batch.flow.model
        sizes = np.where(batch.point == 0, batch.coordinates.scale, abs(batch.point))
        self.least = LEAST_SHARE * sizes
        self.curves = [
            compiled(model, (f, *map(f.diff, model.species), model.jacobian.trace(), *model.rates))
            for f in shared_factors(model)
        ]

    def keep(self, rows: np.ndarray) -> None:
        self.least = of_cases(self.least, rows)

    def note(self, batch: Batch) -> None:
        for curve in self.curves:
            value, slope_x, slope_y, trace, f, g = curve(*batch.point, *batch.flow.values)
            near = ON_CURVE * batch.usual_tolerance * np.maximum(abs(batch.point), self.least)
            on_curve = abs(value) <= np.hypot(near[0] * slope_x, near[1] * slope_y)
            time_left = abs(np.divide(value, slope_x * f + slope_y * g)) * np.ones_like(near[0])
            way_left = np.nan_to_num([abs(f) * time_left, abs(g) * time_left])
            nearly_there = (way_left <= ALONG_CURVE * near).all(axis=0)
            # A species with a fixed share of itself still to lose is on its way to zero.
            point = np.where(abs(batch.point) < 2 * near + way_left / DOUBT, 0, batch.point)
            batch.finish(on_curve & nearly_there & (trace <= 0), "equilibrium", point=point)


class Saddles(Rule):
    """A solution is undecided if it passes a saddle so closely that errors may choose the side.

    With eigenvalues -a and b, an error δ across the stable manifold gives a closest approach of
    δ^(a/(a + b)), relative to the distance from which the solution came.
    """

    def __init__(self, batch: Batch, known: Branches, saddles: np.ndarray) -> None:
        # Logarithms resolve any distance from an axis along which the saddle attracts.
        repels = known.jacobians[:, (0, 1), (0, 1)] > 0
        saddles = saddles & ~(batch.coordinates.logged & (known.points == 0) & repels).any(axis=1)
        trace, det = known.invariants
        power = np.where(det < 0, (1 - trace / np.sqrt(trace**2 - 4 * det)) / 2, 1)
        gaps = np.hypot(*(known.points[:, None] - known.points).transpose(2, 0, 1, 3))
        used = saddles.any(axis=1)
        self.room = np.where(gaps > 0, gaps, np.inf).min(axis=1, initial=np.inf)[used, None]
        error = ORBIT_ERROR * batch.usual_tolerance
        self.nearness = error ** np.maximum(power, LEAST_POWER)[used, None]
        self.points = np.where(saddles[:, None], known.points, np.nan)[used]
        self.farthest = np.minimum(abs(batch.point - self.points), self.room)

    def keep(self, rows: np.ndarray) -> None:
        self.room = of_cases(self.room, rows)
        self.nearness = of_cases(self.nearness, rows)
        self.points = of_cases(self.points, rows)
        self.farthest = of_cases(self.farthest, rows)

    def note(self, batch: Batch) -> None:
        offsets = abs(batch.point - self.points)
        self.farthest = np.minimum(np.maximum(self.farthest, offsets), self.room)
        are_close = (offsets <= self.nearness * self.farthest).all(axis=1)
        for close, point in zip(are_close, self.points):
            if close.any():
                x, y = np.broadcast_to(point, batch.point.shape)
                words = "it passes the saddle ({:.4g}, {:.4g}) too closely to tell on which side"
                reasons = np.full(len(close), None)
                reasons[close] = list(map(words.format, x[close], y[close]))
                batch.finish(close, reason=reasons)


class Walls(Rule):
    """A solution is undecided once it is `lost_at_a_wall`."""

    def __init__(self, batch: Batch) -> None:
        flow = batch.flow
        self.was_clear = clear_of_walls(flow.model, batch.point, flow.values, batch.usual_tolerance)

    def keep(self, rows: np.ndarray) -> None:
        if len(self.was_clear):
            self.was_clear = of_cases(self.was_clear, rows)

    def note(self, batch: Batch) -> None:
        flow = batch.flow
        tolerance = batch.usual_tolerance
        lost = lost_at_a_wall(flow.model, self.was_clear, batch.point, flow.values, tolerance)
        batch.finish(batch.open & lost, reason=TOO_CLOSE)


class Poles(Rule):
    """A solution ends where a denominator is zero, though a step may land on the other side."""

    def __init__(self, batch: Batch) -> None:
        model = batch.flow.model
        x, y = model.species
        below = [d for rate in model.rates for d in denominators(factor(rate))]
        poles = tuple(d for d in below if d.has(x, y) and d.is_polynomial(x, y))
        self.measure = compiled(model, poles)
        at_start = self.measure(*batch.point, *batch.flow.values)
        self.sides = np.sign(at_start).reshape(-1, len(batch))

    def keep(self, rows: np.ndarray) -> None:
        self.sides = of_cases(self.sides, rows)

    def note(self, batch: Batch) -> None:
        if len(self.sides):
            now = self.measure(*batch.point, *batch.flow.values)
            batch.finish((self.sides * now < 0).any(axis=0), reason=AT_A_POLE)


class Amplification(Rule):
    """Notes the solutions that have magnified their errors, as one on an unstable cycle does.

    Areas grow by exp ∫ div dt and lengths along an orbit as its speed, so an error across the
    orbit grows as their quotient. With `strict`, such a solution is undecided at once.
    """

    def __init__(self, batch: Batch, strict: bool) -> None:
        model = batch.flow.model
        self.strict = strict
        self.terms = compiled(model, chart_divergence(model))
        self.divergence, self.log_flux = self.measure(batch)
        self.log_gain = np.zeros(len(batch))
        self.doubted = ~batch.open

    def keep(self, rows: np.ndarray) -> None:
        self.divergence = of_cases(self.divergence, rows)
        self.log_flux = of_cases(self.log_flux, rows)
        self.log_gain = of_cases(self.log_gain, rows)
        self.doubted = of_cases(self.doubted, rows)

    def measure(self, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
        """The divergence in rescaled time, and the logarithm of speed times area."""
        coordinates = batch.coordinates
        gain = batch.flow.gain
        pace = batch.slope[2]
        first, second = self.terms(*batch.point, *batch.flow.values)
        divergence = (first * gain[0] + second * gain[1]) * pace
        sizes = np.where(coordinates.logged, 1, coordinates.scale + abs(batch.state[:2]))
        speed = abs(batch.slope[:2] / sizes).max(axis=0) / pace
        return divergence, np.log(speed * sizes[0] * sizes[1])

    def note(self, batch: Batch) -> None:
        divergence, log_flux = self.measure(batch)
        swelling = batch.last.length * (self.divergence + divergence) / 2
        change = swelling - (log_flux - self.log_flux)
        self.divergence = divergence
        self.log_flux = log_flux
        self.log_gain = np.fmax(self.log_gain + change, 0)
        self.doubted |= self.log_gain > np.log(DOUBT / batch.usual_tolerance)
        if self.strict:
            batch.finish(self.doubted, reason=BOUNDARY)
