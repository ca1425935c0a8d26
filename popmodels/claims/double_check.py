"""The second opinion on a verdict. Each function raises Undecided if numbers contradict it.

It is shown the hypotheses as they were given, and what each part `implies` and is `implied_by`,
which nothing has rewritten.
"""

from collections.abc import Mapping, Sequence

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..engine.algebra.expressions import Undecided
from ..engine.second_opinion.checks import Objection, check_counterexample, check_formula
from ..engine.theorems.interior import Star, interior
from .parts import Part
from .printed import same


def require_true(part: Part, given: Boolean) -> None:
    """A part that was confirmed holds at seeded values that meet its hypotheses."""
    if part.implies is not sp.true:
        withdraw_if(check_formula(part.implies, _admissible([part], given & part.given)))


def require_exact(parts: Sequence[Part], given: Boolean, condition: Boolean) -> None:
    """The parts hold at seeded values that meet `condition`, and one fails at the others."""
    needed = sp.And(*(sp.Implies(part.given, part.implies) for part in parts))
    enough = sp.And(*(sp.Implies(part.given, part.implied_by) for part in parts))
    exactly = sp.Implies(condition, needed) & sp.Implies(enough, condition)
    withdraw_if(check_formula(exactly, _admissible(parts, given)))


def require_broken(part: Part, given: Boolean, values: Mapping[sp.Symbol, sp.Expr]) -> None:
    """A counterexample meets the hypotheses, and the part is false there."""
    if not part.trials:
        hypotheses = _admissible([part], given & part.given)
        withdraw_if(check_counterexample(part.implied_by | part.formula, hypotheses, values))


def _admissible(parts: Sequence[Part], given: Boolean) -> Boolean:
    """`given`, the restrictions of the models, and the equations of any (x*, y*)."""
    symbols = given.free_symbols.union(*(part.symbols for part in parts))
    with_stars = {symbol.model for symbol in symbols if isinstance(symbol, Star)}
    models = with_stars | {theorem.model for part in parts for theorem in part.theorems}
    conditions = [given, *(model.restrictions for model in models)]
    for model in with_stars:
        there = dict(zip(model.species, interior(model)))
        per_head = [rate.xreplace(there) / star for rate, star in zip(model.rates, there.values())]
        conditions.append(same(per_head, (0, 0)))
    return sp.And(*conditions)


def withdraw_if(objection: Objection | None) -> None:
    """Leave the claim undecided if there is an objection."""
    if objection:
        raise Undecided(str(objection))
