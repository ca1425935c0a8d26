"""What a run of `reproduce` came to, for the terminal and for the summary of a CI job."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from ...notebook.cards import SIGNS, Record
from ...notebook.prose import table_text
from .results import Result
from .verdict_file import Difference

TALLY_HEADER = ["Notebook", *map(str.capitalize, SIGNS)]


@dataclass(frozen=True)
class Outcome:
    """`results` are of this run alone: a notebook that failed has an error, and no result."""

    results: Sequence[Result]
    errors: Mapping[str, str]

    @property
    def claims(self) -> list[Record]:
        return [claim for result in self.results for claim in result.claims]

    def tally_rows(self) -> list[list[str]]:
        counts = {result.name: Counter(result.tally) for result in self.results if result.paper}
        rows = list(counts.items())
        if len(rows) > 1:
            rows.append(("all", sum(counts.values(), Counter())))
        return [[name, *(str(count[verdict]) for verdict in SIGNS)] for name, count in rows]

    def problems(self) -> list[str]:
        """The notebooks that failed, and the claims that are undecided."""
        lines = [f"{name} failed: {error}" for name, error in self.errors.items()]
        for result in self.results:
            for record in result.claims + result.findings:
                if record["verdict"] == "undecided":
                    lines.append(
                        f"{result.name}: {record['id']} is undecided: {record['evidence']}"
                    )
        return lines

    def markdown(self, comparison: str, changes: Sequence[Difference]) -> str:
        """The verdicts as tables. `comparison` says how they compare with an earlier file."""
        parts = ["## Verdicts", _table(TALLY_HEADER, self.tally_rows()), _as_text(comparison)]
        changed = (
            [
                change.paper,
                change.id,
                change.where,
                change.before or "absent",
                change.after or "lost",
            ]
            for change in changes
        )
        parts.append(_table(["Notebook", "Claim", "Place", "Was", "Is"], changed))
        parts.append("\n".join(f"- {_as_text(problem)}" for problem in self.problems()))
        fields = ("paper", "id", "where", "verdict", "basis")
        every = ([claim[field] for field in fields] for claim in self.claims)
        if table := _table(["Notebook", "Claim", "Place", "Verdict", "Basis"], every):
            parts += ["<details><summary>Every claim</summary>", table, "</details>"]
        return "\n\n".join(filter(None, parts)) + "\n"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    cells = [[_as_text(cell) for cell in row] for row in rows]
    return table_text(header, cells) if cells else ""


def _as_text(text: str) -> str:
    """One line in which nothing is Markdown or HTML. An underscore inside a word is neither."""
    line = " ".join(text.split())
    return re.sub(r"[\\`*<>\[\]|$&~]|(?<!\w)_", lambda sign: f"&#{ord(sign[0])};", line)
