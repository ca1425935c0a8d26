"""Sets of values that meet a claim's hypotheses, and what the equilibria there say of it."""

import random
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from ..engine.algebra.balls import is_real_number
from ..engine.algebra.numeric import vectorize
from ..engine.model.model import Model
from ..engine.solver import prover
from ..engine.solver.prover import Values
from ..engine.theorems import rivals
from ..engine.theorems.interior import solved
from .parts import Theorem

ELEMENTARY = (sp.exp, sp.log, sp.sin, sp.cos, sp.tanh, sp.atan, sp.Abs)
STARTS = [(1e-6, 1e-6), (100, 1e-6), (1e-6, 100), (100, 100), (0.6, 0.5)]  # corners, and between
DRAWS = 4000  # of which the hypotheses may keep few
NEGATIVE_SHARE = 0.2  # of the values of a symbol that has no declared sign
# Round values make a counterexample that can be checked by hand. They often meet a tie, so others
# follow: two digits, from 1/20 to 20, and more thinly over the sizes that real units give.
ROUND = [sp.Rational(n) for n in (1, 2, "1/2", 3, "1/3", 4, "1/4", 5, "1/5", 10, "1/10")]
UNEVEN = [sp.Rational(f"{number:.2g}") for number in np.geomspace(0.05, 20, 97)]
WIDE = [sp.Rational(f"{number:.2g}") for number in np.geomspace(1e-5, 1e6, 67)]


@dataclass(frozen=True)
class GlobalTheorem(Theorem):
    """A theorem about all positive starts, which the equilibria at some values can contradict."""

    objection: rivals.Objection = field(kw_only=True)
    about_limits: bool = True  # it is true where all solutions end at equilibria with no objection
    mentions: tuple[sp.Expr, ...] = ()  # further formulas whose symbols need values

    @property
    def symbols(self) -> set[sp.Symbol]:
        formulas = sp.Tuple(*self.model.parameters, *self.point, *self.mentions)
        return set(formulas.free_symbols) - set(self.model.species)

    def explain(self, values: Mapping[sp.Symbol, sp.Expr]) -> str:
        """What contradicts the theorem at these values, if an equilibrium does."""
        if not self.symbols <= values.keys() or not _compiles(sp.Tuple(*self.model.rates)):
            return ""
        [rests] = rivals.searched(self.model, [values])
        return Sample(self, dict(values), dict(values), rests).refutation()


@dataclass(frozen=True)
class Sample:
    """One set of values, and the equilibria that a search found there."""

    theorem: GlobalTheorem
    values: Values
    chosen: Values  # those of the values that fix the others, through the hypotheses
    rests: list[rivals.Rest]

    @cached_property
    def is_suspect(self) -> bool:
        """Whether the theorem looks false here."""
        return bool(self.theorem.objection(self.rests, self.values))

    def refutation(self) -> str:
        """Why it is false here, with every equilibrium that is named proved to be one; or ""."""
        if not self.is_suspect:
            return ""
        return rivals.confirmed(self.theorem.model, self.values, self.rests, self.theorem.objection)

    def is_borne_out(self) -> bool:
        """Whether solutions from a few starts end at equilibria, and as the theorem says."""
        from ..engine.dynamics.fate import fate  # SciPy's integrators are slow to import

        model = self.theorem.model
        fixed = Model(model.species, sp.Tuple(*model.rates).xreplace(self.values))
        for start in STARTS:
            end = fate(fixed, start).point
            if end is None or min(end) < 0:
                return False
            if self.theorem.objection([rivals.reached(end)], self.values):
                return False
        return True


def samples(theorem: GlobalTheorem, given: Boolean, count: int) -> list[Sample]:
    """Up to `count` seeded samples that seem to satisfy `given`: round values first, then others.

    Equations in `given` are solved for some of the symbols. If one cannot be, there are none.
    """
    if not _compiles(sp.Tuple(*theorem.model.rates)):
        return []
    rest, formulas = solved(given, theorem.point)
    free = list(sp.ordered((theorem.symbols | given.free_symbols) - formulas.keys()))
    simple = sorted(_draw(free, ROUND, rest, count // 2), key=_complexity)
    wide = _draw(free, WIDE, rest, count // 4)
    uneven = _draw(free, UNEVEN, rest, count - len(simple) - len(wide))
    rows = dict.fromkeys([*simple, *wide, *uneven])
    choices = [dict(zip(free, row)) for row in rows]
    tables = [chosen | {s: f.xreplace(chosen) for s, f in formulas.items()} for chosen in choices]
    tables = [values for values in tables if all(is_real_number(values[s]) for s in formulas)]
    if not tables:
        return []
    found = []
    for values, rests in zip(tables, rivals.searched(theorem.model, tables)):
        found.append(Sample(theorem, values, {s: values[s] for s in free}, rests))
    return found


def pinned(values: Mapping[sp.Symbol, sp.Expr]) -> Boolean:
    """Each symbol has its value."""
    return sp.And(*(sp.Eq(symbol, value, evaluate=False) for symbol, value in values.items()))


def _compiles(formula: sp.Basic) -> bool:
    """Whether NumPy can evaluate it."""
    if formula.has(sp.CRootOf, prover.ForAll):
        return False
    return all(isinstance(call, ELEMENTARY) for call in formula.atoms(sp.Function))


def _complexity(row: Iterable[sp.Rational]) -> int:
    return sum(abs(number.p) + number.q for number in row)


def _draw(
    symbols: list[sp.Symbol], numbers: list[sp.Rational], given: Boolean, count: int
) -> list[tuple[sp.Rational, ...]]:
    """Distinct rows of values for the symbols, at which `given` is true in floating point."""
    if not symbols:
        return [()]
    chance = random.Random(0)
    columns = []
    for symbol in symbols:
        admitted = [n for n in (*numbers, *(-n for n in numbers)) if prover.admits(symbol, n)]
        if not admitted:
            return []
        weights = [1 - NEGATIVE_SHARE if n > 0 else NEGATIVE_SHARE for n in admitted]
        columns.append(chance.choices(admitted, weights, k=DRAWS))
    table = np.array([[n.p / n.q for n in column] for column in columns])
    plain = filter(_compiles, sp.And.make_args(given))
    met = vectorize(symbols, [*plain, sp.true])(*table).all(axis=0)
    rows = (tuple(column[i] for column in columns) for i in np.flatnonzero(met))
    return list(dict.fromkeys(rows))[:count]
