"""How the equilibria change with one parameter."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from itertools import product
from typing import Any

import numpy as np
import scipy  # which loads its modules when they are first used
import sympy as sp
from flint import arb

from ..algebra.balls import enclose, precision, real_roots
from ..algebra.expressions import determinant
from ..equilibria import newton
from ..equilibria.branches import Branches, branches, generic_families, polished
from ..equilibria.classify import smooth_pieces
from ..equilibria.common_zeros import Family, z
from ..equilibria.equilibria import is_pole
from ..equilibria.nonlinear import lyapunov_coefficient
from ..model.inputs import read_values
from ..model.model import UNDEFINED, Model, read_value
from ..model.values import InputError, read_number, unknown_name

# How many equilibria meet at a bifurcation: on the side that has fewer, and on the other.
_KINDS = {(0, 2): "fold", (2, 2): "transcritical", (1, 3): "pitchfork"}


@dataclass(frozen=True)
class _Accuracy:
    samples: int  # values of the parameter in the diagram
    gap: float  # equilibria are counted this share of a candidate's value to each side of it
    digits: int  # of a bifurcation's point, as averaged over the two sides


EXACT = _Accuracy(samples=401, gap=1e-10, digits=8)
SEARCHED = _Accuracy(samples=121, gap=1e-5, digits=4)  # slower, and cannot part very close roots
# Branches turn sharply at a bifurcation, so it is sampled at these shares of the range beside it.
CLOSE_SAMPLES = (1e-7, 1e-5, 1e-4, 4e-4, 1e-3)
# A range from 0 often spans powers of ten, so a search also begins at these shares of it.
EARLY_SAMPLES = 10.0 ** np.arange(-8, -2, 0.25)
# A search at every value affords fewer seeds than one at a single value.
SEEDS = np.r_[-100, -8, -5, -2, -0.1, 0, 10.0 ** np.arange(-3, 5.1, 0.5), 2, 5, 8]
THINNED = 3  # every third sample is near enough to a bifurcation to lead Newton's method there
BESIDE_BITS = 512  # a formula for a point may lose most of them where two points nearly meet
CANDIDATE_TOLERANCE = 1e-9  # loose, since the equations are singular where branches cross
# Each equilibrium is also found FAR gaps away. One that grows by over GROWTH from there is on its
# way to infinity. Two that meet differ in each species by less than REACH times what they move.
FAR, GROWTH, REACH = 30, 3, 3
ROUNDING = 1e-13  # relative, between two computations of a point that does not move
HOPF_DIGITS = (25, 50)  # the two precisions at which a Lyapunov coefficient is computed
HOPF_AGREEMENT = 1e-6  # two rounding errors do not share six digits


@dataclass(frozen=True)
class Bifurcation:
    kind: str  # fold, transcritical, pitchfork or hopf
    value: float
    point: tuple[float, float]
    degenerate: bool = False  # more branches meet than in the normal form, or a whole curve does
    direction: str | None = None  # of a Hopf point: supercritical, subcritical or degenerate


@dataclass(frozen=True)
class Diagram:
    """The equilibria over a range of one parameter. `complete` is false after a search."""

    model: Model
    values: np.ndarray
    branches: Branches
    bifurcations: tuple[Bifurcation, ...]
    complete: bool

    def added_to(self, contents: Mapping[str, Any]) -> dict[str, Any]:
        """The JSON of an analysis, with these bifurcations."""
        found = [asdict(bifurcation) for bifurcation in self.bifurcations]
        return {**contents, "bifurcations": found, "bifurcations_complete": self.complete}


def vary(model: Model, name: str, low: Any, high: Any) -> Diagram:
    """Follow the equilibria as the model's one remaining parameter runs from `low` to `high`.

    A bifurcation can happen only where the determinant or the trace is zero. Each such value is
    named by counting the equilibria that meet there, just below and just above it.
    """
    if name not in map(str, model.parameters):
        raise unknown_name(name, map(str, model.parameters))
    if others := [p.name for p in model.parameters if p.name != name]:
        raise InputError(f"No value for {', '.join(others)}.")
    model.require_range(low, high)
    (symbol,) = model.parameters
    free = sp.Symbol(name, real=True)  # a range may begin at zero even for a positive parameter
    model = Model(
        model.species, (model.rates[0].subs(symbol, free), model.rates[1].subs(symbol, free))
    )
    bound = sp.Symbol(name, nonnegative=True) if symbol.is_positive else free
    low, high = (float(read_value(name, end, bound)) for end in (low, high))
    if low >= high:
        raise InputError(f"The range of {name} must run upward; got {low:g} to {high:g}.")
    families = generic_families(model)
    complete = families is not None
    accuracy = EXACT if complete else SEARCHED
    values = np.linspace(low, high, accuracy.samples)
    if families is not None:
        candidates = _exact_candidates(model, families)
    else:
        tried = np.concatenate([values[::THINNED], low + (high - low) * EARLY_SAMPLES])
        candidates = _searched_candidates(model, tried, branches(model, [tried], SEEDS))
    found, beside_zero = [], min([high - low, *(abs(c) for c in candidates if c and complete)])
    for value in candidates:
        if low <= value <= high and not sp.Tuple(*model.rates).subs(free, value).has(*UNDEFINED):
            gap = _gap(value, candidates, accuracy.gap * (abs(value) or beside_zero))
            found += _name(model, value, gap, complete)
    close = (high - low) * np.outer([-1, 1], CLOSE_SAMPLES).ravel()
    values = np.unique(np.concatenate([values, *(b.value + close for b in found)]).clip(low, high))
    return Diagram(model, values, branches(model, [values], SEEDS), tuple(found), complete)


def vary_from(
    model: Model, given: Mapping[str, Any], name: str, low: Any, high: Any
) -> tuple[Diagram, dict[str, Any]]:
    """`vary` with the other parameters as given. Also `given`, with `name` mid-range if absent."""
    model = model.for_names([*given, name])
    values, names = read_values(model, given), [p.name for p in model.parameters]
    if name not in names:
        raise unknown_name(name, names)
    fixed = model.at({n: values[n] for n in names if n in values and n != name})
    if name not in map(str, fixed.parameters):
        raise InputError(f"With these values, {name} drops out of the equations.")
    diagram = vary(fixed, name, low, high)
    middle = (read_number(name, low) + read_number(name, high)) / 2
    return diagram, {name: middle or high, **model.defaults, **given}


def _tests(model: Model) -> tuple[sp.Expr, sp.Expr]:
    return determinant(model.jacobian), model.jacobian.trace()


def _exact_candidates(model: Model, found: list[Family]) -> list[float]:
    """The values at which the determinant or trace is zero at an equilibrium, by resultants."""
    polynomials = (f.resultant(test, model.species) for f, test in product(found, _tests(model)))
    return sorted({float(root) for polynomial in polynomials for root in real_roots(polynomial)})


def _searched_candidates(model: Model, values: np.ndarray, sampled: Branches) -> list[float]:
    """Those values by Newton's method in both species and the parameter, from the samples."""
    seeds = np.hstack([np.empty((3, 0)), *(np.vstack([point, values]) for point in sampled.points)])
    unknowns, found = (*model.species, *model.parameters), []
    for f, g in product(*model.factors):
        for test in _tests(model):
            roots = newton.roots((f, g, test), unknowns, seeds, CANDIDATE_TOLERANCE)
            # Steps also die out at a pole, such as the origin of y/x, and there at any value.
            found += [r[2:] for r in roots if not is_pole(model, r.tolist(), CANDIDATE_TOLERANCE)]
    return sorted(float(value[0]) for value in newton.distinct(found))


