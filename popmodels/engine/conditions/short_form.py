"""An equilibrium as papers give it: named (x*, y*), with conditions in those names."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.expressions import Undecided, determinant, numerator
from ..algebra.polynomials import Ring, cancel, coefficients, factor
from ..equilibria.common_zeros import Family, z
from ..model.model import Model, as_text
from ..solver.prover import implies
from .comparisons import Cases, off_ties
from .inequalities import (
    STARRED,
    Constraints,
    balance,
    essential,
    fixed_sign,
    greater,
    in_words,
    length,
    readable,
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


def short_form(
    model: Model, family: Family, others: Sequence[Family], tests: Sequence[sp.Expr]
) -> tuple[ShortForm, dict[int, bool]] | None:
    """The short form of one family, which is stable if `tests` are positive.

    Also, for each side (the sign before a quadratic's root) that may be feasible, whether its
    determinant is always negative. None if no coordinate tells the family's points apart.
    """
    present = [i for i in (0, 1) if family.point[i] != 0]
    linear, given = family.polynomial.degree() == 1, model.restrictions
    leads = [i for i in present if linear or family.point[i] == z]
    if not leads:
        return None
    lead = min(leads, key=lambda i: length(family.point[i]))
    point = tuple(_star(model, s) if c != 0 else c for s, c in zip(model.species, family.point))
    there, u = model.place(point), point[lead]
    own = numerator(u - family.point[lead]) if linear else family.polynomial.as_expr()
    terms = _coefficients(own.xreplace({z: u}), u)
    nullclines = [next(f for f in fs if family.annuls(f, model.species)) for fs in model.factors]
    formula = _other_coordinate(model, family, nullclines, lead, there)
    equations = _equations(terms, u, point[1 - lead], formula)
    # The two nullclines say the same if they meet in no other family.
    rivals = (f for f in others if f != family)
    alone = not any(all(f.annuls(n, model.species) for n in nullclines) for f in rivals)
    if not linear and length(equations[0]) > LONGEST_POLYNOMIAL and alone and 0 not in point:
        typed = (_as_typed(model, i, nullclines[i]).xreplace(there) for i in (0, 1))
        equations = [_as_equation(expr) for expr in typed]
    most, sides, exists = _existence(terms, u, formula or sp.S.One, given)
    given &= sp.And(*equations)
    if not most or implies(given, sp.false):
        return ShortForm(point, tuple(equations), 0, sp.false, sp.false), {}
    symbols = [*(point[i] for i in present), *model.parameters]
    constraints = Constraints([n.xreplace(there) for n in nullclines], symbols)
    relations = [constraints.positive_if(test.xreplace(there)) for test in tests]
    condition = essential([r for r in relations if r is not sp.true], given)
    saddles = dict.fromkeys(sides, False)
    if most == len(terms) - 1 == 2:
        negative = constraints.positive_if(-determinant(model.jacobian).xreplace(there))
        slope = 2 * terms[0] * u + terms[1]
        roots = {side: given & (side * slope > 0) for side in sorted(sides)}
        saddles = {s: implies(r, negative) for s, r in roots.items() if not implies(r, sp.false)}
        most = len(saddles)
    return ShortForm(point, tuple(equations), most, exists, condition), saddles


def _coefficients(expr: sp.Expr, u: sp.Symbol) -> list[sp.Expr]:
    ring = Ring(expr, first=[u])
    return [ring.expr(c) for c in coefficients(ring(expr), 0)]


def _star(model: Model, species: sp.Symbol) -> sp.Symbol:
    name = f"{species}{STARRED}"
    while name in map(str, model.parameters):
        name += "_"
    return sp.Symbol(name, positive=True)


def _other_coordinate(
    model: Model, family: Family, nullclines: Sequence[sp.Expr], lead: int, there: Any
) -> sp.Expr:
    """The other species in terms of the lead: plainly positive if it can be, and then short."""
    u, v = there[model.species[lead]], model.species[1 - lead]
    found = [
        tidy((-nullcline.xreplace({v: sp.S.Zero}) / nullcline.diff(v)).xreplace(there))
        for nullcline in nullclines
        if sp.degree(nullcline, v) == 1 and not family.annuls(nullcline.diff(v), model.species)
    ]
    if not found or family.point[1 - lead] == 0:
        return tidy(family.point[1 - lead].xreplace({z: u}))
    return min(found, key=lambda e: (not all(map(fixed_sign, sp.fraction(e))), length(e)))


def _equations(terms: list[sp.Expr], u: sp.Symbol, other: sp.Expr, formula: sp.Expr) -> list[sp.Eq]:
    """One equation for the lead u, and one for the other species unless it is absent."""
    if len(terms) == 2:
        first = sp.Eq(u, tidy(-terms[1] / terms[0]), evaluate=False)
    else:
        first = _as_equation(sp.Add(*(tidy(c) * u**n for n, c in enumerate(terms[::-1]))))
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


def _existence(
    terms: list[sp.Expr], u: sp.Symbol, other: sp.Expr, given: Boolean
) -> tuple[int, set[int], Boolean]:
    """How many roots u can have u and `other` positive, on which sides, and when one has."""
    positive = sp.Gt(u, 0, evaluate=False) & off_ties(sp.Gt(other, 0, evaluate=False), given)
    try:
        cases, sides_in = _feasible_roots(terms, u, other, given)
        found = [sides_in(signs) for signs in cases.signs.values()]
    except Undecided:
        return (0 if positive is sp.false else len(terms) - 1), {1, -1}, positive
    counts, exists = set(map(len, found)), cases.where(sides_in)
    if len(terms) == 3:  # a discriminant may be shorter unexpanded
        square, product = tidy(terms[1] ** 2), tidy(4 * terms[0] * terms[2])
        real = readable(cancel(square - product))
        exists = exists.xreplace({real: min(real, greater(square, product), key=length)})
    return max(counts), set().union(*found), exists & positive if counts >= {1, 2} else exists


def _feasible_roots(
    terms: list[sp.Expr], u: sp.Symbol, other: sp.Expr, given: Boolean
) -> tuple[Cases, Any]:
    """Cases, and a function from the signs in one to the polynomial's slopes at feasible roots.

    `other` must have the sign of some s u + c. So the feasible u form an interval, which is mapped
    onto the positive numbers. Descartes' rule of signs then counts the roots.
    """
    powers = (part.as_base_exp() for part in sp.Mul.make_args(factor(other)))
    line = _coefficients(sp.Mul(*(fixed_sign(base) or base for base, n in powers if n % 2)), u)
    if len(line) > 2:
        raise Undecided("the other species is positive on more than one interval")
    s, c = line[0], line[-1]  # without u, c u + c has the sign of c
    polynomial = sp.Add(*(term * u**n for n, term in enumerate(terms[::-1])))
    maps = {(1, 1): u, (1, -1): u - c / s, (-1, 1): -c / s * u / (1 + u)}
    mapped = {}
    for key in sorted(maps.keys() & set(map(tuple, Cases([s, c], given).signs.values()))):
        whole = polynomial.xreplace({u: maps[key]}) * (1 + u) ** ((len(terms) - 1) * (key[0] < 0))
        top, bottom = cancel(whole).as_numer_denom()
        mapped[key] = [term * bottom for term in _coefficients(top, u)]
    quadratic = [terms[1] ** 2 - 4 * terms[0] * terms[2]] if len(terms) == 3 else []
    quantities = [s, c, *quadratic, *(term for each in mapped.values() for term in each)]

    def sides_in(signs: list[int]) -> set[int]:
        of = dict(zip(quantities, signs))
        row = [of[term] for term in mapped.get((of[s], of[c]), []) if of[term]]
        changes = sum(a != b for a, b in pairwise(row))
        if changes > 1 and not quadratic:
            raise Undecided("the rule of signs leaves the count open")
        if changes > 1:
            return {1, -1} if of[quadratic[0]] > 0 else set()
        return {row[0]} if changes else set()

    return Cases(quantities, given), sides_in
