"""Formulas for the equilibria of a model that is not rational, and where they are true."""

import random
from collections.abc import Iterator
from contextlib import suppress
from itertools import permutations, product

import sympy as sp

from ..algebra.expressions import Undecided, numerator
from ..algebra.polynomials import Ring, factor, vanishes
from ..equilibria.equilibria import Point
from ..model.model import UNDEFINED, Model
from ..solver.domain import is_partial, nonzero
from ..solver.prover import holds_at

SAMPLES = 40  # sets of parameters at which a formula is tried, each drawn from these sizes
_SIZES = sp.S(["1/20", "1/7", "1/3", "3/4", "6/5", 2, 5, 13])


def solved_points(model: Model) -> Iterator[Point]:
    """The formulas that are found, less those that `margins` cannot make true."""
    seen = []
    for pair in product(*model.factors):
        for point in _solutions(pair, model.species):
            if point not in seen and not _speed(model, point).has(sp.nan, sp.zoo):
                seen.append(point)
                if not sp.Tuple(*point).has(sp.I) and not _may_move(model, point):
                    yield tuple(sp.Tuple(*point).xreplace(branch(model, point)))


def _solutions(pair: tuple[sp.Expr, ...], species: tuple[sp.Symbol, ...]) -> Iterator[Point]:
    """Solve one equation for one species, and then the other. The plainest way is taken."""
    orders = product(permutations(pair), permutations(species))
    ways = [(*equations, u, v) for equations, (u, v) in orders if _is_easy(equations[0], u)]
    ways.sort(key=lambda way: (way[0].has(way[3]), way[0].diff(way[2]).has(way[2])))
    for first, second, u, v in ways[:1]:
        for one in _roots(first, u):
            for other in _roots(second.xreplace({u: one}), v):
                x, y = sp.Tuple(*species).xreplace({u: one}).xreplace({v: other})
                yield factor(x), factor(y)


def _roots(expr: sp.Expr, u: sp.Symbol) -> list[sp.Expr]:
    found = [sp.S.Zero] if expr.xreplace({u: sp.S.Zero}) == 0 else []
    for part in sp.Mul.make_args(factor(numerator(expr))) if not expr.has(*UNDEFINED) else ():
        with suppress(NotImplementedError):
            found += sp.solve(part, u, simplify=False) if _is_easy(part.as_base_exp()[0], u) else []
    return found


def _is_easy(expr: sp.Expr, u: sp.Symbol) -> bool:
    """Whether `expr` is at most quadratic in one term with u, or linear in u and one such term.

    SymPy can search for minutes on anything else, such as (1 + u) log u = 2 + u, and a cubic's
    formula could not be judged.
    """
    ring = Ring(expr, first=[u])
    degrees = ring(expr).degrees()
    own = [i for i, term in enumerate(ring.symbols) if degrees[i] > 0 and term.has(u)]
    if len(own) == 2 and own[0] == 0:
        kinds = {(powers[0], powers[own[1]]) for powers in ring(expr).monoms()}
        return degrees[0] == degrees[own[1]] == 1 and len(kinds) < 4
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
    choices = (dict(zip(sizes, c)) for c in product(*((s.args[0], -s.args[0]) for s in sizes)))
    at_rest = [choice for choice in choices if all(map(vanishes, speed.xreplace(choice)))]
    return at_rest[0] if len(at_rest) == 1 else {}


def _speed(model: Model, point: Point) -> sp.Tuple:
    return sp.Tuple(*model.rates).xreplace(model.place(point))


def _may_move(model: Model, point: Point) -> bool:
    """Whether a sample is feasible but not at rest: x = tan u need not solve atan x = u."""
    moving = [nonzero(rate) for rate in _speed(model, point) if not vanishes(rate)]
    feasible = [sp.Ge(q, 0, evaluate=False) for q in (*margins(model, point), *point)]
    chance = random.Random(0)
    for _ in range(SAMPLES if moving else 0):
        values = {p: chance.choice(_SIZES) for p in model.parameters}
        with suppress(Undecided):  # a zero that cannot be proved
            if all(holds_at(q, values) for q in feasible) and holds_at(sp.Or(*moving), values):
                return True
    return False
