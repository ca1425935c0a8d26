"""The equations that hold along each kind of bifurcation curve.

An equilibrium lies on a nullcline of each species. Its determinant is zero if those two touch, or
if a third passes through it. Written so, the equations stay regular where two branches cross,
which "both rates and the determinant are zero" do not.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

import sympy as sp

from ..algebra.expressions import determinant, numerator
from ..algebra.numeric import on_the_reals
from ..algebra.polynomials import vanishes
from ..equilibria.branches import generic_families
from ..model.model import Model
from ..model.substitution import UNDEFINED
from .meetings import invariants

Equations = tuple[sp.Expr, ...]


@dataclass(frozen=True)
class Condition:
    """Three equations. The last says that the trace is zero, or else that the determinant is."""

    equations: Equations
    of_trace: bool = False


def conditions(model: Model) -> list[Condition]:
    """Those of all the curves. Where two describe one curve, the more regular comes first."""
    det, trace = invariants(model)
    first, second = model.factors
    crossing: list[Equations] = []
    touching: list[Equations] = []
    neutral: list[Equations] = []
    for pair in product(first, second):
        others = [factor for factor in (*first, *second) if factor not in pair]
        crossing += [(*pair, factor) for factor in others]
        touching.append((*pair, determinant(on_the_reals(sp.Matrix(pair).jacobian(model.species)))))
        neutral.append((*pair, trace))
    crossing += _crossing_on_an_axis(model)
    if not model.is_rational:
        det = sp.powsimp(det)  # as one power, x^p / x may have a value at 0
    hidden = [(*pair, det) for pair in _hidden_pairs(model)]
    found = [Condition(e) for e in _solvable(model, crossing + hidden + touching)]
    return found + [Condition(e, of_trace=True) for e in _solvable(model, neutral)]


def _crossing_on_an_axis(model: Model) -> Iterator[Equations]:
    """Two states of one species alone that pass each other, as a threshold may pass a capacity."""
    for own, absent in enumerate(reversed(model.species)):
        rates = sp.Tuple(*model.rates).xreplace({absent: sp.S.Zero})
        if rates[1 - own] == 0 and not rates.has(*UNDEFINED):
            states = [f for f in Model(model.species, rates).factors[own] if not f.is_Symbol]
            yield from ((absent, *pair) for pair in combinations(states, 2))


def _hidden_pairs(model: Model) -> list[tuple[sp.Expr, sp.Expr]]:
    """Branches that cross others on the same two nullclines, each by equations of its own.

    They lie on an axis that no factor shows, as in x(1 - x) - y(1 - exp(-x)), or on the diagonal
    of two equal species, or have a formula.
    """
    x, y = model.species
    f, g = model.rates
    first, second = model.factors
    pairs = []
    if all(rate.xreplace({x: sp.S.Zero, y: sp.S.Zero}) == 0 for rate in model.rates):
        pairs.append((x, y))
    if x not in first and f.xreplace({x: sp.S.Zero}) == 0:
        pairs += [(x, factor) for factor in second]
    if y not in second and g.xreplace({y: sp.S.Zero}) == 0:
        pairs += [(factor, y) for factor in first]
    if vanishes(f.xreplace({y: x}) - g.xreplace({y: x})):
        pairs += [(x - y, factor) for factor in first]
    for family in generic_families(model) or ():
        if family.polynomial.degree() == 1 and 0 not in family.point:
            pairs.append((numerator(x - family.point[0]), numerator(y - family.point[1])))
    return pairs


def _solvable(model: Model, systems: list[Equations]) -> list[Equations]:
    """The distinct systems that may have a curve, with zero put in for an absent species."""
    found: dict[frozenset[sp.Expr], Equations] = {}
    for system in systems:
        absent = {species: sp.S.Zero for species in model.species if species in system}
        equations = tuple(e if e in absent else e.xreplace(absent) for e in system)
        if len(set(equations)) < 3 or any(e.is_number for e in equations):
            continue
        if not sp.Tuple(*equations, *(r.xreplace(absent) for r in model.rates)).has(*UNDEFINED):
            found.setdefault(frozenset(equations), equations)
    return list(found.values())
