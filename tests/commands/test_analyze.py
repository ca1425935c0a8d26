"""`popmodels analyze`."""

import json

import pytest
from helpers import cli, committed
from matplotlib.image import imread

import popmodels as pm
from popmodels.engine.model.catalog import CATALOG

COMPETITION = "competition -p r1 1 -p r2 1 -p K2 2 -p beta 0,5".split()  # noqa: SIM905


def analyze(*words):
    return json.loads(cli("analyze", *words, "--json").stdout)


def test_json_at_given_values():
    found = analyze(*COMPETITION, "-p", "K1", "1/3", "-p", "u0", 1, "-p", "w0", 1)
    assert found["parameters"]["K1"] == 1 / 3
    assert [
        (e["point"], e["kind"], e["stability"], e["feasible"]) for e in found["equilibria"]
    ] == [
        ([0, 0], "node", "unstable", True),
        ([0, 2], "node", "asymptotically stable", True),
        ([1 / 3, 0], "saddle", "unstable", True),
    ]
    assert (found["curves"], found["complete"]) == ([], True)
    assert found["fate"] == {"kind": "equilibrium", "point": [0, 2]}


def test_decimals_are_exact_and_a_start_is_optional():
    found = analyze(*COMPETITION, "-p", "K1", "2.0")
    assert (found["curves"], found["fate"]) == ([{"equation": "u + w = 2"}], None)


def test_typed_models_take_zero_and_negative_values():
    found = analyze("x' = a - x; y' = b - y", "-p", "a", "-2", "-p", "b", "0")
    assert [(e["point"], e["feasible"]) for e in found["equilibria"]] == [([-2, 0], False)]


def test_symbols_without_values():
    found = {tuple(e["point"]): e for e in analyze("competition")["equilibria"]}
    assert found["0", "0"]["stable"] == "never"
    assert (found["K1", "0"]["exists"], found["K1", "0"]["condition"]) == ("always", "K1 > K2")
    assert "if K1 > K2" in cli("analyze", "competition").stdout


def test_a_search_says_that_it_may_be_incomplete():
    assert "may be incomplete" in cli("analyze", "x' = exp(-x) - x; y' = -y").stdout


@pytest.mark.parametrize(
    ("model", "low", "high", "expected"),
    [
        ("x' = a - x^2; y' = -y", -1, 2, [("fold", 0)]),
        ("x' = a*x - x^2; y' = -y", -1, 2, [("transcritical", 0)]),
        ("x' = a*x - x^3; y' = -y", -1, 2, [("pitchfork", 0)]),
        ("x' = 1 - (a + 1)*x + x^2*y; y' = a*x - x^2*y", 0.5, 3, [("hopf", 2)]),
        ("x' = a + x - x^3/3; y' = -y", -1, 1, [("fold", -2 / 3), ("fold", 2 / 3)]),
        ("x' = a*exp(x) - x; y' = -y", 0.1, 1, [("fold", 0.36787944117)]),
        ("x' = a*x - sin(x); y' = -y", 0.1, 0.2, [("fold", 0.12837455353)] * 2),
        ("x' = a*x - x^3; y' = a*y - y^3", -1, 1, [("pitchfork", 0)]),
        ("x' = y; y' = x + a*y", -1, 1, []),  # a saddle whose trace passes zero
    ],
)
def test_bifurcations(model, low, high, expected):
    found = analyze(model, "--vary", "a", low, high)["bifurcations"]
    assert [(b["kind"], b["value"]) for b in found] == [
        (k, pytest.approx(v, abs=1e-8)) for k, v in expected
    ]


@pytest.mark.parametrize("extra", [[], ["-p", "t_end", 5], ["--vary", "K1", 1, 4]])
def test_plots(tmp_path, extra):
    cli(
        "analyze",
        *COMPETITION,
        "-p",
        "K1",
        3,
        "-p",
        "u0",
        1,
        "-p",
        "w0",
        1,
        *extra,
        "--plot",
        tmp_path / "p.png",
    )
    image = imread(tmp_path / "p.png")
    assert image.shape[1] // 480 == {0: 1, 3: 2, 4: 3}[len(extra)]
    assert (abs(image[..., :3] - (0, 114 / 255, 178 / 255)).max(axis=2) < 0.02).any()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (COMPETITION, "No value for K1."),
        ([*COMPETITION, "-p", "k1", 3], "Did you mean K1?"),
        ([*COMPETITION, "-p", "K1", -3], "K1 must be a finite positive number"),
        ([*COMPETITION, "-p", "K1", 3, "-p", "u0", 1], "No value for w0."),
        ([*COMPETITION, "-p", "K2", 3], "K2 is given twice"),
        ([*COMPETITION, "--vary", "K1", 3, 1], "must run upward"),
        (["competition", "--plot", "p.bmp"], "must end in .png"),
        (["x' = 1/a; y' = y", "-p", "a", 0], "division by zero"),
    ],
)
def test_bad_input(words, message):
    done = cli("analyze", *words, "--json", status=2)
    assert message in done.stderr
    assert not done.stdout


def test_help_lists_the_catalog():
    assert all(name in cli("analyze", "--help").stdout for name in CATALOG)


