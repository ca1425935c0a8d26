"""Equilibria as functions of the parameters, evaluated for many values at once."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from ..algebra.expressions import Undecided
from ..algebra.numeric import vectorize
from ..model.model import Model
from ..second_opinion.checks import check_equilibria
from .classify import ATTRACTING
from .common_zeros import Family, families, own_factors, shared_factors, z
from .equilibria import equilibria
from .newton import ROUGHEST, SEEDS, differs, distinct, limits, polish
from .nonlinear import center_reason

SURE_SIGN = 1e-7  # a relative trace or determinant; near a double root, half the digits are lost
SURE_SIDE = 1e-9  # a relative distance from an axis or a kink that rounding cannot cross
KINK_NUDGES = np.array([[1, -2], [-1, 2]])[..., None]  # such distances, to either side of any kink
KINK = SURE_SIDE**0.5  # a relative jump in the Jacobian over one: no smooth rate gives so much
NO_TRACE = 1e-11  # a relative trace that is all rounding error
CROWDED = 1e-4  # a relative gap between two roots, below which a formula loses half its digits
MOST_ROOTS = 12  # a search that finds more has probably met an endless row of them
SEARCHED_AT_ONCE = 500  # cases, each with hundreds of seeds


@dataclass(frozen=True)
class Branches:
    """The isolated equilibria in n cases. The last axis of each array runs over the cases."""

    points: np.ndarray  # (k, 2, n); NaN where a branch is not real
    jacobians: np.ndarray  # (k, 2, 2, n)
    clear: np.ndarray  # (n,); false where rounding could change a count or a sign
    exact: Any = ""  # (k, n); the stability where algebra gave it, and otherwise ""
    withdrawn: tuple[str, ...] = ()  # a line for each point that the second opinion took out

    @property
    def invariants(self) -> tuple[np.ndarray, np.ndarray]:
        """The traces and the determinants, each (k, n)."""
        (a, b), (c, d) = self.jacobians.transpose(1, 2, 0, 3)
        return a + d, a * d - b * c

    @property
    def attracting(self) -> np.ndarray:
        """Which of the (k, n) equilibria attract."""
        trace, det = self.invariants
        by_eigenvalues = (trace < 0) & (det > 0)
        return np.where(self.exact == "", by_eigenvalues, self.exact == ATTRACTING)


@lru_cache(maxsize=16)
def generic_families(model: Model) -> list[Family] | None:
    """The equilibria for almost all values, or None if they cannot be had exactly."""
    if model.is_rational:
        with suppress(Undecided):
            return families(model)
    return None


@np.errstate(all="ignore")
def branches(
    model: Model, values: Sequence[np.ndarray] | np.ndarray, seeds: np.ndarray = SEEDS
) -> Branches:
    """The equilibria for one array of values for each of `model.parameters`.

    Where all the generic equilibria of a rational model are finite and simple, there is no other
    isolated one, since special values cannot raise their number. That is what `clear` checks.
    Others are searched from `seeds`. One without parameters is one case, for `equilibria`.
    """
    if not model.parameters:
        known = equilibria(model).points
        points = np.reshape([e.coordinates for e in known], (-1, 2, 1))
        exact = np.array([e.stability for e in known], str)[:, None]
        return Branches(points, _jacobians(model, points, []), np.ones(1, bool), exact)
    found = generic_families(model)
    where, clear = _search(model, values, seeds) if found is None else _solve(model, found, values)
    real = (where.imag == 0).all(axis=1)
    matrices = _jacobians(model, where, values)
    simple, centers = _simple_points(model, matrices, real)
    if found is None:
        simple &= ~_on_kinks(model, where, matrices, values)
        # A point without a Jacobian is not called stable, but (x/K)^p / x hides one at 0.
        powers = sp.Tuple(*model.rates).atoms(sp.Pow)
        if all(p.exp.is_number or p.base.is_Symbol for p in powers):
            simple |= ~np.isfinite(_sizes(matrices))
        simple |= np.isnan(where[:, 0])
    # The zeros of a shared factor are all curves if it is linear in a species.
    for factor in shared_factors(model):
        clear &= any(factor.diff(species, 2) == 0 for species in model.species)
    unchecked = Branches(
        np.where(real[:, None], where.real, np.nan),
        np.where(real[:, None, None], matrices.real, np.nan),
        clear & simple.all(axis=0),
        np.where(centers, "stable", ""),
    )
    return _checked(model, unchecked, values)


def _sizes(matrices: np.ndarray) -> np.ndarray:
    """The size of each Jacobian, by a measure that the species' units do not change."""
    (a, b), (c, d) = matrices.transpose(1, 2, 0, 3)
    return np.sqrt(abs(a) ** 2 + abs(d) ** 2 + abs(b * c))


