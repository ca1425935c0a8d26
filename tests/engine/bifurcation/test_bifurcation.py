"""Bifurcations that lie close together, against closed forms."""

import numpy as np
import pytest
from zoo.terms import case

import popmodels as pm
from popmodels.engine.bifurcation import meetings
from popmodels.notebook.bifurcation_tables import describe_diagram


def test_a_neutral_saddle_beside_a_fold_is_no_bifurcation():
    """A stirred tank: at rest y = 14x/3 and D = x exp(-y)/(1 - x). Its trace is zero at a saddle
    for D = 0.10571, and that saddle meets a node at D = 0.10574."""
    tank = pm.read_model("x' = -x + D*(1 - x)*exp(y); y' = -3*y + 14*D*(1 - x)*exp(y)")
    folds, hopf = np.roots([14, -14, 3]), max(np.roots([14, -17, 4]))
    x = np.array([*sorted(folds, reverse=True), hopf])
    diagram = pm.vary(tank, "D", 0.01, 0.3)
    found, points = diagram.bifurcations, diagram.branches.points
    assert np.nanmax(abs(points[:, 1] - 14 * points[:, 0] / 3)) < 1e-6
    assert [b.kind for b in found] == ["fold", "fold", "hopf"]
    assert [b.value for b in found] == pytest.approx(x * np.exp(-14 * x / 3) / (1 - x))


@pytest.mark.parametrize(
    ("first", "apart", "error"), [("x^2", 1e-9, 1e-12), ("2*cosh(x) - 2", 1e-4, 1e-7)]
)  # exact, and searched
def test_a_fold_just_after_another_bifurcation(first, apart, error):
    """x = ±√(1 - a) or nearly so, until a = 1. On both, y = 0 meets y = 1 - a - apart earlier."""
    model = pm.read_model(f"x' = 1 - a - ({first}); y' = y*(1 - a - {apart} - y)")
    found = pm.vary(model, "a", 0, 2).bifurcations
    assert [(b.kind, b.degenerate) for b in found] == [
        *[("transcritical", False)] * 2,
        *[("fold", False)] * 2,
    ]
    assert [b.value for b in found] == pytest.approx([1 - apart] * 2 + [1] * 2, rel=error)


def test_species_of_unlike_sizes_do_not_merge_two_folds():
    """Harvested Gompertz growth folds at x = 1000/e, whether y is at 0 or at 1."""
    model = pm.read_model("x' = x*log(1000/x) - h; y' = y*(1 - y)")
    found = pm.vary(model, "h", 100, 500).bifurcations
    assert [(b.kind, b.degenerate, b.point) for b in found] == [
        ("fold", False, pytest.approx((1000 / np.e, y), rel=1e-3)) for y in (0, 1)
    ]


@pytest.mark.parametrize(
    ("text", "high", "expected"),
    [
        ("x' = x*log(1e6/x) - h; y' = y*(1 - y/100)", 5e5, [(1e6 / np.e, 0), (1e6 / np.e, 100)]),
        ("x' = x*(1 - x/1e6) - h; y' = y*(1 - y/50) - 1e-7*x*y", 5e5, [(5e5, 0), (5e5, 47.5)]),
        ("x' = x*(1 - x/(2*h)) - 1e-10*x*y; y' = y*(x - 3)", 4, [(3, 0)]),
    ],
)
def test_units_neither_add_nor_merge_bifurcations(text, high, expected):
    found = pm.vary(pm.read_model(text), "h", 1, high).bifurcations
    assert [(b.point, b.degenerate) for b in found] == [
        (pytest.approx(point, rel=1e-3), False) for point in expected
    ]


