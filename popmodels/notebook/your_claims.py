"""What a paper says about the reader's values, worked out from the claims of its notebook."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import sympy as sp

from ..claims.at_values import Outcome, at_values
from ..claims.given import hypotheses
from ..engine.algebra.typeset import math
from . import cards
from .cards import Record
from .paper import Paper
from .prose import quote, sentence, table_text
from .scope import Made, Yours

HERE = {True: "**✓ Holds**", False: "**✗ Fails**", None: "**? Undecided**"}


@dataclass(frozen=True, eq=False)
class Tested:
    """One claim of the paper, at the reader's values."""

    record: Record
    made: Made
    outcome: Outcome
    conditions: list[sp.Basic]  # those of its hypotheses that the values decide

    @property
    def is_example(self) -> bool:
        """Whether it is made at particular numbers."""
        return any(isinstance(c, sp.Eq) and c.rhs.is_number for c in self.conditions)

    @property
    def speaks_of_the_start(self) -> bool:
        """Whether its case is one of the initial perturbations."""
        linear = self.made.scope.linear
        return bool(linear and sp.Tuple(*self.conditions).has(*linear.start))

    @property
    def is_general(self) -> bool:
        """Whether it holds whatever the values."""
        return self.record["verdict"] == "confirmed" and not self.conditions


def claims_at(paper: Paper, yours: Yours) -> list[Tested]:
    """Each claim that speaks of the reader's model, whether or not the values meet its case."""
    tested = []
    for id, made in paper._made.items():
        if not made.scope.covers(yours.regime):
            continue
        record = paper.claims[id]
        values = made.scope.values(yours)
        outcome = at_values(made.claim, made.given, values, record["verdict"] == "confirmed")
        if outcome.depends:
            tested.append(Tested(record, made, outcome, _conditions(made, set(values))))
    return tested


def _conditions(made: Made, names: set[str]) -> list[sp.Basic]:
    """The hypotheses that single out a case of the named symbols.

    Others define an abbreviation, or only keep a denominator from zero.
    """
    formula = sp.And(hypotheses(made.given)[0])
    candidates = list(sp.And.make_args(formula))
    for part in made.claim.parts:
        candidates += sp.And.make_args(part.given)
    return [c for c in candidates if _singles_out_a_case(c, names)]


def _singles_out_a_case(hypothesis: sp.Basic, names: set[str]) -> bool:
    symbols = {symbol.name for symbol in hypothesis.free_symbols}
    if isinstance(hypothesis, sp.Ne) or not symbols:
        return False
    if isinstance(hypothesis, sp.Eq):
        return symbols <= names
    return bool(symbols & names)


def claims_json(tested: Sequence[Tested]) -> list[dict[str, Any]]:
    """The field `claims` of scenario.json."""
    applying = [claim for claim in tested if claim.outcome.applies]
    return [{"id": claim.record["id"], "holds": claim.outcome.holds} for claim in applying]


def describe_claims(tested: Sequence[Tested], yours: Yours) -> str:
    """The slips that bite, then the cases that the values are in, then all the rest in a line."""
    applying = [claim for claim in tested if claim.outcome.applies]
    failing = [claim for claim in applying if claim.outcome.holds is False]
    general = [claim for claim in applying if claim.is_general]
    unaffected = [c for c in applying if c.outcome.holds and c.record["kind"] == "misprint"]
    cases = [claim for claim in applying if claim not in [*failing, *general, *unaffected]]
    paragraphs = _slips(failing)
    if cases:
        paragraphs += ["**The cases of the paper that you are in**", _case_table(cases)]
    paragraphs += _uncovered(tested, yours)
    for place in dict.fromkeys(claim.record["where"] for claim in unaffected):
        paragraphs.append(f"A misprint ({place}) happens to make no difference at your values.")
    if general:
        paragraphs.append(_general(general, "other claim" if failing or cases else "claim"))
    if any(claim.made.scope.linear for claim in applying):
        paragraphs.append(
            "A claim about perturbations is judged as the paper makes it, on the linear system."
        )
    return "\n\n".join(paragraphs)


def _slips(failing: Sequence[Tested]) -> list[str]:
    """One paragraph for each slip that bites, the gravest first."""
    if not failing:
        return ["**None of the paper's slips bites at your values.**"]
    by_slip: dict[str, list[Tested]] = {}
    for claim in failing:
        by_slip.setdefault(claim.record["slip"] or claim.record["id"], []).append(claim)
    slips = sorted(by_slip.values(), key=lambda claims: _gravity(claims[0].record))
    return ["**Where the paper is wrong at your values**", *map(_bite, slips)]


