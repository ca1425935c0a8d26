"""An equilibrium as papers give it: named (x*, y*), with conditions in those names."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.expressions import determinant, numerator
from ..equilibria.common_zeros import Family, z
from ..model.model import Model, as_text
from ..solver.prover import implies
from .inequalities import balance, essential, fixed_sign, in_words, length, tidy
from .reduction import Constraints
from .root_count import feasible_roots, polynomial_in, terms_in

Place = dict[sp.Symbol, sp.Expr]  # the species, with their names at the equilibrium
LONGEST_POLYNOMIAL = 40  # characters; past that, the model's own equations are easier to read


@dataclass(frozen=True)
class ShortForm:
    """The real solutions of `equations` for which `exists` holds, in the symbols of `point`.

    Where those symbols are positive, `exists` and `condition` are equivalent to the feasibility and
    to det > 0 > trace, for almost all values of the parameters.
    """

    point: tuple[sp.Expr, ...]  # x_star and y_star, or zero for an absent species
    equations: tuple[sp.Eq, ...]
    most: int  # how many of the solutions can be feasible at once
    exists: Boolean
    condition: Boolean  # when it is asymptotically stable

    def to_json(self) -> dict[str, Any]:
        """The formulas as text."""
        return {
            "point": [as_text(coordinate) for coordinate in self.point],
            "equations": [as_text(equation) for equation in self.equations],
            "exists": in_words(self.exists),
            "stable": in_words(self.condition),
        }


def short_form(
    model: Model,
    family: Family,
    every: Sequence[Family],
    tests: Sequence[sp.Expr],
    stars: Sequence[sp.Symbol],
) -> tuple[ShortForm, dict[int, bool]] | None:
    """The short form of one family among `every`, which is stable if `tests` are positive.

    Also, for each side (the sign before a quadratic's root) that may be feasible, whether its
    determinant is always negative. None if no coordinate tells the family's points apart.
    """
    lead = _lead(family)
    if lead is None:
        return None
    point = tuple(sp.S.Zero if c == 0 else star for star, c in zip(stars, family.point))
    there = model.place(point)
    u = point[lead]
    terms = _own_terms(family, lead, u)
    nullclines = _nullclines(model, family)
    other = _other_coordinate(model, family, nullclines, lead, there)
    equations = _equations(terms, u, point[1 - lead], other)
    is_long = family.polynomial.degree() > 1 and length(equations[0]) > LONGEST_POLYNOMIAL
    if is_long and 0 not in point and _is_alone(model, family, every, nullclines):
        typed = (_as_typed(model, i, nullclines[i]).xreplace(there) for i in (0, 1))
        equations = tuple(_as_equation(expr) for expr in typed)

    most, sides, exists = feasible_roots(terms, u, other or sp.S.One, model.restrictions)
    given = sp.And(model.restrictions, *equations)
    if most == 0 or implies(given, sp.false):
        return ShortForm(point, equations, 0, sp.false, sp.false), {}

    symbols = [*(star for star in point if star != 0), *model.parameters]
    constraints = Constraints([nullcline.xreplace(there) for nullcline in nullclines], symbols)
    relations = [constraints.positive_if(test.xreplace(there)) for test in tests]
    condition = essential([r for r in relations if r is not sp.true], given)
    saddles = dict.fromkeys(sides, False)
    if most == 2 and len(terms) == 3:
        is_saddle = constraints.positive_if(-determinant(model.jacobian).xreplace(there))
        saddles = _saddles(2 * terms[0] * u + terms[1], is_saddle, given)
        most = len(saddles)
    return ShortForm(point, equations, most, exists, condition), saddles


def _lead(family: Family) -> int | None:
    """The index of the species that gets an equation of its own, if one can."""
    if family.polynomial.degree() == 1:
        leads = [i for i, coordinate in enumerate(family.point) if coordinate != 0]
    else:
        leads = [i for i, coordinate in enumerate(family.point) if coordinate == z]
    return min(leads, key=lambda i: length(family.point[i]), default=None)


def _own_terms(family: Family, lead: int, u: sp.Symbol) -> list[sp.Expr]:
    """The coefficients of the equation for the lead species, which is named u."""
    if family.polynomial.degree() == 1:
        return terms_in(numerator(u - family.point[lead]), u)
    return terms_in(family.polynomial.as_expr().xreplace({z: u}), u)


def _nullclines(model: Model, family: Family) -> list[sp.Expr]:
    """A factor of each rate that is zero on the family."""
    return [
        next(factor for factor in factors if family.annuls(factor, model.species))
        for factors in model.factors
    ]


def _is_alone(
    model: Model, family: Family, every: Sequence[Family], nullclines: Sequence[sp.Expr]
) -> bool:
    """Whether the nullclines meet in no other family, and so say the same as its polynomial."""
    others = (other for other in every if other != family)
    return not any(all(other.annuls(n, model.species) for n in nullclines) for other in others)


def _other_coordinate(
    model: Model, family: Family, nullclines: Sequence[sp.Expr], lead: int, there: Place
) -> sp.Expr:
    """The other species in terms of the lead: plainly positive if it can be, and then short."""
    if family.point[1 - lead] == 0:
        return sp.S.Zero
    v = model.species[1 - lead]
    found = []
    for nullcline in nullclines:
        slope = nullcline.diff(v)
        if sp.degree(nullcline, v) == 1 and not family.annuls(slope, model.species):
            solved = -nullcline.xreplace({v: sp.S.Zero}) / slope
            found.append(tidy(solved.xreplace(there)))
    if not found:
        return tidy(family.point[1 - lead].xreplace({z: there[model.species[lead]]}))
    return min(found, key=lambda formula: (not fixed_sign(formula), length(formula)))


def _equations(
    terms: list[sp.Expr], u: sp.Symbol, other: sp.Expr, formula: sp.Expr
) -> tuple[sp.Eq, ...]:
    """One equation for the lead u, and one for the other species unless it is absent."""
    if len(terms) == 2:
        first = sp.Eq(u, tidy(-terms[1] / terms[0]), evaluate=False)
    else:
        first = _as_equation(polynomial_in([tidy(term) for term in terms], u))
    if other == 0:
        return (first,)
    return first, sp.Eq(other, formula, evaluate=False)


def _as_typed(model: Model, index: int, nullcline: sp.Expr) -> sp.Expr:
    """One nullcline as the growth rate per head that the model states, if it is that."""
    species = model.species[index]
    if set(model.factors[index]) != {species, nullcline}:
        return nullcline
    per_head = sp.Add(*(term / species for term in sp.Add.make_args(model.rates[index])))
    varying = [factor for factor in sp.Mul.make_args(per_head) if factor.has(*model.species)]
    return varying[0] if len(varying) == 1 and varying[0].is_Add else per_head


def _as_equation(expr: sp.Expr) -> sp.Eq:
    return balance(expr, lambda left, right: sp.Eq(left, right, evaluate=False))


def _saddles(slope: sp.Expr, is_saddle: Boolean, given: Boolean) -> dict[int, bool]:
    """For each sign that a quadratic's `slope` can have at a feasible root, if that is a saddle."""
    saddles = {}
    for side in (-1, 1):
        root = given & (side * slope > 0)
        if not implies(root, sp.false):
            saddles[side] = implies(root, is_saddle)
    return saddles
