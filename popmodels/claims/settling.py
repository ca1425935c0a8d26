"""From a part of a claim to a formula that says for which values it is true."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from ..engine.algebra.typeset import math
from ..engine.solver.domain import guarded
from ..engine.solver.prover import Undecided
from ..engine.theorems.certificate import Certificate
from ..engine.theorems.quadrant import Quadrant
from .hypotheses import Hypotheses
from .parts import Part, one_fails
from .trial import Settled, settle_theorem


def settled(
    part: Part,
    outer: Hypotheses,
    condition: Any = None,
    example: Mapping[sp.Symbol, Any] | None = None,
) -> Settled:
    """The part with that formula, and the certificates of its theorems. Raises Undecided.

    A theorem may be settled for some values only. It is then false where its `formula` is, and
    true where its `sure` is. `condition` is a guess at the formula, and `example` has values at
    which it may fail.
    """
    part = part.over_reals()
    if part.theorem:
        if reason := unspecified(*part.theorem.model.rates):
            raise Undecided(reason)
        return settle_theorem(part, part.theorem, outer, condition, example)
    if part.denies:
        return _settle_denial(part, outer, condition)
    return part, []


def unspecified(*formulas: Any) -> str:
    """Why formulas with a function such as h(y) get no verdict, or "" if they have none."""
    calls = list(sp.ordered(sp.Tuple(*formulas).atoms(AppliedUndef)))
    if not calls:
        return ""
    return (
        f"no formula is given for {math(calls)}, and nothing can be assumed of a function's shape. "
        "Put in a formula, such as $y/(k + y)$, and decide the claim for that"
    )


def _settle_denial(denial: Part, outer: Hypotheses, condition: Any) -> Settled:
    """A denial is true where a denied part is shown to fail, and false where all are proved."""
    given = sp.And(denial.given, *(guarded(t.model.restrictions) for t in denial.theorems))
    guess = None
    if isinstance(condition, Boolean) and len(denial.denies) == 1:
        guess = ~guarded(condition)
    parts, certificates, reasons = [], [], []
    for denied in denial.denies:
        part = replace(denied, given=denied.given & given)
        if not outer.possible(guarded(part.given)):
            continue
        try:
            part, found = settled(part, outer, guess)
            certificates += found or _against(part, outer)
        except Undecided as reason:  # another part may be false throughout
            reasons.append(str(reason))
            part = replace(part.over_reals(), sure=sp.false)
        parts.append(part)
    applies = sp.Or(*(part.given for part in parts))
    surely = one_fails(parts)
    perhaps = one_fails(map(_as_far_as_proved, parts))
    denial = replace(denial, given=applies, formula=perhaps)
    if surely != perhaps and outer.possible(perhaps, ~surely):
        denial = replace(denial, sure=surely)
        if isinstance(condition, Boolean) or not _has_verdict(denial, outer):
            raise Undecided(reasons[0] if reasons else "it is not settled for all the values")
    return denial, [replace(found, against=not found.against) for found in certificates]


def _as_far_as_proved(part: Part) -> Part:
    if part.sampled:
        return replace(part, formula=sp.false)
    if part.theorems and part.sure is not None:
        return replace(part, formula=part.sure)
    return part


def _has_verdict(part: Part, outer: Hypotheses) -> bool:
    """Whether a part that is settled for some values only is surely refuted or conditional."""
    within = Hypotheses(outer.given & part.given, outer.effort)
    if not within.possible(~part.formula):
        return False
    return within.true_on_open_set(part.sure) or not within.true_on_open_set(part.formula)


def _against(part: Part, outer: Hypotheses) -> list[Certificate]:
    """Why a theorem is false that took no search, since a consequence of it always fails."""
    theorem = part.theorem
    if theorem is None or outer.possible(part.given, part.formula):
        return []
    try:
        q = Quadrant(theorem.model, outer.given & part.given, theorem.point, outer.effort)
        found = q.certify(theorem.disprove)
    except Undecided:
        point = math(theorem.point)
        found = Certificate.of(f"Substitution shows that {point} is no equilibrium of that kind.")
    return [replace(found, against=True)]