def _gravity(record: Record) -> int:
    kind = record["kind"]
    return cards.KINDS.index(kind) if kind else 0


def _bite(claims: Sequence[Tested]) -> str:
    """What the paper predicts and what is true, for each claim that one slip breaks here."""
    kind = claims[0].record["kind"] or "fails here"
    paragraphs = [f"**✗ {kind.capitalize()}.** {claims[0].record['mistake'] or ''}"]
    by_truth: dict[str, list[str]] = {}
    for claim in claims:
        prediction = f"- *The paper ({claim.record['where']}):* {_words(claim)}"
        by_truth.setdefault(claim.outcome.evidence, []).append(prediction)
    for truth, predictions in by_truth.items():
        paragraphs.append("\n".join([*predictions, f"- *At your values:* {sentence(truth)}"]))
    return quote(*paragraphs)


def _words(claim: Tested) -> str:
    """The claim in words. If it has cases inside it, only those that apply."""
    record = claim.record
    if record["statement"] == record["checked"] and claim.outcome.said:
        record = {**record, "statement": claim.outcome.said}
    return cards.statement(record)


def _case_table(claims: Sequence[Tested]) -> str:
    rows = []
    for topic, group in groupby(claims, lambda claim: claim.record["topic"]):
        if topic:
            rows.append(("", f"**{topic}**", ""))
        for claim in group:
            rows.append((claim.record["where"], _with_remark(claim), HERE[claim.outcome.holds]))
    return table_text(("Place", "The claim, in our words", "At your values"), rows)


def _with_remark(claim: Tested) -> str:
    if claim.outcome.holds is None:
        return f"{_words(claim)} {sentence(claim.outcome.evidence)}"
    if cards.is_erratum(claim.record):
        return f"{_words(claim)} That fails for other values, but not for yours."
    return _words(claim)


def _uncovered(tested: Sequence[Tested], yours: Yours) -> list[str]:
    """A sentence for each state whose cases all miss the values, or one for the whole paper."""
    cases = [claim for claim in tested if claim.conditions and not claim.is_example]
    covered = any(claim.outcome.applies for claim in cases)
    sentences = [] if covered or not cases else ["**No case of the paper covers your values.**"]
    by_state: dict[tuple[sp.Expr, ...], list[Tested]] = {}
    for claim in cases:
        if claim.made.scope.linear and claim.made.scope.state:
            by_state.setdefault(claim.made.scope.state_at(yours), []).append(claim)
    for state, claims in by_state.items():
        about_the_start = [claim for claim in claims if claim.speaks_of_the_start] or claims
        if any(claim.outcome.applies for claim in about_the_start):
            continue
        reason = _why_uncovered(about_the_start, state, yours)
        if covered or reason:
            nearest = next((claim for claim in claims if claim.outcome.applies), claims[0])
            place = nearest.record["where"]
            sentences.append(f"No case in {place} covers your values{reason}.")
    return sentences


def _why_uncovered(claims: Sequence[Tested], state: Sequence[sp.Expr], yours: Yours) -> str:
    if any(coordinate < 0 for coordinate in state):
        return ", since that state has a negative population"
    departure = tuple(now - rest for now, rest in zip(yours.start, state))
    if all(coordinate > 0 for coordinate in departure):
        ties = list(dict.fromkeys(tie for claim in claims for tie in _ties(claim, yours)))
        return f", since they have the tie {math(ties[0])}" if ties else ""
    return (
        f". Your start departs from that state by {_decimals(departure)}, "
        "and we read the cases for positive departures"
    )


def _ties(claim: Tested, yours: Yours) -> Iterator[sp.Basic]:
    """The strict inequalities of its case whose sides are equal at the values, as equations."""
    values = claim.made.scope.values(yours)
    for condition in claim.conditions:
        if isinstance(condition, sp.StrictLessThan | sp.StrictGreaterThan):
            gap = condition.lhs - condition.rhs
            if gap.xreplace({s: values.get(s.name, s) for s in gap.free_symbols}) == 0:
                yield sp.Eq(condition.lhs, condition.rhs, evaluate=False)


def _decimals(point: Sequence[sp.Expr]) -> str:
    return math(tuple(sp.Float(c, 4) if not c.is_Integer else c for c in point))


def _general(claims: Sequence[Tested], noun: str) -> str:
    verb = "holds" if len(claims) == 1 else "hold"
    return f"{cards.count(len(claims), noun)} {verb} for all values, and so for yours."
