"""Restrictions on the parameters: how they are read, and where they are held."""

import csv

import pytest
import sympy as sp
from click.testing import CliRunner

import popmodels as pm
from popmodels.cli import main
from popmodels.notebook.parameters import read_own_model

RATES = "x' = x*(1 - x/K)*(x - A) - (1 - m)*x*y; y' = y*((1 - m)*x - d)"
REFUGE = f"{RATES}; 0 < m < 1; A < K"
A, K, d, m = sp.symbols("A K d m", real=True)


def read(text, names=None):
    return pm.read_model(text, names, warn=False)


def same(one, other):
    return {r.canonical for r in sp.And.make_args(one)} == {r.canonical for r in other}


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("; 0 < m < 1", [m > 0, m < 1]),
        (", A<K, m <= 1", [A < K, m <= 1]),
        ("\n1 ≥ m; A ≠ K.", [m <= 1, sp.Ne(A, K)]),
        (r"; 0 \le m \leq \frac{1}{2}", [m >= 0, m <= sp.S.Half]),
        (" where A, K and d > 1 and m < 1", [A > 1, K > 1, d > 1, m < 1]),
        (" with A, K, and d > 1", [A > 1, K > 1, d > 1]),
        ("; 0 < m, d < 1", [m > 0, d > 0, m < 1, d < 1]),
        ("; 0 < m, 1 < d", [m > 0, d > 1]),
        ("; A < K, m < d", [A < K, m < d]),
        (r"; m \in (0,1]", [m > 0, m <= 1]),
        ("; K ∈ [1, ∞)", [K >= 1]),
        ("; -1 < A < 1", [A > -1, A < 1]),
        ("; K(1 - m) > max(d, A)", [K * (1 - m) > sp.Max(d, A)]),
        ("; R0 = K/d; R0 > 1", [K / d > 1]),
        ("; m < M; M = 0.5", [m < sp.S.Half]),
        ("; m < 1   (2.3)", [m < 1]),
        (", (m < 1) (2.3)", [m < 1]),
        ("\nwhere A, K > 1 are constants.", [A > 1, K > 1]),
        ("; x, y >= 0; x(0) > 0; t > 0; m < 1", [m < 1]),
    ],
)
def test_a_restriction_is_read_as_meant_and_round_trips(text, meant):
    model = read(RATES + text)
    assert model.rates == read(RATES).rates
    assert same(model.restrictions, meant)
    assert read(str(model)) == model != read(RATES)


@pytest.mark.parametrize(
    ("prose", "meant"),
    [
        (r"where $x \geq 0$ is the prey, and $0 < m < 1$ its refuge.", [m > 0, m < 1]),
        (r"(1.1) where $m \in (0, 1)$", [m > 0, m < 1]),
        (r"with $x(0) = x_0 \geq 0$. If $d > 1$ and $m > 2$, all die.", []),
        (r"where $R_0 > 1$ and $x \in \mathbb{R}$.", []),
    ],
)
def test_prose_restricts_only_where_it_stipulates(prose, meant):
    model = read(f"$$x' = x - mxy$$\n{prose}\n$$y' = xy - dy$$")
    assert model.rates == read("x' = x - m*x*y; y' = x*y - d*y").rates
    assert same(model.restrictions, meant) if meant else model.restrictions is sp.true


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 < m < 1/2", "No positive values satisfy 1 < m and m < 1/2"),
        ("m < 1; m >= 1", "No positive values satisfy"),
        ("A < K; K < d; d < A", "No positive values satisfy"),
        ("m + d < 0", "No positive values satisfy"),
        ("2 < 1", "No positive values satisfy 2 < 1"),
        ("M < 1", "In M < 1: Unknown parameter 'M'. Did you mean m"),
        ("x < K", "Only parameters"),
        ("m < 1; m = 2", "m < 1 does not hold at m = 2"),
        ("m < 1,5", "Expected"),
        ("m <", "Expected"),
    ],
)
def test_a_restriction_that_cannot_hold_is_refused(text, message):
    with pytest.raises(pm.InputError, match=message):
        read(f"{RATES}; {text}")


def test_values_are_held_to_the_restrictions():
    model = read(REFUGE)
    assert same(model.at(K=3, m=0.5).restrictions, [A < 3])
    assert model.at(K=3, m=0.5, A=1, d=1).restrictions is sp.true
    assert read(f"{REFUGE}; m = 2", ["m"]).defaults == {"m": 2}
    with pytest.raises(pm.InputError, match="restriction m < 1 does not hold at m = 1"):
        model.at(m=1)
    with pytest.raises(pm.InputError, match=r"No positive values satisfy d \+ m < 1 at m = 2"):
        read(f"{RATES}; m + d < 1").at(m=2)
    with pytest.raises(pm.InputError, match="does not hold at m = 1"):
        read(f"{RATES}; 1/(1 - m) > 2").at(m=1)
    assert read("x' = a*b*x; y' = c*y; b < c").at(a=0).restrictions is sp.true


VALUES = {"A": 3, "K": 2, "d": 1, "m": 0.5}


@pytest.mark.parametrize(
    "use",
    [
        lambda model: pm.analyze(model, VALUES),
        lambda model: pm.sliders(model, VALUES),
        lambda model: pm.trajectory(model, (1, 1), 1, values=VALUES),
        lambda model: pm.fates(model, [(1, 1), (1, 1)], VALUES | {"A": [1, 3]}),
        lambda model: read_own_model(model, {"values": VALUES}, ()),
    ],
)
def test_no_way_in_passes_a_broken_restriction(use):
    with pytest.raises(pm.InputError, match="restriction A < K does not hold at A = 3, K = 2"):
        use(read(REFUGE))


def test_a_range_may_touch_a_bound_but_not_leave_it():
    model = read(REFUGE).at(A=0.25, K=1, d=0.5)
    assert [b.value for b in pm.vary(model, "m", 0, 1).bifurcations] == pytest.approx([0.2, 0.5])
    with pytest.raises(pm.InputError, match="From 0 to 1.5, m breaks m < 1"):
        pm.vary(model, "m", 0, 1.5)


def test_a_broken_restriction_is_an_error_in_its_row_alone(tmp_path):
    table, out = tmp_path / "in.csv", tmp_path / "out.csv"
    table.write_text("m,K\n0.5,3\n1.5,3\n0.5,1\n")
    command = ["sweep", f"{REFUGE}; K = 1", str(table), "--out", str(out), "--workers", "1"]
    assert CliRunner().invoke(main, [*command, "-p", "A", "2", "-p", "d", "1"]).exit_code == 0
    assert [row["error"] for row in csv.DictReader(out.read_text("utf-8-sig").splitlines())] == [
        "",
        "The restriction m < 1 does not hold at m = 1.5.",
        "The restriction A < K does not hold at A = 2, K = 1.",
    ]
