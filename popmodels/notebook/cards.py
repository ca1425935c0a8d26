"""Verdicts and slips in Markdown, for the notebooks, the errata page and the report alike."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .markdown import table_text

Record = Mapping[str, Any]  # one entry of claims.json
SIGNS = {"confirmed": "✓", "conditional": "△", "refuted": "✗", "undecided": "?"}
KINDS = ("wrong conclusion", "missing condition", "misprint")
FINDING = "our finding"  # the place of a result that is not the paper's


def is_erratum(record: Record) -> bool:
    return record["verdict"] in ("conditional", "refuted")


def slips(records: Iterable[Record]) -> list[list[Record]]:
    """The errata, in one group for each slip."""
    groups: dict[tuple[str, str], list[Record]] = {}
    for record in filter(is_erratum, records):
        name = record.get("slip") or record["id"]
        groups.setdefault((record.get("paper", ""), name), []).append(record)
    return list(groups.values())


def kind(errata: Sequence[Record]) -> str:
    """Which of KINDS a slip is. One that is not graded counts as substantive."""
    if all(record["verdict"] == "conditional" for record in errata):
        return "missing condition"
    return "misprint" if errata[0]["severity"] == "misprint" else "wrong conclusion"


def count(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def tally(records: Iterable[Record]) -> dict[str, int]:
    """How many claims have each verdict."""
    counts = Counter(record["verdict"] for record in records)
    return {verdict: counts[verdict] for verdict in SIGNS}


def tally_text(records: Sequence[Record]) -> str:
    counts = ", ".join(f"{n} {verdict}" for verdict, n in tally(records).items() if n)
    return f"{count(len(records), 'claim')}: {counts}"


def bases_text(records: Sequence[Record]) -> str:
    counts = Counter(record["basis"] for record in records if record["verdict"] != "undecided")
    return ", ".join(f"{counts[basis]} {basis}" for basis in ("proved", "argued", "numerical"))


def kinds(records: Iterable[Record]) -> dict[str, int]:
    """How many slips there are of each kind that occurs."""
    counts = Counter(map(kind, slips(records)))
    return {name: counts[name] for name in KINDS if counts[name]}


def slips_text(records: Sequence[Record]) -> str:
    counts = kinds(records)
    if (total := sum(counts.values())) <= 1:
        return f"1 slip, a {min(counts)}" if total else "No slip"
    *others, last = (count(number, name) for name, number in counts.items())
    return f"{total} slips: " + " and ".join(filter(None, [", ".join(others), last]))


def badge(record: Record) -> str:
    """The verdict in a sign and a word, with its basis."""
    words = f"**{SIGNS[record['verdict']]} {record['verdict'].capitalize()}**"
    return words if record["verdict"] == "undecided" else f"{words} ({record['basis']})"


def only_when(condition: str) -> str:
    """The correction of a claim that lacks nothing but a condition."""
    return f"add the condition: {condition}"


def _heading(record: Record) -> str:
    return f"{badge(record)} · {record['where']} · `{record['id']}`"


def _items(lines: Mapping[str, str | None]) -> str:
    return "\n".join(f"- *{heading}:* {text}" for heading, text in lines.items() if text)


def _steps(certificate: str | None) -> str:
    """A long certificate as a list: its cases, and under them its named steps."""
    text, cases = re.subn(r"(?:^| )(?=Where \$)", "\n  - ", certificate or "")
    return re.sub(r"(?:^| )(?=\*[A-Z][a-z ]+\.\*)", "\n    - " if cases else "\n  - ", text)


def _quote(*paragraphs: str | None) -> str:
    text = "\n\n".join(filter(None, paragraphs))
    return "\n".join(f"> {line}".rstrip() for line in text.splitlines())


def _grounds(record: Record, brief: bool) -> dict[str, str | None]:
    """What a verdict rests on, by label. Only a formula as printed is called the paper's.

    A `brief` card leaves out the hypotheses of its section, and a test that it has words for.
    """
    printed, rebuilt, test = record.get("printed"), record.get("reconstructed"), record["checked"]
    says = record["statement"] if record["statement"] != test else None
    worded = says or printed or rebuilt
    only_lacks_condition = record["correction"] == only_when(record["condition"])
    return {
        "The paper has": printed,
        "Our reconstruction": rebuilt,
        "In our words": says if worded else test,
        "Our test": test if worded and not brief and test != printed else None,
        "Assuming": record["case" if brief else "given"],
        "Our reading": record.get("reading"),
        "True exactly when": record["condition"],
        "Correction": None if only_lacks_condition else record["correction"],
        "Certificate": "" if brief and "repeats" in record else _steps(record.get("certificate")),
    }


def _readings(records: Iterable[Record]) -> str:
    readings = dict.fromkeys(filter(None, (record.get("own_reading") for record in records)))
    return f"*Our reading:* {' '.join(readings)}" if readings else ""


def _ids(records: Iterable[Record]) -> str:
    return ", ".join(f"`{record['id']}`" for record in records)


def full_cards(records: Iterable[Record]) -> str:
    """Everything that is known of each claim."""
    found = []
    for record in records:
        evidence = {"Counterexample" if is_erratum(record) else "Why": record["evidence"]}
        found.append(_quote(_heading(record), _items(_grounds(record, brief=False) | evidence)))
    return "\n\n".join(found)


def _line(record: Record) -> str:
    case = f"if {record['case']}" if record["case"] else ""
    plain = record["where"] == FINDING or record["statement"] == record["printed"]
    words = record["statement"] if plain else f"*in our words:* {record['statement']}"
    return " · ".join(filter(None, [_heading(record), case, words]))


def verdict_line(record: Record) -> str:
    """A claim that is no erratum in one line, with any certificate or doubt under it."""
    notes = {"Certificate": _grounds(record, brief=True)["Certificate"], "Why": record["evidence"]}
    return _quote(_line(record), _readings([record]), _items(notes))


def shared_line(records: Sequence[Record]) -> str:
    """Routine confirmations by their ids, each with any hypothesis of its own."""
    worded = [record for record in records if record["statement"] != record["checked"]]
    lines: dict[str, str] = {}
    for record in (record for record in records if record not in worded):
        verdict, case = badge(record), f" if {record['case']}" if record["case"] else ""
        equation = f" {record['where']}" if record["where"].startswith("(") else ""
        lines[verdict] = f"{lines.get(verdict, verdict)} · `{record['id']}`{equation}{case}"
    return _quote(*lines.values(), *map(_line, worded), _readings(records))


def _case(record: Record, first: Record) -> str:
    """A row's own hypotheses, and those of its section that the first claim does not have."""
    shared = set(first["given"].split("; ")) - set(record.get("case", "").split("; "))
    return "; ".join(given for given in record["given"].split("; ") if given not in shared)


