"""Every real equilibrium of a model whose parameters have values."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

import numpy as np
import sympy as sp
from flint import arb

from ..algebra.balls import enclose, real_roots, sign
from ..algebra.deadline import cached_unless_partial, deadline
from ..algebra.expressions import Undecided, denominators
from ..algebra.numeric import vectorize
from ..model.model import Model, as_text
from ..second_opinion.checks import Objection, check_equilibrium
from ..solver import prover
from . import newton
from .classify import Equilibrium, classify, undecided
from .common_zeros import Family, families, intersect, own_factors, shared_factors

MOST_SEARCHED = 25  # a periodic rate has equilibria without end
ISOLATION_DIGITS = 20  # a point is isolated if no curve comes within 10^-20 of it
ON_CURVE = 1e-12  # a searched point where a shared factor is smaller lies on that factor's curve
# A searched coordinate is compared with simple fractions, and substitution then confirms a match.
LARGEST_DENOMINATOR = 100
LARGEST_RECOGNIZED = 1e4  # beyond this, some such fraction is near any number
Point = tuple[sp.Expr, sp.Expr]
_PLANE = sp.Dummy(real=True), sp.Dummy(real=True)  # for species that may be declared positive


@dataclass(frozen=True)
class Curve:
    """A curve of equilibria: the points where `expression` is zero and the model is defined."""

    expression: sp.Expr

    @property
    def relation(self) -> sp.Eq:
        """The curve's equation, with its constant on the right."""
        leading = self.expression.as_ordered_terms()[0].as_coeff_Mul()[0] or 1
        constant, rest = sp.expand(self.expression / leading).as_coeff_Add()
        return sp.Eq(rest, -constant, evaluate=False)

    @property
    def equation(self) -> str:
        """The equation as text, such as "u + w = 2"."""
        return as_text(self.relation)


@dataclass(frozen=True)
class Equilibria:
    """The isolated equilibria and the curves of them. `complete` is false after a search.

    `partial` says that the clock stopped the exact work, so a faster machine may find more.
    `withdrawn` has a line for each point that the second opinion took out of the list.
    """

    points: tuple[Equilibrium, ...]
    curves: tuple[Curve, ...]
    complete: bool
    partial: bool = False
    withdrawn: tuple[str, ...] = ()


def equilibria(model: Model) -> Equilibria:
    """Find and classify the equilibria of a model whose parameters have values.

    Rates that are ratios of polynomials are solved exactly. Others, and any of too high a degree,
    are searched numerically, which can miss some.

    Parameters
    ----------
    model : Model
        A model without free parameters. `Model.at` gives them values.

    Returns
    -------
    Equilibria
        `points` has each real isolated equilibrium, with its exact `point`, its `coordinates` in
        floats, `feasible`, `kind`, `stability`, `eigenvalues` and a `note`. `curves` has any curves
        of equilibria. `complete` says whether there are surely no others, and `withdrawn` has a
        line for each point that failed a numerical check.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x/K - y); y' = y*(x - 1)")
    >>> for e in pm.equilibria(model.at(K=2)).points:
    ...     print(e.point, e.stability, e.kind)
    (0, 0) unstable saddle
    (1, 1/2) asymptotically stable focus
    (2, 0) unstable saddle
    """
    model.require_values()
    return _find(model)


@cached_unless_partial(maxsize=256)
def _find(model: Model) -> Equilibria:
    stopped = False
    try:
        with suppress(Undecided), deadline():
            if model.is_rational:
                return _classified(model, *_solve(model), complete=True)
    except TimeoutError:
        stopped = True
    return _classified(model, *_search(model), complete=False, stopped=stopped)


def _classified(
    model: Model, points: list[Point], curves: list[sp.Expr], complete: bool, stopped: bool = False
) -> Equilibria:
    """Classify the points that the second opinion lets pass."""
    found, withdrawn = [], []
    for point in points:
        if objection := _objection(model, point):
            withdrawn.append(str(objection))
        else:
            found.append(_reviewed(model, classify(model, point)))
    found.sort(key=lambda e: e.coordinates)
    return Equilibria(
        points=tuple(found),
        curves=tuple(map(Curve, curves)),
        complete=complete and not withdrawn,
        partial=stopped or any(e.partial for e in found),
        withdrawn=tuple(withdrawn),
    )


def _reviewed(model: Model, e: Equilibrium) -> Equilibrium:
    """`e`, but undecided if the second opinion denies its stability."""
    if e.stability == "undecided":
        return e
    if objection := _objection(model, e.point, stable=e.stability != "unstable"):
        return undecided(e.point, str(objection))
    return e


def _objection(model: Model, point: Point, stable: bool | None = None) -> Objection | None:
    error = newton.SAME_RELATIVE if sp.Tuple(*point).has(sp.Float) else 0
    return check_equilibrium(model.species, model.rates, model.place(point), error, stable)


def _real_points(found: list[Family]) -> list[Point]:
    points = []
    for family in found:
        for index in range(len(real_roots(family.polynomial.as_expr()))):
            root = sp.rootof(family.polynomial, index)
            x, y = family.at_root(root)
            if not root.has(sp.CRootOf):  # (1 + √2)/(3 - √2) is better multiplied out
                x, y = (sp.radsimp(coordinate).expand() for coordinate in (x, y))
            points.append((x, y))
    return points


