"""Integration, fates and fate maps, against closed forms and SciPy."""

import math

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.special import lambertw

import popmodels as pm
from popmodels.engine.dynamics.ensemble import quick_fates

PREDATION = "x' = x*(1 - y); y' = y*(x - 1)"
DEPENDENT = pm.read_model("mutualism-second-dies")
TABLE2_III = DEPENDENT.at(a1=0.6, alpha11=0.004, alpha12=0.002, a2=0.4, alpha21=0.002)


def fate(text, start):
    return pm.fate(pm.read_model(text), start)


@pytest.mark.parametrize(
    ("text", "start", "time"),
    [
        ("x' = x*(1 - x + 2*y); y' = y*(1 - y + 2*x)", (1, 1), math.log(2)),
        ("x' = x^2; y' = -y", (0.001, 1), 1000),
        ("x' = 1 + x^2; y' = 0", (0, 1), math.pi / 2),
        ("x' = -x^2; y' = -y", (-2, 1), 0.5),
        ("x' = exp(x); y' = -y", (0, 1), 1),
        ("x' = x^(3/2); y' = -y", (4, 1), 1),
    ],
)
def test_blow_up_times_to_nine_digits(text, start, time):
    assert fate(text, start).time == pytest.approx(time, rel=5e-10)


def test_the_runs_of_rahayus_table():
    first = DEPENDENT.at(a1=0.5, alpha11=0.004, alpha12=0.002, a2=0.3, alpha21=0.003)
    second = DEPENDENT.at(a1=0.3, alpha11=0.01, alpha12=0.001, a2=0.2, alpha21=0.01)
    assert pm.fate(first, (70, 10)).time == pytest.approx(31.98968252, abs=1e-8)
    assert pm.fate(second, (50, 1)).time == pytest.approx(45.25762359, abs=1e-8)
    assert pm.fate(TABLE2_III, (200, 10)).point == (150, 0)


@pytest.mark.parametrize(
    "text", ["x' = x; y' = 2*y", "x' = 1; y' = -y", "x' = x*log(x + 1); y' = -y"]
)
def test_unbounded_growth_is_no_blow_up(text):
    assert fate(text, (1, 1)).kind == "unbounded"


def test_a_wide_cycle_stays_positive_and_conserves_its_quantity():
    x, y = pm.trajectory(pm.read_model(PREDATION), (50, 1), 100).populations
    assert min(x.min(), y.min()) > 0
    assert x - np.log(x) + y - np.log(y) == pytest.approx(51 - math.log(50), rel=1e-7)
    assert fate(PREDATION, (50, 1)).kind == "cycle"


def test_periods():
    pendulum = 4 * quad(lambda s: (1 - (math.sin(1) * math.sin(s)) ** 2) ** -0.5, 0, math.pi / 2)[0]
    assert fate("x' = y; y' = -sin(x)", (2, 0)).period == pytest.approx(pendulum, rel=1e-7)
    hopf = "x' = x/10 - 2*y - x*(x^2 + y^2); y' = 2*x + y/10 - y*(x^2 + y^2)"
    assert fate(hopf, (0.01, 0)).period == pytest.approx(math.pi, rel=1e-7)


def test_a_slow_spiral_keeps_the_exact_blow_up_time():
    found = fate("x' = -y + x*(x^2 + y^2); y' = x + y*(x^2 + y^2)", (0.04, 0))
    assert found.time == pytest.approx(1 / (2 * 0.04**2), rel=1e-9)


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("x' = y; y' = -x - y^5", (0, 0)),
        ("x' = y; y' = -x - y/1e8", (0, 0)),
        ("x' = x*(1 - x/1e9) - x*y; y' = y*(x - 1)", (1, 1)),
    ],
)
def test_a_faintly_damped_loop_is_no_cycle(text, point):
    assert fate(text, (2, 1)).point == pytest.approx(point)


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("x' = y; y' = x - x^2", (1.5, 0)),
        ("x' = y; y' = x - x^3 - y*(y^2/2 - x^2/2 + x^4/4)", (0.5, 0)),
    ],
)
def test_a_loop_through_a_saddle_gets_no_false_fate(text, start):
    assert "saddle" in fate(text, start).reason