def _gap(value: float, candidates: list[float], usual: float) -> float:
    """The `usual` gap, or less if the test of what meets would reach another candidate.

    One within the usual gap may be this same value, found twice. The square is for a fold, whose
    branches move by the square root of the gap.
    """
    distances = [abs(other - value) for other in candidates if abs(other - value) > usual]
    return min([usual, *(distance / (FAR * (REACH + 1) ** 2) for distance in distances)])


def _beside(model: Model, value: float) -> np.ndarray:
    """Rows (x, y, determinant, trace), one for each equilibrium at this value."""
    (parameter,), rows, tests = model.parameters, [], _tests(model)
    with precision(BESIDE_BITS):
        there = {parameter: sp.Rational(value)}
        for point in _points(model, there):
            at = there | dict(zip(model.species, point))
            balls = (*point, *(enclose(test, at) for test in tests))
            rows.append([0.0 if b.is_finite() and b.contains(0) else float(b) for b in balls])
    return np.reshape(rows, (-1, 4))


def _points(model: Model, there: dict[sp.Symbol, sp.Rational]) -> Iterator[list[arb]]:
    if (found := generic_families(model)) is None:
        yield from ([arb(x), arb(y)] for x, y in polished(model, [*map(float, there.values())]))
    for family in found or ():
        for root in real_roots(family.polynomial.as_expr().xreplace(there), BESIDE_BITS):
            yield [enclose(coordinate, there | {z: root}) for coordinate in family.point]


