"""Formulas for the equilibria of a model that is not rational, and where they are true."""

import random
from collections.abc import Iterator
from itertools import product

import sympy as sp

from ..algebra.polynomials import vanishes
from ..logic.domain import is_partial, nonzero
from ..logic.prover import holds_at
from ..models.model import Model
from ..stability.equilibria import Point

SAMPLES = 40  # sets of parameters at which a formula is tried, each drawn from these sizes
_SIZES = sp.S(["1/20", "1/7", "1/3", "3/4", "6/5", 2, 5, 13])


def solved_points(model: Model) -> Iterator[Point]:
    """What SymPy's `solve` finds, less the formulas that `margins` cannot make true."""
    seen = []
    for pair in product(*model.factors):
        for solution in sp.solve(pair, model.species, dict=True):
            point = solution.get(model.species[0]), solution.get(model.species[1])
            if None in point or point in seen or _speed(model, point).has(sp.nan, sp.zoo):
                continue
            seen.append(point)
            if not _passes_through_complex(point) and not _may_move(model, point):
                yield tuple(sp.Tuple(*point).xreplace(branch(model, point)))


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


def _passes_through_complex(point: Point) -> bool:
    """Cardano's formula reaches real roots by way of complex numbers, so it cannot be judged."""
    both = sp.Tuple(*point)
    cube_roots = (p for p in both.atoms(sp.Pow) if p.exp.is_Rational and p.exp.q == 3)
    return both.has(sp.I) or any(root.base.find(is_partial) for root in cube_roots)


def _may_move(model: Model, point: Point) -> bool:
    """Whether a sample is feasible but not at rest: x = tan u need not solve atan x = u."""
    moving = [nonzero(rate) for rate in _speed(model, point) if not vanishes(rate)]
    feasible = [sp.Ge(q, 0, evaluate=False) for q in (*margins(model, point), *point)]
    chance = random.Random(0)
    for _ in range(SAMPLES if moving else 0):
        values = {p: chance.choice(_SIZES) for p in model.parameters}
        if all(holds_at(q, values) for q in feasible) and any(holds_at(m, values) for m in moving):
            return True
    return False
