"""A model on the positive quadrant, under hypotheses: what every certificate is checked against."""

import random
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations, islice

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.expressions import denominators, exact, numerator
from ..algebra.polynomials import vanishes
from ..algebra.typeset import math
from ..logic import prover
from ..logic.prover import Undecided, nonzero
from ..models.model import UNDEFINED, Model

EFFORT = 300_000  # Z3's steps for one candidate. The next candidate is a better use of more.
SAMPLES = 24
ROUNDING = 1e-9  # a sampled value this small may be a zero
_SIZES = sp.S(["1/100", "1/9", "1/3", "3/4", 1, 2, 5, 11, 100])
_ANALYTIC = (sp.exp, sp.sin, sp.cos, sp.tanh, sp.atan)  # on the whole real line


def smoothness(expr: sp.Basic) -> list[Boolean]:
    """Conditions under which `expr` is analytic near a point."""
    if expr.has(*UNDEFINED):
        return [sp.false]
    conditions = [nonzero(divisor) for divisor in denominators(expr) if not divisor.is_positive]
    for term in sp.ordered(expr.atoms(sp.Pow, sp.Function, sp.Min, sp.Max)):
        if isinstance(term, sp.log) or (term.is_Pow and not term.exp.is_integer):
            conditions.append(term.args[0] > 0)
        elif isinstance(term, sp.Abs):
            conditions.append(nonzero(term.args[0]))
        elif isinstance(term, sp.Min | sp.Max):
            conditions += [nonzero(one - other) for one, other in combinations(term.args, 2)]
        elif not isinstance(term, (sp.Pow, *_ANALYTIC)):
            conditions.append(sp.false)
    return conditions