def _rows(records: Sequence[Record], first: Record) -> str:
    places = [record["where"] for record in records]
    columns = {
        "Claim": [_ids([record]) for record in records],
        "Place": places if set(places) != {first["where"]} else [],
        "Case": [_case(record, first) for record in records],
        "In our words": [record["statement"] for record in records],
        "True exactly when": [record["condition"] or "" for record in records],
        "Correction": ["" if r["condition"] else r["correction"] or "" for r in records],
        "Verdict": [badge(record) for record in records],
    }
    filled = {heading: cells for heading, cells in columns.items() if any(cells)}
    return table_text(list(filled), zip(*filled.values())) if records else ""


def verdict_table(records: Sequence[Record]) -> str:
    """Claims as rows."""
    return f"{_rows(records, records[0])}\n\n{_readings(records)}".strip()


def slip_card(errata: Sequence[Record], brief: bool = False) -> str:
    """One slip: its point in numbers, the first claim that it breaks, and the others as rows."""
    first, *further = errata
    mended = f"all {len(errata)} claims are" if further else "the claim is"
    grounds = _grounds(first, brief) | {
        "Consequence": first["consequence"],
        "Repair": first.get("repair") and f"{first['repair']} Then {mended} confirmed.",
    }
    certificate = grounds.pop("Certificate")  # the errata page leaves it to the notebook
    grounds["Certificate"] = certificate if brief else None
    opening = [_heading(first), f"*Counterexample:* {first['evidence']}"]
    if first["severity"] or first.get("mistake"):
        title = f"**{kind(errata).capitalize()}.** {first.get('mistake') or ''}"
        opening = [title, *reversed(opening)]
    return _quote(*opening, _items(grounds), _rows(further, first), _readings(further))


def ledger(claims: Sequence[Record], findings: Sequence[Record]) -> str:
    """Every id: the confirmed by their basis, the errata by their slip, and then our findings."""
    groups = [("The paper's claims", [record for record in claims if not is_erratum(record)])]
    groups += [(f"{kind(slip).capitalize()}: {slip[0]['slip']}", slip) for slip in slips(claims)]
    rows = [
        (title, verdict, _ids(record for record in records if badge(record) == verdict))
        for title, records in [*groups, ("Our findings, counted apart", findings)]
        for verdict in dict.fromkeys(map(badge, records))
    ]
    return table_text(("Group", "Verdict", "Ids"), rows)
