"""Satisfiability of statements about real numbers: Z3 searches, SymPy confirms."""

import random
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from ..algebra.balls import is_real_number, sign
from ..algebra.expressions import Undecided
from .domain import ForAll, declared, defined, guarded, nonzero
from .smtlib import Script
from .solver import MOST_COUNTED, Value, solve

__all__ = ["ForAll", "Undecided", "declared", "defined", "nonzero"]  # also used from here

Values = dict[sp.Symbol, sp.Expr]
# Efforts are Z3's count of steps, which unlike its time is the same on every machine.
STEPS_PER_SECOND = 200_000  # on a laptop, when steps are slow: most are ten times as quick
EFFORT = 30 * STEPS_PER_SECOND
BRIEF = STEPS_PER_SECOND  # for a question whose answer can be done without
GUESSES = 100  # tried by substitution where Z3 knows a formula only in part
_READABLE = [
    sp.Rational(n) for n in (1, 2, 3, 4, 5, 6, "1/2", 10, "1/3", "1/4", "1/10", 100, 0, -1, -2, -3)
]
_KINDS: tuple[str, ...] = ("positive", "nonnegative", "negative", "nonpositive", "nonzero")
_KINDS += ("integer", "even", "odd", "prime")


def effort_for(seconds: float) -> int:
    """The steps that a laptop takes in about so many seconds, which may be infinite."""
    return max(1, int(min(seconds * STEPS_PER_SECOND, MOST_COUNTED)))


def for_all(variables: Iterable[sp.Symbol], formula: Boolean) -> Boolean:
    """`formula` holds for all admissible values of `variables` at which it is defined."""
    bound = {v: sp.Dummy(v.name, **v.assumptions0) for v in variables}
    return ForAll(sp.Tuple(*bound.values()), guarded(sp.S(formula)).xreplace(bound))


def exists(variables: Iterable[sp.Symbol], formula: Boolean) -> Boolean:
    """`formula` holds for some admissible values of `variables`."""
    return sp.Not(for_all(variables, sp.Not(guarded(sp.S(formula)))))


def satisfiable(formula: Boolean, effort: int = EFFORT) -> bool:
    """Whether some admissible values make `formula` true."""
    search = _Search(formula, effort)
    return search.possible() and (search.script.exact or search.witness() is not None)


@lru_cache(maxsize=4096)  # the theorems share many questions
def implies(given: Boolean, formula: Boolean, effort: int = BRIEF) -> bool:
    """Whether `formula` is proved for all values that satisfy `given`. False if Z3 gives up."""
    with suppress(Undecided):
        if isinstance(formula, Relational) and not formula.free_symbols:  # roots would stall Z3
            return bool(holds_at(formula, {})) or implies(given, sp.false, effort)
        return not _Search(sp.And(given, sp.Not(formula)), effort).possible()
    return False


def witness(formula: Boolean, effort: int = EFFORT) -> Values | None:
    """Readable values that make `formula` true, confirmed by substitution, or None."""
    search = _Search(formula, effort)
    return search.witness() if search.possible() else None


def kept_nonzero(formula: Boolean, exprs: list[sp.Expr], effort: int) -> list[sp.Expr]:
    """Those of `exprs` that can be nonzero at once where `formula` holds; earlier ones first."""
    search = _Search(formula, effort)
    wanted = {expr: search.script.logic(nonzero(expr)) for expr in exprs}
    kept = exprs
    if not search.possible(*wanted.values()):
        kept = []
        for expr in exprs:
            if search.possible(*(wanted[other] for other in (*kept, expr))):
                kept.append(expr)
    if not search.script.exact:  # Z3's word is not enough: this raises unless substitution agrees
        witness(sp.And(formula, *map(nonzero, kept)), effort)
    return kept


def holds_at(formula: Boolean, values: Values) -> bool | None:
    """The truth of `formula` by exact substitution; None where it is undefined."""
    if isinstance(formula, Relational):
        difference = sp.S((formula.lhs - formula.rhs).xreplace(values))
        if difference.has(sp.nan, sp.zoo) or not is_real_number(difference):
            return None
        return bool(formula.func(sign(difference), 0))
    if isinstance(formula, ForAll):
        free = {s: v for s, v in values.items() if s not in formula.args[0]}
        return not satisfiable(sp.Not(formula.args[1].xreplace(free)))
    truths = [holds_at(arg, values) for arg in formula.args]
    if None in truths:  # the other parts may settle it
        either = {formula.func(*(b if t is None else t for t in truths)) for b in (True, False)}
        settled = len(either) == 1 and (truths.count(None) == 1 or formula.func in (sp.And, sp.Or))
        return bool(either.pop()) if settled else None
    return bool(formula.func(*truths) if truths else formula)


def _open(formula: Boolean, asserted: bool = True) -> Boolean:
    """Free the variables of each denied ForAll, so that a witness gives their values too."""
    if not formula.has(ForAll):  # SymPy is slow to rebuild a formula
        return formula
    if isinstance(formula, ForAll) and not asserted:
        return _open(formula.args[1], asserted)
    if isinstance(formula, sp.Not):
        return sp.Not(_open(formula.args[0], not asserted))
    if isinstance(formula, sp.Implies):
        return sp.Implies(_open(formula.args[0], not asserted), _open(formula.args[1], asserted))
    if isinstance(formula, sp.And | sp.Or):
        return formula.func(*(_open(arg, asserted) for arg in formula.args))
    return formula


class _Search:
    """One formula, and the questions to Z3 about it."""

    def __init__(self, formula: Boolean, effort: int) -> None:
        formula = _open(sp.S(formula))
        self.formula, self.effort = sp.And(formula, defined(formula)), effort
        self.symbols = sorted(self.formula.free_symbols, key=lambda s: (s.is_Dummy, s.name))
        self.script = Script(self.formula, self.symbols)

    def check(self, *extra: str, wanted: str = "") -> list[Value] | None:
        return solve(self.script.text(extra), bool(self.script.bound), self.effort, wanted)

    def possible(self, *extra: str) -> bool:
        return self.check(*extra) is not None

    def witness(self) -> Values:
        """Fix one symbol after another at the first readable value that keeps a solution."""
        values: Values = {}
        fixed: list[str] = []
        for symbol in self.symbols:
            name = self.script.term(symbol)
            readable = (Value(v, self.script.term(v)) for v in _READABLE if admits(symbol, v))
            kept = (v for v in readable if self.possible(*fixed, f"(= {name} {v.term})"))
            value = next(kept, None) or (self.check(*fixed, wanted=name) or [])[0]
            values[symbol] = value.number
            fixed.append(f"(= {name} {value.term})")
        chance = random.Random(0)
        for _ in range(1 if self.script.exact else GUESSES):
            if all(admits(*pair) for pair in values.items()) and holds_at(self.formula, values):
                return values
            values = {s: chance.choice([v for v in _READABLE if admits(s, v)]) for s in values}
        raise Undecided("substitution confirmed none of the solver's candidates")


def admits(symbol: sp.Symbol, value: sp.Expr) -> bool:
    """Whether `value` has the sign, and is the kind of integer, that `symbol` is declared to."""
    return all(getattr(value, f"is_{kind}") for kind in _KINDS if getattr(symbol, f"is_{kind}"))
