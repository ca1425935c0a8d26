"""What the errata page says, in Markdown, for the report and for docs/errata.md alike.

It knows no paper: all that it says of one comes from that paper's notebook.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ...notebook import cards
from ...notebook.cards import Record
from ...notebook.prose import table_text
from .results import Result

DEFINITIONS = (
    "A slip is one mistake, however many claims it breaks. A *wrong conclusion* changes something "
    "that the paper concludes. A *missing condition* leaves its claims true wherever that "
    "condition holds. No conclusion rests on a *misprint*."
)


@dataclass(frozen=True)
class Slip:
    """One mistake, with the claims that it breaks and its place on the page."""

    paper: str
    name: str
    claims: Sequence[Record]
    heading: str
    anchor: str

    @property
    def link(self) -> str:
        return f"[{self.heading}](#{self.anchor})"


class Errata:
    """The slips of those results that reproduce a paper."""

    def __init__(self, results: Sequence[Result]) -> None:
        self.papers = [result for result in results if result.paper]
        self._slips: list[Slip] = []
        uses: Counter[str] = Counter()
        for result in self.papers:
            for claims in cards.slips(result.claims):
                name = claims[0].get("slip") or claims[0]["id"]
                heading = f"{result.paper['short']}: {name}"
                # The anchor that GitHub gives the heading. It numbers those that come again.
                plain = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
                anchor = f"{plain}-{uses[plain]}" if uses[plain] else plain
                uses[plain] += 1
                self._slips.append(Slip(result.name, name, claims, heading, anchor))

    def slips_of(self, paper: str) -> list[Slip]:
        return [slip for slip in self._slips if slip.paper == paper]

    def totals(self) -> str:
        """The findings over all papers, in the same words wherever they stand."""
        claims = [claim for result in self.papers for claim in result.claims]
        if not claims:
            return "No paper's claims were checked."
        sentences = [f"**{cards.slips_text(claims)}.**"]
        broken = cards.count(sum(len(slip.claims) for slip in self._slips), "claim")
        if len(self._slips) == 1:
            sentences.append(f"It breaks {broken}.")
        elif self._slips:
            sentences.append(f"Together they break {broken}.")
        sentences.append(f"We checked {cards.tally_text(claims)} ({cards.bases_text(claims)}).")
        return " ".join(sentences)

    def overview(self) -> str:
        """One table of all the slips, each row with a link to its card."""
        rows = []
        for result in self.papers:
            for slip in self.slips_of(result.name):
                first = slip.claims[0]
                places = "; ".join(dict.fromkeys(claim["where"] for claim in slip.claims))
                kind = f"[{cards.kind(slip.claims)}](#{slip.anchor})"
                mistake = first.get("mistake") or f"{cards.badge(first)}: {first['statement']}"
                rows.append((result.paper["short"], places, kind, mistake))
        return table_text(("Paper", "Place", "Kind", "Mistake"), rows) if rows else ""

    def introduction(self) -> str:
        """What the kinds of slip are, and the caveats that hold for every paper."""
        return " ".join([DEFINITIONS, *self._shared_caveats()]) if self._slips else ""

    def own_caveats(self, result: Result) -> str:
        shared = self._shared_caveats()
        return " ".join(text for text in result.paper.get("caveats", ()) if text not in shared)

    def _shared_caveats(self) -> list[str]:
        caveats = [result.paper.get("caveats", ()) for result in self.papers]
        return [text for text in caveats[0] if all(text in other for other in caveats)]

    def comparison(self) -> str:
        """The slips that have their like in another paper on this page, by pairs of papers."""
        by_name = {(slip.paper, slip.name): slip for slip in self._slips}
        short = {result.name: result.paper["short"] for result in self.papers}
        lines: dict[tuple[str, str], list[str]] = {}
        compared = []
        for slip in self._slips:
            like = slip.claims[0].get("like") or {}
            other = by_name.get((like.get("paper", ""), like.get("slip", "")))
            if other is None or (other, slip) in compared:
                continue
            compared.append((slip, other))
            line = f"- {slip.link} and {other.link}. {like.get('note') or ''}"
            lines.setdefault((slip.paper, other.paper), []).append(line.rstrip())
        paragraphs = []
        for (paper, other_paper), alike in lines.items():
            total = len(self.slips_of(paper))
            share = "The one slip" if total == 1 else f"{len(alike)} of the {total} slips"
            verb = "has its" if len(alike) == 1 else "have their"
            paragraphs.append(
                f"{share} of **{short[paper]}** {verb} like in **{short[other_paper]}**."
            )
            paragraphs.append("\n".join(alike))
        return "\n\n".join(paragraphs)