@pytest.mark.parametrize(
    ("text", "low", "high", "expected"),
    [
        # Branches that meet at a pole of the rates
        ("x' = x*(1 - x/a) - x*y/(1 + 3*x); y' = y*(x/(1 + 3*x) - 1/4)", -5, 0, []),
        ("x' = x*(1 - x) - x*y/(a + x); y' = y*(1 - y/x)", 0, 1, []),
        # A range far wider than the distance from 0 to the first bifurcation
        ("x' = 1e10 - x/100 - a*x*y; y' = a*x*y - y", 0, 1, [("transcritical", 1e-12)]),
        ("x' = x*(1 - x) - a; y' = x - y", 0, 1e12, [("fold", 0.25)]),
        (
            "x' = x*(1 - x/a) - y*sqrt(x); y' = y*(sqrt(x) - 1)",
            0,
            1e6,
            [("transcritical", 1), ("hopf", 3)],
        ),
    ],
)
def test_poles_and_wide_ranges(text, low, high, expected):
    found = pm.vary(pm.read_model(text), "a", low, high).bifurcations
    assert [(b.kind, b.value) for b in found] == [(k, pytest.approx(v)) for k, v in expected]


def test_a_hopf_point_with_a_holling_4_response():
    """At x* = (3 - √5)/2 the prey's nullcline (1 - x/K)(1 + x²) is level if K = (1 + 3x²)/2x."""
    model = pm.read_model("x' = x*(1 - x/K) - x*y/(1 + x^2); y' = y*(x/(1 + x^2) - 1/3)")
    low, high = sorted(np.roots([1, -3, 1]))
    diagram = pm.vary(model, "K", 1, 4)
    assert diagram.complete
    assert [(b.kind, b.value) for b in diagram.bifurcations] == [
        ("hopf", pytest.approx((1 + 3 * low**2) / (2 * low))),
        ("transcritical", pytest.approx(high)),
    ]


def test_a_parameter_in_many_terms():
    model = pm.read_model(
        "x' = x/2*(1 - x/2.5) - p*x*y/(1.75 + x/2 + x^2);"
        "y' = 0.285*p*(x + 1.5)*y/(1.75 + x/2 + x^2) - y/10 - 0.15*p*y^2"
    )
    found = pm.vary(model, "p", 0.5, 1.6).bifurcations
    assert [b.kind for b in found] == ["transcritical", "fold", "transcritical", "fold"]
    expected = [0.811404, 0.896450, 0.946637, 1.400976]
    assert [b.value for b in found] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("harvest", "value"), [("1 - exp(-3*x)", 1 / 3), ("log(1 + 4*x)", 1 / 4)])
def test_two_branches_that_cross_on_one_nullcline(harvest, value):
    model = pm.read_model(f"x' = x*(1 - x) - h*({harvest}); y' = -y")
    [found] = [b for b in pm.vary(model, "h", 0.1, 1.5).bifurcations if b.point == (0, 0)]
    assert (found.kind, found.degenerate) == ("transcritical", False)
    assert found.value == pytest.approx(value)


@pytest.mark.parametrize("power", ["3/2", "3/5"])
def test_an_exchange_of_stability_on_an_axis_where_the_model_ends(power):
    """Gilpin and Ayala's competitor invades (0, 2) while 1 - 2a > 0."""
    model = pm.read_model(f"x' = x*(1 - x^({power}) - a*y); y' = y*(2 - y - x/4)")
    found, *others = pm.vary(model, "a", 0.3, 0.9).bifurcations
    assert [b.kind for b in others] == ["fold"] * (power == "3/2")  # at 0.50014
    assert (found.kind, found.point, found.degenerate) == ("transcritical", (0, 2), False)
    assert found.value == pytest.approx(0.5)


def test_two_folds_that_the_usual_seeds_straddle():
    """A stirred tank: at rest y = kx and D = x exp(-y)/(1 - x), which turns at kx(1 - x) = 1."""
    tank = pm.read_model("x' = -x + D*(1 - x)*exp(y); y' = -1.74*y + 7.06*D*(1 - x)*exp(y)")
    k = 7.06 / 1.74
    x = np.sort(np.roots([k, -k, 1]))[::-1]
    found = pm.vary(tank, "D", 0.13, 0.16).bifurcations
    assert [b.kind for b in found] == ["fold", "hopf", "fold", "hopf"]
    assert [b.value for b in found[::2]] == pytest.approx(x * np.exp(-k * x) / (1 - x))
    assert not any(b.degenerate for b in found)


