"""Certificates that both species stay positive, or that one reaches zero in a finite time.

A species stays positive if its rate is at least −L times its size on each bounded set, since it
then falls no faster than an exponential. It does not if its rate is negative where it is absent.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.expressions import Undecided
from ..algebra.polynomials import factor, vanishes
from ..algebra.typeset import latex, math
from ..model.model import UNDEFINED
from .certificate import Certificate, Step
from .interior import roots
from .quadrant import Quadrant


def stays_positive(q: Quadrant) -> Certificate:
    """One species stays positive. The other then needs to only where the first is not small."""
    q.require_smooth()
    for x, f, y, g in q.sides():
        first = _slow_decline(q, f, x, sp.true)
        second = first and (_slow_decline(q, g, y, sp.true) or _slow_decline(q, g, y, x > 0))
        if second:
            return Certificate.of(
                Step(f"Positive {math(x)}", first),
                Step(f"Positive {math(y)}", second),
                Step(
                    "Conclusion",
                    "Each falls no faster than an exponential, and never reaches zero.",
                ),
            )
    raise Undecided("the populations were not shown to stay positive")


def _slow_decline(q: Quadrant, rate: sp.Expr, x: sp.Symbol, region: Boolean) -> str:
    """Why `rate` is at least −Lx on each compact part of `region`, or ""."""
    name = latex(x)
    where = "" if region is sp.true else f" with {math(region)}"
    conclusion = f"so ${name}' \\ge -L {name}$ on each compact set{where}, for some constant $L$."
    if q.is_smooth(rate, region):
        absent = factor(rate.xreplace({x: sp.S.Zero}))
        if q.always(absent >= 0, region):
            size = "0" if absent == 0 else f"{latex(absent)} \\ge 0"
            return f"At ${name} = 0$ the rate is smooth, with ${name}' = {size}$, {conclusion}"

    def fits(term: sp.Expr) -> bool:
        return q.per_head(term, x, region) is not None

    floor = [rate] if fits(rate) else q.bound(rate, sp.Ge, fits)
    if floor is None:
        return ""
    relation = "=" if vanishes(sp.Add(*floor) - rate) else "\\ge"
    per_head = sp.Add(*(sp.powsimp(term / x) for term in floor))
    bound = f"${name}'/{name} {relation} {latex(per_head)}$"
    return f"We have {bound}, which stays finite as ${name} \\to 0$, {conclusion}"


def reaches_zero(q: Quadrant) -> str:
    """Some positive start reaches an axis in a finite time."""
    for x, f, y, g in q.sides():
        if found := _across_the_axis(q, x, f, y, g) or _into_the_corner(q, x, f, y, g):
            return found
    raise Undecided("no positive start was shown to reach an axis")


def _across_the_axis(q: Quadrant, x: sp.Symbol, f: sp.Expr, y: sp.Symbol, g: sp.Expr) -> str:
    """Near some point (0, y), x' ≤ −c xᵖ with p < 1. Then x^(1 − p) falls at a steady rate."""
    if not q.is_continuous(g, y > 0):
        return ""
    for power in _orders(q, f, x):
        scaled = sp.Add(*(sp.powsimp(term / x**power) for term in q.terms(f)))
        if not q.is_continuous(scaled, y > 0):
            continue
        absent = _on_axis(scaled, x)
        for level in _levels(absent, y):
            speed = factor(absent.xreplace({y: level}))
            if q.is_smooth(level) and q.always(level > 0) and q.always(speed < 0):
                point = (0, level) if x == q.x else (level, 0)
                return _falls_near(point, x, power, speed)
    return ""


def _falls_near(point: tuple[sp.Expr, ...], x: sp.Symbol, power: sp.Expr, speed: sp.Expr) -> str:
    end = f"So from a positive start near that point, {math(x)} reaches zero in a finite time."
    if power == 0:
        return f"At {math(point)}, ${latex(x)}' = {latex(speed)} < 0$. {end}"
    return (
        f"Toward {math(point)}, ${latex(x)}'/{latex(x**power)}$ tends to ${latex(speed)} < 0$, and "
        f"{math(x ** (1 - power))} falls at a steady rate. {end}"
    )


def _orders(q: Quadrant, rate: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """Zero, and the exponents below 1 with which x stands in `rate`."""
    return [sp.S.Zero, *(p for p in _exponents(rate, x) if q.always((p > 0) & (p < 1)))]


def _exponents(rate: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """Those of x in `rate` that may not be whole."""
    powers = (power for power in rate.atoms(sp.Pow) if power.base == x)
    return list(sp.ordered({power.exp for power in powers if not power.exp.is_integer}))


def _on_axis(continuous: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """The value at x = 0. SymPy may not know that each exponent of x is positive."""
    powers = {power: sp.S.Zero for power in continuous.atoms(sp.Pow) if power.base == x}
    return continuous.xreplace(powers | {x: sp.S.Zero})


def _levels(absent: sp.Expr, y: sp.Symbol) -> Iterator[sp.Expr]:
    """Values of y at which to try `absent`: 1, and values beside and between its zeros."""
    yield sp.S.One
    zeros = [zero for zero in roots(absent, y) if zero != 0]
    for zero in zeros:
        yield from (2 * zero, zero / 2)
    yield from ((one + other) / 2 for one, other in combinations(zeros, 2))


def _into_the_corner(q: Quadrant, x: sp.Symbol, f: sp.Expr, y: sp.Symbol, g: sp.Expr) -> str:
    """For rates with a pole on the axis: near the origin x' ≤ −c, while y' is bounded above."""
    ceilings = [q.bound(rate, sp.Le, q.is_continuous) for rate in (f, g)]
    if None in ceilings or not q.is_smooth(sp.Tuple(f, g), q.inside):
        return ""
    own, other = (sp.Add(*terms) for terms in ceilings)
    speed = factor(_on_axis(_on_axis(own, x), y))
    if not q.always(speed < 0):
        return ""
    return (
        f"We have ${latex(x)}' \\le {latex(own)}$, which is ${latex(speed)} < 0$ at the origin, "
        f"and ${latex(y)}' \\le {latex(other)}$. So from a start near the origin, with {math(x)} "
        "small enough, a species reaches zero in a finite time."
    )


def may_stay_positive(q: Quadrant) -> Iterator[Boolean]:
    """Guesses at the parameters for which both do.

    No rate is negative on its own axis; and besides, no species has an exponent below 1.
    """
    speeds = [_on_axis(f, x).xreplace({y: sp.S.One}) for x, f, y, _ in q.sides()]
    exponents = [p for x, f, _, _ in q.sides() for p in _exponents(f, x) if not p.is_number]
    with suppress(TypeError):  # a speed is not a real number
        inward = sp.And(*(factor(speed) >= 0 for speed in speeds if not speed.has(*UNDEFINED)))
        yield inward
        yield sp.And(inward, *(exponent > 1 for exponent in exponents))
