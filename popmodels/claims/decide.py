"""From a claim to its verdict."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..engine.algebra.deadline import LAST_RESORT, deadline
from ..engine.algebra.expressions import fraction
from ..engine.algebra.typeset import math
from ..engine.solver import prover
from ..engine.solver.domain import guarded
from ..engine.solver.prover import Undecided, Values
from .counterexample import work_out
from .formulas import t
from .hypotheses import Hypotheses, settle
from .parts import Claim, ClaimError, Part, all_of

SLOWEST = 10  # times `timeout`, before the clock ends a claim that its steps have not


@dataclass(frozen=True)
class Decision:
    """A verdict with its grounds. The texts are Markdown."""

    verdict: str  # confirmed, conditional, refuted or undecided
    basis: str  # proved, argued or numerical
    checked: str  # what was put to the test; for an erratum, the parts that failed
    condition: str = ""
    correction: str = ""
    counterexample: Mapping[str, str] = field(default_factory=dict)
    evidence: str = ""  # the counterexample worked out, or why the solver gave up
    certificate: str = ""  # what a theorem's search found, to be checked by hand


def hypotheses(given: Any) -> tuple[Any, str]:
    """As one formula and as text: a condition, a claim, a dict of values, or a list of those."""
    if isinstance(given, list | tuple):
        parts = [hypotheses(part) for part in given]
        return sp.And(*(formula for formula, _ in parts)), "; ".join(t for _, t in parts if t)
    if isinstance(given, Claim):
        return given.formula, given.text
    if isinstance(given, Mapping):
        exact = {s: v if isinstance(v, sp.Expr) else fraction(v) for s, v in given.items()}
        equations = [sp.Eq(symbol, value, evaluate=False) for symbol, value in exact.items()]
        return sp.And(*equations), math(equations)
    return given, "" if sp.S(given) is sp.true else math(given)


def decide(
    claim: Claim,
    given: Any = sp.true,
    *,
    condition: Boolean | Claim | None = None,
    correction: Claim | None = None,
    example: Mapping[sp.Symbol, Any] | None = None,
    timeout: float = 30.0,
) -> Decision:
    """Decide `claim` for all admissible values that satisfy the `hypotheses` in `given`.

    The other arguments matter only if the claim fails, and each is checked before it is reported.
    `condition` must be necessary and sufficient; one that is not algebraic is given as a claim
    that says so. `correction` must be confirmed. `example` fixes values in the counterexample.
    A condition given as a claim, or a correction, that is not about the failing parts' subject
    leaves the basis "argued". `timeout` sets the steps that Z3 may take on each question, as the
    seconds that a laptop would need for them, so a slow machine reaches the same verdict.
    """
    if not claim.parts:
        raise ClaimError("The claim is empty, so nothing would be checked.")
    given = hypotheses(given)[0]
    _require_distinct_names([claim, given, condition, correction, *(example or ())])
    try:
        with deadline(max(LAST_RESORT, SLOWEST * timeout)):
            judge = _Judge(given, max(1, int(timeout * prover.STEPS_PER_SECOND)))
            failing = judge.failing(claim.parts, condition)
            if failing:
                decision = judge.erratum(claim, failing, condition, correction, example or {})
            else:
                decision = Decision("confirmed", _basis(claim.parts), _describe(claim.parts))
            return replace(decision, certificate=" ".join(dict.fromkeys(judge.certificates)))
    except (Undecided, TimeoutError) as reason:
        basis = _basis(claim.parts)
        return Decision("undecided", basis, _describe(claim.parts), evidence=f"{reason}.")


def _require_distinct_names(things: Sequence[Any]) -> None:
    """SymPy takes symbols of one name and different assumptions for unrelated unknowns."""
    formulas = [thing for thing in things if isinstance(thing, sp.Basic)]
    for part in all_of(thing for thing in things if isinstance(thing, Claim)).parts:
        formulas += [part.formula, part.given, *part.shown.values()]
        formulas += part.theorem.model.parameters if part.theorem else ()
    names = [s.name for s in sp.Tuple(*formulas).free_symbols if not s.is_Dummy]
    if twice := sorted({name for name in names if names.count(name) > 1}):
        raise ClaimError(
            f"Two symbols with different assumptions are named {', '.join(twice)}. "
            "Declare each once, or take it from the model's `parameters`."
        )


def _basis(parts: Sequence[Part], tied: bool = True) -> str:
    """The weakest basis of the parts. A remedy that is not `tied` to its claim is argued."""
    if any(part.trials for part in parts):
        return "numerical"
    return "proved" if tied and not any(part.argued for part in parts) else "argued"


def _describe(parts: Sequence[Part]) -> str:
    return Claim(tuple(parts)).text


def _formula(parts: Sequence[Part]) -> Boolean:
    """Parts that have been settled, as one formula."""
    return sp.And(*(sp.Implies(part.given, part.formula) for part in parts))


class _Judge(Hypotheses):
    """Decides parts of claims, and keeps the certificates of their theorems."""

    def __init__(self, given: Boolean, effort: int) -> None:
        super().__init__(given, effort)
        self.certificates: list[str] = []

    def failing(self, parts: Sequence[Part], condition: Any = None) -> list[Part]:
        found = []
        for part in parts:
            part = part.over_reals()
            if part.theorem:
                part, certificates = settle(part, part.theorem, self, condition)
                self.certificates += certificates
            outcomes = [outcome for _, outcome in part.trials]
            if None in outcomes:
                raise Undecided(f"a numerical case was not settled: {part.text}")
            domain = sp.And(part.given, prover.defined(part.formula))
            if domain is not sp.true:
                self.require_possible(domain)
            if False in outcomes or self.possible(part.given, sp.Not(part.formula)):
                if part.sufficient:
                    raise Undecided(f"a hypothesis of the theorem fails: {part.text}")
                found.append(part)
        return found

    def true_somewhere(self, parts: Sequence[Part], truth: Boolean) -> bool:
        """Whether the claim holds on an open set, and on one within each part's own hypotheses."""
        if any(part.trials and not any(ok for _, ok in part.trials) for part in parts):
            return False
        own = dict.fromkeys(part.given for part in parts if part.given is not sp.true)
        return self.true_on_open_set(truth) and all(
            Hypotheses(self.given & given, self.effort).true_on_open_set(_formula(parts))
            for given in own
        )

    def require_confirmed(self, parts: Sequence[Part], role: str) -> None:
        if failing := self.failing(parts):
            raise ClaimError(f"The {role} is not true: {_describe(failing) or _describe(parts)}")

    def require_equivalent(self, statement: Boolean, condition: Boolean) -> None:
        for lack, gap in (
            ("sufficient", guarded(condition) & sp.Not(statement)),
            ("necessary", sp.Not(guarded(condition)) & statement),
        ):
            if self.possible(gap):
                values = prover.witness(self.given & gap, self.effort)
                raise ClaimError(f"The condition {condition} is not {lack}: see {values}")

    def counterexample(self, part: Part, example: Mapping[sp.Symbol, Any]) -> Values:
        """Values at which `part` fails, away from ties if it fails there too."""
        if part.trials:
            return dict(next(case for case, ok in part.trials if not ok))
        fixed = {symbol: fraction(value) for symbol, value in example.items()}
        pins = [sp.Eq(symbol, value, evaluate=False) for symbol, value in fixed.items()]
        fails = sp.And(part.given, sp.Not(part.formula), *pins)
        values = prover.witness(self.given & fails & self.untie(fails)[0], self.effort)
        if values is None:
            raise ClaimError(f"The example {fixed} is not a counterexample to: {part.text}")
        bound = {s.name for s in part.formula.atoms(sp.Dummy)}  # these are meant to stay free
        parameters = part.theorem.model.parameters if part.theorem else ()
        idle = sp.Tuple(*part.shown.values(), *parameters).free_symbols - {t, *values}
        idle = {s for s in idle if s.name not in bound}
        return values | {s: sp.S(1 if prover.admits(s, sp.S.One) else -1) for s in sp.ordered(idle)}

    def erratum(
        self,
        claim: Claim,
        failing: list[Part],
        condition: Boolean | Claim | None,
        correction: Claim | None,
        example: Mapping[sp.Symbol, Any],
    ) -> Decision:
        truth, condition_text = _formula(failing), ""
        remedies = all_of(c for c in (condition, correction) if isinstance(c, Claim))
        repairs = list(correction.parts) if correction is not None else []
        if isinstance(condition, Claim):
            self.require_confirmed(condition.parts, "condition")
            condition_text = _describe(condition.parts)
        elif condition is not None:
            self.require_equivalent(truth, condition)
            truth, condition_text = guarded(condition), math(condition)
        elif correction is None:
            repairs = [
                p.fix if p.theorem else replace(p.fix, given=p.given) for p in failing if p.fix
            ]
        self.require_confirmed(repairs, "correction")
        values = self.counterexample(failing[0], example)
        surely = [p if p.sure is None else replace(p, formula=p.sure) for p in failing]
        truth = truth if isinstance(condition, Boolean) else _formula(surely)
        return Decision(
            "conditional" if self.true_somewhere(surely, truth) else "refuted",
            _basis(claim.parts + remedies.parts, remedies.is_tied_to(Claim(tuple(failing)))),
            _describe(failing if all(part.text for part in failing) else claim.parts),
            condition_text,
            _describe(repairs),
            {getattr(s, "name", s): str(v) for s, v in values.items()},
            work_out(failing[0], values),
        )
