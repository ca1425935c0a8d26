"""How many roots of a polynomial are feasible equilibria, by Descartes' rule of signs."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.expressions import Undecided
from ..algebra.polynomials import Ring, cancel, coefficients, factor
from .comparisons import Cases, off_ties
from .inequalities import fixed_sign, greater, length, readable, tidy


class Feasible(NamedTuple):
    """The roots at which both species are positive. A root's side is the sign of the slope there.

    For a quadratic, that is the sign before the square root.
    """

    most: int  # at once
    sides: set[int]
    exists: Boolean


def terms_in(expr: sp.Expr, u: sp.Symbol) -> list[sp.Expr]:
    """The coefficients of the powers of u in the numerator of `expr`, the highest first."""
    ring = Ring(expr, first=[u])
    return [ring.expr(coefficient) for coefficient in coefficients(ring(expr), 0)]


def polynomial_in(terms: Sequence[sp.Expr], u: sp.Symbol) -> sp.Expr:
    """The polynomial with these coefficients, the highest first."""
    return sp.Add(*(term * u**power for power, term in enumerate(reversed(terms))))


def feasible_roots(terms: list[sp.Expr], u: sp.Symbol, other: sp.Expr, given: Boolean) -> Feasible:
    """The roots u of the polynomial with these `terms` at which u and `other` are positive."""
    other_positive = off_ties(sp.Gt(other, 0, evaluate=False), given)
    positive = sp.Gt(u, 0, evaluate=False) & other_positive
    try:
        rule = _RuleOfSigns(terms, u, other, given)
        found = [rule.sides(signs) for signs in rule.cases.signs.values()]
    except Undecided:
        most = 0 if positive is sp.false else len(terms) - 1
        return Feasible(most, {1, -1}, positive)
    counts = {len(sides) for sides in found}
    exists = rule.cases.where(rule.sides)
    if len(terms) == 3:
        exists = _with_short_discriminant(exists, *terms)
    if counts >= {1, 2}:  # only the signs of the species tell which roots are meant
        exists &= positive
    return Feasible(max(counts), set().union(*found), exists)


def _with_short_discriminant(condition: Boolean, a: sp.Expr, b: sp.Expr, c: sp.Expr) -> Boolean:
    """b² > 4ac may be shorter unexpanded."""
    square = tidy(b**2)
    product = tidy(4 * a * c)
    expanded = readable(cancel(square - product))
    shorter = min(expanded, greater(square, product), key=length)
    return condition.xreplace({expanded: shorter})


class _RuleOfSigns:
    """The feasible roots in each of the `cases`, which give signs to the `quantities`.

    `other` must have the sign of some s u + c. So the feasible u form an interval, which is mapped
    onto the positive numbers. The changes of sign among the new coefficients then count the roots.
    """

    def __init__(self, terms: list[sp.Expr], u: sp.Symbol, other: sp.Expr, given: Boolean) -> None:
        self.line = _line(other, u)
        self.mapped: dict[tuple[int, ...], list[sp.Expr]] = {}  # by the signs of s and c
        possible = {tuple(signs) for signs in Cases(self.line, given).signs.values()}
        for signs in sorted(possible & {(1, 1), (1, -1), (-1, 1)}):
            self.mapped[signs] = _mapped(terms, u, self.line, signs)
        self.quantities = list(self.line)
        self.discriminant = None
        if len(terms) == 3:
            self.discriminant = terms[1] ** 2 - 4 * terms[0] * terms[2]
            self.quantities.append(self.discriminant)
        for row in self.mapped.values():
            self.quantities += row
        self.cases = Cases(self.quantities, given)

    def sides(self, signs: list[int]) -> set[int]:
        """The sides of the feasible roots, where the quantities have these signs."""
        sign_of = dict(zip(self.quantities, signs))
        terms = self.mapped.get(tuple(sign_of[part] for part in self.line), [])
        row = [sign_of[term] for term in terms if sign_of[term]]
        changes = sum(one != other for one, other in pairwise(row))
        if changes == 0:
            return set()
        if changes == 1:
            return {row[0]}
        if self.discriminant is None:
            raise Undecided("the rule of signs leaves the count open")
        return {1, -1} if sign_of[self.discriminant] > 0 else set()


def _line(other: sp.Expr, u: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """(s, c) such that s u + c has the sign of `other`, for positive u."""
    powers = (part.as_base_exp() for part in sp.Mul.make_args(factor(other)))
    same_sign = sp.Mul(*(fixed_sign(base) or base for base, exponent in powers if exponent % 2))
    terms = terms_in(same_sign, u)
    if len(terms) > 2:
        raise Undecided("the other species is positive on more than one interval")
    return terms[0], terms[-1]  # without u, c u + c has the sign of c


def _mapped(
    terms: list[sp.Expr], u: sp.Symbol, line: tuple[sp.Expr, sp.Expr], signs: tuple[int, ...]
) -> list[sp.Expr]:
    """The terms of a polynomial whose positive roots stand for those where the line is positive."""
    s, c = line
    polynomial = polynomial_in(terms, u)
    if signs == (1, -1):  # u > -c/s
        polynomial = polynomial.xreplace({u: u - c / s})
    elif signs == (-1, 1):  # u < -c/s
        polynomial = polynomial.xreplace({u: -c / s * u / (1 + u)}) * (1 + u) ** (len(terms) - 1)
    top, bottom = cancel(polynomial).as_numer_denom()
    return [term * bottom for term in terms_in(top, u)]
