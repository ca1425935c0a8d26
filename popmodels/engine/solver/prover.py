"""Satisfiability of statements about real numbers: Z3 searches, SymPy confirms."""

import random
from collections.abc import Iterable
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
_SIGNS = ("positive", "nonnegative", "negative", "nonpositive", "nonzero")
_KINDS = (*_SIGNS, "integer", "even", "odd", "prime")


def effort_for(seconds: float) -> int:
    """The steps that a laptop takes in about so many seconds, which may be infinite."""
    return max(1, int(min(seconds * STEPS_PER_SECOND, MOST_COUNTED)))


def for_all(variables: Iterable[sp.Symbol], formula: Boolean) -> Boolean:
    """The statement that a formula holds for all values of some variables.

    Parameters
    ----------
    variables : list of sympy.Symbol
        Each takes the real values that it is declared to, such as the positive ones. Values at
        which the formula divides by zero are left out.
    formula : sympy Boolean
        A comparison, or several joined by ``&``, ``|`` and ``~``. It must be a polynomial or a
        ratio of polynomials in `variables`.

    Returns
    -------
    sympy Boolean
        A statement about the other symbols, to use in `holds` or as a hypothesis.

    Examples
    --------
    >>> import popmodels as pm
    >>> import sympy as sp
    >>> x, c = sp.symbols("x c", real=True)
    >>> never_zero = pm.for_all([x], x**2 + 2 * x + c > 0)
    >>> pm.decide(pm.holds(never_zero), given=c > 1).verdict
    'confirmed'
    """
    ordered = sorted(variables, key=_place) if isinstance(variables, set) else variables
    bound = {v: sp.Dummy(v.name, **v.assumptions0) for v in ordered}
    return ForAll(sp.Tuple(*bound.values()), guarded(sp.S(formula)).xreplace(bound))


def exists(variables: Iterable[sp.Symbol], formula: Boolean) -> Boolean:
    """The statement that a formula holds for some values of some variables.

    Parameters
    ----------
    variables : list of sympy.Symbol
        Each takes the real values that it is declared to, such as the positive ones.
    formula : sympy Boolean
        A comparison, or several joined by ``&``, ``|`` and ``~``. It must be a polynomial or a
        ratio of polynomials in `variables`.

    Returns
    -------
    sympy Boolean
        A statement about the other symbols, to use in `holds` or as a hypothesis.

    Examples
    --------
    A harvested population has an equilibrium if the harvest h is small enough:

    >>> import popmodels as pm
    >>> import sympy as sp
    >>> x, h = sp.symbols("x h", positive=True)
    >>> can_rest = pm.exists([x], sp.Eq(x * (1 - x), h))
    >>> pm.decide(pm.holds(can_rest), given=4 * h < 1).verdict
    'confirmed'
    """
    return sp.Not(for_all(variables, sp.Not(guarded(sp.S(formula)))))


def satisfiable(formula: Boolean, effort: int = EFFORT) -> bool:
    """Whether some admissible values make `formula` true."""
    search = _Search(formula, effort)
    if not search.possible():
        return False
    if not search.script.exact:
        search.witness()  # Z3's word is not enough: this raises unless substitution agrees
    return True


@lru_cache(maxsize=4096)  # the theorems share many questions
def implies(given: Boolean, formula: Boolean, effort: int = BRIEF) -> bool:
    """Whether `formula` is proved for all values that satisfy `given`. False if Z3 gives up."""
    try:
        if isinstance(formula, Relational) and not formula.free_symbols:  # roots would stall Z3
            return bool(holds_at(formula, {})) or implies(given, sp.false, effort)
        return not _Search(sp.And(given, sp.Not(formula)), effort).possible()
    except Undecided:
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
        variables, body = formula.args
        free = {symbol: value for symbol, value in values.items() if symbol not in variables}
        return not satisfiable(sp.Not(body.xreplace(free)))
    if not formula.args:
        return bool(formula)
    return _connected(formula.func, [holds_at(part, values) for part in formula.args])


def _connected(connective: type, truths: list[bool | None]) -> bool | None:
    """The truth of a combination, which its defined parts may settle without the others."""
    if truths.count(None) > 1 and connective not in (sp.And, sp.Or):
        return None
    outcomes = set()
    for guess in (True, False):
        filled = [guess if truth is None else truth for truth in truths]
        outcomes.add(bool(connective(*filled)))
    return outcomes.pop() if len(outcomes) == 1 else None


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


def _place(symbol: sp.Symbol) -> tuple[object, ...]:
    """Orders symbols by name, and those of one name by something other than their hashes."""
    age = symbol.dummy_index if symbol.is_Dummy else 0
    return symbol.is_Dummy, symbol.name, age, sorted(symbol.assumptions0.items())


class _Search:
    """One formula, and the questions to Z3 about it."""

    def __init__(self, formula: Boolean, effort: int) -> None:
        formula = _open(sp.S(formula))
        self.formula = sp.And(formula, defined(formula))
        self.effort = effort
        self.symbols = sorted(self.formula.free_symbols, key=_place)
        self.script = Script(self.formula, self.symbols)

    def _solve(self, *extra: str, wanted: str = "") -> list[Value] | None:
        return solve(self.script.text(extra), bool(self.script.bound), self.effort, wanted)

    def possible(self, *extra: str) -> bool:
        """Whether the formula and some `extra` assertions can hold at once, as far as Z3 knows."""
        return self._solve(*extra) is not None

    def witness(self) -> Values:
        """Values at which substitution confirms the formula, which must be `possible`."""
        values = self._candidate()
        chance = random.Random(0)
        for _ in range(1 if self.script.exact else GUESSES):
            if all(admits(*pair) for pair in values.items()) and holds_at(self.formula, values):
                return values
            values = {symbol: chance.choice(_readable(symbol)) for symbol in values}
        raise Undecided("substitution confirmed none of the solver's candidates")

    def _candidate(self) -> Values:
        """Fix one symbol after another, at values that keep a solution."""
        values: Values = {}
        fixed: list[str] = []
        for symbol in self.symbols:
            value = self._value(symbol, fixed)
            values[symbol] = value.number
            fixed.append(f"(= {self.script.term(symbol)} {value.term})")
        return values

    def _value(self, symbol: sp.Symbol, fixed: list[str]) -> Value:
        """The first readable value that keeps a solution, or else Z3's own."""
        name = self.script.term(symbol)
        for number in _readable(symbol):
            term = self.script.term(number)
            if self.possible(*fixed, f"(= {name} {term})"):
                return Value(number, term)
        [value] = self._solve(*fixed, wanted=name) or []
        return value


def _readable(symbol: sp.Symbol) -> list[sp.Expr]:
    return [number for number in _READABLE if admits(symbol, number)]


def admits(symbol: sp.Symbol, value: sp.Expr) -> bool:
    """Whether `value` has the sign, and is the kind of integer, that `symbol` is declared to."""
    return all(getattr(value, f"is_{kind}") for kind in _KINDS if getattr(symbol, f"is_{kind}"))
