"""A file of earlier verdicts: reading it, comparing a run with it, and recording a run in it."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...engine.model.values import InputError
from ...files.safe_writing import write_whole
from ...notebook.cards import SIGNS, Record

NEEDED = ("paper", "id", "verdict", "basis")
RECORDED = ("paper", "id", "where", "verdict", "basis")  # in a new file, which so has no wording
BASES = ("proved", "argued", "numerical")


@dataclass(frozen=True)
class Difference:
    """One claim as it was and as it is. A new claim has no `before`, and a lost one no `after`."""

    paper: str
    id: str
    where: str
    before: str | None
    after: str | None

    def __str__(self) -> str:
        claim = f"{self.paper}: {self.id}"
        if self.where:
            claim += f" [{self.where}]"
        if self.before is None:
            return f"{claim} was absent, and is new: {self.after}"
        return f"{claim} was {self.before}, and is {self.after or 'lost'}"


def read_verdicts(path: Path) -> list[Record]:
    """The claims of a claims.json from any release, or of a file that --accept wrote."""
    advice = "It should be an earlier claims.json, or a file that --accept wrote."
    try:
        contents = path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. To start one, use --accept {path}.") from None
    if not contents.strip():
        raise InputError(f"{path} is empty. {advice}")
    try:
        records = json.loads(contents)
    except UnicodeDecodeError:
        raise InputError(f"{path} is not in UTF-8. {advice}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not JSON: {error}. {advice}") from None
    if not isinstance(records, list) or not records:
        raise InputError(f"{path} holds no list of claims. {advice}")
    seen = set()
    for number, record in enumerate(records, 1):
        if fault := _fault(record):
            raise InputError(f"{path}: entry {number} {fault}. {advice}")
        if _key(record) in seen:
            raise InputError(f"{path} lists {record['id']} of {record['paper']} twice.")
        seen.add(_key(record))
    return records


def _fault(record: Any) -> str | None:
    if not isinstance(record, dict):
        return "is not a claim"
    for field in NEEDED:
        if not isinstance(record.get(field), str) or not record[field]:
            return f'has no text for "{field}"'
    for field, choices in (("verdict", SIGNS), ("basis", BASES)):
        if record[field] not in choices:
            return f"has the {field} {record[field]!r}, which is none of {', '.join(choices)}"
    return None


def _key(record: Record) -> tuple[str, str]:
    return record["paper"], record["id"]


def _outcome(record: Record | None) -> str | None:
    if record is None:
        return None
    return f"{record['verdict']} ({record['basis']})"


def differences(earlier: Sequence[Record], fresh: Sequence[Record]) -> list[Difference]:
    """The claims that are lost or new, or have another verdict or basis, paper by paper."""
    old = {_key(record): record for record in earlier}
    new = {_key(record): record for record in fresh}
    found = []
    for key, latest in (old | new).items():
        before = _outcome(old.get(key))
        after = _outcome(new.get(key))
        if before != after:
            found.append(Difference(*key, str(latest.get("where") or ""), before, after))
    return sorted(found, key=lambda difference: difference.paper)


def write_verdicts(path: Path, claims: Sequence[Record], earlier: Sequence[Record]) -> None:
    """One claim to a line, so that a diff shows what changed. An earlier file keeps its fields."""
    if not claims:
        raise InputError(f"There is no verdict to record in {path}: no notebook has a summary.")
    earlier_fields = (field for record in earlier for field in record)
    fields = dict.fromkeys([*RECORDED, *earlier_fields])
    lines = []
    for claim in sorted(claims, key=lambda claim: claim["paper"]):
        kept = {field: claim[field] for field in fields if field in claim}
        lines.append(json.dumps(kept, ensure_ascii=False))
    write_whole(path, ("[\n" + ",\n".join(lines) + "\n]\n").encode())
