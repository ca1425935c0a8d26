"""Every bifurcation curve that passes through one of many starts, followed and named."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from statistics import mode

import numpy as np
import sympy as sp

from ..algebra.expressions import Undecided
from ..equilibria.branches import branches, generic_families
from ..model.model import Model
from ..model.values import InputError
from .continuation import SAME, Space, System, Track, follow
from .diagram import SEEDS, bifurcations_among, exact_candidates
from .elimination import Crossings, crossings
from .meetings import Bifurcation, Candidate, invariants
from .ranges import Range
from .regions import grid, in_model_order
from .systems import conditions

SURVEYED_CELLS = 14  # along each side of the grid of equilibria from which a search starts
SMALLEST = 1e-2  # of the small values of a species on that grid: it is measured down to this
LARGEST = 1e7  # times its large values: a curve that passes this is on its way to infinity
USUAL = (10, 90)  # the percentiles that count as small and as large
LEAST_OF_RANGE = 1e-4  # the least size of a parameter whose range may hold zero
EDGE = 1e-6  # of a range: a start nearer its end may lie where the model degenerates, as at d = 0
SEARCH_REACH = 0.5  # how far Newton's method may carry a search's start
DYING = 1e-4  # of its least size: a search that leaves a species there was creeping to a pole
MOST_REFUSALS = 4  # of a search's starts, for each condition: its zeros are then no bifurcations
NEAR_A_REFUSAL = 0.02  # starts within this distance would fail alike, as they do at a cusp
AT_A_CUT = 1e-3  # of a range: how near a curve must end to where algebra lets it
NAMED_WITHIN = 1e-2  # relative: a search names a point by its first few digits
# Shares of the way along a curve, far enough apart to outvote a name given beside a crossing.
NAMED_AT = (0.1, 0.35, 0.65, 0.9)


@dataclass(frozen=True)
class Traced:
    """A curve, what `vary` calls a point of it, and its polynomial if elimination gave that."""

    track: Track
    named: Bifurcation
    polynomial: sp.Expr | None


class Tracer:
    """Finds the curves of a model over two ranges. `withdrawn` collects the failed checks."""

    def __init__(self, model: Model, ranges: tuple[Range, Range], restrictions: sp.Basic) -> None:
        self.model = model
        self.withdrawn: list[str] = []
        self._objections: list[tuple[np.ndarray, str]] = []  # each with the start that it refused
        self._surveyed = _survey(model, ranges)
        small, large = np.transpose([_usual(row) for row in self._surveyed[:2]])
        least = [0 if s.logarithmic else LEAST_OF_RANGE * (s.high - s.low) for s in ranges]
        symbols = (*model.species, *(span.symbol for span in ranges))
        self.space = Space(symbols, ranges, np.append(SMALLEST * small, least))
        self._largest = LARGEST * large[:, None]
        self._allowed = self.space.function(restrictions)
        self._determinant = self.space.function(invariants(model)[0])
        self._speed = self.space.function(sp.Add(*model.rates, evaluate=False))
        self._crossings = _eliminated(model, ranges, restrictions)

    def admits(self, places: np.ndarray, slack: float = 0) -> np.ndarray:
        """Which places are feasible, and inside the ranges and the restrictions."""
        shares = self.space.shares(places)
        inside = ((shares >= -slack) & (shares <= 1 + slack)).all(axis=0)
        feasible = ((places[:2] >= 0) & (places[:2] < self._largest)).all(axis=0)
        return inside & feasible & np.isfinite(self._speed(places)) & (self._allowed(places) > 0)

    def _admits_hopf(self, places: np.ndarray, slack: float = 0) -> np.ndarray:
        return self.admits(places, slack) & (self._determinant(places) > 0)

    def trace(self) -> list[Traced]:
        """Follow each condition's curves from the starts that no curve has yet passed through."""
        found: list[Traced] = []
        for condition in conditions(self.model):
            system = System(condition.equations, self.space)
            admits = self._admits_hopf if condition.of_trace else self.admits
            starts, polynomials = self._starts(condition.of_trace)
            reach = SEARCH_REACH if self._crossings is None else SAME
            places, tangents = system.settle(starts, reach)
            pending = admits(places, -EDGE)
            if self._crossings is None:
                dying = (places[:2] > 0) & (places[:2] < DYING * self.space.least[:2, None])
                pending &= ~dying.any(axis=0)
            for traced in found:
                pending[pending] = ~traced.track.holds(places[:, pending])
            refusals = 0
            for i in _from_the_middle(self.space.shares(places)):
                if not pending[i]:
                    continue
                named = self._name(places[:, i], tangents[:, i], condition.of_trace)
                if named:
                    track = follow(system, places[:, i], tangents[:, i], admits)
                    if self._crossings is None and not condition.of_trace:
                        named = self._usual_name(track, named)
                    found.append(Traced(track, named, polynomials[i]))
                    pending[pending] = ~track.holds(places[:, pending])
                elif self._crossings is None:
                    pending &= self.space.distances(places, places[:, [i]]) > NEAR_A_REFUSAL
                    refusals += 1
                    if refusals == MOST_REFUSALS:
                        break
        # A start may fail beside another bifurcation, and its curve be found from the next one.
        for start, line in self._objections:
            if not any(traced.track.holds(start)[0] for traced in found):
                self.withdrawn.append(line)
        return found

    def is_complete(self, found: Sequence[Traced]) -> bool:
        """Whether elimination gave the starts, and each curve was followed to where it may end."""
        if self._crossings is None or self.withdrawn:
            return False
        for traced in found:
            if traced.track.closed:
                continue
            ends = self.space.shares(traced.track.places[:, [0, -1]])
            own = [c for c in self._crossings if c.polynomial == traced.polynomial]
            axis = own[0].axis
            cuts = self.space.ranges[axis].share(np.concatenate([c.cuts for c in own]))
            if abs(ends[axis] - cuts[:, None]).min(axis=0).max() > AT_A_CUT:
                return False
        return True

    def _starts(self, of_trace: bool) -> tuple[np.ndarray, list[sp.Expr | None]]:
        """Places, and for each the polynomial of the curve that it lies on."""
        if self._crossings is None:
            return self._surveyed, [None] * self._surveyed.shape[1]
        chosen = [c for c in self._crossings if c.of_trace == of_trace]
        places = np.hstack([np.empty((4, 0)), *(c.places for c in chosen)])
        return places, [c.polynomial for c in chosen for _ in c.places.T]

    def _usual_name(self, track: Track, first: Bifurcation) -> Bifurcation:
        """The commonest name along a searched curve. Beside another, a fold looks a pitchfork."""
        if first.kind != "pitchfork":
            return first
        spread = (np.array(NAMED_AT) * track.places.shape[1]).astype(int)
        places, tangents = track.system.settle(track.places[:, spread], SAME)
        pairs = [pair for pair in zip(places.T, tangents.T) if np.isfinite(pair[0]).all()]
        names = [first, *filter(None, (self._name(*pair, of_trace=False) for pair in pairs))]
        kinds = [named.kind for named in names]
        return names[kinds.index(mode(kinds))]

    def _name(self, place: np.ndarray, tangent: np.ndarray, of_trace: bool) -> Bifurcation | None:
        """What `vary` finds at a place, along the parameter that runs most across the curve."""
        across = int(abs(tangent[2:]).argmin())
        fixed = self.space.symbols[3 - across]
        value = place[2 + across]
        try:
            line = self.model.at({fixed: sp.Rational(place[3 - across])})
        except InputError:  # the rates are undefined on the whole line
            return None
        if not line.parameters:
            return None
        families = generic_families(line)
        if families is None:
            candidates = [Candidate(value, [place[:2]])]
        else:
            candidates = exact_candidates(line, families)
        room = SAME * self.space.ranges[across].width_at(value)
        found, withdrawn = bifurcations_among(line, candidates, value - room, value + room)
        sizes = self.space.sizes(place[:, None])[:2, 0]
        for b in found:
            is_here = (abs(b.point - place[:2]) <= NAMED_WITHIN * sizes).all()
            if is_here and (b.kind == "hopf") == of_trace:
                return b
        self._objections += [(place[:, None], objection) for objection in withdrawn]
        return None


