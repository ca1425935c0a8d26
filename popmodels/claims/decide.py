"""From a claim to its verdict."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..engine.algebra.deadline import LAST_RESORT, deadline
from ..engine.algebra.expressions import fraction
from ..engine.algebra.typeset import math
from ..engine.solver import prover
from ..engine.solver.domain import guarded
from ..engine.solver.prover import Undecided, Values
from ..engine.theorems.certificate import Certificate
from ..engine.theorems.interior import ties
from . import double_check
from .counterexample import by_name, work_out
from .formulas import t
from .given import has_collapsed, hypotheses
from .hypotheses import Hypotheses
from .parts import COLLAPSED, Claim, ClaimError, Part, all_of
from .settling import settled, unspecified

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
    proof: tuple[Certificate, ...] = field(default=(), repr=False)  # the same, step by step


def decide(
    claim: Claim,
    given: Any = True,
    *,
    condition: Boolean | Claim | None = None,
    correction: Claim | None = None,
    example: Mapping[sp.Symbol, Any] | None = None,
    timeout: float = 30.0,
) -> Decision:
    """Decide a claim for all admissible values of its symbols.

    `condition`, `correction` and `example` matter only if the claim fails, and each is checked
    before it is reported.

    Parameters
    ----------
    claim : Claim
        What is asserted.
    given : relation, Claim, dict or list, optional
        The hypotheses: a condition such as ``a > b``, a claim such as ``has_interior(model)``,
        values or formulas for symbols, or a list of those.
    condition : relation or Claim, optional
        When the claim is true. It must be necessary and sufficient. One that is not algebraic is
        given as a claim that says so.
    correction : Claim, optional
        What is true instead. It must be confirmed. If it, or a condition that is a claim, is not
        about the subject of the parts that fail, the basis is "argued".
    example : dict, optional
        Values that the counterexample should have, by symbol.
    timeout : float, optional
        The steps that Z3 may take on each question, as the seconds that a laptop would need for
        them. So a slow machine reaches the same verdict.

    Returns
    -------
    Decision
        Its `verdict` is "confirmed", "conditional", "refuted" or "undecided", and its `basis`
        "proved", "argued" or "numerical". `evidence` works out the `counterexample`, or says why
        the claim is undecided. `certificate` is the proof of a theorem.

    Raises
    ------
    ClaimError
        If nothing satisfies the hypotheses, or the condition, correction or example is wrong.

    Examples
    --------
    >>> import sympy as sp
    >>> import popmodels as pm
    >>> a, b = sp.symbols("a b", positive=True)
    >>> claim = pm.holds(a**2 > b**2)
    >>> pm.decide(claim, given=a > b).verdict
    'confirmed'
    >>> decision = pm.decide(claim, condition=a > b)
    >>> decision.verdict, decision.counterexample
    ('conditional', {'a': '1', 'b': '2'})
    """
    if not claim.parts:
        raise ClaimError("The claim is empty, so nothing would be checked.")
    effort = _effort(timeout)
    assumed = hypotheses(given)[0]
    _require_distinct_names([claim, assumed, condition, correction, *(example or ())])
    try:
        with deadline(max(LAST_RESORT, SLOWEST * timeout)):
            decision = _Judge(assumed, effort).decision(claim, condition, correction, example or {})
    except (Undecided, TimeoutError) as reason:
        evidence = f"{unspecified(assumed, *(part.formula for part in claim.parts)) or reason}."
        decision = Decision("undecided", _basis(claim.parts), claim.text, evidence=evidence)
    if has_collapsed(given):
        warnings.warn(COLLAPSED, stacklevel=2)
        return replace(decision, evidence=f"{decision.evidence} {COLLAPSED}".lstrip())
    return decision


def _effort(timeout: float) -> int:
    if not isinstance(timeout, Real) or not timeout >= 0:
        raise ClaimError(f"timeout is a number of seconds, not {timeout!r}.")
    return prover.effort_for(timeout)


def _require_distinct_names(things: Sequence[Any]) -> None:
    """SymPy takes symbols of one name and different assumptions for unrelated unknowns."""
    formulas = [thing for thing in things if isinstance(thing, sp.Basic)]
    parts = all_of(thing for thing in things if isinstance(thing, Claim)).parts
    symbols = sp.Tuple(*formulas).free_symbols.union(*(part.symbols for part in parts))
    names = [symbol.name for symbol in symbols if not symbol.is_Dummy]
    if twice := sorted({name for name in names if names.count(name) > 1}):
        raise ClaimError(
            f"Two symbols with different assumptions are named {', '.join(twice)}. "
            "Declare each once, or take it from the model's `parameters`."
        )


def _basis(parts: Sequence[Part], tied: bool = True) -> str:
    """The weakest basis of the parts. A remedy that is not `tied` to its claim is argued."""
    if any(part.trials or part.sampled for part in parts):
        return "numerical"
    return "proved" if tied and not any(part.argued for part in parts) else "argued"


def _describe(parts: Sequence[Part]) -> str:
    return Claim(tuple(parts)).text


def _formula(parts: Sequence[Part]) -> Boolean:
    """Parts that have been settled, as one formula."""
    return sp.And(*(sp.Implies(part.given, part.formula) for part in parts))


def _surely(part: Part) -> Part:
    return part if part.sure is None else replace(part, formula=part.sure)


def _own_repairs(failing: Sequence[Part]) -> list[Part]:
    """What the failing parts themselves know to be right. A theorem's has its own hypotheses."""
    repairs = []
    for part in failing:
        if part.fix and part.theorem:
            repairs.append(part.fix)
        elif part.fix:
            repairs.append(replace(part.fix, given=part.given))
    return repairs