class Quadrant:
    """The system x' = f, y' = g for x, y ≥ 0, at all parameters that satisfy `given`.

    Equations among the hypotheses are solved and substituted, so that what they make zero is seen
    to be zero. The prover passes over values at which a formula is undefined, so whatever a
    certificate divides by must be put to `is_smooth`.
    """

    def __init__(
        self,
        model: Model,
        given: Boolean = sp.true,
        point: Sequence[sp.Expr] = (),
        effort: int = prover.EFFORT,
    ) -> None:
        self.given, self.effort = exact(given), effort
        plane = [sp.Symbol(s.name, real=True) for s in model.species]
        terms = exact(sp.Tuple(*model.rates, *point)).xreplace(dict(zip(model.species, plane)))
        self.legend = ""  # what the certificates' own symbols stand for
        for root in sp.ordered(terms.atoms(sp.CRootOf)):  # SymPy is far quicker with a symbol
            z, near = sp.Dummy("zeta", real=True), root.evalf(15)
            equation = sp.Eq(root.poly.as_expr(z), 0)
            self.given &= equation & ((z - exact(near)) ** 2 < exact(near) ** 2 / 10**20)
            self.legend += f" Here {math(z)} ≈ {near:.6g} solves {math(equation)}."
            terms = terms.xreplace({root: z})
        while solved := self._solved_equation():
            symbol, value = solved
            rest = sp.And(self.given, *prover.declared(symbol)).xreplace({symbol: value})
            self.given = rest.replace(
                lambda e: isinstance(e, sp.Eq) and vanishes(e.lhs - e.rhs), lambda _: sp.true
            )
            terms = terms.xreplace({symbol: value})
        self.model, self.point = Model((plane[0], plane[1]), terms[:2]), tuple(terms[2:])
        self.x, self.y = (sp.Symbol(s.name, nonnegative=True) for s in model.species)
        self.f, self.g = terms[:2].xreplace(dict(zip(plane, (self.x, self.y))))
        self.inside = (self.x > 0) & (self.y > 0)

    def _solved_equation(self) -> tuple[sp.Symbol, sp.Expr] | None:
        """A symbol that some hypothesis gives as a formula in the others, and that formula."""
        for equation in sp.ordered(sp.And.make_args(self.given)):
            if isinstance(equation, sp.Eq):
                gap = sp.expand(numerator(equation.lhs - equation.rhs))
                for symbol in sorted(gap.free_symbols, key=lambda s: (s != equation.lhs, s.name)):
                    slope = gap.diff(symbol)
                    linear = gap.is_polynomial(symbol) and not slope.has(symbol)
                    if linear and slope.is_zero is False:
                        return symbol, sp.factor(-gap.xreplace({symbol: 0}) / slope)
        return None

    def where(self, hypothesis: Boolean) -> "Quadrant":
        """The same system under one more hypothesis."""
        return Quadrant(self.model, self.given & hypothesis, self.point, self.effort)

    def always(self, formula: Boolean, region: Boolean = sp.true) -> bool:
        """Whether `formula` is proved for all parameters, at all points of `region`."""
        return prover.implies(self.given & region, formula, EFFORT)

    @cached_property
    def _samples(self) -> list[prover.Values]:
        """Some positive values of the species and parameters that satisfy the hypotheses."""
        symbols = sp.Tuple(self.x, self.y, self.f, self.g, self.given, *self.point).free_symbols
        chance, ordered = random.Random(0), sorted(symbols, key=str)
        draws = ({s: chance.choice(_SIZES) for s in ordered} for _ in range(5 * SAMPLES))
        signed = (v for v in draws if all(prover.admits(*pair) for pair in v.items()))
        return list(islice((v for v in signed if prover.holds_at(self.given, v)), SAMPLES))

    def sampled(self, expr: sp.Expr) -> list[float]:
        """Values of `expr`. They dismiss most wrong candidates far sooner than the prover does."""
        values = (sp.S(expr.xreplace(sample)).evalf() for sample in self._samples)
        return [float(value) if value.is_Number else 0.0 for value in values]

    def is_smooth(self, expr: sp.Basic, region: Boolean = sp.true) -> bool:
        """Whether `expr` is analytic at all points of `region`, for all parameters."""
        return all(self.always(condition, region) for condition in smoothness(expr))

    def sides(self) -> list[tuple[sp.Symbol, sp.Expr, sp.Symbol, sp.Expr]]:
        """(x, f, y, g), and the same with the species exchanged."""
        return [(self.x, self.f, self.y, self.g), (self.y, self.g, self.x, self.f)]

    @cached_property
    def at_rest(self) -> Boolean:
        """(x, y) is an equilibrium."""
        tops = (numerator(sp.factor(rate)) for rate in (self.f, self.g))
        return sp.And(*(sp.Eq(top, 0, evaluate=False) for top in tops))

    @cached_property
    def at_point(self) -> Boolean:
        """(x, y) is the point."""
        return sp.And(*(sp.Eq(s, p, evaluate=False) for s, p in zip((self.x, self.y), self.point)))

    @cached_property
    def points_inward(self) -> bool:
        """Whether the rate of an absent species is never negative, where it is defined."""
        on_axes = (rate.xreplace({x: sp.S.Zero}) for x, rate, _, _ in self.sides())
        return all(rate.has(*UNDEFINED) or self.always(rate >= 0) for rate in on_axes)

    def require_invariant(self) -> None:
        """Require that a positive solution stays positive for as long as it stays bounded.

        If f is smooth up to the axes and f(0, y) ≥ 0, then x' ≥ −Lx on a bounded set, so x stays
        positive. The same argument for y then needs g to be smooth only where x > 0.
        """
        if not any(self.is_smooth(f) and self.is_smooth(g, x > 0) for x, f, _, g in self.sides()):
            raise Undecided("the rates were not shown to be smooth on the quadrant and its axes")
        if not self.points_inward:
            raise Undecided("the populations were not shown to stay positive")

    def require_rest(self) -> None:
        """Require that the rates are smooth at the point, and zero."""
        there = dict(zip(self.model.species, self.point))
        rates = sp.Tuple(*self.model.rates)
        real = self.is_smooth(sp.Tuple(*self.point)) and not rates.xreplace(there).has(*UNDEFINED)
        if not real or not all(self.always(c.xreplace(there)) for c in smoothness(rates)):
            raise Undecided(f"the rates were not shown to be smooth at {math(self.point)}")
        if not all(self.is_zero(rate) for rate in rates.xreplace(there)):
            raise Undecided(f"{math(self.point)} was not shown to be an equilibrium")

    def is_zero(self, expr: sp.Expr) -> bool:
        """Whether `expr` is proved to be zero throughout."""
        return vanishes(expr) or self.always(sp.Eq(numerator(expr), 0, evaluate=False))
