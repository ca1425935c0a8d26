"""What the theorems prove about a model, unasked."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.deadline import deadline
from ..logic import prover
from ..logic.domain import guarded
from ..models.model import Model, as_text
from ..stability.equilibria import Equilibria, equilibria
from ..symbolic.general import GeneralEquilibria, general_equilibria, with_positive_parameters
from ..symbolic.inequalities import essential, length
from . import bounds, limit_sets
from .quadrant import Quadrant
from .searches import STATEMENTS, prove_bounded

TIME_LIMIT = 4.0  # for all the searches; a textbook model needs a fraction of it
_SEARCHES = {
    "bounded": prove_bounded,
    "no cycles": limit_sets.no_cycles,
    "attracts all": limit_sets.attraction,
    "blows up": bounds.blow_up,
}
_Goal = tuple[str, tuple[sp.Expr, ...], Iterable[Boolean]]  # a kind, a point, conditions to try


@dataclass(frozen=True)
class GlobalResult:
    """A proved statement about every start with both species positive."""

    kind: str  # bounded, no cycles, attracts all or blows up
    point: tuple[sp.Expr, ...] | None
    condition: Boolean  # sufficient, for positive parameters; it need not be necessary
    certificate: str  # Markdown
    implied: bool = False  # another result says as much, so a summary can leave this one out

    def sentence(self, typeset: Callable[[Any], str]) -> str:
        """The result in words, with its formulas printed by `as_text` or `math`."""
        point = (c.evalf(6) if c.is_number and not c.is_Rational else c for c in self.point or ())
        words = STATEMENTS[self.kind].format(typeset(sp.Tuple(*point)))
        condition = "" if self.condition is sp.true else f" if {typeset(self.condition)}"
        return f"{words[0].upper()}{words[1:]}{condition}."

    def to_json(self, numbers: bool) -> dict[str, Any]:
        """The point is in `numbers`, or else in formulas as text."""
        return {
            "kind": self.kind,
            "point": self.point and [float(c) if numbers else as_text(c) for c in self.point],
            "condition": None if self.condition is sp.true else as_text(self.condition),
            "statement": self.sentence(as_text),
            "certificate": self.certificate,
        }


class Survey(tuple[GlobalResult, ...]):
    partial = False  # the last-resort clock ended the search


@lru_cache(maxsize=32)
def survey(model: Model) -> Survey:
    """The results proved within TIME_LIMIT, with any parameters taken as positive.

    That a result is missing says nothing about its truth.
    """
    if model.parameters:
        goals = _in_symbols(general_equilibria(model))
    else:
        goals = _in_numbers(equilibria(model))
    signed = with_positive_parameters(model)
    found: list[GlobalResult] = []
    with suppress(TimeoutError), deadline(TIME_LIMIT):
        for kind, point, conditions in goals:
            bounded = any(r.kind == "bounded" and r.condition is sp.true for r in found)
            if bounded and kind == "blows up":
                continue
            for condition in conditions:
                with suppress(prover.Undecided):
                    if _is_usable(condition):
                        quadrant = Quadrant(signed, guarded(condition), point, prover.BRIEF)
                        proof = _SEARCHES[kind](quadrant) + quadrant.legend
                        found.append(GlobalResult(kind, point or None, condition, proof))
                        break
    return Survey(sorted(found, key=lambda result: list(_SEARCHES).index(result.kind)))


def _is_usable(condition: Boolean) -> bool:
    """It can hold, and no alternative has a pole: a proof would pass over the others there."""
    poles = prover.defined(sp.Tuple(*condition.atoms(sp.Or)))
    return prover.implies(sp.true, poles) and prover.satisfiable(condition, prover.BRIEF)


def _in_numbers(rests: Equilibria) -> Iterator[_Goal]:
    """What the equilibria leave possible. A saddle-node on an axis may attract positive starts."""
    feasible = [e for e in rests.points if e.feasible]
    inside = [e for e in feasible if min(e.coordinates) > 0]
    yield "bounded", (), [sp.true]
    for e in feasible:
        may_attract = e.stability != "unstable" or e.kind == "saddle-node"
        if may_attract and e.kind != "center" and inside in ([], [e]):
            yield "attracts all", e.point, [sp.true]
    if not inside:
        yield "blows up", (), [sp.true]
    yield "no cycles", (), [sp.true]


def _in_symbols(rests: GeneralEquilibria) -> Iterator[_Goal]:
    """Try the conditions under which an equilibrium exists and is stable, and their opposites."""
    stable = {
        e.point: _strict(e.exists & (sp.true if e.condition is None else e.condition))
        for e in rests.points
        if e.where is None and e.stable in ("always", "conditional")
    }
    comparisons = _shortest_first(c for both in stable.values() for c in sp.And.make_args(both))
    opposites = [_strict(~comparison) for comparison in comparisons]
    yield "bounded", (), [sp.true, *comparisons]
    yield "blows up", (), [sp.true, *opposites]
    for point, condition in stable.items():
        invaded = [_strict(~c) for other, c in stable.items() if other != point and 0 in other]
        conditions = dict.fromkeys([condition, sp.And(condition, *invaded)])
        yield "attracts all", point, (_shortened(c, invaded) for c in conditions)
    yield "no cycles", (), [sp.true]


def _strict(condition: Boolean) -> Boolean:
    """`condition` without its ties, where the theorems seldom hold."""
    return condition.to_nnf(False).replace(sp.Ge, sp.Gt).replace(sp.Le, sp.Lt)


def _shortest_first(comparisons: Iterable[Boolean]) -> list[Boolean]:
    return sorted(set(comparisons) - {sp.true}, key=lambda c: (length(c), str(c)))


def _shortened(condition: Boolean, hints: Sequence[Boolean]) -> Boolean:
    """`condition` in its fewest and shortest comparisons: its own, or hints that it implies."""
    implied = (hint for hint in hints if prover.implies(condition, hint, prover.BRIEF))
    return essential(_shortest_first([*sp.And.make_args(condition), *implied])[::-1], sp.true)
