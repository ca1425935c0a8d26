"""The ledger of one paper's claims and slips, kept by its notebook."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import Any

import sympy as sp
from IPython import get_ipython

from ..claims.given import hypotheses
from ..claims.linear import Linear
from ..claims.parts import Claim
from ..engine.algebra.typeset import math
from ..engine.model.model import Model
from . import cards
from .cards import Record
from .closing_table import closing_table
from .markdown import emit
from .records import judge, require_mended
from .scope import Made, Scope
from .section import Section

# Each word for a severity, and what claims.json calls it. No conclusion rests on a minor slip.
SEVERITIES = {"substantive": "substantive", "minor": "misprint", "misprint": "misprint"}


@dataclass
class _Block:
    """An open `table` or `routine` block, and the confirmations made in it."""

    given: Any
    records: list[Record] = field(default_factory=list)


@dataclass
class _Slip:
    """An open `slip` block: the fields that its errata share, and those errata."""

    fields: Record
    errata: list[Record] = field(default_factory=list)


class Paper:
    """Decides each claim of a paper, displays its verdict, and keeps it for the closing table.

    Parameters
    ----------
    authors : str
        The authors, and the year if it is known.
    title : str
        The paper's title.
    short : str, optional
        The paper's name in the report's navigation, where `authors` may be too long.

    Attributes
    ----------
    claims, findings : dict
        The record of each of the paper's claims, and of each result of our own, by its id.

    Examples
    --------
    >>> import sympy as sp
    >>> import popmodels as pm
    >>> x, r = sp.symbols("x r", positive=True)
    >>> paper = pm.Paper("An author", "Logistic growth")
    >>> section = paper.section("section 2", "s2")
    >>> section.check("slope", pm.equal(r - 2 * r * x, sp.diff(r * x * (1 - x), x), "$f'$"))
    {'text/markdown': ...Confirmed...
    >>> paper.claims["s2.slope"]["verdict"]
    'confirmed'
    """

    def __init__(self, authors: str, title: str, short: str = "") -> None:
        self.authors = authors
        self.title = title
        self.short = short or authors
        self.claims: dict[str, Record] = {}
        self.findings: dict[str, Record] = {}
        self._made: dict[str, Made] = {}
        self._block: _Block | None = None
        self._slip: _Slip | None = None
        self._certified: dict[str, str] = {}  # the first id to have each certificate
        self._earlier = _ids_in_the_ledger_replaced(title)

    def section(
        self,
        where: str,
        prefix: str = "",
        given: Any = (),
        reading: str = "",
        *,
        topic: str = "",
        regime: str | Sequence[str] | None = None,
        state: Sequence[Any] | None = None,
        linear: Linear | None = None,
        applies: bool | None = None,
    ) -> Section:
        """A part of the paper, whose claims share a place, the start of their ids and hypotheses.

        Parameters
        ----------
        where : str
            Its place in the paper, such as "section 2".
        prefix : str, optional
            The start of its claims' ids.
        given : hypotheses, optional
            What all its claims assume, as for `decide`.
        reading : str, optional
            What we reconstructed or assumed. It stands on the card of each erratum.
        topic : str, optional
            What the part is about, as a heading in the closing table.
        regime : str or sequence of str, optional
            The values of the notebook's parameter `regime` for which it speaks, if not all.
        state : pair of formulas, optional
            The equilibrium that it studies.
        linear : Linear, optional
            The linear system at that state. In a rerun, the symbols of its start stand for the
            reader's start minus the state.
        applies : bool, optional
            False if the part is not about the notebook's model, so that a rerun passes over it.

        Returns
        -------
        Section
            Its `check` and `cases` decide claims.
        """
        assumed = hypotheses(given)[1]
        remarks = [f"{assumed}." if assumed else "", reading.strip()]
        if any(remarks):
            emit(f"*Throughout {where}:* {' '.join(filter(None, remarks))}")
        scope = Scope(topic, regime, state, linear, applies)
        return Section(self, where, prefix, given, reading, scope)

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

        `severity` and `consequence` are as for `slip`, and appear only if the claim fails.
        """
        given = self._hypotheses(given)
        grade = _grade(severity, consequence)
        record = judge(id, where, statement, claim, [(), given], remedy)
        if cards.is_erratum(record):
            record |= grade
        self._file(record, Made(claim, given, Scope()), (given, mended))

    def finding(self, id: str, statement: str, claim: Claim, *, given: Any = None) -> None:
        """Check a result of our own. It is counted apart, and it is an error if it is false."""
        self.section("").finding(id, statement, claim, given=self._hypotheses(given))

    @contextmanager
    def slip(
        self,
        name: str,
        severity: str,
        mistake: str,
        consequence: str,
        repair: str = "",
        *,
        says: str = "",
        reason: str = "",
        like: tuple[str, str, str] | None = None,
    ) -> Iterator[None]:
        """Count the errata found in this block as one mistake, and show them on one card.

        Parameters
        ----------
        name : str
            The slip's name, which is its address in the report.
        severity : {"substantive", "minor", "misprint"}
            Whether a conclusion rests on it. The last two both say that none does.
        mistake : str
            The slip in one sentence, for the table of errata.
        consequence : str
            What it changes in the paper, and what it does not.
        repair : str, optional
            A change that mends it. Each erratum must then come with its `mended` form, and that
            must be confirmed.
        says : str, optional
            What the paper says, in our words. The card opens with it.
        reason : str, optional
            Why that fails. Without it, the card repeats the `mistake`.
        like : tuple of str, optional
            Another notebook's name, the name of a like slip there, and a sentence that compares
            the two, for the errata page.
        """
        if self._slip:
            raise ValueError(f"The slip {name} is inside the slip {self._slip.fields['slip']}.")
        fields = {
            "slip": name,
            "mistake": mistake,
            "repair": repair or None,
            "paper_says": says or None,
            "reason": reason or None,
            "like": dict(zip(("paper", "slip", "note"), like, strict=True)) if like else None,
            **_grade(severity, consequence),
        }
        slip = _Slip(fields)
        self._slip = slip
        try:
            yield
        finally:
            self._slip = None
        if slip.errata:
            _emit(cards.slip_card(slip.errata, brief=True), slip.errata)

    def table(self, given: Any = sp.true) -> AbstractContextManager[None]:
        """Show the confirmations made in this block as one table.

        `given` applies to each claim in the block that has none of its own.
        """
        return self._gather(cards.verdict_table, () if given is sp.true else given)

    def routine(self) -> AbstractContextManager[None]:
        """Show the confirmations made in this block as one list, without their certificates."""
        return self._gather(cards.verdict_list, self._hypotheses(None))

    def summary(
        self,
        models: Sequence[Model],
        headline: str | None,
        conclusion: str,
        caveats: Sequence[str] = (),
    ) -> None:
        """Display every verdict, and hand the report the paper's models and our editorial view.

        Parameters
        ----------
        models : sequence of Model
            The paper's models.
        headline : str or None
            The id of the claim that matters most, if any.
        conclusion : str
            What the paper got right.
        caveats : sequence of str, optional
            What a reader of the errata page should know before acting on a slip.
        """
        lacks_headline = headline is not None and headline not in self.claims
        if self._reports_missing_claims() and (lacks_headline or not self.claims):
            return
        if lacks_headline:
            raise ValueError(
                f"The headline {headline!r} is not the id of a claim. If it should be, "
                "run all cells."
            )
        claims = list(self.claims.values())
        findings = list(self.findings.values())
        totals = f"**{cards.slips_text(claims)}.** {cards.tally_text(claims)}. {conclusion}"
        summary = {
            "authors": self.authors,
            "title": self.title,
            "short": self.short,
            "models": [_equations(model) for model in models],
            "headline": headline,
            "conclusion": conclusion,
            "caveats": list(caveats),
            "claims": claims,
            "findings": findings,
        }
        emit(f"{totals}\n\n{closing_table(claims, findings)}", summary=summary)

    def _reports_missing_claims(self) -> bool:
        """Say so, if the ledger was started afresh and its claims have not all been made again."""
        missing = self._earlier - set(self.claims)
        if missing:
            emit(
                f"*This section lacks {cards.count(len(missing), 'claim')} that the notebook had "
                "checked before its ledger was started afresh. Run all cells.*"
            )
        return bool(missing)

    @property
    def _repairing(self) -> bool:
        """Whether a slip that has a repair is open."""
        return bool(self._slip and self._slip.fields["repair"])

    def _hypotheses(self, given: Any) -> Any:
        """Those given, or else those of the open block."""
        if given is not None:
            return given
        return self._block.given if self._block else ()

    def _gathering_cases(self) -> AbstractContextManager[None]:
        return nullcontext() if self._block else self.table()

    @contextmanager
    def _gather(self, layout: Callable[[Sequence[Record]], str], given: Any) -> Iterator[None]:
        outer = self._block
        block = _Block(given)
        self._block = block
        try:
            yield
        finally:
            self._block = outer
        if block.records:
            _emit(layout(block.records), block.records)

    def _file(self, record: Record, made: Made, repaired: tuple[Any, Claim | None]) -> None:
        """Keep a claim's record, and display it. An erratum joins its slip, if it is mended.

        `repaired` is the hypotheses and the claim after the slip's repair.
        """
        id = record["id"]
        if cards.is_erratum(record):
            record = {**record, "slip": id, **(self._slip.fields if self._slip else {})}
        if record["repair"]:
            given, mended = repaired
            require_mended(id, made.claim, mended, given)
        _keep(self.claims, record)
        self._made[id] = made
        for errata in cards.slips(self.claims.values()):  # one more claim can change the kind
            for erratum in errata:
                self.claims[erratum["id"]] = {**erratum, "kind": cards.kind(errata)}
        self._display(record)

    def _file_finding(self, record: Record) -> None:
        _keep(self.findings, record)
        self._display(record)

    def _display(self, record: Record) -> None:
        if self._certified.setdefault(record["certificate"], record["id"]) != record["id"]:
            record = {**record, "repeats": True}  # so its certificate is left to the report
        if cards.is_erratum(record) and self._slip:
            self._slip.errata.append(record)
        elif cards.is_erratum(record):
            _emit(cards.slip_card([record], brief=True), [record])
        elif record["verdict"] == "confirmed" and self._block and not record["evidence"]:
            self._block.records.append(record)
        else:
            _emit(cards.verdict_line(record), [record])


def _ids_in_the_ledger_replaced(title: str) -> set[str]:
    """The claims of the `paper` that a running notebook has already, if it is this same paper."""
    shell = get_ipython()
    earlier = shell.user_ns.get("paper") if shell else None
    if not isinstance(earlier, Paper) or earlier.title != title:
        return set()
    return set(earlier.claims) or earlier._earlier


def _equations(model: Model) -> list[str]:
    """Each equation as one inline formula."""
    pairs = zip(model.species, model.rates)
    return [f"{math(species)[:-1]}' = {math(rate)[1:]}" for species, rate in pairs]


def _emit(text: str, records: Sequence[Record]) -> None:
    """Display verdicts in short. The report offers them in full."""
    emit(text, verdicts=[record["id"] for record in records], full=cards.full_cards(records))


def _keep(records: dict[str, Record], record: Record) -> None:
    """An id may come again, as when a cell is rerun. Say so if that loses a different check."""
    if {**records.get(record["id"], record), "kind": None} != record:
        emit(f"*This replaces an earlier check with the id `{record['id']}`.*")
    records[record["id"]] = record


def _grade(severity: str | None, consequence: str) -> dict[str, Any]:
    if severity is not None and severity not in SEVERITIES:
        raise ValueError(f"severity is {' or '.join(SEVERITIES)}, not {severity!r}.")
    return {"severity": SEVERITIES.get(severity or ""), "consequence": consequence}
