"""Certificates that the number of positive equilibria lies in a range, or outside it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations, islice

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.balls import value
from ..algebra.expressions import exact
from ..algebra.typeset import math
from ..conditions.comparisons import shortened
from ..conditions.inequalities import length
from ..model.model import Model
from ..solver.prover import Undecided, exists, for_all
from . import counting, rivals
from .certificate import Certificate, Step
from .counting import Reason, Roots, any_of, counts, explained
from .guesses import LONGEST_CONDITION, may_coexist
from .interior import interior, tie
from .limit_sets import coexistence
from .permanence import permanence
from .quadrant import Quadrant
from .rests import DIGITS, listed, never_rests, positive_rests
from .searches import descends, either, rests_elsewhere


@dataclass(frozen=True)
class Census:
    """The statement that `model` has from `least` to `most` positive equilibria."""

    model: Model
    least: int
    most: int | None  # None for no limit

    def __str__(self) -> str:
        if self.most == 0:
            return "no equilibrium has both species positive"
        if self.most is None:
            amount = f"at least {self.least}"
        elif self.least == self.most:
            amount = f"exactly {self.most}"
        elif self.least == 0:
            amount = f"at most {self.most}"
        else:
            amount = f"from {self.least} to {self.most}"
        have = "equilibrium has" if (self.most or self.least) == 1 else "equilibria have"
        return f"{amount} {have} both species positive"

    def admits(self, count: int) -> bool:
        """Whether so many are in the range."""
        return self.least <= count and (self.most is None or count <= self.most)

    def prove(self, q: Quadrant) -> Certificate | str:
        """A list of them all, or a lower and an upper bound on their number."""
        places = _listed(q)
        if places is not None and self.admits(len(places)):
            return _in_full(places)
        steps = []
        if self.least > 0:
            steps.append(Certificate.of(_at_least(q, self.least)).named("Enough"))
        if self.most is not None:
            steps.append(Certificate.of(_at_most(q, self.most)).named("No more"))
        return Certificate.of(*steps)

    def disprove(self, q: Quadrant) -> Certificate | str:
        """There are too few, or too many, or for each value one or the other."""
        places = _listed(q)
        if places is not None and not self.admits(len(places)):
            return _in_full(places)
        if self.least > 0:
            with suppress(Undecided):
                return _at_most(q, self.least - 1)
        if self.most is not None:
            with suppress(Undecided):
                return _at_least(q, self.most + 1)
        for roots in _exact_counts(q):
            if words := explained(q, self._against(roots)):
                return f"{roots} Since {words}, the number of roots is outside the range."
        raise Undecided("the number of positive equilibria was not shown to be outside the range")

    def guesses(self, q: Quadrant) -> Iterator[Boolean]:
        """What Descartes' rule asks for; or else that each species can invade."""
        with suppress(Undecided):
            for roots in islice(_exact_counts(q), 1):
                guess = shortened(self._within(roots), q.given)
                if length(guess) <= LONGEST_CONDITION:
                    yield guess
        if self.least == 1:
            yield from may_coexist(q)

    def objection(self, rests: list[rivals.Rest], values: rivals.Values) -> str:
        """Some equilibria can show that there are too many, but never that there are too few."""
        return "" if self.most is None else rivals.too_many(self.most, rests, values)

    def explain(self, values: rivals.Values) -> str:
        """How many there are at a counterexample, if the equations can be solved exactly."""
        rates = exact(sp.Tuple(*self.model.rates)).xreplace(values)
        points = _listed(Quadrant(Model(self.model.species, rates)))
        if points is None:
            return ""
        if not points:
            return "no equilibrium has both species positive"
        return f"the positive equilibria are just these: {math(points)}"

    def hypothesis(self) -> Boolean:
        """The statement as a formula, in which x* and y* stand for some positive equilibrium."""
        some = tie(self.model, interior(self.model)) if self.least > 0 else sp.true
        if self.least <= 1 and self.most is None:
            return some
        return some & self.model.restrictions & self._formula()

    def denial(self) -> Boolean:
        """Its negation as a formula."""
        return self.model.restrictions & ~self._formula()

    def _formula(self) -> Boolean:
        """The statement in the parameters alone: by Descartes' rule, where that tells every case,
        and otherwise with quantifiers."""
        with suppress(Undecided):
            q = Quadrant(self.model)
            if q.keeps_parameters:
                for roots in _exact_counts(q):
                    within = self._within(roots)
                    if q.holds(within | any_of(self._against(roots))):
                        return q.back(within)
        enough = exists(*_distinct(self.model, self.least)) if self.least else sp.true
        if self.most is None:
            return enough
        symbols, too_many = _distinct(self.model, self.most + 1)
        return enough & for_all(symbols, ~too_many)

    def _within(self, roots: Roots) -> Boolean:
        enough = any_of(roots.at_least(self.least)) if self.least else sp.true
        return enough if self.most is None else enough & any_of(roots.at_most(self.most))

    def _against(self, roots: Roots) -> list[Reason]:
        too_few = roots.at_most(self.least - 1) if self.least else []
        return too_few if self.most is None else too_few + roots.at_least(self.most + 1)


def _exact_counts(q: Quadrant) -> Iterator[Roots]:
    """The polynomials whose roots are just the positive equilibria."""
    return (roots for roots in counts(q) if roots.fills(q))


def _distinct(model: Model, count: int) -> tuple[list[sp.Symbol], Boolean]:
    """Symbols for so many points, and that these are different positive equilibria."""
    points = [
        [sp.Dummy(f"{s}_{i + 1}", positive=True) for s in model.species] for i in range(count)
    ]
    ordered = [_precedes(one, other) for one, other in combinations(points, 2)]
    at_rest = [tie(model, point) for point in points]
    return [symbol for point in points for symbol in point], sp.And(*at_rest, *ordered)


def _precedes(one: Sequence[sp.Symbol], other: Sequence[sp.Symbol]) -> Boolean:
    return (one[0] < other[0]) | (sp.Eq(one[0], other[0]) & (one[1] < other[1]))


def _listed(q: Quadrant) -> list[tuple[sp.Expr, ...]] | None:
    places = listed(q)
    if places is None:
        return None
    return [tuple(map(_readable, there.values())) for there in places]


def _readable(number: sp.Expr) -> sp.Expr:
    return number if number.is_Rational else sp.Float(float(value(number)), DIGITS)


def _in_full(points: list[tuple[sp.Expr, ...]]) -> str:
    if not points:
        return "Solved exactly, the equations give no equilibrium with both species positive."
    return f"Solved exactly, the equations give these positive equilibria only: {math(points)}."


def _at_most(q: Quadrant, count: int) -> Certificate | str:
    if counted := counting.at_most(q, count):
        return counted
    if count == 0:
        return never_rests(q)
    with suppress(Undecided):
        return either(never_rests, coexistence, descends)(q)
    raise Undecided(f"more than {count} positive equilibria were not ruled out")


def _at_least(q: Quadrant, count: int) -> Certificate | str:
    if count == 1:
        for about in positive_rests(q):
            return f"Both rates are zero at {math(about.point)}, which is positive."
    if counted := counting.at_least(q, count):
        return counted
    if count == 1:
        with suppress(Undecided):
            rest = Step("An equilibrium", "A permanent system has a positive equilibrium.")
            return Certificate.of(permanence(q), rest)
        with suppress(Undecided):
            rests_elsewhere(q)
            return "Z3 shows that the rates have a common zero with both species positive."
    raise Undecided(f"the positive equilibria were not shown to number at least {count}")
