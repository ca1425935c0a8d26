"""Seeded values that meet given hypotheses. The same hypotheses always get the same values."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations
from math import copysign, sqrt
from random import Random

import sympy as sp
from flint import arb, arb_mat

from .evaluation import At, truth, value

MOST_DRAWS = 200  # enough to meet five unrelated inequalities a few times
MOST_SOLVED = 24  # draws for which equations are solved, which costs far more
DECADES = (0.5, 1, 2)  # a value lies within so many powers of ten of 1
BLUR = 1e-70  # the relative width of a drawn value, so that a tie met by chance is passed over
NEWTON_STEPS = 25  # enough for a simple root, and too few for a multiple one
SETTLED = 1e-50  # a last step of Newton's method, and so a bound on the error that is left
RETREAT = 4  # a positive unknown is divided by this, where a step would make it negative
MOST_RETREATS = 5  # after so many, it is on its way to a root that is not positive
NUDGE = 1e-30  # for the difference quotients that Newton's method takes as slopes
HALVINGS = 11  # of the way between two draws, which comes within about a percent of a boundary


class Trials:
    """Values for `symbols`, and for those of `given`, within their signs and with `given` true."""

    def __init__(self, symbols: Iterable[sp.Symbol], given: sp.Basic) -> None:
        parts = sp.And.make_args(given)
        self.equations = list(sp.ordered(part for part in parts if isinstance(part, sp.Eq)))
        self.others = [part for part in parts if not isinstance(part, sp.Eq)]
        self.symbols = sorted({*symbols, *given.free_symbols}, key=sp.default_sort_key)
        self.random = Random(0)

    def draw(self, count: int) -> list[At]:
        """Up to `count` sets of values: fewer, or none, if the hypotheses are hard to meet."""
        found: list[At] = []
        for _ in range(MOST_SOLVED if self.equations else MOST_DRAWS):
            decades = self.random.choice(DECADES)
            at = self._admitted({s: self._number(s, decades) for s in self.symbols})
            if at is not None:
                found.append(at)
            if len(found) == count or not self.symbols:
                break
        return found

    def across(self, count: int, side: Callable[[At], object]) -> Iterator[At]:
        """`count` draws, and then values that close in on each boundary at which `side` changes.

        If a condition has the wrong boundary, it is wrong just beside it, on one side or the other.
        """
        drawn = self.draw(count)
        yield from drawn
        examples = {side(at): at for at in drawn}
        for one, other in combinations(examples.values(), 2):
            for _ in range(HALVINGS):
                middle = self._admitted({s: _between(s, one[s], other[s]) for s in self.symbols})
                if middle is None:
                    break
                yield middle
                if side(middle) == side(one):
                    one = middle
                else:
                    other = middle

    def _number(self, symbol: sp.Symbol, decades: float) -> arb:
        size = 10 ** self.random.uniform(-decades, decades)
        if symbol.is_integer:
            size = self.random.randint(1, 4)
        if not symbol.is_nonnegative and (symbol.is_nonpositive or self.random.random() < 0.5):
            size = -size
        return _rounded(symbol, size)

    def _admitted(self, guess: At) -> At | None:
        """The guess, moved onto the equations, if it then surely meets all the hypotheses."""
        unknowns = self._unknowns()
        known = {symbol: number for symbol, number in guess.items() if symbol not in unknowns}
        if any(truth(part, known) is False for part in self.others):
            return None
        at = _solved(self.equations, unknowns, guess) if self.equations else guess
        if at is None or not all(_fits(symbol, at[symbol]) for symbol in self.symbols):
            return None
        return at if all(truth(part, at) for part in self.others) else None

    def _unknowns(self) -> list[sp.Symbol]:
        """A symbol for each equation to fix. It varies, since some choices have no solution."""
        chosen: list[sp.Symbol] = []
        for equation in self.equations:
            own = equation.free_symbols - set(chosen)
            if equation.lhs in own:
                chosen.append(equation.lhs)
            elif own:
                chosen.append(self.random.choice([s for s in self.symbols if s in own]))
        return chosen


def _rounded(symbol: sp.Symbol, number: float) -> arb:
    """A decimal of four digits, which a reader can type."""
    if symbol.is_integer:
        return arb(round(number))
    return arb(f"{number:.4g}") * arb(1, BLUR)


def _between(symbol: sp.Symbol, one: arb, other: arb) -> arb:
    a, b = float(one), float(other)
    middle = copysign(sqrt(a * b), a) if a * b > 0 else (a + b) / 2
    return _rounded(symbol, middle)


def _fits(symbol: sp.Symbol, number: arb) -> bool:
    """Whether `number` is surely of the kind that `symbol` is declared to be."""
    declared = (
        (symbol.is_positive, number > 0),
        (symbol.is_negative, number < 0),
        (symbol.is_nonnegative, number >= 0),
        (symbol.is_nonpositive, number <= 0),
        (symbol.is_nonzero, not number.contains(0)),
        (symbol.is_integer, number.is_integer()),
        (symbol.is_even, (number / 2).is_integer()),
        (symbol.is_odd, ((number + 1) / 2).is_integer()),
    )
    return all(holds for is_declared, holds in declared if is_declared)


def _solved(equations: Sequence[sp.Eq], unknowns: Sequence[sp.Symbol], guess: At) -> At | None:
    """`guess` with `unknowns` moved to a simple root, by Newton's method. None if there is none."""
    if len(unknowns) < len(equations):
        return None

    def gaps_at(at: At) -> list[arb]:
        return [value(equation.lhs, at) - value(equation.rhs, at) for equation in equations]

    at = dict(guess)
    retreats = 0
    for _ in range(NEWTON_STEPS):
        gaps = arb_mat([gaps_at(at)])
        beside = arb_mat([gaps_at(at | {u: at[u] + NUDGE}) for u in unknowns])
        slopes = (beside - arb_mat(gaps.tolist() * len(unknowns))).transpose() / NUDGE
        steps = dict(zip(unknowns, slopes.solve(gaps.transpose(), nonstop=True).entries()))
        if retreats > MOST_RETREATS or not all(step.is_finite() for step in steps.values()):
            return None
        if all(abs(step) < SETTLED for step in steps.values()):
            return at | {u: at[u] - step + arb(0, 2 * abs(step)) for u, step in steps.items()}
        for unknown, step in steps.items():
            moved = (at[unknown] - step).mid()
            if unknown.is_positive and not moved > 0:
                moved = at[unknown] / RETREAT
                retreats += 1
            at[unknown] = moved
    return None
