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
        return np.where(self.exact == "", (trace < 0) & (det > 0), self.exact == ATTRACTING)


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
    matrices, real = _jacobians(model, where, values), (where.imag == 0).all(axis=1)
    (a, b), (c, d) = matrices.transpose(1, 2, 0, 3)
    size, det = np.sqrt(abs(a) ** 2 + abs(d) ** 2 + abs(b * c)), a * d - b * c
    largest = np.fmax.reduce(np.where(np.isfinite(size), size, 0), initial=0)
    neutral = real & (det.real > 0) & (abs(a + d) <= SURE_SIGN * largest)
    centers = neutral & (abs(a + d) <= NO_TRACE * size) & (neutral.any() and _conservative(model))
    simple = (abs(det) > SURE_SIGN * size * largest) & (centers | ~neutral)
    if found is None:
        for nudge in KINK_NUDGES:
            beside = where + nudge * (SURE_SIDE * abs(where) + np.finfo(float).tiny)
            change = abs(_jacobians(model, beside, values) - matrices).max(axis=(1, 2))
            simple &= ~(change > KINK * size)
        # A point without a Jacobian is not called stable, but (x/K)^p / x hides one at 0.
        powers = sp.Tuple(*model.rates).atoms(sp.Pow)
        simple |= ~np.isfinite(size) & all(p.exp.is_number or p.base.is_Symbol for p in powers)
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


def _checked(model: Model, found: Branches, values: Any) -> Branches:
    """`found` without the points to which the second opinion objects. Their cases are unclear."""
    branch, case = np.nonzero(np.isfinite(found.points).all(axis=1))
    columns = [*found.points[branch, :, case].T, *(np.asarray(column)[case] for column in values)]
    named = dict(zip((*model.species, *model.parameters), columns))
    objections = check_equilibria(model.species, model.rates, named, ROUGHEST)
    if not objections:
        return found
    branch, case = branch[list(objections)], case[list(objections)]
    points, jacobians, clear = found.points.copy(), found.jacobians.copy(), found.clear.copy()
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
    n, points, on_axis = len(values[0]), [], []
    for family in found:
        lead, *rest = family.polynomial.all_coeffs()
        coefficients = vectorize(model.parameters, [c / lead for c in rest])(*values).T
        usable = np.isfinite(coefficients).all(axis=1)
        companion = np.tile(np.eye(family.polynomial.degree(), k=-1), (n, 1, 1))
        companion[usable, 0] = -coefficients[usable]
        roots = np.where(usable, np.linalg.eigvals(companion).T.astype(complex), np.nan)
        position = vectorize((z, *model.parameters), family.point)
        points += [position(root, *values) for root in roots]
        on_axis += [[coordinate == 0 for coordinate in family.point]] * len(roots)
    where = np.array(points, complex).reshape(-1, 2, n)
    signed = abs(where) > SURE_SIDE * abs(where).max(axis=0, initial=0)
    return where, (signed | np.array(on_axis, bool).reshape(-1, 2, 1)).all(axis=(0, 1))


def _search(model: Model, values: Any, seeds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The roots of each pair of nullclines, and the cases with defined rates and few roots."""
    pairs, n = list(product(*own_factors(model))), len(values[0])
    rates, isolated = _compiled(model, model.rates), not shared_factors(model)
    points, clear = np.full((MOST_ROOTS, 2, n), np.nan), np.ones(n, bool)
    for begin in range(0, n if pairs else 0, SEARCHED_AT_ONCE):
        part = slice(begin, begin + SEARCHED_AT_ONCE)
        columns = [column[part] for column in values]
        origin = np.zeros((2, 1, len(columns[0])))  # Newton's method cannot reach it at a cusp
        origin = np.where((rates(*origin, *columns) == 0).all(axis=0) & isolated, origin, np.nan)
        left = np.hstack([origin, *(_newton(model, pair, columns, seeds) for pair in pairs)])
        unused = np.isfinite(rates(*left, *columns)).all(axis=0) & np.isfinite(left).all(axis=0)
        rank = np.where((left >= 0).all(axis=0), 2, 1)  # feasible roots come first
        for point in points:  # take each case's first unused root, and strike out its repeats
            first = np.take_along_axis(left, (unused * rank).argmax(axis=0)[None, None], axis=1)
            point[:, part] = np.where(unused.any(axis=0), first[:, 0], np.nan)
            unused &= differs(left, first).any(axis=0)
            if not unused.any():
                break
        somewhere = np.isfinite(rates(SEEDS[:, None], abs(SEEDS[:, None]), *columns)).all(axis=0)
        clear[part] = ~unused.any(axis=0) & somewhere.any(axis=0)
    return points[~np.isnan(points).all(axis=(1, 2))], clear


def polished(model: Model, values: Sequence[float]) -> list[np.ndarray]:
    """The equilibria that a search finds in one case, refined so that close ones stay apart."""
    found, symbols = [], (*model.species, *model.parameters)
    for pair in product(*own_factors(model)):
        ends = _newton(model, pair, [np.array([value]) for value in values], SEEDS)[..., 0].T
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
        if (slope := factor.diff(species)) != 0 and not slope.has(species):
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
