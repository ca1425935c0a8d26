"""Equilibria at one set of numbers, and which theorems they contradict.

Newton's method finds them in floating point, for many sets of values at once. One that is to refute
a claim is then enclosed in a box, where ball arithmetic proves all that is said of it.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

import numpy as np
import sympy as sp
from flint import arb
from sympy.logic.boolalg import Boolean

from ..algebra.balls import enclose, precision
from ..algebra.expressions import determinant, exact
from ..algebra.numeric import vectorize
from ..algebra.polynomials import factor, vanishes
from ..algebra.typeset import math
from ..equilibria import newton
from ..model.model import UNDEFINED, Model
from .enclosure import BITS, enclosed_root
from .quadrant import smoothness

SEEDS = (0.01, 0.1, 0.5, 2.0, 15.0)  # of each species; sampled parameters are near 1 too
AT_REST = 1e-9  # a rate below this is zero, at a point that Newton's method has settled on
ROUGH = 1e-7  # the error that such a point and its eigenvalues are taken to have
SHOWN_DIGITS = 4
LARGEST_DENOMINATOR = 1000  # of a fraction that a point is compared with, to be shown exactly
Values = Mapping[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Rest:
    """An equilibrium with no negative species. Balls compare as true only where that is certain."""

    point: tuple[arb, arb]
    trace: arb
    det: arb
    fractions: tuple[sp.Expr, ...] = ()  # the point itself, if it is rational

    @property
    def is_inside(self) -> bool:
        return all(coordinate > 0 for coordinate in self.point)

    @property
    def is_stable(self) -> bool:
        return self.det > 0 and self.trace < 0

    @property
    def is_unstable(self) -> bool:
        return self.det < 0 or self.trace > 0

    def differs_from(self, point: Sequence[arb]) -> bool:
        return any(own < other or own > other for own, other in zip(self.point, point))

    def __str__(self) -> str:
        if self.fractions:
            return math(self.fractions)
        return math(tuple(sp.Float(float(c), SHOWN_DIGITS) or sp.S.Zero for c in self.point))


# From some equilibria at these values of the parameters, why a theorem is false there; or "".
Objection = Callable[[list[Rest], Values], str]


def searched(model: Model, samples: Sequence[Values]) -> list[list[Rest]]:
    """For each set of values, the equilibria that a search finds. None is proved to be one."""
    model = _for_real_species(model)
    symbols = (*model.species, *model.parameters)
    table = [[float(values[p]) for p in model.parameters] for values in samples]
    jacobian = model.jacobian
    facts = vectorize(symbols, [*model.rates, jacobian.trace(), determinant(jacobian)])
    found: list[list[Rest]] = [[] for _ in samples]
    ways = [[(s, (0.0,)), (factor(f / s), SEEDS)] for s, f in zip(model.species, model.rates)]
    for (first, xs), (second, ys) in product(*ways):
        seeds = np.array([[x, y, *row] for row in table for x in xs for y in ys]).T
        ends = newton.limits((first, second), symbols, seeds)
        f, g, trace, det = facts(*ends)
        good = (ends[:2] >= 0).all(axis=0) & (np.hypot(f, g) < AT_REST)
        for column in np.flatnonzero(good):
            rests = found[column // (len(xs) * len(ys))]
            point = _rough(ends[0, column]), _rough(ends[1, column])
            if all(rest.differs_from(point) for rest in rests):
                rests.append(Rest(point, arb(trace[column], ROUGH), arb(det[column], ROUGH)))
    return found


def reached(point: tuple[float, float]) -> Rest:
    """An equilibrium at which a solution was seen to end. It counts as stable."""
    x, y = point
    return Rest((_rough(x), _rough(y)), trace=arb(-1), det=arb(1))


def _rough(coordinate: float) -> arb:
    return arb(coordinate, ROUGH * coordinate)


def _for_real_species(model: Model) -> Model:
    """A species that is declared positive would hide the poles on the axes."""
    x, y = (sp.Symbol(s.name, real=True) for s in model.species)
    rates = exact(sp.Tuple(*model.rates)).xreplace(dict(zip(model.species, (x, y))))
    return Model((x, y), rates)


@precision(BITS)
def confirmed(model: Model, values: Values, rests: Sequence[Rest], objection: Objection) -> str:
    """The objection, from those of the searched `rests` that can be enclosed."""
    model = _for_real_species(model)
    fixed = Model(model.species, sp.Tuple(*model.rates).xreplace(values))
    proved: list[Rest] = []
    for rough in rests:
        with suppress(ArithmeticError):
            rest = _enclosed(fixed, rough)
            if all(rest.differs_from(other.point) for other in proved):
                proved.append(rest)
    return objection(proved, values)


def _enclosed(model: Model, rough: Rest) -> Rest:
    """Newton's method on intervals. Raises ArithmeticError unless it proves an equilibrium."""
    near = dict(zip(model.species, map(float, rough.point)))
    absent = {s: sp.S.Zero for s, level in near.items() if level == 0}
    present = [s for s in near if s not in absent]
    rates = dict(zip(model.species, sp.Tuple(*model.rates).xreplace(absent)))
    if sp.Tuple(*rates.values()).has(*UNDEFINED) or not all(vanishes(rates[s]) for s in absent):
        raise ArithmeticError("an absent species does not stay absent")
    box = dict.fromkeys(absent, arb(0))
    if present:
        box |= enclosed_root([rates[s] for s in present], {s: near[s] for s in present})
    smooth = all(_surely(condition, box) for condition in smoothness(sp.Tuple(*model.rates)))
    if not (smooth and all(box[s] > 0 for s in present)):
        raise ArithmeticError("the rates may not be smooth there")
    x, y = model.species
    trace = enclose(model.jacobian.trace(), box)
    det = enclose(determinant(model.jacobian), box)
    return Rest((box[x], box[y]), trace, det, _as_fractions(model, box))


