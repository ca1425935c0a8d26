"""What the theorems prove about a model, unasked."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.deadline import cached_unless_partial, deadline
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
from ..equilibria.nonlinear import center_reason
from ..model.model import Model, as_text
from ..second_opinion.checks import Objection, check_conditions
from ..solver import prover
from ..solver.prover import Undecided
from . import limit_sets, searches
from .certificate import Certificate
from .crossings import Crossing
from .explosion import blow_up
from .guesses import LONGEST_CONDITION, may_coexist, opposite
from .interior import has_no_root, stars, tie
from .quadrant import Quadrant, Search
from .rests import is_positive_rest
from .searches import STATEMENTS

Point = tuple[sp.Expr, ...]
_SEARCHES: dict[str, Search] = {
    "bounded": searches.prove_bounded,
    "no cycles": searches.prove_no_cycles,
    "permanent": searches.prove_permanent,
    "attracts all": limit_sets.attraction,
    "has cycle": limit_sets.cycle,
    "blows up": blow_up,
}
HOPF_PARAMETERS = 2  # that are tried as the one that varies
SHOWN_DIGITS = 6  # of an irrational coordinate
_STRONGER = {"bounded": ["permanent", "attracts all"], "no cycles": ["attracts all", "blows up"]}
_NOT_GENERIC = "{} has imaginary eigenvalues"


@dataclass(frozen=True)
class GlobalResult:
    """A proved statement about the starts with both species positive."""

    kind: str  # a key of STATEMENTS
    point: Point | None
    condition: Boolean  # sufficient, for positive parameters; it need not be necessary
    certificate: str  # Markdown
    implied: bool = False  # another result says as much, so a summary can leave this one out
    proof: Certificate | None = field(default=None, repr=False)  # the certificate, step by step
    generic: bool = True  # if not, a "hopf" point was not shown to give birth to a cycle

    def sentence(self, typeset: Callable[[Any], str]) -> str:
        """The result in words. `typeset` prints its formulas, as `as_text` and `math` do."""
        point = sp.Tuple(*map(_readable, self.point or ()))
        statement = STATEMENTS[self.kind] if self.generic else _NOT_GENERIC
        words = statement.format(typeset(point))
        condition = "" if self.condition is sp.true else f" if {typeset(self.condition)}"
        return f"{words[0].upper()}{words[1:]}{condition}."

    def to_json(self, numbers: bool) -> dict[str, Any]:
        """The result as JSON. The point is in `numbers`, or else in formulas as text."""
        write = float if numbers else as_text
        return {
            "kind": self.kind,
            "point": self.point and [write(coordinate) for coordinate in self.point],
            "condition": None if self.condition is sp.true else as_text(self.condition),
            "statement": self.sentence(as_text),
            "certificate": self.certificate,
            "implied": self.implied,
            "generic": self.generic,
        }


def _readable(coordinate: sp.Expr) -> sp.Expr:
    is_irrational = coordinate.is_number and not coordinate.is_Rational
    return coordinate.evalf(SHOWN_DIGITS) if is_irrational else coordinate


class Survey(tuple[GlobalResult, ...]):
    """The results, with what kept the list short."""

    partial = False  # the last-resort clock ended this search, or that for the equilibria
    withdrawn: tuple[tuple[GlobalResult, Objection], ...] = ()  # by the second opinion


@cached_unless_partial(maxsize=32)
def survey(model: Model) -> Survey:
    """What is proved with any parameters taken as positive. A missing result may still be true."""
    rests = general_equilibria(model) if model.parameters else equilibria(model)
    signed = with_positive_parameters(model) if model.parameters else model
    found: list[GlobalResult] = []
    partial = rests.partial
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
    checked = [(result, _second_opinion(signed, rests, result)) for result in found]
    kept = [result for result, objection in checked if objection is None]
    results = Survey(replace(r, implied=any(_says(other, r) for other in kept)) for r in kept)
    results.partial = partial
    results.withdrawn = tuple((result, objection) for result, objection in checked if objection)
    return results


def _second_opinion(
    model: Model, rests: Equilibria | GeneralEquilibria, result: GlobalResult
) -> Objection | None:
    """The limit of all starts must not repel, and no other point on an axis may attract."""
    if result.kind not in ("attracts all", "permanent"):
        return None
    given = model.restrictions & result.condition
    point = sp.Tuple(*(result.point or ()))
    star = stars(model)
    if sp.Tuple(given, point).has(*star):
        there = dict(zip(model.species, star))
        per_head = (rate / species for species, rate in zip(model.species, model.rates))
        given &= sp.And(*(sp.Eq(rate.xreplace(there), 0, evaluate=False) for rate in per_head))
    tests = [(point, given, sp.true)] if point else []
    for other, exists in _on_the_axes(rests):
        if other != point:
            tests.append((other, given & exists, sp.false))
    for place, where, stable in tests:
        if not place.has(sp.Float):  # a searched point is an equilibrium only to rounding
            objection = check_conditions(model.species, model.rates, place, where, stable=stable)
            if objection:
                return objection
    return None


def _on_the_axes(rests: Equilibria | GeneralEquilibria) -> list[tuple[sp.Tuple, Boolean]]:
    """The equilibria that lack a species and have a formula, each with when it is feasible."""
    if isinstance(rests, Equilibria):
        return [(sp.Tuple(*e.point), sp.true) for e in rests.points if e.feasible and 0 in e.point]
    return [
        (sp.Tuple(*e.point), e.exists) for e in rests.points if e.where is None and 0 in e.point
    ]


def _says(strong: GlobalResult, weak: GlobalResult) -> bool:
    """Whether one result holds wherever the other is stated, and includes it."""
    if weak.kind == "permanent":
        is_stronger = strong.kind == "attracts all" and 0 not in (strong.point or ())
    else:
        is_stronger = strong.kind in _STRONGER.get(weak.kind, ())
    return is_stronger and prover.implies(weak.condition, strong.condition)


class _Surveyor:
    """Tries each theorem under the conditions that the equilibria suggest."""

    def __init__(self, whole: Quadrant, found: list[GlobalResult]) -> None:
        self.whole = whole
        self.found = found
        self.stars = stars(whole.model)
        self.quadrants: dict[tuple[Boolean, Point], Quadrant] = {(sp.true, ()): whole}

    def attempt(
        self, kind: str, conditions: Iterable[Boolean] = (sp.true,), point: Point = ()
    ) -> GlobalResult | None:
        """Record the theorem under the first of `conditions` that proves it."""
        for guess in conditions:
            with suppress(Undecided):
                condition = self.short(guess)
                proof = self.under(condition, point).certify(_SEARCHES[kind])
                return self.record(kind, point, condition, proof)
        return None

    def attempt_settling(self, guess: Boolean, point: Point) -> GlobalResult | None:
        """Record that all starts tend to `point`, by a proof that needs no formula for it."""
        with suppress(Undecided):
            condition = self.short(guess)
            proof = self.under(condition).certify(limit_sets.settles)
            return self.record("attracts all", point, condition, proof)
        return None

    def record(
        self, kind: str, point: Point, condition: Boolean, proof: Certificate, generic: bool = True
    ) -> GlobalResult:
        result = GlobalResult(kind, point or None, condition, str(proof), False, proof, generic)
        self.found.append(result)
        return result

    def short(self, condition: Boolean) -> Boolean:
        is_simple = condition.is_Relational or condition.is_Atom
        return condition if is_simple else shortened(condition, self.whole.given)

    def under(self, condition: Boolean, point: Point = ()) -> Quadrant:
        """The system under a condition, kept with the lemmas that are proved of it."""
        if (condition, point) not in self.quadrants:
            self.quadrants[condition, point] = self._narrowed(condition, point)
        return self.quadrants[condition, point]

    def _narrowed(self, condition: Boolean, point: Point) -> Quadrant:
        if length(condition) > LONGEST_CONDITION:
            raise Undecided("the condition is too long to be of use")
        # Where one alternative has a pole, a proof would pass over the others.
        if not self.whole.always(prover.defined(sp.Tuple(*condition.atoms(sp.Or)))):
            raise Undecided("the condition has a pole")
        # The lemmas that were proved under its inequalities in the parameters are kept.
        pieces = sp.And.make_args(condition)
        plain = sp.And(*(c for c in pieces if not c.has(sp.Eq, *self.stars)))
        if condition.has(*self.stars) or point == self.stars:
            condition &= tie(self.whole.model, self.stars)
            point = self.stars
        if point or plain != condition:
            return self.under(plain).where(condition, point)
        return self.whole.where(condition)

    def in_numbers(self, rests: Equilibria) -> None:
        """What the equilibria leave possible. A saddle-node on an axis may attract."""
        feasible = [e for e in rests.points if e.feasible]
        inside = [e for e in feasible if min(e.coordinates) > 0]
        bounded = self.attempt("bounded")
        may_cycle = inside and all(e.stability != ATTRACTING for e in inside)
        if not (may_cycle and self.attempt("has cycle")):
            self.attempt("no cycles")
        if bounded and inside:
            self.attempt("permanent")
        if not bounded and not inside:
            self.attempt("blows up")
        for e in feasible:
            may_attract = e.stability != "unstable" or e.kind == "saddle-node"
            if not may_attract or e.kind == "center" or inside not in ([], [e]):
                continue
            if inside and self.attempt_settling(sp.true, e.point):
                continue
            if not inside or all(c.is_Rational for c in e.point):
                self.attempt("attracts all", point=e.point)

    def in_symbols(self, rests: GeneralEquilibria) -> None:
        """Try the conditions for an equilibrium to exist and be stable, and their opposites."""
        stable = {e.point: opened(e.exists & _condition(e)) for e in rests.points if _may_win(e)}
        comparisons = _comparisons(stable.values())
        bounded = self.attempt("bounded", [sp.true, *comparisons])
        if not bounded or bounded.condition is not sp.true:
            self.attempt("blows up", [sp.true, *map(opposite, comparisons)])
        acyclic = self.attempt("no cycles")
        settled = self.coexistence(rests, bool(acyclic))
        for point, condition in stable.items():
            if 0 in point or not settled:
                invaded = [opposite(c) for p, c in stable.items() if p != point and 0 in p]
                self.attempt("attracts all", [condition, sp.And(condition, *invaded)], point)

    def coexistence(self, rests: GeneralEquilibria, acyclic: bool) -> bool:
        """Permanence, the fate of all starts and Hopf points. Whether the starts settle."""
        inside = [e for e in rests.points if 0 not in e.point and e.exists is not sp.false]
        tests = {e.short.condition if e.short else _condition(e): e for e in inside}
        stable = _comparisons(tests)
        if not acyclic:
            for test, e in tests.items():
                self.hopf(sp.And.make_args(test), self.stars if e.short else e.point)
        permanent = self.attempt("permanent", chain([sp.true], may_coexist(self.whole)))
        if not acyclic:
            cyclic = [opened(e.exists) for e in inside if e.center]
            if permanent:
                cyclic += [permanent.condition & opposite(c) for c in stable]
            self.attempt("has cycle", cyclic)
        if not permanent:
            return False
        lasting = permanent.condition
        condition = lasting if acyclic else sp.And(lasting, *stable)
        return bool(self.attempt_settling(condition, self.named_limit(inside, lasting)))

    def named_limit(self, inside: list[GeneralEquilibrium], lasting: Boolean) -> Point:
        """The formula of the equilibrium that is positive where the system is permanent, or x*."""
        for e in reversed(inside):
            if e.where is None and (not e.short or has_no_root(e.point)):
                with suppress(Undecided):
                    if is_positive_rest(self.under(lasting, e.point)):
                        return e.point
        return self.stars

    def hopf(self, stable: Sequence[Boolean], point: Point) -> None:
        """A Hopf point is where one condition of stability is a tie, and the others hold."""
        for edge in _comparisons(stable):
            if not edge.is_Relational:
                continue
            others = [*(c for c in stable if c != edge), signs(point, sp.Gt)]
            condition = sp.Eq(edge.lhs, edge.rhs) & self.short(sp.And(*others))
            parameters = self.whole.model.parameters
            likeliest = sorted(parameters, key=lambda p: (p != edge.lhs, not edge.has(p)))
            for mu in likeliest[:HOPF_PARAMETERS]:
                with suppress(Undecided):
                    self.crossing(mu, condition, point)
                    return

    def crossing(self, mu: sp.Symbol, condition: Boolean, point: Point) -> None:
        """Record that the eigenvalues cross as `mu` varies: a Hopf bifurcation, if a cycle is shown
        to be born. At a center none is, and nothing is recorded."""
        q = self.under(condition, point)
        crossing = Crossing(self.whole.model, mu, mu, "hopf", generic=False)
        crosses = q.certify(crossing.prove)
        try:
            self.record("hopf", point, condition, q.certify(replace(crossing, generic=True).prove))
        except Undecided:
            if not center_reason(q.model, q.point):
                self.record("hopf", point, condition, crosses, generic=False)


def _may_win(e: GeneralEquilibrium) -> bool:
    """Whether it can be stable, and has a formula that a proof can use."""
    is_plain = e.where is None and (0 in e.point or has_no_root(e.point))
    return is_plain and e.stable in ("always", "conditional")


def _condition(e: GeneralEquilibrium) -> Boolean:
    return sp.true if e.condition is None else e.condition


def _comparisons(conditions: Iterable[Boolean]) -> list[Boolean]:
    """All that the conditions join with "and", the shortest first."""
    pieces = {piece for condition in conditions for piece in sp.And.make_args(condition)}
    return sorted(pieces - {sp.true}, key=lambda c: (length(c), str(c)))
