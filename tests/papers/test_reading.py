"""The committed notebooks as a reader meets them."""

import re

import pytest
from helpers import NOTEBOOKS, committed

from popmodels.notebook import cards

PUBLISHED = (
    "acharyulu_amensalism",
    "kamrujjaman_competition",
    "rahayu_mutualism",
    "reddy2011_mutualism",
    "reddy2012_mutualism",
)


def prose(name):
    return [cell.source for cell in committed(name).notebook.cells if cell.cell_type == "markdown"]


def outputs(name):
    """The text of each output. A figure's alt text is not seen."""
    for cell in committed(name).notebook.cells:
        for output in cell.get("outputs", ()):
            data = output.get("data", {"text/plain": output.get("text", "")})
            if "image/png" not in data:
                yield data.get("text/markdown") or data.get("text/latex") or data["text/plain"]


def attached(output):
    return output.get("metadata", {}).get("popmodels", {})


def verdict_outputs(name):
    """The text of each output that shows verdicts, and their ids."""
    for cell in committed(name).notebook.cells:
        for output in cell.get("outputs", ()):
            if "verdicts" in attached(output):
                yield output.data["text/markdown"], attached(output)["verdicts"]


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_no_step_of_a_certificate_is_printed_twice(name):
    steps = [step for text in outputs(name) for step in re.findall(r"- \*\w[\w ]+\.\* .*", text)]
    assert len(steps) == len(set(steps))


@pytest.mark.parametrize("name", PUBLISHED)
def test_each_slip_has_one_card_that_opens_with_the_paper(name):
    for errata in cards.slips(committed(name).claims):
        ids = [record["id"] for record in errata]
        [card] = [text for text, shown in verdict_outputs(name) if shown == ids]
        assert card.startswith("> **The paper ")
        assert card.count("**Counterexample.**") == card.count("**Correction.**") == 1


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_no_id_is_shown_to_the_reader(name):
    shown = "\n".join(outputs(name))
    assert [c["id"] for c in committed(name).claims if f"`{c['id']}`" in shown] == []


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_code_that_registers_claims_is_folded(name):
    for cell in committed(name).notebook.cells:
        folded = "hide-input" in cell.metadata.get("tags", ())
        assert cell.metadata.get("jupyter", {}).get("source_hidden", False) == folded
        if any("verdicts" in attached(output) for output in cell.get("outputs", ())):
            assert folded, cell.source


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_top_links_to_the_readers_own_values(name):
    top, *others = prose(name)
    assert "](#Your-parameters)" in top
    assert any(text.startswith("## Your parameters\n") for text in others)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_each_exercise_has_an_answer_that_is_computed(name):
    exercises = "\n".join(prose(name))
    cells = committed(name).notebook.cells
    headings = (i for i, cell in enumerate(cells) if cell.source.startswith("## Answers"))
    first = next(headings, len(cells))
    answers, computations = cells[first::2], cells[first + 1 :: 2]
    numbers = [re.search(r"\*\*(\d)\.\*\*", cell.source)[1] for cell in answers]
    assert numbers == re.findall(r"^(\d)\. ", exercises, re.MULTILINE)
    assert len(computations) == len(answers) and all(cell.outputs for cell in computations)


def test_an_uncovered_start_is_placed_in_the_case_that_its_values_meet():
    """The default values have a2 α11 > a1 α21, which is Case B."""
    shown = str(committed("reddy2012_mutualism").notebook.cells)
    assert "No case in state II, Case B covers your values" in shown


def test_the_kinds_of_the_published_slips():
    errata = [claim for name in PUBLISHED for claim in committed(name).claims if claim["slip"]]
    slips = {(claim["paper"], claim["slip"], claim["kind"]) for claim in errata}
    assert sorted(slip for _, slip, kind in slips if kind == "missing condition") == [
        "missing-line",
        "repeated-zero",
        *["who-departs-faster"] * 2,
        *["who-ends-ahead"] * 2,
    ]
    assert len(slips) == len({slip[:2] for slip in slips}) == 19