def _survey(model: Model, ranges: Sequence[Range]) -> np.ndarray:
    """The places of the feasible equilibria on a coarse grid."""
    values = [row.ravel() for row in np.meshgrid(*grid(ranges, SURVEYED_CELLS))]
    found = branches(model, in_model_order(model, ranges, values), SEEDS)
    places = np.hstack([np.empty((4, 0)), *(np.vstack([xy, *values]) for xy in found.points)])
    return places[:, (places[:2] >= 0).all(axis=0)]


def _usual(values: np.ndarray) -> np.ndarray:
    """A small and a large value of a species."""
    present = values[values > 0]
    return np.percentile(present, USUAL) if len(present) else np.ones(2)


def _eliminated(
    model: Model, ranges: Sequence[Range], restrictions: sp.Basic
) -> list[Crossings] | None:
    families = generic_families(model)
    symbols = [span.symbol for span in ranges]
    limits = [relation.lhs - relation.rhs for relation in restrictions.atoms(sp.Rel)]
    if families is not None and all(limit.is_rational_function(*symbols) for limit in limits):
        with suppress(Undecided):
            return crossings(model, families, ranges, limits)
    return None


def _from_the_middle(shares: np.ndarray) -> np.ndarray:
    """The indices of places, beginning far from the edges, where a curve is easiest to name."""
    return np.argsort(abs(shares - 0.5).max(axis=0), kind="stable")
