"""The ledger of one paper's claims and slips, kept by its notebook."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from ..claims.decide import hypotheses
from ..claims.formulas import Claim, ClaimError
from ..engine.algebra.typeset import math
from ..engine.model.model import Model
from . import cards
from .cards import Record
from .markdown import emit
from .records import judge, require_mended

SEVERITIES = ("misprint", "substantive")
Cases = Mapping[str, Claim | tuple[Any, Claim]]  # each name's claim, after its hypothesis if any


class Paper:
    """Decides each claim, displays its verdict, and remembers it for the closing table.

    `short` names the paper in the report's navigation, where `authors` may be too long.
    """

    def __init__(self, authors: str, title: str, short: str = "") -> None:
        self.authors, self.title, self.short = authors, title, short or authors
        self.claims: dict[str, Record] = {}
        self.findings: dict[str, Record] = {}
        self._given = sp.true  # of the `table` or `routine` block that is open
        self._tabled: list[Record] | None = None  # its confirmations
        self._slip: dict[str, Any] = {}  # the fields of the `slip` block that is open
        self._broken: list[Record] = []  # its errata
        self._certified: dict[str, str] = {}  # the first id to have each certificate

    def section(
        self, where: str, prefix: str = "", given: Any = (), reading: str = ""
    ) -> "Section":
        """A part of the paper, whose claims share a place, the start of their ids and hypotheses.

        `reading` says what we reconstructed or assumed, and stands on the card of each erratum.
        """
        assumed = hypotheses(given)[1]
        if text := " ".join(filter(None, [assumed and f"{assumed}.", reading.strip()])):
            emit(f"*Throughout {where}:* {text}")
        return Section(self, where, prefix, given, reading)

    def check(
        self,
        id: str,
        where: str,
        statement: str,
        claim: Claim,
        *,
        given: Any = None,
        severity: str | None = None,
        consequence: str = "",
        mended: Claim | None = None,
        **remedy: Any,
    ) -> None:
        """`Section.check` in full. An erratum outside a `slip` block is a slip of its own.

        `severity` and `consequence` are editorial, and appear only if the claim fails.
        """
        given = self._given if given is None else given
        record = judge(id, where, statement, claim, [(), given], remedy)
        self._file(record, claim, given, mended, _grade(severity, consequence))

    def finding(self, id: str, statement: str, claim: Claim, *, given: Any = None) -> None:
        """Check a result of our own. It is counted apart, and it is an error if it is false."""
        given = self._given if given is None else given
        self.section("").finding(id, statement, claim, given=given)

    @contextmanager
    def slip(
        self, name: str, severity: str, mistake: str, consequence: str, repair: str = ""
    ) -> Iterator[None]:
        """Count the errata found in this block as one mistake, and show them on one card.

        If `repair` describes a change that mends it, each of them must come with its `mended`
        form, and that must be confirmed.
        """
        if self._slip:
            raise ValueError(f"The slip {name} is inside the slip {self._slip['slip']}.")
        self._slip = {"slip": name, "mistake": mistake, "repair": repair or None}
        self._slip |= _grade(severity, consequence)
        self._broken = []
        try:
            yield
        finally:
            self._slip = {}
        if self._broken:
            _emit(cards.slip_card(self._broken, brief=True), self._broken)

    def table(self, given: Any = sp.true) -> AbstractContextManager[None]:
        """Show the confirmations made in this block as one table.

        `given` applies to each claim in the block that has none of its own.
        """
        return self._gather(cards.verdict_table, given)

    def routine(self) -> AbstractContextManager[None]:
        """Show the confirmations made in this block in one line, without their certificates.

        One that was put in words has a line of its own.
        """
        return self._gather(cards.shared_line, self._given)

    def summary(self, models: Sequence[Model], headline: str | None, conclusion: str) -> None:
        """Display every verdict, and hand the report the paper's models and our editorial view.

        `headline` is the id of the claim that matters most, if any. `conclusion` says what the
        paper got right.
        """
        if headline is not None and headline not in self.claims:
            raise ValueError(f"The headline {headline!r} is not the id of a claim.")
        claims, findings = list(self.claims.values()), list(self.findings.values())
        totals = f"**{cards.slips_text(claims)}.** {cards.tally_text(claims)}. {conclusion}"
        summary = {
            "authors": self.authors,
            "title": self.title,
            "short": self.short,
            "models": [
                [f"{math(s)[:-1]}' = {math(r)[1:]}" for s, r in zip(m.species, m.rates)]
                for m in models
            ],
            "headline": headline,
            "conclusion": conclusion,
            "claims": claims,
            "findings": findings,
        }
        emit(f"{totals}\n\n{cards.ledger(claims, findings)}", summary=summary)

    @contextmanager
    def _gather(self, layout: Callable[[Sequence[Record]], str], given: Any) -> Iterator[None]:
        records: list[Record] = []
        outer = self._tabled, self._given
        self._tabled, self._given = records, given
        try:
            yield
        finally:
            self._tabled, self._given = outer
        if records:
            _emit(layout(records), records)

    def _file(
        self, record: Record, claim: Claim, given: Any, mended: Claim | None, grade: Record
    ) -> None:
        """Keep a claim's record, and display it. An erratum joins its slip, if it is mended."""
        id = record["id"]
        if cards.is_erratum(record):
            record = {**record, "slip": id, **grade, **self._slip}
            if record["repair"]:
                require_mended(id, claim, mended, given)
        _keep(self.claims, record)
        for errata in cards.slips(self.claims.values()):  # one more claim can change the kind
            self.claims |= {r["id"]: {**r, "kind": cards.kind(errata)} for r in errata}
        self._display(record)

    def _display(self, record: Record) -> None:
        if self._certified.setdefault(record["certificate"], record["id"]) != record["id"]:
            record = {**record, "repeats": True}  # so its certificate is left to the report
        if cards.is_erratum(record) and self._slip:
            self._broken.append(record)
        elif cards.is_erratum(record):
            _emit(cards.slip_card([record], brief=True), [record])
        elif record["verdict"] == "confirmed" and self._tabled is not None:
            self._tabled.append(record)
        else:
            _emit(cards.verdict_line(record), [record])


