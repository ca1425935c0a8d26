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


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_no_step_of_a_certificate_is_printed_twice(name):
    steps = [step for text in outputs(name) for step in re.findall(r"- \*\w[\w ]+\.\* .*", text)]
    assert len(steps) == len(set(steps))


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_each_slip_has_one_card_that_names_all_its_claims(name):
    for errata in cards.slips(committed(name).claims):
        [card] = [text for text in outputs(name) if errata[0]["mistake"] in text]
        assert card.count("Counterexample") == 1
        assert all(f"`{record['id']}`" in card for record in errata)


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
