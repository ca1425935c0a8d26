"""A condition in its shortest comparisons, as in "a < 1 and b < 1, or a > 1 and b > 1"."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import combinations
from math import prod

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from ..algebra.expressions import Undecided, denominators
from ..algebra.polynomials import Ring, factor
from ..solver.prover import implies, nonzero
from .inequalities import fixed_sign, is_never_negative, length, readable

MOST_FACTORS = 7  # of unknown sign; each one doubles the questions to Z3
Cell = frozenset[tuple[sp.Expr, int]]  # some factors, each with a sign


class Cases:
    """The ways to sign the factors of some quantities, less those that Z3 rules out under `given`.

    No factor is zero in any case, so they cover all values but ties. `signs` has the signs of the
    quantities in each case.
    """

    def __init__(self, quantities: Sequence[sp.Expr], given: Boolean) -> None:
        products = [_unknown_factors(quantity) for quantity in quantities]
        factors = list(sp.ordered({f for _, unknown in products for f in unknown}))
        if len(factors) > MOST_FACTORS:
            raise Undecided("too many factors have no known sign")
        cells: list[Cell] = [frozenset()]
        for new in factors:
            wider = (cell | {(new, side)} for cell in cells for side in (1, -1))
            cells = [cell for cell in wider if not implies(given, ~_as_formula(cell, _positive))]
        self.signs = {cell: [_sign_in(cell, *product) for product in products] for cell in cells}

    def where(self, holds: Callable[[list[int]], object]) -> Boolean:
        """A short condition that is true in just the cases whose signs satisfy `holds`.

        Its alternatives are chosen in turn: each covers as many of the cases left as any can.
        """
        left = [cell for cell, signs in self.signs.items() if holds(signs)]
        excluded = self.signs.keys() - set(left)
        parts = (part for cell in left for part in _parts(cell))
        safe = [part for part in parts if not any(part <= cell for cell in excluded)]
        lengths = {base: length(base) for cell in left for base, _ in cell}

        def cost(part: Cell) -> tuple[int, int]:
            covered = sum(part <= cell for cell in left)
            return -covered, sum(lengths[base] for base, _ in part)

        alternatives = []
        while left:
            best = min(safe, key=cost)
            alternatives.append(_as_formula(best, readable))
            left = [cell for cell in left if not best <= cell]
        return sp.Or(*alternatives)


def _parts(cell: Cell) -> Iterator[Cell]:
    """Every subset of a cell, the smallest first."""
    members = list(sp.ordered(cell))
    for size in range(len(members) + 1):
        yield from map(frozenset, combinations(members, size))


def _sign_in(cell: Cell, known: int, unknown: list[sp.Expr]) -> int:
    sides = dict(cell)
    return known * prod(sides[base] for base in unknown)


def _unknown_factors(quantity: sp.Expr) -> tuple[int, list[sp.Expr]]:
    """A sign and some factors, whose product has the sign of `quantity`."""
    parts = sp.Mul.make_args(factor(quantity))
    quantity = sp.Mul(*(part.args[0] - 1 if part.func is sp.log else part for part in parts))
    ring = Ring(quantity)
    number, powers = ring.factors(*ring.quotient(quantity))
    known = int(sp.sign(number))
    unknown = []
    for base in (base for base, exponent in powers.items() if exponent % 2):
        if side := fixed_sign(base):
            known *= side
        else:
            unknown.append(base)
    return known, unknown


def _positive(quantity: sp.Expr) -> Boolean:
    return sp.Gt(quantity, 0, evaluate=False)


def _as_formula(cell: Cell, positive: Callable[[sp.Expr], Boolean]) -> Boolean:
    return sp.And(*(positive(side * base) for base, side in cell))


def off_ties(formula: Boolean, given: Boolean = sp.true) -> Boolean:
    """A short formula that agrees with `formula` where `given` holds and no factor is zero."""
    relations = list(sp.ordered(formula.atoms(Relational)))

    def holds(signs: list[int]) -> Boolean:
        return formula.xreplace({r: r.func(side, 0) for r, side in zip(relations, signs)})

    with suppress(Undecided):
        return Cases([r.lhs - r.rhs for r in relations], given).where(holds)
    return formula


@lru_cache(maxsize=256)
def shortened(formula: Boolean, given: Boolean = sp.true) -> Boolean:
    """A short formula that Z3 proves equivalent where `given` holds, ties too; or `formula`."""
    short = off_ties(formula, given)
    closed = swapped(short, {sp.Gt: sp.Ge, sp.Lt: sp.Le})
    poles = [nonzero(d) for d in denominators(formula) if not implies(given & closed, nonzero(d))]
    likelier_first = [closed, short] if formula.has(sp.Ge) else [short, closed]
    for candidate in likelier_first:
        if implies(given, sp.Equivalent(candidate, formula)):
            return sp.And(candidate, *poles)
    return formula


def signs(quantities: Sequence[sp.Expr], compare: type, given: Boolean = sp.true) -> Boolean:
    """That each quantity compares so with zero, `shortened`."""
    unsure = (factor(q) for q in quantities if not is_never_negative(q))
    return shortened(sp.And(*(compare(q, 0, evaluate=False) for q in unsure)), given)


def swapped(formula: Boolean, kinds: dict[type, type]) -> Boolean:
    """`formula` with comparisons of other kinds."""
    found = (r for r in formula.atoms(Relational) if r.func in kinds)
    return formula.xreplace({r: kinds[r.func](*r.args, evaluate=False) for r in found})


def opened(formula: Boolean) -> Boolean:
    """`formula` without its ties, as a textbook gives it."""
    strict = swapped(formula, {sp.Ge: sp.Gt, sp.Le: sp.Lt})
    return strict.xreplace(dict.fromkeys(strict.atoms(sp.Ne), sp.true))
