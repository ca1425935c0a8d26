"""Claims about a model's solutions from positive starts. Each finds its own certificate."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from ..algebra.expressions import exact
from ..algebra.typeset import math
from ..logic.domain import is_real, zero
from ..logic.prover import Undecided, exists
from ..models.model import UNDEFINED, Model
from ..models.values import unknown_name
from ..stability.classify import ATTRACTING
from ..stability.common_zeros import families
from . import growth, limit_sets
from .claims import eigenvalues_in_numbers, type_condition
from .local import NEUTRAL, lyapunov, stability
from .parts import Claim, ClaimError, Part, Search, Theorem
from .quadrant import Quadrant, smoothness

STATEMENTS = {
    "bounded": "every positive start stays bounded",
    "no cycles": "no positive start lies on a cycle",
    "attracts all": "every positive start tends to {}",
    "blows up": "every positive start blows up in finite time",
}
_OUTCOMES = {
    ATTRACTING: {ATTRACTING},
    "stable": {ATTRACTING, NEUTRAL, "center"},
    "center": {"center"},
    "unstable": {"unstable"},
}


def has_stability(model: Model, point: Sequence[Any], kind: str) -> Claim:
    """`point` is an equilibrium that is "asymptotically stable", "stable", "unstable" or a
    "center" in the full model. On an axis, only starts with both species positive count."""
    if kind not in _OUTCOMES:
        raise unknown_name(kind, _OUTCOMES, "stability")
    others = set().union(*_OUTCOMES.values()) - _OUTCOMES[kind]
    prove, disprove = (partial(stability, wanted=wanted) for wanted in (_OUTCOMES[kind], others))
    words = "a center" if kind == "center" else kind
    words += " for positive starts" if 0 in tuple(point) else ""
    return _about_point(model, point, prove, disprove, kind, f"{{}} is {words}")


def is_bounded(model: Model) -> Claim:
    """Every solution from a positive start stays positive and bounded for all t > 0."""
    theorem = Theorem(model, (), prove_bounded, growth.blow_up)
    return _claim(theorem, STATEMENTS["bounded"])


def has_no_cycles(model: Model) -> Claim:
    """No positive start lies on a periodic orbit, equilibria apart."""
    theorem = Theorem(model, (), limit_sets.no_cycles, _cycle)
    return _claim(theorem, STATEMENTS["no cycles"])


def attracts_all(model: Model, point: Sequence[Any]) -> Claim:
    """Every solution from a positive start tends to the equilibrium `point`."""
    prove, words = limit_sets.attraction, STATEMENTS["attracts all"]
    return _about_point(model, point, prove, _stays_away, ATTRACTING, words)


def blows_up(model: Model) -> Claim:
    """Every solution from a positive start becomes infinite in a finite time."""
    theorem = Theorem(model, (), growth.blow_up, _lasts)
    return _claim(theorem, STATEMENTS["blows up"])


def _claim(theorem: Theorem, text: str, **details: Any) -> Claim:
    if "t" in map(str, theorem.model.parameters):
        raise ClaimError("The rates cannot depend on the time t.")
    part = Part(sp.true, text, subject=theorem.model, theorem=theorem)
    return Claim((replace(part, **details),))


def _about_point(
    model: Model, point: Sequence[Any], prove: Search, disprove: Search, kind: str, words: str
) -> Claim:
    """A claim that fails if the point moves, or if its linearization contradicts `kind`."""
    typed = sp.Tuple(*point)
    if len(typed) != 2 or {s.name for s in typed.free_symbols} & {s.name for s in model.species}:
        raise ClaimError(f"A point is two numbers or formulas in the parameters, not {typed}.")
    theorem, text = Theorem(model, tuple(typed), prove, disprove), words.format(math(typed))
    there, rates = dict(zip(model.species, exact(typed))), exact(sp.Tuple(*model.rates))
    speed, matrix = rates.xreplace(there), exact(model.jacobian).xreplace(there)
    if typed.has(sp.Float) or speed.has(*UNDEFINED) or matrix.has(*UNDEFINED, sp.Derivative):
        return _claim(theorem, text)  # a rounded or singular point refutes nothing
    matrix = matrix.applyfunc(sp.factor)
    smooth = sp.And(*(condition.xreplace(there) for condition in smoothness(rates)))
    attracts, repels = (type_condition(matrix, k) for k in (ATTRACTING, "unstable"))
    against = {"unstable": attracts, "center": attracts | repels}.get(kind, repels)
    likely = {"unstable": repels, "center": ~against}.get(kind, attracts)
    rests = zero(sp.ImmutableMatrix(speed))

    def explain(values: Any) -> str:
        if typed.xreplace(values).has(sp.I):
            return "it is not real"
        if (moving := speed.xreplace(values).simplify()) != (0, 0):
            return f"it is no equilibrium, since the rates there are {math(moving)}"
        return eigenvalues_in_numbers(matrix, values)

    theorem = replace(theorem, likely=is_real(typed) & rests & likely)
    necessary = is_real(typed) & (~smooth | (rests & ~against))
    return _claim(theorem, text, formula=necessary, shown={"the point": typed}, explain=explain)


def _interior(q: Quadrant) -> Iterator[Quadrant]:
    """The system about each equilibrium that is rational in the parameters and always positive."""
    for family in families(q.model) if q.model.is_rational else ():
        if family.polynomial.degree() == 1:
            point = [sp.factor(c) for c in family.at_root(-family.polynomial.monic().TC())]
            if all(q.is_smooth(c) and q.always(c > 0) for c in point):
                yield Quadrant(q.model, q.given, point, q.timeout)


def prove_bounded(q: Quadrant) -> str:
    """A trapping region, or else a level curve of a Lyapunov function."""
    try:
        return growth.bounded(q)
    except Undecided:
        for about in _interior(q):
            if found := lyapunov(about, strict=False):
                return found
        raise


def _cycle(q: Quadrant) -> str:
    """A center, or a repeller that leaves bounded solutions nothing else to tend to."""
    for about in _interior(q):
        with suppress(Undecided):
            return stability(about, ["center"])
        with suppress(Undecided):
            about.require_rest()
            if about.always(type_condition(q.model.jacobian_at(about.point), "repeller")):
                steps = f"{limit_sets.others_repel(about)} {growth.bounded(q)}"
                return f"{steps} The point repels, so by Poincaré–Bendixson there is a cycle."
    raise Undecided("no cycle was found")


def _rests_elsewhere(q: Quadrant) -> str:
    """A positive start that is at rest, and is not the point."""
    other = q.inside & q.at_rest & ~(q.at_point if q.point else sp.false)
    if q.is_smooth(sp.Tuple(q.f, q.g), q.inside) and q.always(exists((q.x, q.y), other)):
        return "Some other positive start is an equilibrium, and stays where it is."
    raise Undecided("no other positive equilibrium was found")


def _stays_away(q: Quadrant) -> str:
    """A positive solution that does not tend to the point."""
    q.require_rest()  # a rounded point would differ from the equilibrium that it stands for
    for search in (partial(stability, wanted=["center"]), growth.blow_up):
        with suppress(Undecided):
            return search(q)
    return _rests_elsewhere(q)


def _lasts(q: Quadrant) -> str:
    """A positive solution that lasts for ever."""
    with suppress(Undecided):
        return growth.bounded(q)
    return _rests_elsewhere(q)
