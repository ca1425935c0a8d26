"""An equilibrium as papers give it: named (x*, y*), with conditions in those names."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.expressions import determinant, numerator
from ..logic.prover import implies
from ..models.model import Model, as_text
from ..stability.common_zeros import Family, z
from .inequalities import (
    Constraints,
    balance,
    essential,
    fixed_sign,
    in_words,
    length,
    signs,
    tidy,
)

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


def short_form(model: Model, family: Family, others: Sequence[Family]) -> ShortForm | None:
    """The short form of one family of a rational model with positive parameters.

    None if its trace or determinant is always zero, or if no coordinate tells its points apart.
    """
    lead = lead_axis(family)
    tests = determinant(model.jacobian), -model.jacobian.trace()
    if lead is None or any(family.annuls(test, model.species) for test in tests):
        return None
    point = tuple(_star(model, s) if c != 0 else c for s, c in zip(model.species, family.point))
    there = dict(zip(model.species, point))
    nullclines = [next(f for f in fs if family.annuls(f, model.species)) for fs in model.factors]
    polynomial = lead_polynomial(family, lead, point[lead])
    formula = _other_coordinate(model, family, nullclines, lead).xreplace(there)
    equations = _equations(polynomial, point[1 - lead], formula)
    # The two nullclines say the same if they meet in no other family.
    rivals = (f for f in others if f != family)
    alone = not any(all(f.annuls(n, model.species) for n in nullclines) for f in rivals)
    too_long = polynomial.degree() > 1 and length(equations[0]) > LONGEST_POLYNOMIAL
    if too_long and alone and 0 not in point:
        typed = (_as_typed(model, i, nullclines[i]).xreplace(there) for i in (0, 1))
        equations = [_as_equation(expr) for expr in typed]
    given = sp.And(*equations)
    most, exists = _existence(polynomial, formula)
    if not most or implies(given, sp.false):
        return ShortForm(point, tuple(equations), 0, sp.false, sp.false)
    stars = [c for c in point if c != 0]
    on_nullclines = [nullcline.xreplace(there) for nullcline in nullclines]
    constraints = Constraints(on_nullclines, [*stars, *model.parameters])
    relations = [constraints.positive_if(t.xreplace(there), model.parameters) for t in tests]
    condition = essential([r for r in relations if r is not sp.true], given)
    return ShortForm(point, tuple(equations), most, exists, condition)


def lead_axis(family: Family) -> int | None:
    """The coordinate that is solved for first: the shorter, or the one that grows with z."""
    present = [i for i in (0, 1) if family.point[i] != 0]
    if family.polynomial.degree() == 1:
        return min(present, key=lambda i: length(tidy(family.point[i])), default=None)
    slopes = [coordinate.diff(z) for coordinate in family.point]
    return next((i for i in present if slopes[i].is_Rational and slopes[i] > 0), None)


def lead_polynomial(family: Family, lead: int, u: sp.Symbol) -> sp.Poly:
    """The polynomial in u whose roots are that coordinate's values."""
    if family.polynomial.degree() == 1:
        return sp.Poly(numerator(sp.together(u - family.point[lead])), u)
    shifted = family.polynomial.clear_denoms()[1].as_expr().xreplace({z: _z_from(family, lead, u)})
    return sp.Poly(numerator(sp.together(shifted)), u)


def root_signs(quadratic: sp.Poly, side: int) -> set[bool]:
    """Whether (-b + side √(b² - 4ac))/2a can be positive, and whether it can be negative.

    Where it is real, its sign depends on those of a, b and c alone. So each pattern of signs that
    the coefficients may have is tried, on a quadratic whose roots are real if any with it are.
    """
    known = map(fixed_sign, quadratic.all_coeffs())
    found = set()
    for a, b, c in product(*((1, -1) if s is None else (s,) for s in known)):
        if (discriminant := 9 * b**2 - 4 * a * c) > 0:
            found.add(a * (-3 * b + side * discriminant**0.5) > 0)
    return found


def _star(model: Model, species: sp.Symbol) -> sp.Symbol:
    name = f"{species}_star"
    while name in map(str, model.parameters):
        name += "_"
    return sp.Symbol(name, positive=True)