@dataclass(frozen=True)
class Section:
    """Checks in one to three lines. `Paper.section` makes one."""

    paper: Paper
    where: str
    prefix: str
    given: Any
    reading: str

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
        **remedy: Any,
    ) -> None:
        """Decide one claim under the section's hypotheses and `given`, and display the verdict.

        `says` is the claim in our words, `printed` quotes the paper's formula, and `reconstructed`
        is one that we pieced together. `mended` is the claim after its slip's repair, and the
        correction too if there is no other. `remedy` takes the other arguments of `decide`, and
        `otherwise`: what is true where the `condition` fails.
        """
        has_remedy = {"correction", "condition"} & set(remedy) or any(p.fix for p in claim.parts)
        if self.paper._slip.get("repair") and not has_remedy:
            remedy["correction"] = mended
        both = [self.given, given]
        record = judge(self._id(name), where or self.where, says, claim, both, remedy)
        record = self._read(record, reading or (reconstructed and "We reconstructed the formula."))
        record |= {"printed": printed or record["printed"], "reconstructed": reconstructed or None}
        self.paper._file(record, claim, both, mended, {})

    def section(self, where: str, prefix: str, given: Any = (), reading: str = "") -> "Section":
        """A part of this section, which adds to its prefix, its hypotheses and its reading."""
        inner = self.paper.section(where, self._id(prefix), given, f"{reading} {self.reading}")
        return replace(inner, given=[self.given, given])

    def finding(self, id: str, statement: str, claim: Claim, *, given: Any = ()) -> None:
        """`Paper.finding` under the section's hypotheses."""
        record = judge(id, cards.FINDING, statement, claim, [self.given, given], {})
        if cards.is_erratum(record):
            raise ClaimError(f"The finding {id} is false: {claim.text}. {record['evidence']}")
        _keep(self.paper.findings, record)
        self.paper._display(record)

    def cases(
        self,
        printed: Cases,
        derive: Callable[[Any], Claim] | None = None,
        mended: Cases | None = None,
        examples: Mapping[str, Any] | None = None,
    ) -> None:
        """Decide a table of cases. Those confirmed form a table, unless a block gathers them.

        `derive(hypothesis)` is what really happens in a case, and corrects the printed claim.
        `mended` is the table after its slip's repair. `examples` has values for counterexamples.
        """
        with self.paper.table() if self.paper._tabled is None else nullcontext():
            for name, row in printed.items():
                case, claim = _case(row)
                both = [self.given, case]
                truth = derive(hypotheses(both)[0]) if derive else None
                remedy = {"correction": truth, "example": (examples or {}).get(name)}
                record = judge(self._id(name), self.where, "", claim, both, remedy)
                new_case, new_claim = _case(mended[name]) if mended else (case, None)
                self.paper._file(self._read(record), claim, [self.given, new_case], new_claim, {})

    def _id(self, name: str) -> str:
        return f"{self.prefix}.{name}" if self.prefix else name

    def _read(self, record: Record, own: str = "") -> dict[str, Any]:
        """The record with our reading. A formula that needed one is not quoted as printed."""
        reading = f"{own} {self.reading}".strip() or None
        printed = None if reading else record["printed"]
        return {**record, "reading": reading, "own_reading": own or None, "printed": printed}


def _emit(text: str, records: Sequence[Record]) -> None:
    """Display verdicts in short. The report offers them in full."""
    emit(text, verdicts=[record["id"] for record in records], full=cards.full_cards(records))


def _keep(records: dict[str, Record], record: Record) -> None:
    """An id may come again, as when a cell is rerun. Say so if that loses a different check."""
    if {**records.get(record["id"], record), "kind": None} != record:
        emit(f"*This replaces an earlier check with the id `{record['id']}`.*")
    records[record["id"]] = record


def _case(row: Claim | tuple[Any, Claim]) -> tuple[Any, Claim]:
    return ((), row) if isinstance(row, Claim) else row


def _grade(severity: str | None, consequence: str) -> Record:
    if severity not in (None, *SEVERITIES):
        raise ValueError(f"severity is {' or '.join(SEVERITIES)}, not {severity!r}.")
    return {"severity": severity, "consequence": consequence}
