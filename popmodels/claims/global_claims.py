"""Claims about a model's solutions from positive starts. Each finds its own certificate."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ..engine.algebra.typeset import math
from ..engine.equilibria.classify import ATTRACTING
from ..engine.model.model import Model
from ..engine.theorems import bounds, limit_sets, searches
from ..engine.theorems.interior import interior
from ..engine.theorems.searches import STATEMENTS
from .by_certificate import about_point, theorem_claim
from .parts import Claim, Theorem


def is_bounded(model: Model) -> Claim:
    """Every solution from a positive start stays positive and bounded for all t > 0."""
    theorem = Theorem(model, (), searches.prove_bounded, bounds.blow_up)
    return theorem_claim(theorem, STATEMENTS["bounded"])


def has_no_cycles(model: Model) -> Claim:
    """No positive start lies on a periodic orbit, equilibria apart."""
    prove, guess = searches.prove_no_cycles, searches.may_settle
    theorem = Theorem(model, (), prove, limit_sets.cycle, guess=guess)
    return theorem_claim(theorem, STATEMENTS["no cycles"])


def has_cycle(model: Model) -> Claim:
    """Some positive start lies on a periodic orbit that is no equilibrium."""
    disprove, guess = searches.prove_no_cycles, partial(searches.may_settle, side=1)
    theorem = Theorem(model, (), limit_sets.cycle, disprove, guess=guess)
    return theorem_claim(theorem, "some positive start lies on a cycle")


def is_permanent(model: Model) -> Claim:
    """Some compact set inside the open quadrant is reached, and never left again, from every
    positive start."""
    prove, disprove = searches.prove_permanent, searches.not_permanent
    theorem = Theorem(model, (), prove, disprove, guess=searches.may_coexist)
    return theorem_claim(theorem, STATEMENTS["permanent"])


def attracts_all(model: Model, point: Sequence[Any]) -> Claim:
    """Every solution from a positive start tends to the equilibrium `point`.

    For `interior(model)` this says that there is exactly one positive equilibrium, too.
    """
    if tuple(point) == interior(model):
        guess = searches.may_settle
        theorem = Theorem(model, (), limit_sets.settles, searches.never_settles, guess=guess)
        words = STATEMENTS["attracts all"].format(math(tuple(point)))
        return theorem_claim(theorem, f"{words}, the only positive equilibrium")
    prove, words = limit_sets.attraction, STATEMENTS["attracts all"]
    return about_point(model, point, prove, searches.stays_away, ATTRACTING, words)


def blows_up(model: Model) -> Claim:
    """Every solution from a positive start becomes infinite in a finite time."""
    theorem = Theorem(model, (), bounds.blow_up, searches.lasts)
    return theorem_claim(theorem, STATEMENTS["blows up"])
