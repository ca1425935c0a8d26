"""The values that a claim's hypotheses admit, and whether a formula holds on an open set."""

from itertools import product

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from ..engine.algebra.expressions import exact, numerator
from ..engine.algebra.numeric import on_the_reals
from ..engine.solver import prover
from ..engine.solver.domain import guarded, nonzero
from ..engine.solver.prover import Undecided
from ..engine.theorems.interior import Star, solved, ties
from .parts import ClaimError

BOX = sp.Rational(1, 10**6)  # a box's relative radius: any will do, and a small one fits more often
BESIDE = 1000  # radii by which a box is moved off an edge: enough to clear a steep one


def _require_unconditional_interior(given: Boolean) -> None:
    """To mention x* assumes it for all values, so its existence cannot be assumed for some only."""
    equations = ties(given).atoms(sp.Eq)
    for implication in given.atoms(sp.Implies):
        if implication.args[1].atoms(sp.Eq) & equations:
            raise ClaimError(
                "A hypothesis cannot say `has_interior(model).when(...)`. Give `has_interior` and "
                "its condition as two hypotheses, and decide the other values separately."
            )


class Hypotheses:
    """Questions about formulas, all under one set of hypotheses. Each may raise Undecided."""

    def __init__(self, given: Boolean, effort: int) -> None:
        _require_unconditional_interior(sp.S(given))
        self.given = guarded(sp.S(given)) & ties(sp.S(given))
        self.effort = effort
        self.require_possible()

    def possible(self, *formulas: Boolean) -> bool:
        """Whether some values satisfy the formulas and the hypotheses."""
        both = sp.And(self.given, *formulas)
        if stars := both.atoms(Star):  # their equations are far easier solved than searched
            both = solved(both, tuple(stars))[0]
        return bool(both) if both.is_Atom else prover.satisfiable(both, self.effort)

    def require_possible(self, *hypotheses: Boolean) -> None:
        if not self.possible(*hypotheses):
            both = sp.And(self.given, *hypotheses)
            raise ClaimError(f"No values satisfy the hypotheses, so they prove anything: {both}")

    def untie(self, formula: Boolean) -> tuple[Boolean, list[sp.Expr]]:
        """As many conditions "not a tie" as `formula` allows, for its comparisons and the
        hypotheses'. Also returns the differences that had to stay zero."""
        both = sp.Tuple(self.given, formula)
        gaps = {numerator(r.lhs - r.rhs) for r in both.atoms(Relational)}
        symbols = both.free_symbols
        free = [gap for gap in sp.ordered(gaps) if gap.free_symbols <= symbols]
        kept = prover.kept_nonzero(self.given & formula, free, self.effort)
        return sp.And(*map(nonzero, kept)), [gap for gap in free if gap not in kept]

    def true_on_open_set(self, formula: Boolean) -> bool:
        """Whether `formula` holds at values whose only ties are forced by the hypotheses.

        Near such values every comparison keeps its truth, so they stand for an open set. That
        fails in two ways, and then a box must show it: a quantifier can hide a tie, and one with
        roots, such as √(a²) = a, can hold on an open set.
        """
        if not self.possible(formula):
            return False
        untied, tied = self.untie(formula)
        doubtful = formula.has(prover.ForAll)
        for gap in tied:
            if self.possible(untied, nonzero(gap)):  # the hypotheses do not force this tie
                if not self._may_be_flat(gap, formula & untied):
                    return False
                doubtful = True
        if doubtful:
            self._require_box(formula, untied)
        return True

    def _may_be_flat(self, gap: sp.Expr, region: Boolean) -> bool:
        """Whether `gap`, which is not zero everywhere, may be zero on an open part of `region`."""
        if gap.has(sp.floor, sp.ceiling, sp.frac, sp.Mod, sp.arg):
            return True
        if not gap.find(lambda term: term.is_Pow and not term.exp.is_integer):
            return False
        if any(equation.free_symbols & gap.free_symbols for equation in self.given.atoms(sp.Eq)):
            return True  # its symbols cannot vary one at a time, so the slopes say nothing
        slopes = (on_the_reals(gap.diff(symbol)) for symbol in gap.free_symbols)
        return self.possible(region, *(guarded(sp.Eq(s, 0, evaluate=False)) for s in slopes))

    def _require_box(self, formula: Boolean, untied: Boolean) -> None:
        """Find a small box on which `formula` holds: around values at which it does, or beside
        them, since they may lie on the edge."""
        values = prover.witness(self.given & formula & untied, self.effort) or {}
        symbols = [s for s in values if s in (self.given & formula).free_symbols]
        for moved, side in [(None, 0), *product(symbols, (1, -1))]:
            box = sp.true
            for symbol in symbols:
                center = exact(values[symbol].evalf())
                radius = BOX * (abs(center) or 1)
                if symbol == moved:
                    center += side * BESIDE * radius
                box &= (symbol > center - radius) & (symbol < center + radius)
            if self.possible(box) and not self.possible(box, sp.Not(formula)):
                return
        raise Undecided(
            "it is false for some values and true for others, which may be only a tie: "
            "give its `condition`"
        )