def _surely(condition: Boolean, box: dict[sp.Symbol, arb]) -> bool:
    """Whether a condition from `smoothness` holds throughout the box."""
    if not condition.is_Relational:
        return condition is sp.true
    gap = enclose(condition.lhs - condition.rhs, box)
    return bool((gap > 0 and condition.func(1, 0)) or (gap < 0 and condition.func(0, 1)))


def _as_fractions(model: Model, box: dict[sp.Symbol, arb]) -> tuple[sp.Expr, ...]:
    simple = {s: sp.Rational(float(box[s])).limit_denominator(LARGEST_DENOMINATOR) for s in box}
    in_box = all(box[s].overlaps(enclose(simple[s], {})) for s in box)
    if in_box and all(rate.xreplace(simple) == 0 for rate in model.rates):
        return tuple(simple[s] for s in model.species)
    return ()


def _limits(rests: list[Rest]) -> list[Rest]:
    """Those at which some positive start ends: the stable ones, and then any other inside."""
    stable = [rest for rest in rests if rest.is_stable]
    return stable + [rest for rest in rests if rest.is_inside and not rest.is_stable]


def _holds_a_start(rest: Rest) -> str:
    if rest.is_stable:
        return f"{rest} is an asymptotically stable equilibrium, so nearby starts tend there"
    return f"{rest} is an equilibrium, so a start there stays there"


def another_limit(point: Sequence[sp.Expr], rests: list[Rest], values: Values) -> str:
    """Against the claim that all positive starts tend to `point`."""
    claimed = [enclose(coordinate, values) for coordinate in point]
    for rest in _limits(rests):
        if rest.differs_from(claimed):
            return _holds_a_start(rest)
    return ""


def lost_species(rests: list[Rest], _: Values) -> str:
    """Against permanence."""
    for rest in _limits(rests):
        if not rest.is_inside:
            return f"{_holds_a_start(rest)} and lose a species"
    return ""


def no_single_limit(rests: list[Rest], values: Values) -> str:
    """Against the claim that all positive starts tend to the one positive equilibrium."""
    if found := lost_species(rests, values):
        return found
    stable = [rest for rest in rests if rest.is_stable]
    if len(stable) > 1:
        return f"{stable[0]} and {stable[1]} are both asymptotically stable equilibria"
    if found := too_many(1, rests, values):
        return found
    for rest in rests:
        if rest.is_inside and rest.is_unstable:
            return f"the positive equilibrium {rest} is unstable"
    return ""


def too_many(most: int, rests: list[Rest], _: Values) -> str:
    """Against the claim that there are at most so many positive equilibria."""
    inside = [str(rest) for rest in rests if rest.is_inside]
    if len(inside) <= most:
        return ""
    if len(inside) == 1:
        return f"{inside[0]} is a positive equilibrium"
    return f"{', '.join(inside[:-1])} and {inside[-1]} are positive equilibria"


def limit_above(
    species: Sequence[sp.Symbol], quantity: sp.Expr, bound: sp.Expr, rests: list[Rest], at: Values
) -> str:
    """Against the claim that `quantity` ends below `bound`."""
    for rest in _limits(rests):
        height = enclose(quantity, {**at, **dict(zip(species, rest.point))})
        if height > enclose(bound, at):
            there = f"At that point {math(quantity)} is {float(height):.{SHOWN_DIGITS}g}"
            return f"{_holds_a_start(rest)}. {there}"
    return ""