@pytest.mark.parametrize(("capacity", "double_zero"), [(2, True), (2.001, False)])
def test_a_fold_with_two_zero_eigenvalues_is_degenerate(capacity, double_zero):
    model = pm.read_model("x' = x*(1 - x/K) - x*y/(1 + x^2); y' = y*(x/(1 + x^2) - d)")
    fold = pm.vary(model.at(K=capacity), "d", 0.3, 0.6).bifurcations[-1]
    assert (fold.kind, fold.value) == ("fold", 0.5)
    assert fold.degenerate == fold.double_zero == double_zero


@pytest.mark.parametrize(("shift", "feasible"), [(1, True), (-1, False)])
def test_a_hopf_point_with_a_negative_species_is_not_feasible(shift, feasible):
    text = "x' = a*u - y - u^3; y' = u".replace("u", f"(x - {shift})")
    diagram = pm.vary(pm.read_model(text), "a", -1, 1)
    [hopf] = diagram.added_to({})["bifurcations"]
    assert (hopf["kind"], hopf["point"], hopf["feasible"]) == ("hopf", (shift, 0), feasible)
    [row] = describe_diagram(diagram, str)[1]
    assert ("not feasible" in row[2]) != feasible


def test_a_center_is_not_presented_as_the_birth_of_a_cycle():
    """The trace ax - y/2 is zero at a = 1, where the model has a first integral."""
    model = pm.read_model("x' = x*(1 + a*x - y); y' = y*(-1 + 2*x - y/2)")
    diagram = pm.vary(model, "a", 0.1, 1.9)
    [b] = diagram.bifurcations
    assert (b.value, b.center, b.degenerate) == (pytest.approx(1), True, True)
    assert describe_diagram(diagram, str)[1][0][0].startswith("center")


def test_a_degenerate_hopf_point_that_bears_a_cycle_is_no_center():
    model = pm.read_model("x' = a*x - y - x^5; y' = x")
    [b] = pm.vary(model, "a", -1, 1).bifurcations
    assert (b.direction, b.center) == ("degenerate", False)


def test_a_false_bifurcation_is_withdrawn(monkeypatch):
    false = meetings.Bifurcation("hopf", 0.25, (0.5, 0.0))
    monkeypatch.setattr(meetings, "_name", lambda *_: false)
    diagram = pm.vary(pm.read_model("x' = x*(1 - x) - h; y' = -y"), "h", 0.1, 1)
    assert (diagram.bifurcations, diagram.complete) == ((), False)
    assert "a numerical check failed at h = 0.25" in describe_diagram(diagram, str)[2][0]


def test_a_searched_point_is_right_where_one_branch_moves_fast():
    """The intake is nearly saturated at (4, 0), so the least change in c moves coexistence far."""
    model = pm.read_model("x' = x*(1 - x/4) - y*(1 - exp(-3*x)); y' = y*(c*(1 - exp(-3*x)) - 1)")
    diagram = pm.vary(model, "c", 0.5, 3)
    [exchange] = [b for b in diagram.bifurcations if b.kind == "transcritical"]
    assert exchange.value == pytest.approx(1 / (1 - np.exp(-12)), rel=1e-9)
    assert (exchange.point, diagram.withdrawn) == ((4, 0), ())


@pytest.mark.parametrize(
    "name",
    [
        "strong-allee ivlev crowded, fractions",  # 1 - exp(-x) is all rounding error near x = 0
        "weak-allee ivlev leslie, fractions",  # the same, beside a pole at the origin
        "weak-allee cooperation crowded, decimals",  # two distant equilibria share their x
        "ricker power-attack-handling gause, decimals",  # a branch leaves slowly for infinity
    ],
)
def test_rounding_and_infinity_leave_nothing_to_withdraw(name):
    hard = case(*name.split(", "), 0)
    diagram = pm.vary(pm.read_model(hard.text).at(hard.fixed()), *hard.varied)
    assert diagram.withdrawn == ()
