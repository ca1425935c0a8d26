"""What the theorems prove about a model, unasked."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from itertools import chain
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.deadline import deadline
from ..conditions.comparisons import opened, shortened, signs
from ..conditions.general import (
    GeneralEquilibria,
    GeneralEquilibrium,
    general_equilibria,
    with_positive_parameters,
)
from ..conditions.inequalities import length
from ..equilibria.classify import ATTRACTING
from ..equilibria.equilibria import Equilibria, equilibria
from ..model.model import Model, as_text
from ..solver import prover
from ..solver.prover import Undecided
from . import bounds, limit_sets, searches
from .certificate import Certificate
from .crossings import Crossing
from .interior import has_no_root, stars, tie
from .quadrant import Quadrant, Search
from .searches import STATEMENTS, opposite

Point = tuple[sp.Expr, ...]
_SEARCHES: dict[str, Search] = {
    "bounded": searches.prove_bounded,
    "no cycles": searches.prove_no_cycles,
    "permanent": searches.prove_permanent,
    "attracts all": limit_sets.attraction,
    "has cycle": limit_sets.cycle,
    "blows up": bounds.blow_up,
}
LONGEST_CONDITION = 100  # characters, with one for each name
_STRONGER = {"bounded": ["permanent", "attracts all"], "no cycles": ["attracts all", "blows up"]}


@dataclass(frozen=True)
class GlobalResult:
    """A proved statement about the starts with both species positive."""

    kind: str  # a key of STATEMENTS
    point: Point | None
    condition: Boolean  # sufficient, for positive parameters; it need not be necessary
    certificate: str  # Markdown
    implied: bool = False  # another result says as much, so a summary can leave this one out
    proof: Certificate | None = field(default=None, repr=False)  # the certificate, step by step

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
            "implied": self.implied,
        }


class Survey(tuple[GlobalResult, ...]):
    partial = False  # the last-resort clock ended the search


@lru_cache(maxsize=32)
def survey(model: Model) -> Survey:
    """What is proved with any parameters taken as positive. A missing result may still be true."""
    rests = general_equilibria(model) if model.parameters else equilibria(model)
    found: list[GlobalResult] = []
    signed, partial = with_positive_parameters(model) if model.parameters else model, False
    try:
        with deadline(), suppress(Undecided):
            surveyor = _Surveyor(Quadrant(signed), found)
            if isinstance(rests, Equilibria):
                surveyor.in_numbers(rests)
            else:
                surveyor.in_symbols(rests)
    except TimeoutError:
        partial = True
    found.sort(key=lambda r: (list(STATEMENTS).index(r.kind), 0 not in (r.point or ())))
    results = Survey(replace(r, implied=any(_says(other, r) for other in found)) for r in found)
    results.partial = partial
    return results


def _says(strong: GlobalResult, weak: GlobalResult) -> bool:
    """Whether one result holds wherever the other is stated, and includes it."""
    settles = strong.kind == "attracts all" and 0 not in (strong.point or ())
    stronger = settles if weak.kind == "permanent" else strong.kind in _STRONGER.get(weak.kind, ())
    return stronger and prover.implies(weak.condition, strong.condition)


class _Surveyor:
    """Tries each theorem under the conditions that the equilibria suggest."""

    def __init__(self, whole: Quadrant, found: list[GlobalResult]) -> None:
        self.whole, self.found = whole, found
        self.stars, self.under = stars(whole.model), cache(self._under)

    def attempt(
        self, kind: str, conditions: Iterable[Boolean], point: Point = (), search: Any = None
    ) -> GlobalResult | None:
        """Record the theorem under the first of `conditions` that proves it."""
        for guess in conditions:
            with suppress(Undecided):
                condition = self.short(guess)
                q = self.under(condition, () if search else point)
                return self.record(kind, point, condition, q.certify(search or _SEARCHES[kind]))
        return None

    def record(
        self, kind: str, point: Point, condition: Boolean, proof: Certificate
    ) -> GlobalResult:
        result = GlobalResult(kind, point or None, condition, str(proof), proof=proof)
        self.found.append(result)
        return result

    def short(self, condition: Boolean) -> Boolean:
        is_simple = condition.is_Relational or condition.is_Atom
        return condition if is_simple else shortened(condition, self.whole.given)

    def _under(self, condition: Boolean, point: Point = ()) -> Quadrant:
        if length(condition) > LONGEST_CONDITION:
            raise Undecided("the condition is too long to be of use")
        # Where one alternative has a pole, a proof would pass over the others.
        if not self.whole.always(prover.defined(sp.Tuple(*condition.atoms(sp.Or)))):
            raise Undecided("the condition has a pole")
        # The lemmas that were proved under its inequalities in the parameters are kept.
        pieces = sp.And.make_args(condition)
        plain = sp.And(*(c for c in pieces if not c.has(sp.Eq, *self.stars)))
        if condition.has(*self.stars) or point == self.stars:
            condition, point = condition & tie(self.whole.model, self.stars), self.stars
        if point or plain != condition:
            return self.under(plain).where(condition, point)
        return self.whole if condition is sp.true else self.whole.where(condition)

    def in_numbers(self, rests: Equilibria) -> None:
        """What the equilibria leave possible. A saddle-node on an axis may attract."""
        feasible, always = [e for e in rests.points if e.feasible], [sp.true]
        inside = [e for e in feasible if min(e.coordinates) > 0]
        bounded = self.attempt("bounded", always)
        repel = all(e.stability != ATTRACTING for e in inside)
        if not (inside and repel and self.attempt("has cycle", always)):
            self.attempt("no cycles", always)
        if bounded and inside:
            self.attempt("permanent", always)
        if not bounded and not inside:
            self.attempt("blows up", always)
        for e in feasible:
            may_attract = e.stability != "unstable" or e.kind == "saddle-node"
            if may_attract and e.kind != "center" and inside in ([], [e]):
                settles = self.attempt(
                    "attracts all", always * len(inside), e.point, limit_sets.settles
                )
                if not settles and (not inside or all(c.is_Rational for c in e.point)):
                    self.attempt("attracts all", always, e.point)

    def in_symbols(self, rests: GeneralEquilibria) -> None:
        """Try the conditions for an equilibrium to exist and be stable, and their opposites."""
        stable = {
            e.point: opened(e.exists & _condition(e))
            for e in rests.points
            if e.where is None
            and e.stable in ("always", "conditional")
            and (0 in e.point or has_no_root(e.point))
        }
        comparisons = _shortest_first(c for both in stable.values() for c in sp.And.make_args(both))
        bounded = self.attempt("bounded", [sp.true, *comparisons])
        if not bounded or bounded.condition is not sp.true:
            self.attempt("blows up", [sp.true, *(opposite(c) for c in comparisons)])
        acyclic = self.attempt("no cycles", [sp.true])
        settled = self.coexistence(rests, bool(acyclic))
        for point, condition in stable.items():
            if 0 in point or not settled:
                invaded = [opposite(c) for p, c in stable.items() if p != point and 0 in p]
                self.attempt("attracts all", [condition, sp.And(condition, *invaded)], point)

    def coexistence(self, rests: GeneralEquilibria, acyclic: bool) -> bool:
        """Permanence, the fate of all starts and Hopf points. Whether the starts settle."""
        inside = [e for e in rests.points if 0 not in e.point and e.exists is not sp.false]
        tests = {e.short.condition if e.short else _condition(e): e for e in inside}
        stable = _shortest_first(c for test in tests for c in sp.And.make_args(test))
        for test, e in {} if acyclic else tests.items():
            self.hopf(sp.And.make_args(test), self.stars if e.short else e.point)
        permanent = self.attempt("permanent", chain([sp.true], searches.may_coexist(self.whole)))
        if not acyclic:
            centers = [opened(e.exists) for e in inside if "center" in e.note]
            repels = [permanent.condition & opposite(c) for c in stable if permanent]
            self.attempt("has cycle", [*centers, *repels])
        if not permanent:
            return False
        lasting, point = permanent.condition, self.stars
        for e in (e for e in inside if e.where is None and (not e.short or has_no_root(e.point))):
            with suppress(Undecided):
                q = self.under(lasting, e.point)
                point = e.point if next(limit_sets.positive_rests(q), None) is q else point
        conditions = [lasting if acyclic else sp.And(lasting, *stable)]
        return bool(self.attempt("attracts all", conditions, point, limit_sets.settles))

    def hopf(self, stable: Sequence[Boolean], point: Point) -> None:
        """A Hopf point is where one condition of stability is a tie, and the others hold."""
        model = self.whole.model
        for edge in (c for c in _shortest_first(stable) if c.is_Relational):
            others = [*(c for c in stable if c != edge), signs(point, sp.Gt)]
            condition = sp.Eq(edge.lhs, edge.rhs) & self.short(sp.And(*others))
            for mu in sorted(model.parameters, key=lambda p: (p != edge.lhs, not edge.has(p)))[:2]:
                with suppress(Undecided):
                    q = self.under(condition, point)
                    crossing = Crossing(model, mu, mu, "hopf", generic=False)
                    self.record("hopf", point, condition, q.certify(crossing.prove))
                    return


def _condition(e: GeneralEquilibrium) -> Boolean:
    return sp.true if e.condition is None else e.condition


def _shortest_first(comparisons: Iterable[Boolean]) -> list[Boolean]:
    return sorted(set(comparisons) - {sp.true}, key=lambda c: (length(c), str(c)))
