"""Species in unlike units, near escapes and weak cycles, against closed forms."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import lambertw

import popmodels as pm
from popmodels.engine.dynamics.ensemble import FINE, positions, quick_fates


def both_ways(text, start):
    model = pm.read_model(text)
    return pm.fate(model, start), pm.fates(model, [start], tolerance=FINE)[0]


@pytest.mark.parametrize(
    ("text", "start", "limit"),
    [
        # Cells in a batch culture: X + Y S is conserved.
        ("S' = -S*X/(0.1 + S)/1e9; X' = S*X/(0.1 + S)", (1, 1e6), (0, 1.001e9)),
        ("S' = -S*X/(0.01 + S)/1e12; X' = S*X/(0.01 + S)", (0.002, 1e6), (0, 2.001e9)),
        ("V' = r*V; r' = -r/10", (1, 2.8), (math.exp(28), 0)),
        ("x' = -x*y; y' = x*y - y/2", (0.2, 1e-12), (0.2, 0)),
    ],
)
def test_the_limit_on_a_line_of_equilibria_in_any_units(text, start, limit):
    for found in both_ways(text, start):
        assert found.point == pytest.approx(limit, rel=1e-7)


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("x' = x^2*(1 - x) - x*y; y' = -y/10", (0.5, 2)),
        ("x' = x^2*(1 - x) - x*y; y' = -y/10", (0.5, 6)),
        ("x' = x^2*(1 - x) - x*y; y' = y*(x - 2)", (0.5, 30)),
        ("x' = x^3*(1 - x) - x*y; y' = -y/10", (0.5, 1.3)),
        ("x' = x^2*(1 - x); y' = -y^2", (1e-9, 1)),
        ("x' = x*(sqrt(x) - x - y); y' = -y/10", (0.5, 5)),
    ],
)
def test_a_species_that_only_dips_is_not_extinct(text, start):
    """y tends to 0 and takes only a finite toll of ln x. Then x rises, however slowly."""
    for found in both_ways(text, start):
        assert found.point == (1, 0)


def test_a_dip_too_deep_to_follow_is_undecided():
    for found in both_ways("x' = x^2*(1 - x) - x*y; y' = -y/10", (0.5, 100)):
        assert found.kind == "undecided"


@pytest.mark.parametrize(
    ("text", "start", "limit"),
    [
        ("x' = -x^2 - x*y; y' = -y", (0.5, 100), (0, 0)),
        ("x' = x*(1 - x - y); y' = y*(1 - x - 2*y)", (0.5, 0.5), (1, 0)),
        ("x' = -x^3; y' = -y^3", (1, 2), (0, 0)),
    ],
)
def test_a_degenerate_point_is_reached_from_its_attracting_side(text, start, limit):
    assert pm.fate(pm.read_model(text), start).point == limit


@pytest.mark.parametrize("capacity", [1e-6, 1e6, 1e9])
def test_the_unit_of_a_species_changes_no_type(capacity):
    model = pm.read_model("x' = x*log(K/x) - x*y; y' = y*(x/K - 1/2)").at(K=capacity)
    focus, saddle = pm.equilibria(model).points
    assert (focus.kind, focus.stability) == ("focus", "asymptotically stable")
    assert (saddle.kind, saddle.eigenvalues) == ("saddle", pytest.approx((-1, 0.5)))
    assert pm.fate(model, (capacity / 3, 1)).point == pytest.approx((capacity / 2, math.log(2)))


SWITCH = "x' = a/(1 + (y/K)^n) - x; y' = a/(1 + (x/K)^n) - y"


@pytest.mark.parametrize(
    ("text", "values", "count"),
    [
        ("x' = b*x^n/(1 + x^n) - x; y' = x - y", {"b": 3, "n": 2.5}, 2),
        ("x' = b*(x/K)^n/(1 + (x/K)^n) - x; y' = x - y", {"b": 3, "n": 2.5, "K": 1.1}, 2),
        ("x' = a/(1 + y^n) - x; y' = a/(1 + x^n) - y", {"a": 1000, "n": 6}, 2),
        (SWITCH, {"a": 3e-6, "K": 1e-6, "n": 2.5}, 2),
        ("x' = r*x*log(K/x) - x*y; y' = 1/2 - y", {"r": 0.01, "K": 1e9}, 1),
    ],
)
def test_a_search_on_arrays_counts_the_sinks_or_gives_up(text, values, count):
    columns = {name: np.array([value]) for name, value in values.items()}
    _, counts = quick_fates(pm.read_model(text), np.full((1, 2), np.nan), columns, FINE)
    assert counts[0] in (count, -1)


@pytest.mark.parametrize("pull", ["1e-3", "1e-4", "1e-5"])
@pytest.mark.parametrize("start", [(0.5, 0), (0, 1.4)])
def test_the_period_of_a_cycle_that_barely_attracts(pull, start):
    """The unit circle attracts, and the angle turns at the rate 1 + r²."""
    turn, inward = "(1 + x^2 + y^2)", f"{pull}*(1 - x^2 - y^2)"
    for found in both_ways(f"x' = x*{inward} - y*{turn}; y' = y*{inward} + x*{turn}", start):
        assert found.period == pytest.approx(math.pi, rel=5e-7)


@pytest.mark.parametrize(
    ("text", "start", "limit"),
    [
        ("x' = -x*y/10; y' = -y^2", (1, 1), (0, 0)),
        ("x' = x*(1 - x)*y/10; y' = -y^2", (0.1, 1), (1, 0)),
        ("x' = x*y^2; y' = -y^2", (1, 1), (math.e, 0)),
        ("x' = x*y; y' = -y^2", (1, 1), None),
        pytest.param("x' = y; y' = -y*abs(y)", (0, 1), None, marks=pytest.mark.slow),
    ],
)
def test_a_slow_approach_to_a_line_of_equilibria_may_drift_along_it(text, start, limit):
    """y = 1/(1 + t), whose integral has no limit."""
    for found in both_ways(text, start):
        assert found.point == (limit and pytest.approx(limit, rel=1e-7, abs=0))


@pytest.mark.parametrize(
    ("text", "start", "period"),
    [
        ("x' = 10*x*(1 - x)*(1 - 2*y)*(1 + x); y' = y*(1 - y)*(3*x - 1)", (0.9, 0.01), 14.7016),
        ("x' = x*(1 - x)*(2*y - 1); y' = y*(1 - y)*(1 - 2*x)/50", (0.5, 0.1), 446.396),
        ("x' = x*(1 - x)*(2*y - 1); y' = y*(1 - y)*(1 - 2*x)/100", (0.5, 0.1), 885.831),
    ],
)
def test_a_game_never_leaves_the_unit_square(text, start, period):
    """The orbits are closed, and come nearer to x = 1 than a float can tell."""
    for found in both_ways(text, start):
        assert found.kind == "undecided" or found.period == pytest.approx(period, rel=1e-5)


@pytest.mark.parametrize(("pace", "complete"), [(1, True), (0.1, False), (0.02, False)])
def test_a_trajectory_ends_where_it_is_too_near_a_line_to_leave_it_rightly(pace, complete):
    """The logit of y rises steadily, and that of x by the integral of 1 - 2y."""
    model, end = pm.read_model("x' = x*(1 - x)*(1 - 2*y); y' = e*y*(1 - y)"), 12 / pace
    path = pm.trajectory(model.at(e=pace), (0.5, 0.01), end)
    logit = path.times - 2 / pace * np.log(0.99 + 0.01 * np.exp(pace * path.times))
    assert path.complete == complete
    assert path.populations[0] == pytest.approx(1 / (1 + np.exp(-logit)), rel=1e-7)
    on_arrays = positions(model, np.array([(0.5, 0.01)]), {"e": np.array([pace])}, np.array([end]))
    assert np.isfinite(on_arrays).all() == complete


@pytest.mark.parametrize(
    ("eaten", "per_head"),
    [
        ("1 - exp(-x)", lambda x: -np.expm1(-x) / x),
        ("tanh(x)", lambda x: np.tanh(x) / x),
    ],
)
def test_prey_stay_positive_under_a_response_that_is_no_multiple_of_them(eaten, per_head):
    def in_logarithms(_, z):
        x, y = np.exp(z)
        return 1 - x / 20 - y * per_head(x), (x * per_head(x) - 0.5) / 10

    model = pm.read_model(f"x' = x*(1 - x/20) - y*({eaten}); y' = y*({eaten} - 1/2)/10")
    path = pm.trajectory(model, (1, 1), 300, 31)
    truth = solve_ivp(in_logarithms, (0, 300), (0, 0), "DOP853", path.times, rtol=1e-12, atol=1e-12)
    assert path.complete and truth.y[0].min() < -50
    assert np.log(path.populations) == pytest.approx(truth.y, abs=1e-5)


@pytest.mark.parametrize("capacity", [1e-9, 1e-3, 100, 2e3, 1e6, 1e11])
def test_a_search_finds_a_sink_with_a_narrow_basin_at_any_capacity(capacity):
    """Ricker growth with an Allee effect rests at 0 and where 4u exp(-u) = 1, for u = x/K."""
    model = pm.read_model("x' = x*(4*x/K*exp(-x/K) - 1); y' = x - y")
    found = [e.coordinates[0] / capacity for e in pm.equilibria(model.at(K=capacity)).points]
    assert found == pytest.approx([0, *(-lambertw(-1 / 4, k).real for k in (0, -1))])
    _, counts = quick_fates(model, np.full((1, 2), np.nan), {"K": np.array([capacity])}, FINE)
    assert counts[0] in (2, -1)


def test_a_harvest_that_drives_the_prey_to_a_pole_is_no_blow_up():
    """x falls to 0 in a finite time, where y/x is undefined. Meanwhile y only falls."""
    model = pm.read_model("x' = 0.87*x*(1 - x/3.9) - 0.32*x*y - 0.34; y' = 0.35*y*(1 - 0.33*y/x)")
    found = pm.fate(model, (0.9, 0.6))
    assert found.kind == "undecided" and "denominator is zero" in found.reason
    assert set(pm.fates(model, [(0.9, 0.6), (3, 3)]).kind) == {"undecided"}
