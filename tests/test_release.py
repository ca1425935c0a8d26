"""What was written for or by a release keeps working. The records are in released/."""

import csv
import json
import re
import shutil

import pytest
from helpers import RELEASES, ROOT, cli, released_claims, run
from released.interface import describe

from popmodels.cli import main
from popmodels.commands.report.verdict_file import differences, read_verdicts

COMPETITION = ["competition", *"-p r1 1 -p r2 1 -p beta 1/2 -p u0 2 -p w0 2".split()]  # noqa: SIM905
PREDATION = ["x' = r*x*(1 - x/K) - a*x*y; y' = b*x*y - d*y"]
PREDATION += "-p r 1 -p a 0.5 -p b 1 -p x0 1 -p y0 1 -p t_end 200".split()  # noqa: SIM905


@pytest.fixture(scope="module")
def current():
    return describe(ROOT, main)


@pytest.fixture(params=RELEASES)
def released(request):
    return json.loads((ROOT / f"tests/released/{request.param}.json").read_bytes())


def positional(words):
    stars = [index for index, word in enumerate(words) if word.startswith("*")]
    return words[: stars[0]] if stars else words


def accepts_every_call(new, old):
    """Whether the old parameters keep their names, places and defaults, and no more are needed."""

    def kept(word, candidate):
        return word in (candidate, candidate.partition("=")[0])  # it may have gained a default

    places, old_places = positional(new), positional(old)
    in_place = len(places) >= len(old_places) and all(map(kept, old_places, places))
    if any(re.fullmatch(r"\*\w+", word) for word in old):
        in_place &= len(places) == len(old_places)  # a new one would take the first of *args
    present = all(any(kept(word, other) for other in new) for word in old if word != "*")
    needed = {word for word in new if "=" not in word and not word.startswith("*")}
    return in_place and present and needed <= set(old)


@pytest.mark.parametrize(
    ("new", "accepted"),
    [
        ("a b=1 * c=2", True),
        ("a=0 b=1 d=3 c=2 * e=4", True),
        ("b=1 a=0 * c=2", False),
        ("a * b=1 c=2", False),
        ("a b=5 * c=2", False),
        ("a b * c=2", False),
        ("a b=1", False),
        ("a b=1 * c=2 d", False),
    ],
)
def test_the_comparison_of_signatures(new, accepted):
    assert accepts_every_call(new.split(), ["a", "b=1", "*", "c=2"]) == accepted


def test_every_released_call_is_still_accepted(current, released):
    now = current["signatures"]
    broken = {
        name: (old, now.get(name))
        for name, old in released["signatures"].items()
        if name not in now or not accepts_every_call(now[name], old)
    }
    assert broken == {}


def test_no_export_member_option_parameter_or_key_is_gone(current, released):
    now = current["names"]
    gone = {title: set(old) - set(now.get(title, ())) for title, old in released["names"].items()}
    assert {title: names for title, names in gone.items() if names} == {}


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
def test_a_releases_notebooks_run_and_reach_its_verdicts(tmp_path, release):
    folder = ROOT / "tests/released/notebooks" / release
    run("popmodels", "reproduce", "--notebooks", folder, "--out", tmp_path, "--workers", 1)
    earlier = read_verdicts(released_claims(release, tmp_path))
    fresh = read_verdicts(tmp_path / "claims.json")
    if release == "505e483":  # it had no basis "argued", and called such verdicts proved
        fresh = [c | {"basis": "proved"} if c["basis"] == "argued" else c for c in fresh]
    assert differences(earlier, fresh) == []


@pytest.fixture
def sweeps(tmp_path):
    """Tables, each with the results that the release wrote for it, cut off inside a row."""
    return shutil.copytree(ROOT / "tests/released/sweeps", tmp_path / "sweeps")


def resume(table, model, *words):
    out = table.with_suffix(".out.csv")
    finished = out.read_bytes().rpartition(b"\r\n")[0]
    assert "Resuming after row 3." in cli("sweep", model, table, *words, "--out", out).stderr
    assert out.read_bytes().startswith(finished)
    with out.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_a_released_sweep_of_a_catalog_model_resumes(sweeps):
    rows = resume(sweeps / "competition.csv", *COMPETITION)
    # The species with the larger capacity excludes the other.
    assert [(row["site"], row["u_final"], row["w_final"], bool(row["error"])) for row in rows] == [
        ("Café Müller", "3.5", "0", False),
        ("'=A1", "0", "2", False),
        ("too long", "", "", True),
        ("north, upper", "0", "2.25", False),
        ("typo", "", "", True),
        ("south", "4", "0", False),
    ]


def test_a_released_sweep_of_typed_equations_and_a_workbook_resumes(sweeps):
    rows = resume(sweeps / "predation.xlsx", *PREDATION)
    assert [row["K"] for row in rows] == ["0.5", "2", "3", "4", "0.25", "5"]
    for row in rows:
        capacity, death = float(row["K"]), float(row["d"])
        rest = (death, 2 * (1 - death / capacity)) if capacity > death else (capacity, 0)
        for suffix in ("final", "at_t_end"):
            reached = float(row[f"x_{suffix}"]), float(row[f"y_{suffix}"])
            assert reached == pytest.approx(rest, abs=1e-6)


def test_a_released_sweep_of_a_restricted_model_with_decimal_commas_resumes(sweeps):
    model = "dN/dt = rN(1 - N/K) - NP/(1 + N); dP/dt = P(N/(1 + N) - d); 0 < d < 1; r = 1"
    rows = resume(sweeps / "restricted.csv", model, "-p", "N0", 1, "-p", "P0", 1)
    # The predator invades above K = d/(1 - d), and cycles begin at K = (1 + d)/(1 - d).
    assert [(row["lake"], row["fate"], row["N_final"]) for row in rows] == [
        ("north", "equilibrium", "0.5"),
        ("south", "equilibrium", "1"),
        ("east", "cycle", ""),
        ("west", "equilibrium", "0.8"),
        ("middle", "equilibrium", "1"),
    ]


def test_a_released_sweep_whose_table_now_reads_otherwise_is_left_alone(sweeps):
    before = {path: path.read_bytes() for path in sweeps.iterdir()}
    files = sweeps / "totals.csv", "--out", sweeps / "totals.out.csv"
    error = cli("sweep", *COMPETITION, *files, status=2).stderr.partition("Error:")[2]
    assert "earlier version" in error
    assert "as totals: 'Total | 11 | 10'" in error
    assert {path: path.read_bytes() for path in sweeps.iterdir()} == before
