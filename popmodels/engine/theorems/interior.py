"""Equilibria that are known by their equations, and guesses at their formulas."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.expressions import denominators, exact, numerator
from ..algebra.polynomials import Ring, cancel, factor, vanishes
from ..algebra.starred import star_symbols
from ..algebra.typeset import math
from ..model.model import UNDEFINED, Model
from ..solver.domain import declared, guarded, nonzero

LONGEST_ROOT = 15  # operations; the algebra of a longer square root is too slow to be of use
Formulas = dict[sp.Symbol, sp.Expr]


class Star(sp.Symbol):
    """A coordinate of a positive equilibrium. It carries its model, and so its equations."""

    __slots__ = ("model",)

    def __new__(cls, name: str, model: Model) -> "Star":
        star = sp.Symbol.__xnew__(cls, name, positive=True)
        star.model = model
        return star

    def __getnewargs_ex__(self) -> tuple[tuple[str, Model], dict[str, Any]]:
        return (self.name, self.model), {}

    def _hashable_content(self) -> tuple[Any, ...]:
        model = self.model
        described = sp.Tuple(*model.species, *model.rates, model.restrictions)
        return (*super()._hashable_content(), described)


def stars(model: Model, given: Boolean = sp.true) -> tuple[sp.Symbol, ...]:
    """Plain positive symbols x_star and y_star, lengthened if such a name is in use."""
    return star_symbols(model.species, (*model.parameters, *given.free_symbols))


def interior(model: Model) -> tuple[sp.Symbol, ...]:
    """The symbols (x*, y*) of an equilibrium with both species positive.

    The point needs no formula. Wherever a claim or a hypothesis mentions it, its equations are
    assumed too.

    Parameters
    ----------
    model : Model
        The model whose equilibrium it is.

    Returns
    -------
    tuple of Symbol
        Two positive symbols, named after the species: `x_star` and `y_star`.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x - y); y' = y*(x - b); b > 0")
    >>> x_star, y_star = pm.interior(model)
    >>> pm.decide(pm.equal(x_star + y_star, 1)).verdict
    'confirmed'
    """
    return tuple(Star(star.name, model) for star in stars(model))


def tie(model: Model, point: Sequence[sp.Expr]) -> Boolean:
    """The rates are defined at `point`, and zero."""
    rates = exact(sp.Tuple(*model.rates)).xreplace(dict(zip(model.species, point)))
    conditions = [nonzero(divisor) for divisor in denominators(rates) if not divisor.is_positive]
    for rate in rates:
        may_vanish = [part for part in factors(rate) if not part.is_positive]
        conditions.append(sp.Eq(sp.Mul(*may_vanish), 0, evaluate=False))
    return guarded(sp.And(*conditions))


def ties(*formulas: sp.Basic) -> Boolean:
    """The equations of every (x*, y*) that `formulas` mention."""
    models = {star.model for star in sp.Tuple(*formulas).atoms(Star)}
    return sp.And(*(tie(model, interior(model)) & model.restrictions for model in models))


def solved(given: Boolean, first: Sequence[sp.Expr] = ()) -> tuple[Boolean, Formulas]:
    """`given` without the symbols that its equations give as formulas, and those formulas.

    A formula that is plainly positive is best, as it leaves no condition; then one for `first`.
    """

    def awkwardness(choice: tuple[sp.Symbol, sp.Expr]) -> tuple[bool, bool]:
        symbol, value = choice
        return not value.is_positive, symbol not in first

    values: Formulas = {}
    while choices := list(_solutions(given)):
        symbol, value = min(choices, key=awkwardness)
        given = sp.And(given, *declared(symbol)).xreplace({symbol: value})
        identities = [e for e in given.atoms(sp.Eq) if vanishes(e.lhs - e.rhs)]
        given = given.xreplace(dict.fromkeys(identities, sp.true))
        values = {s: earlier.xreplace({symbol: value}) for s, earlier in values.items()}
        values[symbol] = value
    return given, values


def at_the_equilibrium(values: Formulas) -> str:
    """A sentence that lists the formulas from `solved`, if there are any."""
    if not values:
        return ""
    equations = [sp.Eq(symbol, value, evaluate=False) for symbol, value in values.items()]
    return f"At the equilibrium, {math(equations)}."


def _solutions(given: Boolean) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
    """Each symbol in which an equation is linear, with a slope that cannot be zero."""
    for equation in sp.ordered(e for e in sp.And.make_args(given) if isinstance(e, sp.Eq)):
        gap = numerator(cancel(equation.lhs - equation.rhs))
        for symbol in sorted(gap.free_symbols, key=lambda s: (s != equation.lhs, s.name)):
            slope = gap.diff(symbol)
            if gap.is_polynomial(symbol) and not slope.has(symbol) and slope.is_zero is False:
                yield symbol, factor(-gap.xreplace({symbol: sp.S.Zero}) / slope)


@lru_cache(maxsize=4096)
def size(expr: sp.Expr) -> int:
    """The number of terms in the numerator of `expr`, multiplied out."""
    return len(Ring(expr)(expr))


def factors(expr: sp.Expr) -> list[sp.Expr]:
    """The factors of the numerator of `expr`, each once."""
    powers = (term.as_base_exp() for term in sp.Mul.make_args(factor(expr)))
    return [base for base, exponent in powers if not exponent.is_negative]


def stand_ins(expr: sp.Expr) -> list[sp.Expr]:
    """`expr`, and rational functions that are like it: guesses at its bounds and its zeros."""
    like = expr.replace(lambda e: e.is_Pow and not e.exp.is_integer, lambda e: e.base)
    like = like.replace(sp.exp, lambda u: 1 / (1 - u))
    above = like.replace(sp.log, lambda u: u - 1)
    below = like.replace(sp.log, lambda u: 1 - 1 / u)
    return [e for e in dict.fromkeys([expr, above, below]) if not e.has(*UNDEFINED)]


def roots(expr: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """Guesses at the zeros of `expr` in x, from its factors of the first and second degree."""
    if expr.has(*UNDEFINED):
        return []
    found = []
    for whole in factors(expr):
        alike = [whole] if whole.is_polynomial(x) else factors(stand_ins(whole)[-1])
        for part in alike:
            if part.is_polynomial(x):
                found += _short_roots(sp.Poly(part, x))
    return found


def _short_roots(polynomial: sp.Poly) -> list[sp.Expr]:
    if polynomial.degree() == 1:
        return [factor(-polynomial.TC() / polynomial.LC())]
    if polynomial.degree() != 2:
        return []
    a, b, c = polynomial.all_coeffs()
    gap = sp.sqrt(factor(b**2 - 4 * a * c))
    if gap.has(sp.I) or sp.count_ops(gap) > LONGEST_ROOT:
        return []
    return [(-b + gap) / (2 * a), (-b - gap) / (2 * a)]


def has_no_root(point: Sequence[sp.Expr]) -> bool:
    """Whether the formulas are free of radicals."""
    return not any(p.exp.is_Rational and p.exp.q > 1 for p in sp.Tuple(*point).atoms(sp.Pow))


def formulas(model: Model) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Guesses at the equilibria: one nullcline is solved for a species, and put in the other."""
    x, y = model.species
    rates = sp.Tuple(*model.rates)
    poles = sp.Tuple(*denominators(rates))
    nullclines = [[part for part in factors(rate) if part.has(x, y)] for rate in rates]
    for first, second in product(*nullclines):
        for point in _meetings(first, second, x, y):
            if rates.xreplace(point).has(*UNDEFINED):
                continue
            if not any(vanishes(pole) for pole in poles.xreplace(point)):
                yield factor(point[x]), factor(point[y])


def _meetings(first: sp.Expr, second: sp.Expr, x: sp.Symbol, y: sp.Symbol) -> list[Formulas]:
    """Guesses at where two curves meet. It is best to solve one that holds a single species."""
    ways = [(first, second, x, y), (first, second, y, x), (second, first, x, y)]
    ways.append((second, first, y, x))
    ways.sort(key=lambda way: way[0].has(way[3]))
    for one, other, gone, kept in ways:
        curves = roots(one, gone)
        if len(curves) == 1:
            levels = roots(other.xreplace({gone: curves[0]}), kept)
            return [{kept: level, gone: curves[0].xreplace({kept: level})} for level in levels]
    return []
