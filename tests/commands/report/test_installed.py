"""The whole reproduction, run from an installed copy in an empty folder, and its report."""

import json
import re
import shutil
import sys
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import nbformat
import pytest
import yaml
from helpers import NOTEBOOKS, ROOT, committed, run, same_picture

from popmodels.commands.report.results import read_result

BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)


@pytest.fixture(scope="module")
def popmodels(checkout, install, tmp_path_factory):
    """The command of a wheel that was just built."""
    wheels = tmp_path_factory.mktemp("wheels")
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", wheels, cwd=checkout)
    return install(next(wheels.glob("*.whl")))


@pytest.fixture(scope="module")
def site(popmodels, tmp_path_factory):
    empty = tmp_path_factory.mktemp("empty")
    popmodels("reproduce", cwd=empty)
    return empty / "reproduction"


def test_a_referee_starts_a_paper_and_the_check_fails_when_a_formula_breaks(popmodels, tmp_path):
    popmodels("new", "mine", cwd=tmp_path)
    popmodels("reproduce", cwd=tmp_path)
    shutil.copy(tmp_path / "reproduction/claims.json", tmp_path / "verdicts.json")
    kept = (tmp_path / "verdicts.json").read_bytes()
    assert {claim["paper"] for claim in json.loads(kept)} == {"mine"}
    for page in (tmp_path / "reproduction").glob("*.html"):
        text = page.read_text(encoding="utf-8")
        assert not re.search("Reddy|Rahayu|Kamrujjaman|Acharyulu|five|extracted|no scale", text)

    # The guide's workflow ends with this line, and the guide's snippets are the notebook's.
    guide = (ROOT / "docs/adding-a-paper.md").read_text(encoding="utf-8")
    workflow = yaml.safe_load(re.search("```yaml(.*?)```", guide, re.DOTALL)[1])
    check = workflow["jobs"]["verify"]["steps"][-1]["run"].split()[1:]
    notebook = tmp_path / "notebooks/mine.ipynb"
    sources = "\n".join(cell.source for cell in nbformat.read(notebook, 4).cells)
    snippets = re.findall("```python\n(.*?)\n```", guide, re.DOTALL)
    assert snippets and all(snippet in sources for snippet in snippets)
    assert "No difference" in popmodels(*check, cwd=tmp_path).stdout

    notebook.write_bytes(notebook.read_bytes().replace(b"(1 - x - y)", b"(1 - x + y)"))
    message = popmodels(*check, cwd=tmp_path, status=1).stderr
    shown = re.search("```text\n(.*?)```", guide, re.DOTALL)[1]
    assert "prey-alone.jacobian [(2)] was confirmed (proved), and is refuted (proved)" in message
    assert message.endswith(shown.replace("smith2020", "mine"))
    assert (tmp_path / "verdicts.json").read_bytes() == kept

    popmodels("new", "copy", "--from", "your_model", cwd=tmp_path)
    assert read_result(tmp_path / "notebooks/copy.ipynb").title == committed("your_model").title


def test_the_verdicts_are_the_committed_ones(site):
    expected = [claim for name in NOTEBOOKS for claim in committed(name).claims]
    assert json.loads((site / "claims.json").read_bytes()) == expected


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_the_figures_are_the_committed_ones(site, name):
    fresh, kept = (sorted((folder / "figures" / name).glob("*")) for folder in (site, ROOT))
    assert [path.name for path in fresh] == [path.name for path in kept] != []
    assert [one.name for one, other in zip(fresh, kept) if not same_picture(one, other)] == []


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("git"), reason="git is not on PATH")
def test_installing_from_a_git_url(checkout, install, tmp_path):
    identity = (
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.invalid",
        "-c",
        "commit.gpgsign=false",
    )
    for words in (["init"], ["add", "."], ["commit", "-m", "copy"]):
        run("git", *identity, *words, cwd=checkout)
    install(f"git+{checkout.as_uri()}")("reproduce", "reddy2012_mutualism", cwd=tmp_path)
    claims = json.loads((tmp_path / "reproduction/claims.json").read_bytes())
    assert claims == committed("reddy2012_mutualism").claims


SURVEY = """async () => { await document.fonts.ready; return {
    ids: [...document.querySelectorAll('[id]')].map(e => e.id),
    links: [...document.links].map(a => a.href),
    broken: [...document.images].filter(i => !i.naturalWidth || !i.alt).map(i => i.src),
    stacked: [...document.querySelectorAll('mfrac')].map(f =>
        f.children[0].getBoundingClientRect().top < f.children[1].getBoundingClientRect().top),
    font: [...document.fonts].map(font => font.status),
    text: (() => {
        const copy = document.body.cloneNode(true);
        copy.querySelectorAll('pre, script, :not(.math) > code').forEach(e => e.remove());
        return copy.textContent;
    })(),
    width: document.documentElement.scrollWidth,
}}"""


@pytest.mark.skipif(not BROWSER, reason="no Chromium or Chrome is on PATH")
def test_the_report_in_a_browser(site):
    from playwright.sync_api import sync_playwright

    requests, errors, pages = [], [], {}
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=BROWSER).new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error))
        page.set_viewport_size({"width": 360, "height": 700})
        for path in site.glob("*.html"):
            page.goto(path.as_uri())
            pages[path.stem] = page.evaluate(SURVEY)
        page.goto((site / "errata.html").as_uri())
        assert page.locator(".overview .wide").evaluate("e => e.scrollWidth == e.clientWidth")
        page.goto((site / "kamrujjaman_competition.html").as_uri())
        background = "getComputedStyle(document.body).backgroundColor"
        light = page.evaluate(background)
        page.emulate_media(color_scheme="dark")
        assert page.evaluate(background) != light
        answers = page.locator(".section", has=page.get_by_role("heading", name="Answers"))
        assert answers.locator("p").first.is_hidden()
        page.get_by_label("Contents").get_by_text("Answers").click()
        answers.locator("p").first.wait_for(state="visible")
        assert (
            page.locator(".folded pre:visible").count() == 0 < page.locator("pre:visible").count()
        )
        page.get_by_label("Show all code").check()
        assert page.locator("pre:visible").count() == page.locator("pre").count()
        full = page.locator("details.full", has_text="Certificate:").first
        assert full.get_by_text("Certificate:").first.is_hidden()
        full.get_by_text("In full").click()
        assert full.get_by_text("Certificate:").first.is_visible()

    assert errors == []
    assert all(url.startswith(site.as_uri()) for url in requests)
    assert sorted(pages) == sorted(["index", "errata", *NOTEBOOKS])
    for name, found in pages.items():
        assert (found["broken"], found["font"], found["width"]) == ([], ["loaded"], 360), name
        assert found["stacked"] and all(found["stacked"]), name
        assert not {"$", "\\"} & set(found["text"]), name
        assert len(found["ids"]) == len(set(found["ids"])), name
        for link in map(urlsplit, found["links"]):
            target = site / url2pathname(link.path)
            assert link.scheme != "file" or target.exists(), link
            if link.scheme == "file" and link.fragment:
                assert unquote(link.fragment) in pages[target.stem]["ids"], link
    for name in NOTEBOOKS:
        assert {claim["id"] for claim in committed(name).claims} <= set(pages[name]["ids"])
    errata = [c for name in NOTEBOOKS for c in committed(name).claims if c["slip"]]
    cards = [link for link in pages["errata"]["links"] if "errata.html#" in link]
    assert len(set(cards)) == len({(claim["paper"], claim["slip"]) for claim in errata})