def test_a_cycle_that_clings_to_the_axes():
    model = pm.read_model("rosenzweig-macarthur").at(r=1, a=1, h=1, e=1, d=0.1, K=60)
    path = pm.trajectory(model, (1, 1), 4000, None)
    peaks = path.times[np.flatnonzero(np.diff((path.populations[1] > 20).astype(int)) > 0)]
    assert pm.fate(model, (1, 1)).period == pytest.approx(peaks[-1] - peaks[-2], rel=1e-3)


def test_an_undefined_rate_gives_a_message():
    assert "undefined" in fate("x' = -x*log(x) - x*y; y' = y*(x - 1/2)", (0, 1)).reason


def test_an_absent_species_stays_absent_even_at_a_saddle():
    model = pm.read_model("competition").at(r1=1, r2=1, K1=3, K2=2, beta=0.5)
    assert pm.fate(model, (0, 5)).point == (0, 2)
    assert pm.fate(model, (1e-80, 5)).point == (3, 0)
    assert pm.fates(model, [(0, 5), (1e-80, 5), (0, 0)]).point.tolist() == [[0, 2], [3, 0], [0, 0]]


def test_the_limit_on_a_line_of_equilibria():
    model = pm.read_model("competition").at(r1=1, r2=1, K1=2, K2=2, beta=0.5)
    limit = 4 * lambertw(1 / 4).real
    assert pm.fate(model, (2, 2)).point == pytest.approx((limit, 2 - limit), abs=1e-9)


def test_a_start_on_a_stable_manifold_ends_at_the_saddle():
    model = pm.read_model("x' = x*(3 - 2*x - y/2); y' = y*(3 - 4*x - y/4)")
    assert pm.fates(model, [(0.1, 0.8)])[0].point == pytest.approx((0.5, 4))


def test_a_small_basin_is_not_mistaken_for_arrival():
    subcritical = pm.read_model("x' = -x/1e6 - y + x*(x^2 + y^2); y' = x - y/1e6 + y*(x^2 + y^2)")
    found, _ = quick_fates(subcritical, np.array([[2e-3, 0]]), {}, 1e-6)
    assert found.kind[0] != "equilibrium"


def test_a_fate_map_agrees_with_single_runs_and_with_scipy():
    starts = np.random.default_rng(0).uniform((1, 1), (500, 300), (4500, 2))
    found = pm.fates(TABLE2_III, starts)
    assert set(found.kind) == {"equilibrium", "blow-up"}
    for index in range(0, len(starts), 150):
        single = pm.fate(TABLE2_III, starts[index])
        assert (found[index].kind, found[index].point) == (single.kind, single.point)
        assert (found[index].time or 0) == pytest.approx(single.time or 0, rel=1e-3)
        plain = solve_ivp(
            lambda _, n: n * ([0.6, -0.4] + np.dot([[-0.004, 0.002], [0.002, 0]], n)),
            (0, 500),
            starts[index],
            rtol=1e-7,
        )
        assert (plain.y[1, -1] > 1e6) == (single.kind == "blow-up")


def test_bad_starts_are_refused():
    with pytest.raises(pm.InputError, match="N10 must be a finite non-negative"):
        pm.fates(TABLE2_III, [(-1, 1)])
    with pytest.raises(pm.InputError, match="No value for a1"):
        pm.fate(DEPENDENT, (1, 1))


@pytest.mark.parametrize("strength", ["1", "10", "1/100"])
def test_a_start_on_an_unstable_cycle_does_not_fall_off_it(strength):
    growth = f"{strength}*(x^2 + y^2 - 1)"
    model = pm.read_model(f"x' = -y + x*{growth}; y' = x + y*{growth}")
    on, inside = pm.fates(model, [(1, 0), (0.9999, 0)])
    assert on.period == pytest.approx(2 * math.pi) or "unstable cycle" in on.reason
    assert pm.fate(model, (0.6, 0.8)).kind in ("cycle", "undecided")
    assert inside.point == (0, 0)


