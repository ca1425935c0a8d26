"""The report's pages and the errata, from notebooks that are made up here and never run."""

import re
from xml.etree import ElementTree

import pytest
from helpers import committed
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from popmodels.commands.report import docs, markup, site
from popmodels.commands.report.errata import Errata
from popmodels.commands.report.mathml import mathml
from popmodels.commands.report.notebook_page import lay_out
from popmodels.commands.report.results import Result

ERRATUM = next(c for c in committed("kamrujjaman_competition").claims if c["slip"])


def paper(name, slips, caveats=()):
    """A result with one erratum for each slip. `slips` gives each one's like, or None."""
    erratum = {key: value for key, value in ERRATUM.items() if key != "paper"}
    claims = [erratum | {"id": slip, "slip": slip, "like": like} for slip, like in slips.items()]
    summary = dict.fromkeys(["authors", "title", "short", "conclusion"], name.capitalize())
    summary |= {"models": [], "headline": None, "claims": claims, "caveats": list(caveats)}
    attached = {"popmodels": {"summary": summary}}
    output = new_output("display_data", {"text/markdown": "Totals."}, metadata=attached)
    return Result(name, new_notebook(cells=[new_code_cell(outputs=[output])]))


def like(name, slip):
    return {"paper": name, "slip": slip, "note": "Both lose a sign."}


def page_of(*cells):
    return lay_out(Result("one", new_notebook(cells=list(cells))), {"one", "two"})


def test_like_slips_are_compared_once_and_only_if_both_papers_were_run():
    first = paper("first", {"a": like("second", "x"), "b": None})
    second = paper("second", {"x": like("first", "a")})
    assert Errata([first, second]).comparison() == (
        "1 of the 2 slips of **First** has its like in **Second**.\n\n"
        "- [First: a](#first-a) and [Second: x](#second-x). Both lose a sign."
    )
    assert "Second" not in docs.errata([first])


def test_a_caveat_is_printed_once_if_all_papers_share_it_and_else_under_its_paper():
    first = paper("first", {"a": None}, ["Shared caveat.", "Own caveat."])
    page = docs.errata([first, paper("second", {"x": None}, ["Shared caveat."])])
    order = re.findall(r"\w+ caveat|^## \w+", page, re.MULTILINE)
    assert order == ["Shared caveat", "## First", "Own caveat", "## Second"]


@pytest.mark.parametrize(
    ("results", "totals"),
    [
        ([], "No paper's claims were checked."),
        ([paper("first", {"a": None})], "It breaks 1 claim."),
    ],
)
def test_the_pages_of_few_results(tmp_path, results, totals):
    site.write(results, {}, tmp_path, "claims.json", {})
    for name in ("index", "errata"):
        assert totals in (tmp_path / f"{name}.html").read_text(encoding="utf-8")


def test_an_update_leaves_what_was_written_by_hand(tmp_path):
    (tmp_path / "docs").mkdir()
    (tmp_path / "docs/errata.md").write_text("My own page")
    (tmp_path / "README.md").write_bytes(b"Caf\xe9\r\n<!-- count --><!-- /count -->")
    docs.write([paper("first", {"a": None})], tmp_path)
    assert (tmp_path / "docs/errata.md").read_text() == "My own page"
    assert (
        (tmp_path / "README.md").read_bytes().startswith(b"Caf\xe9\r\n<!-- count -->\n\n**1 slip")
    )


def test_only_tagged_code_and_the_answers_are_folded():
    hidden = {"tags": ["hide-input"]}
    page = page_of(
        new_markdown_cell("# Title\n\n## Model\n\n> ## Quoted\n\n### Rates"),
        new_code_cell("shown"),
        new_code_cell("# Check: (2)\nhidden", metadata=hidden),
        new_markdown_cell("## Answers to the exercises"),
    )
    model, answers = page.sections
    assert (model.folded, answers.folded) == (False, True)
    [rates] = model.sections
    assert [part.kind for part in rates.parts] == ["code", "folded code"]
    assert rates.parts[1].value["label"] == "Check: (2)"


def test_each_figure_of_a_grid_is_shown_from_its_own_file(tmp_path):
    figures = [{"name": f"fig0{n}", "title": f"Figure {n}", "caption": "A case."} for n in (1, 2)]
    output = new_output(
        "display_data", {"image/png": ""}, metadata={"popmodels": {"figures": figures}}
    )
    result = Result("one", new_notebook(cells=[new_code_cell("draw()", outputs=[output])]))
    site.write([result], {}, tmp_path, "claims.json", {})
    for name in ("index", "one"):
        page = (tmp_path / f"{name}.html").read_text(encoding="utf-8")
        assert re.findall('<img src="(.*?)"', page) == [f"figures/one/fig0{n}.png" for n in (1, 2)]


@pytest.mark.parametrize(
    ("address", "target"),
    [
        ("#Your-parameters", "#section-your-parameters"),
        ("two.ipynb", "two.html"),
        ("two.ipynb#The-model", "two.html#section-the-model"),
        ("https://example.invalid/a#B", "https://example.invalid/a#B"),
        ("absent.ipynb", None),
        ("../docs/verdicts.md", None),
    ],
)
def test_a_link_leads_to_its_place_in_the_report_or_is_text(address, target):
    [part] = page_of(new_markdown_cell(f"[label]({address})")).parts
    shown = f'<a href="{target}">label</a>' if target else "label"
    assert part.value == f"<p>{shown}</p>\n"


@pytest.mark.parametrize(
    ("latex", "rows"),
    [
        (r"\begin{aligned} a &= b \\[4pt] &= c \end{aligned}", [["a", "=b"], ["", "=c"]]),
        (r"\begin{gathered} a \\ b \end{gathered}", [["a"], ["b"]]),
        (r"J = \begin{pmatrix} a & -b \\ 0 & d \end{pmatrix}", [["a", "−b"], ["0", "d"]]),
        (r"\begin{cases} 1 & x > 0 \\ 0 & x < 0 \end{cases}", [["1", "x>0"], ["0", "x<0"]]),
    ],
)
def test_an_environment_becomes_a_table(latex, rows):
    table = ElementTree.fromstring(mathml(latex, True)).find(".//mtable")
    assert [["".join(cell.itertext()) for cell in row] for row in table] == rows


@pytest.mark.parametrize(
    ("latex", "spaced"),
    [
        (r"d\ln w", "d ln w"),
        (r"-\ln(w)", "−ln(w)"),
        (r"2\log{\left(x\right)}", "2 log(x)"),
        (r"a\sin^2 x", "a sin2 x"),
        (r"\operatorname{tr} J = 0", "tr J=0"),
    ],
)
def test_the_name_of_a_function_is_spaced_as_in_tex(latex, spaced):
    assert re.sub("<[^>]*>", "", re.sub("<mspace[^>]*>", " ", mathml(latex, False))) == spaced


@pytest.mark.parametrize("text", ["So\n\n$$\na = b\n$$", "So\n$$\na = b\n$$\nand on", "So $$a$$."])
def test_double_dollars_display_an_equation_wherever_they_stand(text):
    page = markup.block(text)
    assert page.count('class="math block"') == 1
    assert "$" not in page
