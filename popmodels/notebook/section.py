"""A part of a paper, whose claims share a place, hypotheses and a subject."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from ..claims.given import hypotheses
from ..claims.linear import Linear
from ..claims.parts import Claim, ClaimError
from . import cards
from .cards import Record
from .records import judge
from .scope import Made, Scope

if TYPE_CHECKING:
    from .paper import Paper

Case = Claim | tuple[Any, Claim]  # a claim, after its hypothesis if it has one


@dataclass(frozen=True)
class Section:
    """Checks the claims of one part of a paper. `Paper.section` makes one."""

    paper: "Paper"
    where: str
    prefix: str
    given: Any
    reading: str
    scope: Scope = Scope()

    def check(
        self,
        name: str,
        claim: Claim,
        where: str = "",
        *,
        says: str = "",
        given: Any = (),
        reading: str = "",
        mended: Claim | None = None,
        printed: str = "",
        reconstructed: str = "",
        condition_in_words: str = "",
        regime: str | Sequence[str] | None = None,
        applies: bool | None = None,
        **remedy: Any,
    ) -> None:
        """Decide one claim under the section's hypotheses, and display the verdict.

        Parameters
        ----------
        name : str
            The claim's id, after the section's prefix.
        claim : Claim
            What the paper printed, set against what the model gives.
        where : str, optional
            Its place in the paper, if that is finer than the section's, such as "(2.4)".
        says : str, optional
            The claim as a sentence in our words. Without it, the claim describes itself.
        given : hypotheses, optional
            Further hypotheses, as for `decide`.
        reading : str, optional
            What we assumed or corrected in reading it.
        mended : Claim, optional
            The claim after its slip's repair. It is the correction too, if there is no other.
        printed, reconstructed : str, optional
            The paper's formula in Markdown: as it is printed, or as we pieced it together.
        condition_in_words : str, optional
            How the card words a `condition` whose formula is hard to read.
        regime, applies : optional
            As for `Paper.section`, for this claim alone.
        **remedy
            The `condition`, `correction`, `example` and `timeout` of `decide`, and `otherwise`:
            the claim that is true where the `condition` fails.
        """
        has_fix = any(part.fix for part in claim.parts)
        has_remedy = has_fix or "correction" in remedy or "condition" in remedy
        if self.paper._repairing and not has_remedy:
            remedy["correction"] = mended
        if reconstructed and not reading:
            reading = "We reconstructed the formula."
        both = [self.given, given]
        record = judge(self._id(name), where or self.where, says, claim, both, remedy)
        record = self._in_context(record, reading)
        record["printed"] = printed or record["printed"]
        record["reconstructed"] = reconstructed or None
        record["condition_in_words"] = condition_in_words or None
        made = Made(claim, both, self.scope.narrowed(regime=regime, applies=applies))
        self.paper._file(record, made, (both, mended))

    def section(
        self,
        where: str,
        prefix: str,
        given: Any = (),
        reading: str = "",
        *,
        topic: str = "",
        regime: str | Sequence[str] | None = None,
        state: Sequence[Any] | None = None,
        linear: Linear | None = None,
        applies: bool | None = None,
    ) -> "Section":
        """A part of this section, which adds to its prefix, its hypotheses and its reading.

        The parameters are those of `Paper.section`. What is not given is this section's.
        """
        inner = self.paper.section(where, self._id(prefix), given, f"{reading} {self.reading}")
        scope = self.scope.narrowed(
            topic=topic, regime=regime, state=state, linear=linear, applies=applies
        )
        return replace(inner, given=[self.given, given], scope=scope)

    def finding(self, id: str, statement: str, claim: Claim, *, given: Any = ()) -> None:
        """`Paper.finding`, under the section's hypotheses."""
        record = judge(id, cards.FINDING, statement, claim, [self.given, given], {})
        if cards.is_erratum(record):
            raise ClaimError(f"The finding {id} is false: {claim.text}. {record['evidence']}")
        self.paper._file_finding(record)

    def cases(
        self,
        printed: Mapping[str, Case],
        derive: Callable[[Any], Claim] | None = None,
        mended: Mapping[str, Case] | None = None,
        examples: Mapping[str, Any] | None = None,
    ) -> None:
        """Decide a table of cases. Those confirmed form a table, unless a block gathers them.

        Parameters
        ----------
        printed : mapping
            For each name, the paper's claim, or the pair of a hypothesis and that claim.
        derive : callable, optional
            Gives, for a case's hypothesis, what really happens. That corrects the printed claim.
        mended : mapping, optional
            The table after its slip's repair.
        examples : mapping, optional
            For any name, values to use in its counterexample.
        """
        with self.paper._gathering_cases():
            for name, row in printed.items():
                case, claim = _split(row)
                both = [self.given, case]
                remedy = {"example": (examples or {}).get(name)}
                if derive:
                    remedy["correction"] = derive(hypotheses(both)[0])
                record = judge(self._id(name), self.where, "", claim, both, remedy)
                new_case, new_claim = _split(mended[name]) if mended else (case, None)
                if new_case != case:
                    record["repair_changes_case"] = True
                made = Made(claim, both, self.scope)
                repaired = ([self.given, new_case], new_claim)
                self.paper._file(self._in_context(record), made, repaired)

    def _id(self, name: str) -> str:
        return ".".join(filter(None, [self.prefix, name]))

    def _in_context(self, record: Record, own_reading: str = "") -> dict[str, Any]:
        """The record with its topic and our reading."""
        reading = f"{own_reading} {self.reading}".strip()
        return {
            **record,
            "topic": self.scope.topic or None,
            "reading": reading or None,
            "own_reading": own_reading or None,
            # A formula that needed a reading is not quoted as printed.
            "printed": None if reading else record["printed"],
        }


def _split(row: Case) -> tuple[Any, Claim]:
    return ((), row) if isinstance(row, Claim) else row