def _other_coordinate(
    model: Model, family: Family, nullclines: Sequence[sp.Expr], lead: int
) -> sp.Expr:
    """The other species in terms of the lead: plainly positive if it can be, and then short."""
    u, v = model.species[lead], model.species[1 - lead]
    found = [
        tidy(-nullcline.xreplace({v: sp.S.Zero}) / nullcline.diff(v))
        for nullcline in nullclines
        if sp.degree(nullcline, v) == 1 and not family.annuls(nullcline.diff(v), model.species)
    ]
    if not found or family.point[1 - lead] == 0:
        return tidy(family.point[1 - lead].xreplace({z: _z_from(family, lead, u)}))
    return min(found, key=lambda e: (not all(map(fixed_sign, sp.fraction(e))), length(e)))


def _z_from(family: Family, lead: int, u: sp.Symbol) -> sp.Expr:
    coordinate = family.point[lead]
    return (u - coordinate.xreplace({z: sp.S.Zero})) / coordinate.diff(z)


def _equations(polynomial: sp.Poly, other: sp.Expr, formula: sp.Expr) -> list[sp.Eq]:
    """One equation for the lead, and one for the other species unless it is absent."""
    if polynomial.degree() == 1:
        first = sp.Eq(polynomial.gen, tidy(-polynomial.TC() / polynomial.LC()), evaluate=False)
    else:
        first = _as_equation(polynomial.as_expr().collect(polynomial.gen, tidy))
    return [first] if other == 0 else [first, sp.Eq(other, formula, evaluate=False)]


def _as_typed(model: Model, index: int, nullcline: sp.Expr) -> sp.Expr:
    """One nullcline as the growth rate per head that the model states, if it is that."""
    species, rate = model.species[index], model.rates[index]
    if set(model.factors[index]) != {species, nullcline}:
        return nullcline
    per_head = sp.Add(*(term / species for term in sp.Add.make_args(rate)))
    varying = [f for f in sp.Mul.make_args(per_head) if f.has(*model.species)]
    return varying[0] if len(varying) == 1 and varying[0].is_Add else per_head


def _as_equation(expr: sp.Expr) -> sp.Eq:
    return balance(expr, lambda left, right: sp.Eq(left, right, evaluate=False))


def _existence(polynomial: sp.Poly, other: sp.Expr) -> tuple[int, Boolean]:
    """How many roots can be feasible at once, and when one is: real, positive, and `other` too."""
    u, coefficients = polynomial.gen, polynomial.all_coeffs()
    most, positive = polynomial.degree(), sp.Gt(u, 0, evaluate=False)
    coexists = signs([other], sp.Gt) if other != 0 else sp.true
    if most == 1:
        positive = signs([-coefficients[1] / coefficients[0]], sp.Gt)
    if most == 2:
        a, b, c = coefficients
        possible = [found for side in (1, -1) if True in (found := root_signs(polynomial, side))]
        most, real = len(possible), signs([b**2 - 4 * a * c], sp.Gt)
        if real not in (sp.true, sp.false):
            real = min(real, sp.Gt(tidy(b**2), tidy(4 * a * c)), key=length)
        certain = all(found == {True} for found in possible)
        positive = real if certain else sp.And(real, positive)
        if {fixed_sign(a), fixed_sign(c)} == {1, -1}:
            coexists = _at_positive_root(coexists, polynomial * fixed_sign(a))
    exists = sp.And(positive, coexists)
    return (0 if exists is sp.false else most), exists


def _at_positive_root(relation: Boolean, quadratic: sp.Poly) -> Boolean:
    """A bound on the one positive root of an upward parabola, as a condition without the root.

    The root lies above a positive bound exactly if the parabola is negative at the bound.
    """
    if not isinstance(relation, sp.Gt | sp.Lt):
        return relation
    margin = sp.Poly(relation.gts - relation.lts, quadratic.gen)
    if margin.degree() != 1:
        return relation
    slope, constant = margin.all_coeffs()
    height = quadratic.as_expr().xreplace({quadratic.gen: -constant / slope})
    if fixed_sign(constant) == -1:
        return signs([slope, -height], sp.Gt)
    if fixed_sign(constant) == 1 and fixed_sign(slope) == -1:
        return signs([height], sp.Gt)
    return relation
