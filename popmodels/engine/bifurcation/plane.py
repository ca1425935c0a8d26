"""The bifurcation curves in the plane of two parameters, and the special points on them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from ..equilibria.nonlinear import lyapunov_coefficient
from ..model.model import Model
from ..model.values import InputError, by_name
from ..second_opinion.checks import check_bifurcation
from .continuation import Space, Track
from .ranges import Range, fixed_but, freed, middle, read_range
from .regions import Regions, find_regions
from .special_points import SpecialPoint, special_points
from .tracing import Traced, Tracer

CHECK_ERROR = 1e-5  # relative: what the second opinion allows a place
CHECKED_PLACES = 5  # on each curve
SAME_OUTLINE = 3e-5  # of the ranges, between the ends of two curves and the areas under them


@dataclass(frozen=True, eq=False)
class BifurcationCurve:
    """Each row of `values` has the two parameters, and the same row of `points` the two species."""

    kind: str  # fold, transcritical, pitchfork or hopf
    values: np.ndarray
    points: np.ndarray
    direction: str | None = None  # of a Hopf curve: supercritical, subcritical or degenerate
    center: bool = False  # a Hopf curve on which a center was proved: no limit cycle is born there
    equation: sp.Eq | None = None  # of a curve that this one is part of, if elimination gave it


@dataclass(frozen=True)
class Plane:
    """The bifurcations of the feasible equilibria over two ranges.

    `complete` is false after a search, or if a curve could not be followed to its end, or if the
    second opinion withdrew something. `withdrawn` then has a line for each.
    """

    model: Model
    ranges: tuple[Range, Range]
    curves: tuple[BifurcationCurve, ...]
    points: tuple[SpecialPoint, ...]
    complete: bool
    withdrawn: tuple[str, ...] = ()
    restrictions: sp.Basic = sp.true

    @cached_property
    def regions(self) -> Regions:
        """What is stable where. It is computed only when it is asked for."""
        borders = [curve.values for curve in self.curves]
        return find_regions(self.model, self.ranges, self.restrictions, borders)

    def added_to(self, contents: Mapping[str, Any]) -> dict[str, Any]:
        """The JSON of an analysis, `contents`, with this plane."""
        curves = [
            {
                "kind": curve.kind,
                "values": curve.values.tolist(),
                "direction": curve.direction,
                "center": curve.center,
            }
            for curve in self.curves
        ]
        plane = {
            "parameters": [span.name for span in self.ranges],
            "curves": curves,
            "points": [asdict(point) for point in self.points],
            "regions": list(self.regions.names),
            "complete": self.complete,
        }
        withdrawn = [*contents.get("withdrawn", ()), *self.withdrawn]
        return {**contents, "plane": plane, "withdrawn": withdrawn}


@np.errstate(all="ignore")
def vary_two(model: Model, first: Sequence[Any], second: Sequence[Any]) -> Plane:
    """Find the bifurcation curves in the plane of two parameters, with no starting point to guess.

    They are the fold, transcritical, pitchfork and Hopf curves of equilibria at which no species is
    negative. Bifurcations of cycles are not found.

    Parameters
    ----------
    model : Model
        With values for all its parameters but two.
    first, second : (str, number, number)
        The name of each, and the ends of its range.

    Returns
    -------
    Plane
        Each of its `curves` has a `kind`, and `values` with a row for each pair of values. Its
        `points` are the Bogdanov-Takens points and cusps. `complete` is false if they come from a
        search, as they do if the model is not rational. `plots.parameter_plane` draws it.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x/K) - x*y/(1 + x^2); y' = y*(x/(1 + x^2) - d)")
    >>> plane = pm.vary_two(model, ("K", 0.5, 6), ("d", 0.1, 0.6))
    >>> sorted({curve.kind for curve in plane.curves})
    ['fold', 'hopf', 'transcritical']
    >>> [(point.kind, point.values) for point in plane.points]
    [('bogdanov-takens', (2.0, 0.5))]
    """
    require_two([first, second])
    ranges = (read_range(model, *first), read_range(model, *second))
    free = freed(model, ranges)
    symbols = {span.name: span.symbol for span in ranges}
    restrictions = model.restrictions.subs({p: symbols[p.name] for p in model.parameters})
    tracer = Tracer(free, ranges, restrictions)
    found = tracer.trace()
    curves = [curve for traced in found for curve in _curves(free, traced)]
    folds = [traced.track for traced in found if traced.named.kind == "fold"]
    points = [point for track in folds for point in special_points(tracer, track)]
    kept_curves, kept_points, failed = _checked(free, tracer.space, curves, points)
    return Plane(
        free,
        ranges,
        tuple(_distinct_curves(kept_curves, ranges)),
        tuple(sorted(set(kept_points), key=lambda point: (point.kind, point.values, point.point))),
        tracer.is_complete(found) and not failed,
        (*tracer.withdrawn, *failed),
        restrictions,
    )


def vary_two_from(
    model: Model, given: Mapping[str, Any], first: Sequence[Any], second: Sequence[Any]
) -> tuple[Plane, dict[str, Any]]:
    """`vary_two` with the other parameters as given. Also `given`, with each absent mid-range."""
    require_two([first, second])
    given = by_name(given)
    names = [first[0], second[0]]
    model = model.for_names([*given, *names])
    plane = vary_two(fixed_but(model, given, names), first, second)
    middles = {span[0]: middle(*span) for span in (second, first)}
    return plane, {**middles, **model.defaults, **given}


def require_two(ranges: Sequence[Sequence[Any]]) -> None:
    """Refuse more than two ranges, one that is not a name and two ends, and one name twice."""
    if len(ranges) > 2:
        raise InputError(f"At most two parameters can vary; got {len(ranges)} ranges.")
    for span in ranges:
        if not isinstance(span, tuple | list) or len(span) != 3:
            raise InputError(f'A range is a name and two ends, as in ("K", 1, 5); got {span!r}.')
    if len({str(span[0]) for span in ranges}) < len(ranges):
        raise InputError(f"{ranges[0][0]} is varied twice. Give two different parameters.")


def _curves(model: Model, traced: Traced) -> Iterator[BifurcationCurve]:
    """A track as one curve, or as several if a Hopf point changes its direction along it."""
    named = traced.named
    pieces = [(traced.track.places, named.direction)]
    if named.direction in ("supercritical", "subcritical"):
        pieces = list(_by_direction(model, traced.track))
    equation = _equation(traced.polynomial, traced.track.system.space.symbols[2:])
    for places, direction in pieces:
        if places.shape[1] > 1:
            if tuple(places[2:, 0]) > tuple(places[2:, -1]):
                places = places[:, ::-1]
            values, points = places[2:].T, places[:2].T
            yield BifurcationCurve(named.kind, values, points, direction, named.center, equation)


def _equation(polynomial: sp.Expr | None, symbols: Sequence[sp.Symbol]) -> sp.Eq | None:
    """`polynomial` = 0, solved for a parameter if it is linear in one."""
    if polynomial is None:
        return None
    for symbol in symbols:
        if sp.degree(polynomial, symbol) == 1:
            slope, rest = sp.Poly(polynomial, symbol).all_coeffs()
            return sp.Eq(symbol, _quotient(-rest, slope), evaluate=False)
    return sp.Eq(polynomial, 0, evaluate=False)


def _quotient(top: sp.Expr, bottom: sp.Expr) -> sp.Expr:
    """As one would write it: (1 + d)/(1 - d), and not (-d - 1)/(d - 1)."""
    if top.could_extract_minus_sign():
        return (-top) / (-bottom)
    return top / bottom


def _by_direction(model: Model, track: Track) -> Iterator[tuple[np.ndarray, str]]:
    """The pieces of a Hopf curve between the zeros of the first Lyapunov coefficient."""
    coefficient = track.system.space.function(lyapunov_coefficient(model, model.species))
    places = track.places
    positive = coefficient(places) > 0
    if len(positive) > 2:  # the coefficient may have no value at an end
        positive[[0, -1]] = positive[[1, -2]]
    piece = [places[:, 0]]
    for i in range(1, len(positive)):
        if positive[i] != positive[i - 1]:
            change = track.system.where_zero(coefficient, places[:, i - 1], places[:, i])
            yield np.column_stack([*piece, change]), _direction(positive[i - 1])
            piece = [change]
        piece.append(places[:, i])
    yield np.column_stack(piece), _direction(positive[-1])


def _direction(positive: bool) -> str:
    return "subcritical" if positive else "supercritical"


def _checked(
    model: Model, space: Space, curves: list[BifurcationCurve], points: list[SpecialPoint]
) -> tuple[list[BifurcationCurve], list[SpecialPoint], list[str]]:
    """The curves and points that the second opinion does not object to, and a line for the rest."""
    failed = []

    def passes(kind: str, places: Sequence[Sequence[float]]) -> bool:
        for place in places:
            there = dict(zip(space.symbols, map(float, place)))
            objection = check_bifurcation(model.species, model.rates, there, CHECK_ERROR, kind)
            if objection:
                failed.append(str(objection))
                return False
        return True

    kept_curves = []
    for curve in curves:
        # The check takes a zero as exact, but where a curve only nears an axis it is a rounding.
        absent = curve.points == 0
        places = np.hstack([curve.points, curve.values])[(absent == absent.all(axis=0)).all(axis=1)]
        rows = np.linspace(0, len(places), CHECKED_PLACES + 2).astype(int)[1:-1]
        if passes(curve.kind, places[rows].tolist()):
            kept_curves.append(curve)
    kept_points = [p for p in points if passes(p.kind, [(*p.point, *p.values)])]
    return kept_curves, kept_points, failed


def _distinct_curves(
    curves: Sequence[BifurcationCurve], ranges: Sequence[Range]
) -> list[BifurcationCurve]:
    """The curves in order. Two equilibria may bifurcate alike on one curve, which is kept once."""
    kept: list[BifurcationCurve] = []
    outlines: list[np.ndarray] = []
    for curve in sorted(curves, key=lambda curve: (curve.kind, *curve.values[0])):
        shares = np.array([span.share(row) for span, row in zip(ranges, curve.values.T)])
        area = np.dot(np.diff(shares[0]), shares[1, 1:] + shares[1, :-1]) / 2
        outline = np.append(shares[:, [0, -1]], area)
        alike = (
            (other.kind, other.direction) == (curve.kind, curve.direction)
            and np.allclose(outline, its, rtol=0, atol=SAME_OUTLINE)
            for other, its in zip(kept, outlines)
        )
        if not any(alike):
            kept.append(curve)
            outlines.append(outline)
    return kept
