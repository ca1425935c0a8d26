"""Earlier verdicts: what can be read as such, and what counts as a difference."""

import json

import pytest
from helpers import RELEASES, cli, released_claims

from popmodels.commands.report.verdict_file import differences, read_verdicts, write_verdicts

CLAIM = {"paper": "p", "id": "a", "where": "(2)", "verdict": "confirmed", "basis": "proved"}


@pytest.mark.parametrize("release", RELEASES)
def test_a_releases_claims_can_be_read(tmp_path, release):
    assert len(read_verdicts(released_claims(release, tmp_path))) == 182


def test_releases_differ_by_their_verdicts_and_not_by_their_wording(tmp_path):
    first, second, third = (read_verdicts(released_claims(r, tmp_path)) for r in RELEASES)
    assert [claim["statement"] for claim in second] != [claim["statement"] for claim in third]
    assert differences(second, third) == []
    found = {(d.paper, d.id): (d.before, d.after) for d in differences(first, second)}
    assert len(found) == 18
    assert found["acharyulu_amensalism", "s3.populations-grow"] == ("refuted (proved)", None)
    assert found["rahayu_mutualism", "abstract.stable-state"] == (None, "confirmed (proved)")
    assert found["rahayu_mutualism", "table1"] == ("confirmed (proved)", "confirmed (argued)")


@pytest.mark.parametrize(
    ("fresh", "lines"),
    [
        ([CLAIM | {"where": "(3)", "statement": "other words"}], []),
        (
            [CLAIM | {"verdict": "refuted"}],
            ["p: a [(2)] was confirmed (proved), and is refuted (proved)"],
        ),
        (
            [CLAIM | {"basis": "numerical"}],
            ["p: a [(2)] was confirmed (proved), and is confirmed (numerical)"],
        ),
        (
            [CLAIM | {"paper": "q"}],
            [
                "p: a [(2)] was confirmed (proved), and is lost",
                "q: a [(2)] was absent, and is new: confirmed (proved)",
            ],
        ),
    ],
)
def test_what_is_a_difference(fresh, lines):
    assert [str(difference) for difference in differences([CLAIM], fresh)] == lines


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_as_windows_saves_it(tmp_path, encoding):
    claims = [CLAIM | {"id": "λ₂"}]
    text = json.dumps(claims, indent=2, ensure_ascii=False)
    (tmp_path / "saved.json").write_text(text, encoding=encoding, newline="\r\n")
    assert read_verdicts(tmp_path / "saved.json") == claims


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (None, "does not exist"),
        (b" \n", "is empty"),
        (b"[]", "no list of claims"),
        (b'{"cells": []}', "no list of claims"),
        (b'[{"paper": "p",', "is not JSON"),
        (b"[" * 100_000, "is not JSON"),
        (b'["caf\xe9"]', "not in UTF-8"),
        ([CLAIM, 3], "entry 2 is not a claim"),
        ([CLAIM | {"id": None}], 'entry 1 has no text for "id"'),
        ([CLAIM | {"verdict": ["confirmed"]}], 'no text for "verdict"'),
        ([CLAIM | {"verdict": "true"}], "the verdict 'true'"),
        ([CLAIM | {"basis": "seen"}], "the basis 'seen'"),
        ([CLAIM, CLAIM | {"verdict": "refuted"}], "lists a of p twice"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_before_any_notebook_runs(tmp_path, contents, message):
    path = tmp_path / "earlier.json"
    if contents is not None:
        path.write_bytes(contents if isinstance(contents, bytes) else json.dumps(contents).encode())
    assert message in cli("reproduce", "--check", path, "--out", tmp_path / "out", status=2).stderr
    assert not (tmp_path / "out").exists()


def test_accepting_never_replaces_a_file_of_another_kind(tmp_path):
    (tmp_path / "notes.txt").write_text("my notes")
    cli("reproduce", "--accept", tmp_path / "notes.txt", "--out", tmp_path / "out", status=2)
    assert (tmp_path / "notes.txt").read_text() == "my notes"


def test_a_new_file_holds_no_wording_and_an_earlier_one_keeps_its_fields(tmp_path):
    worded = [CLAIM | {"statement": "in words"}]
    write_verdicts(tmp_path / "new.json", worded, earlier=[])
    assert read_verdicts(tmp_path / "new.json") == [CLAIM]
    write_verdicts(tmp_path / "full.json", worded, earlier=[CLAIM | {"statement": "old words"}])
    assert read_verdicts(tmp_path / "full.json") == worded