def _solve(model: Model) -> tuple[list[Point], list[sp.Expr]]:
    """The isolated equilibria of a rational model, and the factors whose zeros are curves."""
    points = _real_points(families(model))
    shared = shared_factors(model)
    plane = model.place(_PLANE)
    curves = [f for f in shared if f == 0 or _changes_sign(f.xreplace(plane), sp.true)]
    for factor in shared:
        for point in _singular_points(model, factor):
            is_new = not any(_is_same(point, other) for other in points)
            if is_new and _isolated(model, shared, point) and model.is_defined_at(point):
                points.append(point)
    return points, curves


def _singular_points(model: Model, factor: sp.Expr) -> list[Point]:
    """Zeros of a factor at which a slope is zero too. A lone zero, as of x² + y², is among them."""
    slopes = (factor.diff(species) for species in model.species)
    slope = next((slope for slope in slopes if slope != 0), sp.S.One)
    return [] if slope.is_number else _real_points(intersect(factor, slope, model.species))


def _is_same(point: Point, other: Point) -> bool:
    return all(sign(a - b) == 0 for a, b in zip(point, other))


def _changes_sign(polynomial: sp.Expr, region: sp.Basic) -> bool:
    return all(prover.satisfiable(region & side) for side in (polynomial > 0, polynomial < 0))


def _isolated(model: Model, shared: list[sp.Expr], point: Point) -> bool:
    """Whether no shared factor changes sign in a tiny disc around `point`."""
    center = (sp.Rational(str(c.evalf(2 * ISOLATION_DIGITS))) for c in point)
    radius = sp.Rational(1, 10**ISOLATION_DIGITS)
    disc = sum((v - c) ** 2 for v, c in zip(_PLANE, center)) < radius**2
    free = (factor.xreplace(model.place(_PLANE)) for factor in shared)
    return not any(_changes_sign(factor, disc) for factor in free)


def _search(model: Model) -> tuple[list[Point], list[sp.Expr]]:
    """Newton's method from a logarithmic grid, on each pair of factors of the rates."""
    shared = shared_factors(model)
    grid = np.array(list(product(newton.SEEDS, repeat=2))).T
    found = [np.zeros(2)] if _is_exact_root(model, (sp.S.Zero, sp.S.Zero)) else []
    for pair in product(*own_factors(model)):
        rough = newton.roots(pair, model.species, grid)
        found += newton.polish(pair, model.species, rough, 2 * MOST_SEARCHED)  # some may be poles
    roots = [root for root in newton.distinct(found) if _is_isolated_root(model, root, shared)]
    points = [_recognize(model, root) for root in _most_wanted(roots)]
    points = [point for point in points if model.is_defined_at(point)]
    return points, [factor for factor in shared if _is_curve(model, factor, grid)]


def _is_curve(model: Model, factor: sp.Expr, grid: np.ndarray) -> bool:
    """A factor that takes both signs on the grid is zero along some curve."""
    values = vectorize(model.species, [factor])(*grid)
    return factor == 0 or bool((values > 0).any() and (values < 0).any())


def _most_wanted(roots: list[np.ndarray]) -> list[np.ndarray]:
    """The roots that fit in a list: the feasible ones, and then the others nearest the origin.

    If the feasible ones alone fill it, they lie in an endless row, as a pendulum's do. The search
    meets only a few of the far ones, so those nearest the origin are kept, on both sides.
    """
    feasible = [root for root in roots if newton.is_feasible(root)]
    if len(feasible) >= MOST_SEARCHED:
        return roots[:MOST_SEARCHED]
    others = [root for root in roots if not newton.is_feasible(root)]
    return (feasible + others)[:MOST_SEARCHED]


def _is_isolated_root(model: Model, root: np.ndarray, shared: list[sp.Expr]) -> bool:
    """Whether a root of two factors is off the curves of equilibria, where the model is defined."""
    point = _in_floats(root)
    if not model.is_defined_at(point) or is_pole(model, root.tolist(), newton.SETTLED):
        return False
    return not any(abs(factor.xreplace(model.place(point))) < ON_CURVE for factor in shared)


def is_pole(model: Model, place: Sequence[float], error: float) -> bool:
    """Whether a denominator may be zero at (x, y, parameters), known to a relative `error`."""
    symbols = (*model.species, *model.parameters)
    near = {symbol: arb(c, abs(c) * error) for symbol, c in zip(symbols, place)}
    balls = (enclose(divisor, near) for divisor in denominators(sp.Tuple(*model.rates)))
    return any(ball.is_finite() and ball.contains(0) for ball in balls)


def _is_exact_root(model: Model, point: Point) -> bool:
    there = model.place(point)
    return all(rate.xreplace(there) == 0 for rate in model.rates)


def _recognize(model: Model, root: np.ndarray) -> Point:
    """The exact point, if it is a simple fraction or multiple of pi; otherwise floats."""
    for x, y in product(*map(_simple_numbers, map(float, root))):
        if _is_exact_root(model, (x, y)):
            return x, y
    return _in_floats(root)


def _in_floats(root: np.ndarray) -> Point:
    x, y = (sp.Float(value) if value else sp.S.Zero for value in root)
    return x, y


def _simple_numbers(value: float) -> Iterator[sp.Expr]:
    if abs(value) >= LARGEST_RECOGNIZED:
        return
    for unit in (sp.S.One, sp.pi):
        guess = sp.Rational(value / float(unit)).limit_denominator(LARGEST_DENOMINATOR) * unit
        if abs(guess - value) <= newton.SAME_RELATIVE * abs(value):
            yield guess