class _Judge(Hypotheses):
    """Decides parts of claims, and keeps the certificates of their theorems."""

    def __init__(self, given: Boolean, effort: int) -> None:
        super().__init__(given, effort)
        self.stated = sp.S(given)  # as it was given, for the second opinion
        self.certificates: list[Certificate] = []

    def decision(
        self,
        claim: Claim,
        condition: Boolean | Claim | None,
        correction: Claim | None,
        example: Mapping[sp.Symbol, Any],
    ) -> Decision:
        if failing := self.failing(claim.parts, condition, example):
            decision = self.erratum(claim, failing, condition, correction, example)
        else:
            decision = Decision("confirmed", _basis(claim.parts), claim.text)
        proof = tuple(dict.fromkeys(self.certificates))
        return replace(decision, certificate=" ".join(map(str, proof)), proof=proof)

    def failing(
        self, parts: Sequence[Part], condition: Any = None, example: Any = None
    ) -> list[Part]:
        found = []
        for stated in parts:
            part, certificates = settled(stated, self, condition, example)
            self.certificates += certificates
            if not self.can_fail(part):
                double_check.require_true(stated, self.stated)
                continue
            if part.sufficient:
                raise Undecided(f"a hypothesis of the theorem fails: {part.text}")
            found.append(part)
        return found

    def can_fail(self, part: Part) -> bool:
        outcomes = [outcome for _, outcome in part.trials]
        if None in outcomes:
            raise Undecided(f"a numerical case was not settled: {part.text}")
        domain = sp.And(part.given, prover.defined(part.formula))
        if domain is not sp.true:
            self.require_possible(domain)
        return False in outcomes or self.possible(part.given, sp.Not(part.formula))

    def true_somewhere(self, parts: Sequence[Part], truth: Boolean) -> bool:
        """Whether the claim holds on an open set, and on one within each part's own hypotheses."""
        if any(part.trials and not any(held for _, held in part.trials) for part in parts):
            return False
        own = dict.fromkeys(part.given for part in parts if part.given is not sp.true)
        return self.true_on_open_set(truth) and all(
            Hypotheses(self.given & given, self.effort).true_on_open_set(_formula(parts))
            for given in own
        )

    def require_confirmed(self, parts: Sequence[Part], role: str) -> None:
        if failing := self.failing(parts):
            raise ClaimError(f"The {role} is not true: {_describe(failing) or _describe(parts)}")

    def require_equivalent(self, parts: Sequence[Part], condition: Boolean) -> None:
        """The condition need say nothing of values that a model does not admit."""
        statement = _formula(parts)
        theorems = [theorem for part in parts for theorem in part.theorems]
        admitted = sp.And(*(guarded(th.model.restrictions) & ties(*th.point) for th in theorems))
        gaps = {
            "sufficient": admitted & guarded(condition) & sp.Not(statement),
            "necessary": admitted & sp.Not(guarded(condition)) & statement,
        }
        for lack, gap in gaps.items():
            if self.possible(gap):
                values = prover.witness(self.given & gap, self.effort)
                raise ClaimError(f"The condition {condition} is not {lack}: see {values}")

    def counterexample(self, part: Part, example: Mapping[sp.Symbol, Any]) -> Values:
        """Values at which `part` fails, away from ties if it fails there too."""
        if part.trials:
            return dict(next(case for case, held in part.trials if not held))
        fixed = {symbol: fraction(value) for symbol, value in example.items()}
        pins = [sp.Eq(symbol, value, evaluate=False) for symbol, value in fixed.items()]
        fails = sp.And(part.given, sp.Not(part.formula), *pins)
        untied, _ = self.untie(fails)
        values = prover.witness(self.given & fails & untied, self.effort)
        if values is None:
            raise ClaimError(f"The example {fixed} is not a counterexample to: {part.text}")
        return part.completed(values, but={t})

    def erratum(
        self,
        claim: Claim,
        failing: list[Part],
        condition: Boolean | Claim | None,
        correction: Claim | None,
        example: Mapping[sp.Symbol, Any],
    ) -> Decision:
        surely = [_surely(part) for part in failing]
        truth = _formula(surely)
        repairs = [] if correction is None else list(correction.parts)
        condition_text = ""
        if isinstance(condition, Claim):
            self.require_confirmed(condition.parts, "condition")
            condition_text = condition.text
        elif condition is not None:
            self.require_equivalent(failing, condition)
            double_check.require_exact(failing, self.stated, condition)
            truth = guarded(condition)
            condition_text = math(condition)
        elif correction is None:
            repairs = _own_repairs(failing)
        self.require_confirmed(repairs, "correction")
        values = self.counterexample(failing[0], example)
        double_check.require_broken(failing[0], self.stated, values)
        remedies = all_of(c for c in (condition, correction) if isinstance(c, Claim))
        tied = remedies.is_tied_to(Claim(tuple(failing)))
        return Decision(
            verdict="conditional" if self.true_somewhere(surely, truth) else "refuted",
            basis=_basis([*claim.parts, *failing, *remedies.parts], tied),
            checked=_describe(failing if all(part.text for part in failing) else claim.parts),
            condition=condition_text,
            correction=_describe(repairs),
            counterexample={name: str(value) for name, value in by_name(values).items()},
            evidence=work_out(failing[0], values),
        )
