"""The committed verdicts, against a second route that has no prover in it."""

import numpy as np
import pytest
from helpers import NOTEBOOKS, committed
from recheck import amensalism, competition, mutualism

PAPERS = {
    "acharyulu_amensalism": (amensalism.CHECKS, 51, 13),
    "reddy2011_mutualism": (mutualism.REDDY_2011, 41, 14),
    "reddy2012_mutualism": (mutualism.REDDY_2012, 33, 9),
    "rahayu_mutualism": (mutualism.RAHAYU, 23, 4),
    "kamrujjaman_competition": (competition.CHECKS, 34, 4),
}


@pytest.mark.parametrize("name", PAPERS)
def test_every_claim_and_figure_is_there(name):
    checks, claims, figures = PAPERS[name]
    assert sorted(claim["id"] for claim in committed(name).claims) == sorted(checks)
    assert len(checks) == claims
    numbered = [f["name"] for f in committed(name).figures if f["name"].startswith("fig")]
    assert numbered == [f"fig{n:02}" for n in range(1, figures + 1)]


@pytest.mark.parametrize(("name", "id"), [(n, id) for n in PAPERS for id in PAPERS[n][0]])
def test_random_values_give_the_same_verdict(name, id):
    check = PAPERS[name][0][id]
    samples = check.samples()
    with np.errstate(all="ignore"):  # some printed formulas are undefined
        truths = [bool(check.test(p)) for p in samples]
    expected = "confirmed" if all(truths) else "conditional" if any(truths) else "refuted"
    assert next(c["verdict"] for c in committed(name).claims if c["id"] == id) == expected
    if expected == "conditional":
        assert truths == [bool(check.condition(p)) for p in samples]


@pytest.mark.parametrize(
    ("name", "mended"),
    [("acharyulu_amensalism", amensalism.MENDED), ("reddy2011_mutualism", mutualism.MENDED)],
)
def test_random_values_agree_that_a_repaired_table_is_right(name, mended):
    records = [claim for claim in committed(name).claims if claim["id"] in mended]
    assert len({(record["slip"], record["repair"]) for record in records}) == 1
    assert all(check.test(p) for check in mended.values() for p in check.samples())


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_each_erratum_can_be_acted_on(name):
    for record in committed(name).claims + committed(name).findings:
        assert record["verdict"] != "undecided"
        if record["verdict"] != "confirmed":
            needed = (
                "slip",
                "kind",
                "mistake",
                "severity",
                "correction",
                "counterexample",
                "evidence",
                "consequence",
            )
            assert all(record[key] for key in needed), record["id"]
        assert bool(record["condition"]) == (record["verdict"] == "conditional"), record["id"]
