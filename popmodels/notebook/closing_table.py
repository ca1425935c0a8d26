"""The table that ends a notebook: the paper's claims in order, each with its verdict."""

from collections.abc import Sequence
from itertools import groupby
from urllib.parse import quote

from . import cards
from .cards import Record
from .prose import table_text


def closing_table(
    claims: Sequence[Record], findings: Sequence[Record], linked: bool = False
) -> str:
    """One table for each topic of the paper, and then our own findings.

    If `linked`, each verdict leads to the anchor that has its claim's id.
    """
    paragraphs = []
    for topic, records in groupby(claims, lambda record: record.get("topic")):
        if topic:
            paragraphs.append(f"**{topic}**")
        rows = [(record["where"], _claim(record), _verdict(record, linked)) for record in records]
        paragraphs.append(table_text(("Place", "The claim, in our words", "Verdict"), rows))
    if findings:
        paragraphs.append("**Our own findings,** which are counted apart")
        found = [(cards.statement(record), _verdict(record, linked)) for record in findings]
        paragraphs.append(table_text(("Finding", "Verdict"), found))
    return "\n\n".join(paragraphs)


def _claim(record: Record) -> str:
    """The claim, and what is true instead if it fails."""
    remedy = cards.remedy(record)
    if not remedy:
        return cards.statement(record)
    return f"{cards.statement(record)} **Correction:** {remedy}"


def _verdict(record: Record, linked: bool) -> str:
    verdict = cards.badge(record)
    if linked:
        verdict = f"[{verdict}](#{quote(record['id'])})"
    return f"{verdict}, a {record['kind']}" if record.get("kind") else verdict