def _meetings(model: Model, value: float, gap: float, exact: bool) -> list[np.ndarray]:
    """The equilibria on both sides of `value`, grouped by the point that they tend to.

    Each group has rows (x, y, determinant, trace, side), where side is -1 or 1.
    """
    rows, moved = [], []
    for side in (-1, 1):
        near, far = (_beside(model, value + side * k * gap) for k in (1, FAR))
        for row in near if len(far) else ():
            if np.abs(row[:2]).max() <= GROWTH * np.abs(far[:, :2]).max():
                rows.append((*row, side))
                moved.append(min(np.abs(far[:, :2] - row[:2]), key=sum))
    if not rows:
        return []
    table, moves = np.array(rows), np.array(moved)
    points, noise = table[:, :2], ROUNDING if exact else newton.SAME_RELATIVE
    reach = REACH * np.maximum(moves[:, None], moves) + noise * np.abs(points)
    together = (np.abs(points[:, None] - points) <= reach).all(axis=2)
    count, labels = scipy.sparse.csgraph.connected_components(together)
    return [table[labels == label] for label in range(count)]


def _name(model: Model, value: float, gap: float, exact: bool) -> list[Bifurcation]:
    """The bifurcations at a candidate value, if there are any."""
    accuracy, found = EXACT if exact else SEARCHED, []
    for group in _meetings(model, value, gap, exact):
        points, (det, trace, sides) = group[:, :2], group[:, 2:].T
        middle = points.mean(axis=0)
        middle[np.abs(middle) <= np.ptp(points, axis=0)] = 0  # zero, as far as the group can tell
        x, y = (float(f"{c:.{accuracy.digits}g}") for c in middle)
        if is_pole(model, (x, y, value), 10.0 ** (1 - accuracy.digits)):
            continue
        fewer, more = sorted(int((sides == side).sum()) for side in (-1, 1))
        exchange = not exact and 0 in (x, y) and det.min() < 0 < det.max()
        if (fewer, more) == (1, 2) and exchange:  # past the axis, x^p has no real value
            found.append(Bifurcation("transcritical", value, (x, y)))
        elif (fewer, more) in _KINDS:
            found.append(Bifurcation(_KINDS[fewer, more], value, (x, y)))
        elif more > 1 and (fewer, more) != (1, 2):
            kind = "fold" if not fewer else "transcritical" if fewer == more else "pitchfork"
            found.append(Bifurcation(kind, value, (x, y), degenerate=True))
        elif (fewer, more) == (1, 1) and det.prod() < 0:  # as on crossing a curve of equilibria
            found.append(Bifurcation("transcritical", value, (x, y), degenerate=True))
        elif (fewer, more) == (1, 1) and det.min() > 0 and trace.prod() < 0:
            direction = _direction(model, (x, y, value))
            found.append(Bifurcation("hopf", value, (x, y), direction=direction))
    return found


def _direction(model: Model, rough: tuple[float, float, float]) -> str:
    """The direction of the Hopf point near (x, y, value), by the first Lyapunov coefficient.

    The point is seldom rational, so the coefficient is computed at two precisions. A true value
    is the same at both, whatever the units, while the rounding error of a zero shrinks. The point
    is also degenerate if it has no coefficient, as at a kink.
    """
    equations, coefficients = (*model.rates, model.jacobian.trace()), []
    try:
        for digits in HOPF_DIGITS:
            point = newton.refine(equations, (*model.species, *model.parameters), rough, digits)
            pieces = smooth_pieces(model, point)
            coefficients.append(lyapunov_coefficient(pieces[0], point) if len(pieces) == 1 else 0)
    except ArithmeticError:
        return "degenerate"
    coarse, fine = coefficients
    if abs(coarse - fine) >= HOPF_AGREEMENT * abs(fine):
        return "degenerate"
    return "supercritical" if fine < 0 else "subcritical"