def test_a_center_with_two_zero_eigenvalues_has_cycles():
    period = 4 * math.sqrt(2) * quad(lambda s: (1 + math.sin(s) ** 2) ** -0.5, 0, math.pi / 2)[0]
    assert fate("x' = y; y' = -x^3", (2, 0)).period == pytest.approx(period / 2, rel=1e-8)


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("x' = y; y' = 2 - sin(x) - y/2", (0, 0)),
        ("x' = y; y' = -2 - sin(x)", (0, 0)),
        ("x' = sin(y) + sin(sqrt(2)*y) - x; y' = 1", (0, 0)),
        ("x' = y; y' = -sin(x)", (0, 3)),
        ("x' = y; y' = 0.9 - sin(x) - y/5", (0, 3)),
    ],
)
def test_steady_drift_is_unbounded_within_a_few_turns(text, start, monkeypatch):
    monkeypatch.setattr("popmodels.engine.dynamics.stiff.MAX_STEPS", 20_000)
    assert fate(text, start).kind == "unbounded"


def test_a_drift_that_dies_out_is_not_unbounded():
    assert fate("x' = y; y' = -sin(x) - y/5", (0, 4)).point == pytest.approx((4 * math.pi, 0))


def test_errors_make_no_cycle_around_a_focus_that_the_search_did_not_list(monkeypatch):
    monkeypatch.setattr("popmodels.engine.dynamics.stiff.MAX_STEPS", 15_000)
    found = fate("x' = y; y' = -sin(x) - y/10", (38 * math.pi + 1e-5, 0))
    assert found.kind == "undecided" or found.point == pytest.approx((38 * math.pi, 0))


def test_many_fates_take_the_texts_values_unless_given_others():
    model = pm.read_model("x' = x*(K - c*x); y' = -y; K = 4; c = 1")
    assert pm.fates(model, [(1, 1)] * 2, {"c": [1, 2]}).point.tolist() == [[4, 0], [2, 0]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: pm.fate(m.at(a=1), (1, 2, 3)), "two finite numbers"),
        (lambda m: pm.fate(m.at(a=1), "12"), "two finite numbers"),
        (lambda m: pm.fates(m, [(1, 1), (2, 2)], {"a": [1, 2, 3]}), "each of the 2 starts"),
        (lambda m: pm.fates(m, [(1, 1)], {"a": "one"}), "a must be a number"),
        (lambda m: pm.trajectory(m, (1, 1), 1, values={"b": 1}), "Unknown parameter 'b'"),
    ],
)
def test_a_start_or_values_of_the_wrong_shape_are_refused(call, message):
    with pytest.raises(pm.InputError, match=message):
        call(pm.read_model("x' = x*(a - x); y' = -y"))


BISTABLE = "x' = x*(1 - x - a*y); y' = y*(1 - y - a*x); a = 2"


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ((1, 0), "opposite signs: they are -1 and -1"),
        ((0, 0), "opposite signs: they are 1 and 1"),
        ((0.5, 0.5), "nor any equilibrium: the rates there are -0.25 and -0.25"),
        ((1, 2, 3), "two finite numbers"),
    ],
)
def test_separatrices_need_a_saddle(point, message):
    with pytest.raises(pm.InputError, match=message):
        pm.separatrices(pm.read_model(BISTABLE), point, ((0, 1), (0, 1)))


def test_a_rounded_saddle_has_a_branch_on_either_side():
    branches = pm.separatrices(pm.read_model(BISTABLE), (0.3333, 0.3334), ((0, 1), (0, 1)), False)
    ends = sorted(branch[:, -1].tolist() for branch in branches)
    assert np.allclose(ends, [[0, 1], [1, 0]], atol=1e-6)
