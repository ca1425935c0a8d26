"""What is said of a model's equilibria in symbols."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..equilibria.equilibria import Curve, Point
from ..model.model import Model, as_text
from .inequalities import in_words
from .short_form import ShortForm
from .solved import margins


@dataclass(frozen=True)
class SlowFlow:
    """The leading term of one species' rate on the center manifold, and its effect on one side."""

    species: sp.Symbol
    rate: sp.Expr
    side: Boolean  # the starts with more of that species than the equilibrium has
    attracts: Boolean  # when the equilibrium attracts the nearby starts on that side

    def to_json(self) -> dict[str, str]:
        """The formulas as text."""
        return {
            "equation": f"{self.species}' = {as_text(self.rate)}",
            "side": as_text(self.side),
            "attracts": in_words(self.attracts),
        }


@dataclass(frozen=True)
class GeneralEquilibrium:
    """An equilibrium as a formula in the parameters, judged where it is feasible.

    Values at which the test that decides it gives zero, as on a condition's boundary, can differ.
    """

    point: tuple[sp.Expr, sp.Expr]
    where: sp.Expr | None  # if not None, the point is in terms of z, any real root of this
    exists: Boolean  # when it is real with no negative coordinate
    stable: str  # always, never, conditional or undecided
    condition: Boolean | None = None  # for conditional: when it is asymptotically stable
    note: str = ""
    short: ShortForm | None = None  # for a long point: the same in x* and y*, shared by all roots
    slow_flow: SlowFlow | None = None  # where an eigenvalue is zero
    center: bool = False  # where it is stable, it is a center, and so attracts nothing

    def existence(self, typeset: Callable[[Any], str]) -> str:
        """The words "always", "never", or "if" and the condition, as printed by `typeset`."""
        return in_words(self.exists, typeset)


@dataclass(frozen=True)
class GeneralEquilibria:
    """Holds for almost all values: special ones, such as K1 = K2, can bring further equilibria."""

    points: tuple[GeneralEquilibrium, ...]
    curves: tuple[Curve, ...]
    complete: bool
    partial: bool = False  # the clock stopped the work
    restrictions: tuple[Boolean, ...] = ()  # which every condition assumes
    signless: tuple[sp.Symbol, ...] = ()  # the parameters that the restrictions let be negative
    withdrawn: tuple[str, ...] = ()  # a sentence for each answer that the second opinion withdrew

    def to_json(self) -> dict[str, Any]:
        """The keys of scenario.json, with formulas as text for its numbers."""
        return {
            "parameters": {},
            "equilibria": [_as_json(e) for e in self.points],
            "curves": [{"equation": curve.equation} for curve in self.curves],
            "complete": self.complete,
            "fate": None,
            "restrictions": [as_text(restriction) for restriction in self.restrictions],
            "withdrawn": list(self.withdrawn),
        }


def _as_json(e: GeneralEquilibrium) -> dict[str, Any]:
    return {
        "point": [as_text(coordinate) for coordinate in e.point],
        "where": None if e.where is None else f"{as_text(e.where)} = 0",
        "exists": e.existence(as_text),
        "stable": e.stable,
        "condition": None if e.condition is None else as_text(e.condition),
        "note": e.note,
        "short": None if e.short is None else e.short.to_json(),
        "slow_flow": None if e.slow_flow is None else e.slow_flow.to_json(),
    }


def unjudged(model: Model, point: Point, where: sp.Expr | None = None) -> GeneralEquilibrium:
    """The point with its existence in the longest form: no coordinate or radicand is negative."""
    if sp.Tuple(*point).has(sp.I):
        return GeneralEquilibrium(point, where, sp.false, "never", note="it is never real")
    unsure = [q for q in (*margins(model, point), *point) if not q.is_nonnegative]
    exists = sp.And(*(sp.Ge(q, 0, evaluate=False) for q in unsure))
    return GeneralEquilibrium(point, where, exists, "undecided")


def stable_if(e: GeneralEquilibrium, condition: Boolean, note: str = "") -> GeneralEquilibrium:
    """`e`, stable just where `condition` holds."""
    if condition is sp.true:
        return replace(e, stable="always", note=note)
    if condition is sp.false:
        return replace(e, stable="never", note=note)
    return replace(e, stable="conditional", condition=condition, note=note)


def stability(e: GeneralEquilibrium) -> Boolean | None:
    """Where `e` is stable, or None if that is undecided."""
    return {"always": sp.true, "never": sp.false}.get(e.stable, e.condition)


def assumed(model: Model, e: GeneralEquilibrium) -> Boolean:
    """What the conditions of `e` take for granted."""
    if e.where is None:
        return model.restrictions
    return model.restrictions & sp.Eq(e.where, 0)
