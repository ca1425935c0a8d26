"""Verdicts and slips in Markdown, for the notebooks, the errata page and the report alike."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .prose import listed, quote, sentence, table_text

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
    total = sum(counts.values())
    if total == 0:
        return "No slip"
    if total == 1:
        return f"1 slip, a {min(counts)}"
    return f"{total} slips: {listed([count(number, name) for name, number in counts.items()])}"


def badge(record: Record) -> str:
    """The verdict in a sign and a word, with its basis."""
    words = f"**{SIGNS[record['verdict']]} {record['verdict'].capitalize()}**"
    return words if record["verdict"] == "undecided" else f"{words} ({record['basis']})"


def only_when(condition: str) -> str:
    """The correction of a claim that lacks nothing but a condition."""
    return f"add the condition: {condition}"


def statement(record: Record) -> str:
    """The claim as a sentence, after any hypothesis of its own."""
    words = sentence(record["statement"])
    return f"If {record['case']}: {words}" if record.get("case") else words


def _found(record: Record) -> Record:
    """The record, worded as a result if the notebook has no sentence of its own for it."""
    if record["statement"] == record["checked"] and record.get("found"):
        return {**record, "statement": record["found"]}
    return record


def remedy(record: Record) -> str:
    """What is true in place of an erratum, in a sentence or two."""
    if record.get("repair_changes_case") and record["repair"] and record["severity"] == "misprint":
        return f"{record['repair']} The claim is then true."  # its outcome was never in doubt
    sentences = []
    if record["condition"]:
        condition = record.get("condition_in_words") or record["condition"]
        sentences.append(f"It holds exactly when {condition}.")
    if record["correction"] not in (None, only_when(record["condition"])):
        sentences.append(sentence(record["correction"]))
    return " ".join(sentences)


def _items(lines: Mapping[str, str | None]) -> str:
    return "\n".join(f"- *{label}:* {text}" for label, text in lines.items() if text)


def _certificate(record: Record) -> str:
    """The certificate as a nested list: its cases, and under each its named steps."""
    if not record.get("proof"):
        return record.get("certificate") or ""
    lines = [""]
    for case in record["proof"]:
        indent = "  "
        if case["heading"]:
            lines.append(f"  - {case['heading']}")
            indent = "    "
        for step in case["steps"]:
            name = f"*{step['name']}.* " if step["name"] else ""
            lines.append(f"{indent}- {name}{step['text']}")
    return "\n".join(lines)


def _readings(records: Iterable[Record]) -> str:
    """What we assumed or reconstructed for these claims, beyond their section's reading."""
    readings = dict.fromkeys(r["own_reading"] for r in records if r.get("own_reading"))
    return f"*Our reading:* {' '.join(readings)}" if readings else ""


def full_cards(records: Iterable[Record]) -> str:
    """Everything that is known of each claim. Only a formula as printed is called the paper's."""
    return "\n\n".join(map(_full_card, records))


def _full_card(record: Record) -> str:
    test = record["checked"]
    lacks_only_a_condition = record["correction"] == only_when(record["condition"])
    details = {
        "The paper prints": record.get("printed"),
        "Our reconstruction": record.get("reconstructed"),
        "In our words": None if record["statement"] == test else record["statement"],
        "Our test": None if test == record.get("printed") else test,
        "Assuming": record["given"],
        "Our reading": record.get("reading"),
        "True exactly when": record["condition"],
        "Correction": None if lacks_only_a_condition else record["correction"],
        "Certificate": _certificate(record),
        "Counterexample" if is_erratum(record) else "Why": record["evidence"],
    }
    return quote(f"{badge(record)} · {record['where']}", _items(details))


def _is_equation(place: str) -> bool:
    """Whether a place is the number of an equation, such as (2.13)."""
    return place.startswith("(")


def verdict_line(record: Record) -> str:
    """A claim that is no erratum, with any certificate or doubt under it."""
    notes = {
        "Certificate": None if "repeats" in record else _certificate(record),
        "Note" if record["verdict"] == "confirmed" else "Why": record["evidence"],
    }
    line = f"{badge(record)} · {record['where']} · {statement(_found(record))}"
    return quote(line, _readings([record]), _items(notes))


def verdict_list(records: Sequence[Record]) -> str:
    """Confirmations without their certificates: what each found, under the verdict they share."""
    paragraphs = []
    for verdict in dict.fromkeys(map(badge, records)):
        group = [record for record in records if badge(record) == verdict]
        if len(group) == 1:
            paragraphs.append(f"{verdict} · {group[0]['where']} · {statement(_found(group[0]))}")
            continue
        places = {record["where"] for record in group if not _is_equation(record["where"])}
        shared = places.pop() if len(places) == 1 else None
        paragraphs.append(f"{verdict} · {shared}" if shared else verdict)
        paragraphs.append("\n".join(_bullet(record, shared) for record in group))
    return quote(*paragraphs, _readings(records))


