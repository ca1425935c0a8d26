"""The whole reproduction, run from an installed copy in an empty folder, and its report."""

import json
import shutil
import sys
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pytest
from helpers import NOTEBOOKS, ROOT, committed, run, same_picture

BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)


@pytest.fixture(scope="module")
def site(checkout, install, tmp_path_factory):
    wheels, empty = tmp_path_factory.mktemp("wheels"), tmp_path_factory.mktemp("empty")
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", wheels, cwd=checkout)
    install(next(wheels.glob("*.whl")))("reproduce", cwd=empty)
    return empty / "reproduction"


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
    text: document.body.innerText,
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
        page.goto((site / f"{NOTEBOOKS[0]}.html").as_uri())
        assert page.locator("pre:visible").count() == 1  # the parameters
        page.get_by_label("Show all code").check()
        assert page.locator("pre:visible").count() == page.locator("pre").count() > 1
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
