"""Formulas for the equilibria of a model that is not rational, and where they are true."""

import random
from collections.abc import Iterator
from contextlib import suppress
from itertools import permutations, product
from typing import NamedTuple

import sympy as sp

from ..algebra.expressions import Undecided, numerator
from ..algebra.polynomials import Ring, factor, vanishes
from ..equilibria.equilibria import Point
from ..model.model import UNDEFINED, Model
from ..solver.domain import is_partial, nonzero
from ..solver.prover import holds_at

SAMPLES = 40  # sets of parameters at which a formula is tried, each drawn from these sizes
_SIZES = sp.S(["1/20", "1/7", "1/3", "3/4", "6/5", 2, 5, 13])


class _Way(NamedTuple):
    """Solve `first` for u, and then `second` for v."""

    first: sp.Expr
    second: sp.Expr
    u: sp.Symbol
    v: sp.Symbol

    def cost(self) -> tuple[bool, bool]:
        """An equation in u alone is best, and then one that is linear in u."""
        return self.first.has(self.v), self.first.diff(self.u).has(self.u)


def solved_points(model: Model) -> Iterator[Point]:
    """The formulas that are found, less those that `margins` cannot make true."""
    seen = []
    for pair in product(*model.factors):
        for point in _solutions(pair, model.species):
            if point in seen or _speed(model, point).has(sp.nan, sp.zoo):
                continue
            seen.append(point)
            if not sp.Tuple(*point).has(sp.I) and not _may_move(model, point):
                yield tuple(sp.Tuple(*point).xreplace(branch(model, point)))


def _solutions(pair: tuple[sp.Expr, ...], species: tuple[sp.Symbol, ...]) -> Iterator[Point]:
    """Solve one equation for one species, and then the other. The plainest way is taken."""
    ways = [
        _Way(first, second, u, v)
        for first, second in permutations(pair)
        for u, v in permutations(species)
        if _is_easy(first, u)
    ]
    if not ways:
        return
    first, second, u, v = min(ways, key=_Way.cost)
    for one in _roots(first, u):
        for other in _roots(second.xreplace({u: one}), v):
            x, y = sp.Tuple(*species).xreplace({u: one}).xreplace({v: other})
            yield factor(x), factor(y)


def _roots(expr: sp.Expr, u: sp.Symbol) -> Iterator[sp.Expr]:
    if expr.xreplace({u: sp.S.Zero}) == 0:
        yield sp.S.Zero
    if expr.has(*UNDEFINED):
        return
    for part in sp.Mul.make_args(factor(numerator(expr))):
        base, _ = part.as_base_exp()
        if _is_easy(base, u):
            with suppress(NotImplementedError):
                yield from sp.solve(part, u, simplify=False)


def _is_easy(expr: sp.Expr, u: sp.Symbol) -> bool:
    """Whether `expr` is at most quadratic in one term with u, or linear in u and one such term.

    SymPy can search for minutes on anything else, such as (1 + u) log u = 2 + u, and a cubic's
    formula could not be judged.
    """
    ring = Ring(expr, first=[u])
    polynomial = ring(expr)
    degrees = polynomial.degrees()
    own = [i for i, term in enumerate(ring.symbols) if degrees[i] > 0 and term.has(u)]
    if len(own) == 2 and own[0] == 0:
        term = own[1]
        kinds = {(powers[0], powers[term]) for powers in polynomial.monoms()}
        has_every_kind = kinds == {(0, 0), (0, 1), (1, 0), (1, 1)}
        return degrees[0] == degrees[term] == 1 and not has_every_kind
    return len(own) == 1 and degrees[own[0]] <= 2


def margins(model: Model, point: Point) -> list[sp.Expr]:
    """What must not be negative for the point to be real, and to be on its `branch`."""
    radicands = (term.args[0] for term in sp.ordered(sp.Tuple(*point).find(is_partial)))
    return [*radicands, *branch(model, point).values()]


def branch(model: Model, point: Point) -> dict[sp.Expr, sp.Expr]:
    """What each absolute value in the rates at the point must equal for them to be zero.

    They arise as `solve` squares √x = u, which leaves a root that is false where u < 0.
    """
    if model.is_rational:
        return {}
    speed = _speed(model, point)
    sizes = list(sp.ordered(speed.atoms(sp.Abs)))
    either_sign = [(size.args[0], -size.args[0]) for size in sizes]
    choices = (dict(zip(sizes, values)) for values in product(*either_sign))
    at_rest = [choice for choice in choices if all(map(vanishes, speed.xreplace(choice)))]
    return at_rest[0] if len(at_rest) == 1 else {}


def _speed(model: Model, point: Point) -> sp.Tuple:
    return sp.Tuple(*model.rates).xreplace(model.place(point))


def _may_move(model: Model, point: Point) -> bool:
    """Whether a sample is feasible but not at rest: x = tan u need not solve atan x = u."""
    moving = [nonzero(rate) for rate in _speed(model, point) if not vanishes(rate)]
    if not moving:
        return False
    feasible = [sp.Ge(q, 0, evaluate=False) for q in (*margins(model, point), *point)]
    chance = random.Random(0)
    for _ in range(SAMPLES):
        values = {p: chance.choice(_SIZES) for p in model.parameters}
        with suppress(Undecided):  # a zero that cannot be proved
            if all(holds_at(q, values) for q in feasible) and holds_at(sp.Or(*moving), values):
                return True
    return False