def _bullet(record: Record, shared_place: str | None) -> str:
    words = statement(_found(record))
    if _is_equation(record["where"]):
        return f"- {words.removesuffix('.')}, as in {record['where']}."
    if record["where"] == shared_place:
        return f"- {words}"
    return f"- {record['where']} · {words}"


def _own_hypotheses(record: Record, first: Record) -> str:
    """A row's own hypotheses, and those of its section that the first claim does not have."""
    shared = set(first["given"].split("; ")) - set(first.get("case", "").split("; "))
    return "; ".join(given for given in record["given"].split("; ") if given not in shared)


def _table(columns: Mapping[str, Sequence[str]]) -> str:
    """A table of those columns that have something in them."""
    filled = {heading: cells for heading, cells in columns.items() if any(cells)}
    return table_text(list(filled), zip(*filled.values()))


def verdict_table(records: Sequence[Record]) -> str:
    """Confirmations as rows, one for each case."""
    columns = {
        "Place": [record["where"] for record in records],
        "Case": [_own_hypotheses(record, records[0]) for record in records],
        "What happens": [sentence(_found(record)["statement"]) for record in records],
        "Verdict": [badge(record) for record in records],
    }
    return f"{_table(columns)}\n\n{_readings(records)}".strip()


def slip_card(errata: Sequence[Record], brief: bool = False) -> str:
    """One slip: what the paper says, why that fails, one counterexample, and what is true.

    The first claim that it breaks stands for the slip, and the others follow as rows. A `brief`
    card stands in its notebook, which has stated the section's hypotheses already.
    """
    first, *further = errata
    verdict = badge(first)
    if first["severity"] or first.get("mistake"):
        verdict += f" · **{kind(errata).capitalize()}.**"
    reason = first.get("reason") or first.get("mistake") or ""
    return quote(
        what_the_paper_says(first),
        f"{verdict} {reason}",
        f"**Counterexample.** {sentence(first['evidence'])}",
        _labelled("Correction", remedy(first)),
        _labelled("What it changes", first["consequence"]),
        _items(_small_print(errata, brief)),
        _other_claims(further, first),
        _readings(further),
    )


def what_the_paper_says(record: Record) -> str:
    """The claim as its author would know it: in words of ours, and by its printed formula."""
    words = record.get("paper_says")
    if not words and record["statement"] != record["checked"]:
        words = statement(record)
    printed = record.get("printed")
    reconstructed = record.get("reconstructed")
    if printed and not words:
        return f"**The paper prints** · {record['where']} · {sentence(printed)}"
    sentences = [f"*In our words:* {sentence(words or statement(record))}"]
    if printed:
        sentences.append(f"*It prints:* {sentence(printed)}")
    if reconstructed:
        sentences.append(f"*Its formula, as we reconstruct it:* {sentence(reconstructed)}")
    return f"**The paper says** · {record['where']} · {' '.join(sentences)}"


def _labelled(label: str, text: str | None) -> str:
    return f"**{label}.** {text}" if text else ""


def _small_print(errata: Sequence[Record], brief: bool) -> dict[str, str | None]:
    """How we put the claim to the test, and the repair that we checked."""
    first = errata[0]
    opens_with_the_test = sentence(first["checked"]) in what_the_paper_says(first)
    repair = None
    if first.get("repair"):
        few = {1: "the claim is", 2: "both claims are"}
        mended = few.get(len(errata), f"all {len(errata)} claims are")
        repair = f"{first['repair']} Then {mended} confirmed."
    shows_certificate = brief and "repeats" not in first
    return {
        "The claim as we tested it": None if opens_with_the_test else first["checked"],
        "Assuming": first["case"] if brief else first["given"],
        "Our reading": first.get("reading"),
        "Repair": repair,
        "Certificate": _certificate(first) if shows_certificate else None,
    }


def _other_claims(records: Sequence[Record], first: Record) -> str:
    if not records:
        return ""
    places = [record["where"] for record in records]
    columns = {
        "Place": places if set(places) != {first["where"]} else [],
        "Case": [_own_hypotheses(record, first) for record in records],
        "The paper, in our words": [sentence(record["statement"]) for record in records],
        "What is true": [remedy(record) for record in records],
        "Verdict": [badge(record) for record in records],
    }
    return f"The same slip breaks {count(len(records), 'more claim')}:\n\n{_table(columns)}"
