"""From a notebook's check to its record in claims.json."""

from collections.abc import Mapping
from typing import Any

from sympy.logic.boolalg import Boolean

from ..claims.decide import decide
from ..claims.given import hypotheses
from ..claims.parts import Claim, ClaimError
from . import cards

# Fields that a record's section or slip fills in, and that are otherwise null.
OF_THE_SECTION = ("reconstructed", "reading", "own_reading", "topic")
OF_THE_SLIP = ("slip", "kind", "mistake", "severity", "consequence", "repair")
OF_THE_CARD = ("paper_says", "reason", "like", "condition_in_words")


def require_mended(id: str, claim: Claim, mended: Claim | None, given: Any) -> None:
    if mended is None:
        raise ClaimError(f"{id}: its slip has a repair, so give the claim's mended form.")
    if not mended.is_tied_to(claim):
        raise ClaimError(f"{id}: its mended form speaks of something else: {mended.text}")
    decision = decide(mended, given)
    if decision.verdict != "confirmed":
        raise ClaimError(
            f"{id}: the repair does not mend it. Afterward it is {decision.verdict}: "
            f"{decision.checked}. {decision.evidence}"
        )


def judge(
    id: str, where: str, statement: str, claim: Claim, given: Any, remedy: Mapping[str, Any]
) -> dict[str, Any]:
    """The record of a claim. `given` is a pair: its section's hypotheses, and its own."""
    arguments = dict(remedy)
    otherwise = arguments.pop("otherwise", None)
    if otherwise is not None:
        if not isinstance(remedy.get("condition"), Boolean) or "correction" in remedy:
            raise ClaimError(f"{id}: `otherwise` needs an algebraic condition, and no correction.")
        arguments["correction"] = otherwise.when(~remedy["condition"])
    try:
        decision = decide(claim, given, **arguments)
    except ClaimError as error:
        raise ClaimError(f"{id}: {error}") from None
    correction = decision.correction
    if decision.condition and not correction:
        correction = cards.only_when(decision.condition)
    erratum = decision.verdict in ("conditional", "refuted")
    return {
        "id": id,
        "where": where,
        "statement": statement or decision.checked,
        "verdict": decision.verdict,
        "basis": decision.basis,
        "given": hypotheses(given)[1],
        "case": hypotheses(given[1])[1],
        "checked": decision.checked,
        "found": claim.sentence if decision.verdict == "confirmed" else None,
        "printed": decision.checked if all(part.verbatim for part in claim.parts) else None,
        "certificate": decision.certificate or None,
        "proof": [case.to_json() for case in decision.proof],
        "condition": decision.condition or None,
        "correction": correction or None,
        "counterexample": dict(decision.counterexample) if erratum else None,
        "evidence": decision.evidence or None,
    } | dict.fromkeys([*OF_THE_SECTION, *OF_THE_SLIP, *OF_THE_CARD])