def _simple_points(
    model: Model, matrices: np.ndarray, real: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The points whose stability rounding cannot change, and the centers."""
    (a, b), (c, d) = matrices.transpose(1, 2, 0, 3)
    trace = a + d
    det = a * d - b * c
    size = _sizes(matrices)
    largest = np.fmax.reduce(np.where(np.isfinite(size), size, 0), initial=0)
    neutral = real & (det.real > 0) & (abs(trace) <= SURE_SIGN * largest)
    centers = np.zeros_like(neutral)
    if neutral.any() and _conservative(model):
        centers = neutral & (abs(trace) <= NO_TRACE * size)
    is_regular = abs(det) > SURE_SIGN * size * largest
    return is_regular & (centers | ~neutral), centers


def _on_kinks(model: Model, points: np.ndarray, matrices: np.ndarray, values: Any) -> np.ndarray:
    """The points beside which the Jacobian jumps."""
    nudges = KINK_NUDGES[:, None] * (SURE_SIDE * abs(points) + np.finfo(float).tiny)
    changes = [abs(_jacobians(model, points + nudge, values) - matrices) for nudge in nudges]
    return (np.max(changes, axis=(2, 3)) > KINK * _sizes(matrices)).any(axis=0)


def _checked(model: Model, found: Branches, values: Any) -> Branches:
    """`found` without the points to which the second opinion objects. Their cases are unclear."""
    branch, case = np.nonzero(np.isfinite(found.points).all(axis=1))
    columns = [*found.points[branch, :, case].T, *(np.asarray(column)[case] for column in values)]
    named = dict(zip((*model.species, *model.parameters), columns))
    objections = check_equilibria(model.species, model.rates, named, ROUGHEST)
    if not objections:
        return found
    branch, case = (indices[list(objections)] for indices in (branch, case))
    points, jacobians, clear = map(np.copy, (found.points, found.jacobians, found.clear))
    points[branch, :, case] = np.nan
    jacobians[branch, :, :, case] = np.nan
    clear[case] = False
    lines = tuple(map(str, objections.values()))
    return replace(found, points=points, jacobians=jacobians, clear=clear, withdrawn=lines)


def _jacobians(model: Model, points: np.ndarray, values: Any) -> np.ndarray:
    """The (k, 2, 2, n) matrices at (k, 2, n) points."""
    entries = _slopes(model)(*points.swapaxes(0, 1), *values)
    return entries.swapaxes(0, 1).reshape(len(points), 2, 2, points.shape[-1])


@lru_cache(maxsize=256)
def _compiled(model: Model, exprs: tuple[sp.Expr, ...]) -> Callable[..., np.ndarray]:
    return vectorize((*model.species, *model.parameters), exprs)


@lru_cache(maxsize=256)
def _slopes(model: Model) -> Callable[..., np.ndarray]:
    """The Jacobian, with x^p / x as one power, which may have a value at 0."""
    entries = model.jacobian if model.is_rational else model.jacobian.applyfunc(sp.powsimp)
    return _compiled(model, tuple(entries))


@lru_cache(maxsize=16)
def _conservative(model: Model) -> bool:
    """Whether imaginary eigenvalues mean a center, at any point and for any values."""
    with suppress(Undecided):
        return bool(center_reason(model, (sp.Dummy(), sp.Dummy())))
    return False


def _solve(model: Model, found: list[Family], values: Any) -> tuple[np.ndarray, np.ndarray]:
    """All the equilibria, complex ones too, and the cases in which each is plainly signed."""
    n = len(values[0])
    points = []
    on_axis = []
    for family in found:
        lead, *rest = family.polynomial.all_coeffs()
        coefficients = vectorize(model.parameters, [c / lead for c in rest])(*values).T
        usable = np.isfinite(coefficients).all(axis=1)
        companion = np.tile(np.eye(family.polynomial.degree(), k=-1), (n, 1, 1))
        companion[usable, 0] = -coefficients[usable]
        roots = np.where(usable, np.linalg.eigvals(companion).T.astype(complex), np.nan)
        position = vectorize((z, *model.parameters), family.point)
        for root in roots:
            is_crowded = (abs(roots - root) < CROWDED * abs(root)).sum(axis=0) > 1
            points.append(_refined(model, position(root, *values), values, is_crowded))
        on_axis += [[coordinate == 0 for coordinate in family.point]] * len(roots)
    where = np.array(points, complex).reshape(-1, 2, n)
    signed = abs(where) > SURE_SIDE * abs(where).max(axis=0, initial=0)
    return where, (signed | np.array(on_axis, bool).reshape(-1, 2, 1)).all(axis=(0, 1))


def _refined(model: Model, points: np.ndarray, values: Any, chosen: np.ndarray) -> np.ndarray:
    """The (2, n) points, with the chosen real ones corrected by Newton's method.

    Two distant equilibria can share one coordinate. The formula for the other is then near 0/0.
    """
    cases = np.flatnonzero(chosen & (points.imag == 0).all(axis=0))
    if not len(cases):
        return points
    starts = np.vstack([points.real, *values])[:, cases]
    ends = limits(model.rates, (*model.species, *model.parameters), starts)[:2]
    refined = points.copy()
    refined[:, cases] = np.where(np.isfinite(ends) & (starts[:2] != 0), ends, starts[:2])
    return refined


def _search(model: Model, values: Any, seeds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The roots of each pair of nullclines, and the cases with defined rates and few roots."""
    n = len(values[0])
    points = np.full((MOST_ROOTS, 2, n), np.nan)
    clear = np.ones(n, bool)
    if all(own_factors(model)):
        for begin in range(0, n, SEARCHED_AT_ONCE):
            part = slice(begin, begin + SEARCHED_AT_ONCE)
            columns = [column[part] for column in values]
            points[..., part], clear[part] = _search_some(model, columns, seeds)
    return points[~np.isnan(points).all(axis=(1, 2))], clear


def _search_some(model: Model, values: Any, seeds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`_search` for as many cases as fit in memory, with MOST_ROOTS places for each."""
    n = len(values[0])
    rates = _compiled(model, model.rates)
    origin = np.zeros((2, 1, n))  # Newton's method cannot reach it at a cusp
    is_root = (rates(*origin, *values) == 0).all(axis=0) & (not shared_factors(model))
    ends = [_newton(model, pair, values, seeds) for pair in product(*own_factors(model))]
    roots = np.hstack([np.where(is_root, origin, np.nan), *ends])
    unused = np.isfinite(rates(*roots, *values)).all(axis=0) & np.isfinite(roots).all(axis=0)
    rank = np.where((roots >= 0).all(axis=0), 2, 1)  # feasible roots come first
    points = np.full((MOST_ROOTS, 2, n), np.nan)
    for point in points:  # take each case's best unused root, and strike out its repeats
        index = np.where(unused, rank, 0).argmax(axis=0)
        best = np.take_along_axis(roots, index[None, None], axis=1)
        point[:] = np.where(unused.any(axis=0), best[:, 0], np.nan)
        unused &= differs(roots, best).any(axis=0)
        if not unused.any():
            break
    is_defined = np.isfinite(rates(SEEDS[:, None], abs(SEEDS[:, None]), *values)).all(axis=0)
    return points, ~unused.any(axis=0) & is_defined.any(axis=0)


def polished(model: Model, values: Sequence[float]) -> list[np.ndarray]:
    """The equilibria that a search finds in one case, refined so that close ones stay apart."""
    symbols = (*model.species, *model.parameters)
    columns = [np.array([value]) for value in values]
    found = []
    for pair in product(*own_factors(model)):
        ends = _newton(model, pair, columns, SEEDS)[..., 0].T
        rough = distinct(ends[np.isfinite(ends).all(axis=1)])
        found += polish(pair, symbols, rough, MOST_ROOTS, values)
    rates = _compiled(model, model.rates)
    return [root for root in distinct(found) if np.isfinite(rates(*root, *values)).all()]


def _newton(model: Model, pair: tuple[sp.Expr, ...], values: Any, seeds: np.ndarray) -> np.ndarray:
    """Where Newton's method ends from each seed in each case: (2, seeds, n), NaN for nowhere.

    The seeds lie along each nullcline that is linear in a species, or failing that on a grid.
    """
    lines = []
    for factor, species in product(pair, model.species):
        slope = factor.diff(species)
        if slope != 0 and not slope.has(species):
            solved = {species: -factor.xreplace({species: 0}) / slope}
            lines.append(tuple(s.xreplace(solved) for s in model.species))
    grid = (seeds, seeds) if lines else np.meshgrid(seeds[1::2], seeds[1::2])
    spread = np.broadcast_arrays(*(g.reshape(-1, 1) for g in grid), *values)
    rows = np.reshape(spread, (len(spread), -1))
    placed = (_compiled(model, line)(*rows) for line in lines or [model.species])
    starts = np.hstack([np.vstack([points, rows[2:]]) for points in placed])
    # A multiple root is kept too, so that its case is seen as unclear.
    found = limits(pair, (*model.species, *model.parameters), starts, creeping=True)
    return found[:2].reshape(2, -1, len(values[0]))