@pytest.mark.parametrize(
    ("notebook", "names"),
    [
        ("acharyulu_amensalism", ["amensalism", "amensalism-enemy-dies", "amensalism-both-die"]),
        ("reddy2011_mutualism", ["mutualism", "mutualism-both-die"]),
        ("reddy2012_mutualism", ["mutualism-second-dies"]),
        ("rahayu_mutualism", ["mutualism-second-dies"]),
        ("kamrujjaman_competition", ["competition"]),
    ],
)
def test_the_catalog_has_the_papers_models(notebook, names):
    for name, lines in zip(names, committed(notebook).paper["models"], strict=True):
        assert [line.partition(" = ")[2] for line in lines] == [
            pm.math(r)[1:] for r in pm.read_model(name).rates
        ]


def test_only_a_hopf_point_has_a_direction():
    words = "x' = x*(1 - x/K) - x*y/(1 + x); y' = y*(x/(1 + x) - 1/2)", "--vary", "K", 0.5, 4
    found = [(b["kind"], b["direction"]) for b in analyze(*words)["bifurcations"]]
    assert found == [("transcritical", None), ("hopf", "supercritical")]
    assert "hopf (supercritical)" in cli("analyze", *words).stdout


def test_a_split_name_is_announced_and_coexistence_is_kept():
    done = cli("analyze", "dN/dt = N(r - aP); dP/dt = P(bN - m)", "--json")
    assert ["m/b", "r/a"] in [e["point"] for e in json.loads(done.stdout)["equilibria"]]
    assert "aP" in done.stderr


def test_a_name_with_a_value_stays_whole():
    done = cli("analyze", "x' = aP - x; P' = -P", "-p", "aP", 2, "--json")
    assert (json.loads(done.stdout)["equilibria"][0]["point"], done.stderr) == ([2, 0], "")


def test_a_model_file_brings_values_that_options_override(tmp_path):
    path = tmp_path / "logistic.ode"
    path.write_text("x'=x*(K-x)\ny'=-y\npar K=4\ninit x=1,y=1\ndone\n")
    assert analyze(path)["fate"]["point"] == [4, 0]
    assert analyze(path, "-p", "K", 2)["fate"]["point"] == [2, 0]
    varied = analyze(path, "--vary", "K", -1, 1)
    assert (varied["parameters"]["K"], varied["bifurcations"][0]["value"]) == (4, 0)


def test_some_values_in_the_text_leave_the_rest_in_symbols():
    found = analyze("x' = x*(K - c*x); y' = -y; K = 4")
    assert [e["point"] for e in found["equilibria"]] == [["0", "0"], ["4/c", "0"]]


def test_what_is_proved_for_every_start_is_said_with_its_condition():
    model = "x' = r*x*(1 - x/K) - a*x*y; y' = b*x*y - d*y"
    assert "Every positive start tends to (K, 0) if d > b K." in cli("analyze", model).stdout
    assert "tends to (x*, y*) if" in cli("analyze", "lotka-volterra-competition").stdout
    found = analyze(*COMPETITION, "-p", "K1", 3)["proved"]
    assert [(result["kind"], result["point"]) for result in found] == [
        ("bounded", None),
        ("no cycles", None),
        ("attracts all", [3, 0]),
    ]


def test_a_blow_up_through_zero_is_called_an_extinction():
    start = "-p", "x0", 0.2, "-p", "y0", 1
    assert "has died out" in cli("analyze", "x' = x*(1 - x) - 1; y' = -y", *start).stdout
    assert "has died out" not in cli("analyze", "x' = x^2; y' = -y", *start).stdout


def test_a_proved_limit_is_printed_as_the_point_that_it_is():
    text = cli("analyze", "x' = x*(r - h - x) - a*x*y; y' = y*(c*x - d - m*y)").stdout
    assert "tends to (r - h, 0) if" in text


LOTKA_VOLTERRA = "x' = x*(1 - x - a*y); y' = y*(1 - y - b*x)"


def test_two_ranges_give_the_plane_and_keep_the_fields_of_the_last(tmp_path):
    last = ["-p", "b", 0.5, "--vary", "a", 0.5, 2]
    found = analyze(LOTKA_VOLTERRA, "--vary", "b", 0, 3, *last, "--plot", tmp_path / "p.png")
    plane = found.pop("plane")
    assert found == analyze(LOTKA_VOLTERRA, *last)
    assert (plane["parameters"], plane["points"], plane["complete"]) == (["b", "a"], [], True)
    assert [(c["kind"], c["values"][0] + c["values"][-1]) for c in plane["curves"]] == [
        ("transcritical", pytest.approx([0, 1, 3, 1], abs=1e-6)),
        ("transcritical", pytest.approx([1, 0.5, 1, 2], abs=1e-6)),
    ]
    assert imread(tmp_path / "p.png").size


@pytest.mark.parametrize(
    ("names", "message"), [("aba", "At most two parameters"), ("aa", "a is varied twice")]
)
def test_bad_ranges(names, message):
    words = [word for name in names for word in ("--vary", name, 0, 1)]
    assert message in cli("analyze", LOTKA_VOLTERRA, *words, status=2).stderr
