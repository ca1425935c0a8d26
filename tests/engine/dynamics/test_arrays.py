"""The array path: against closed forms, single runs and SciPy, and its independence of chunks."""

import math

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import DOP853, solve_ivp
from scipy.special import lambertw

import popmodels as pm
from popmodels.commands.sweep import compute
from popmodels.engine.algebra.intervals import bounds
from popmodels.engine.dynamics.ensemble import COARSE, FINE, positions, quick_fates
from popmodels.engine.dynamics.explicit import dormand_prince
from popmodels.engine.equilibria.branches import branches

ENRICHMENT = "x' = x*(1 - x/K) - x*y/(1 + x); y' = x*y/(1 + x) - y/2"  # a Hopf point at K = 3
GOMPERTZ = "x' = x*log(K/x) - x*y/(1 + x); y' = x*y/(1 + x) - y/2"  # and at K = e²


def radial(growth, turning="1"):
    """The model r' = r·growth, θ' = turning, in which R stands for r²."""
    text = f"x' = x*({growth}) - y*({turning}); y' = y*({growth}) + x*({turning})"
    return pm.read_model(text.replace("R", "(x^2 + y^2)"))


def quick(model, starts, tolerance=COARSE, **values):
    """The fates and counts that arrays give with no help from single runs."""
    n = max([len(starts), *map(np.size, values.values())])
    columns = {name: np.broadcast_to(np.array(v, float), n) for name, v in values.items()}
    return quick_fates(model, np.broadcast_to(np.array(starts, float), (n, 2)), columns, tolerance)


def test_scipy_still_has_the_coefficients_of_dop853():
    shapes = {name: np.shape(getattr(DOP853, name, None)) for name in ("A", "B", "E3", "E5")}
    expected = {"A": (12, 12), "B": (12,), "E3": (13,), "E5": (13,)}
    assert shapes == expected, "SciPy changed DOP853's undocumented attributes: see dormand_prince"

    def field(state, out):  # x' = x², y' = -y, t' = 1
        out[:] = state[0] ** 2, -state[1], np.ones(2)
        return out

    state, step = np.array([[1.0, 1], [1, 1], [0, 0]]), np.array([0.1, 0.05])
    new, _, estimates = dormand_prince(field, state, field(state, np.empty((3, 2))), step)
    meaning = "SciPy's DOP853 coefficients no longer mean what dormand_prince takes them to"
    assert new == pytest.approx(np.array([1 / (1 - step), np.exp(-step), step]), 1e-12), meaning
    orders = np.log2(estimates[:, 1, 0] / estimates[:, 1, 1]) - 1
    assert orders == pytest.approx([5, 3], abs=0.2), meaning


@pytest.mark.parametrize(
    "text",
    [
        "x^2*y - x^3/(1 + y^2)",
        "x^y + log(x)/y",
        "sin(3*x)*cos(y) + cosh(x)*tanh(y) - atan(x)*sinh(y)",
        "max(x, y)*abs(y) - min(x, 1)*exp(-y) + sqrt(x)",
    ],
)
def test_bounds_hold_every_sample_and_are_nan_where_one_is_undefined(text):
    model = pm.read_model(f"x' = {text}; y' = 0")
    random = np.random.default_rng(0)
    low, high = np.sort(random.uniform(-2, 3, (2, 2, 300)), axis=0)
    samples = low + (high - low) * random.random((200, 2, 300))
    with np.errstate(all="ignore"):
        least, most = bounds(model.rates[0], dict(zip(model.species, zip(low, high))))
        values = sp.lambdify(model.species, model.rates[0])(samples[:, 0], samples[:, 1])
    known = np.isfinite(least) & np.isfinite(most)
    assert known.sum() > 30
    assert ((least <= values) & (values <= most))[:, known].all()


def test_both_sides_of_a_hopf_point_against_the_normal_form():
    mu = np.array([-0.5, -1e-2, -1e-4, -1e-6, 1e-6, 1e-4, 1e-2, 0.5])
    found, counts = quick(radial("m - R", "1 + R"), [(1, 0)], m=mu)
    assert list(found.kind) == ["equilibrium"] * 4 + ["cycle"] * 4
    assert list(counts) == [1] * 4 + [0] * 4
    assert found.period[4:] == pytest.approx(2 * np.pi / (1 + mu[4:]), rel=1e-8)
    assert found.most[4:, 0] == pytest.approx(np.sqrt(mu[4:]), rel=1e-3)


@pytest.mark.parametrize(("K", "kind"), [(3, "equilibrium"), ("3.0000001", "cycle")])
def test_single_runs_at_and_just_past_the_hopf_point(K, kind):
    found = pm.fate(pm.read_model(ENRICHMENT).at(K=K), (1, 1))
    assert found.kind == kind
    assert found.point == (1, 4 / 3) or found.period == pytest.approx(2 * np.pi * 6**0.5, rel=1e-7)


@pytest.mark.parametrize(("text", "hopf"), [(ENRICHMENT, 3), (GOMPERTZ, math.e**2)])
def test_periods_agree_with_single_runs_and_with_scipy(text, hopf):
    model, capacities = pm.read_model(text), (hopf * np.array([0.999, 1.001, 2])).round(6)
    found, counts = quick(model, [(1, 1)], K=capacities)
    assert (list(found.kind), list(counts)) == (["equilibrium", "cycle", "cycle"], [1, 0, 0])
    singles = [pm.fate(model.at(K=K), (1, 1)) for K in capacities]
    assert found[0].point == pytest.approx(singles[0].point, rel=1e-12)
    assert found.period[1:] == pytest.approx([one.period for one in singles[1:]], rel=1e-7)

    rates = sp.lambdify(model.species, model.at(K=capacities[2]).rates)
    options = {"events": lambda _, n: n[0] - 1, "rtol": 1e-10, "atol": 1e-14}
    (times,) = solve_ivp(lambda _, n: rates(*n), (0, 400), (2, 1), "DOP853", **options).t_events
    assert found.period[2] == pytest.approx(times[-1] - times[-3], rel=1e-7)


def test_leaps_stop_at_the_first_of_two_close_cycles():
    model = radial("-(R - 1)*(R - 1.1)*(R - 0.1)/100", "R + 1")
    found, _ = quick(model, [(2, 0), (3, 0), (1.02, 0), (0.98, 0), (0.05, 0)])
    assert 2 * np.pi / found.period - 1 == pytest.approx([1.1, 1.1, 1.1, 0.1, 0.1], rel=1e-5)


def test_centers_are_counted_and_keep_each_start_s_period():
    amplitudes = np.array([0.01, 1, 30])
    found, counts = quick(pm.read_model("x' = y; y' = -k*x"), np.outer(amplitudes, [1, 0]), k=4)
    assert (list(counts), found.period) == ([1, 1, 1], pytest.approx(np.pi, rel=1e-8))
    assert found.most[:, 0] == pytest.approx(amplitudes, rel=1e-4)
    lopsided = {"a": 0.0104, "b": 7.8232, "c": 0.4841, "d": 3.8977}
    predation = pm.read_model("lotka-volterra-predation")
    single = pm.fate(predation.at(lopsided), (0.3, 0.2))
    assert quick(predation, [(0.3, 0.2)], **lopsided)[0].period == pytest.approx(single.period)


def test_curves_of_equilibria_for_all_values_and_for_special_ones():
    rate = np.array([1.5, 2, 4])
    found, _ = quick(pm.read_model("S' = -b*S*I; I' = b*S*I - I"), [(1, 0.1)], b=rate)
    final = -lambertw(-rate * np.exp(-1.1 * rate)).real / rate
    assert found.point == pytest.approx(np.column_stack([final, 0 * final]), abs=1e-9)

    # Here w/u² is conserved. The first curve comes from a tie, and the second from the values.
    model = pm.read_model("u' = u*(K - u - w); w' = w*(L - c*(u + w))")
    found, counts = quick(model, [(1, 1)], K=[6, 6], L=[6, 12], c=[1, 2])
    assert (found.point, list(counts)) == (pytest.approx(np.array([[3, 3], [2, 4]])), [0, 0])


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("x' = x*(1 - x/K) - 3*x^2/(1 + x^2)*tanh(y); y' = y*(1 - y)", [4, 12]),
        ("x' = x*(1 - x^K) - x*y; y' = y*(min(x, 1/2) - 1/3)", [0.5, 2]),
        ("x' = x*(1 - x) - y*x^K/(1 + x^K); y' = y*(x - 2/3)", [0.8, 1.2, 2]),
        ("x' = exp(-x) + exp(y) - K; y' = exp(-x) - exp(y)", [1, 3]),
    ],
)
def test_the_array_search_finds_the_sinks_of_the_single_one(text, values):
    model = pm.read_model(text)
    known = branches(model, [np.array(values, float)])
    assert known.clear.all()
    for case, K in enumerate(values):
        points = pm.equilibria(model.at(K=K)).points
        sinks = [e.coordinates for e in points if e.stability == "asymptotically stable"]
        ours = sorted(known.points[known.attracting[:, case], :, case].tolist())
        assert np.array(ours) == pytest.approx(np.array(sinks))
        assert sinks


def test_a_search_is_unsure_at_a_multiple_root_a_kink_or_a_division_by_zero():
    for text in ("x' = K*x - sinh(x)^3", "x' = K - x + abs(x)/2", "x' = 1 - exp(x)/K"):
        known = branches(pm.read_model(f"{text}; y' = -y"), [np.array([0.0, 1])])
        assert list(known.clear) == [False, True]


@pytest.mark.parametrize("tolerance", [COARSE, FINE])
def test_blow_up_times_keep_their_tolerance(tolerance):
    x = np.geomspace(0.01, 100, 30)
    mutualism = pm.read_model("x' = x*(1 - x + 2*y); y' = y*(1 - y + 2*x)")
    found, _ = quick(mutualism, np.outer(x, [1, 1]), tolerance)
    assert found.time == pytest.approx(np.log(1 + 1 / x), rel=3 * tolerance)
    found, _ = quick(pm.read_model("x' = 1 + x^2; y' = 1"), np.outer(x, [1, 1]), tolerance)
    assert found.time == pytest.approx(np.arctan(1 / x), rel=3 * tolerance)


def test_growth_of_models_that_are_not_rational():
    found, _ = quick(pm.read_model("x' = x^p; y' = 1"), [(1, 1)], p=[0.5, 1, 1.005, 1.5])
    assert list(found.kind) == ["unbounded", "unbounded", "blow-up", "blow-up"]
    assert found.time[2:] == pytest.approx([200, 2], rel=1e-5)


def test_a_vast_excursion_is_no_blow_up():
    found = pm.fates(pm.read_model("x' = x^2 - y^2; y' = 2*x*y"), [(1, 1e-12), (1, 0)])
    assert (found[0].point, found[1].time) == ((0, 0), pytest.approx(1))


def test_positions_against_the_logistic_curve():
    times, x = np.array([1e-3, 1, 7, 40]), 0.01
    model = pm.read_model("x' = x*(1 - x); y' = k")
    found = positions(model, np.full((4, 2), x), {"k": np.full(4, 2)}, times)
    exact = [1 / (1 + (1 / x - 1) * np.exp(-times)), x + 2 * times]
    assert found.T == pytest.approx(np.array(exact), rel=1e-10)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (ENRICHMENT, {"K": [0.5, 2, 2.9, 3.2, 4, 5, 6]}),
        ("x' = x*(1 - (x/4)^p) - x*y; y' = y*(x - 1)", {"p": [0.5, 0.7, 1, 1.3, 2, 2.5, 3]}),
        ("x' = x*(1 - x + p*y); y' = y*(1 - y + p*x)", {"p": [-2, -1, -0.5, 0, 0.5, 2, 3]}),
    ],
)
def test_no_bit_of_a_result_depends_on_the_neighbors(text, values):
    model, starts = pm.read_model(text), np.random.default_rng(0).uniform(0.5, 2, (7, 2))
    starts[1, 1] = 0

    def results(rows):
        columns = {name: np.array(column, float)[rows] for name, column in values.items()}
        found, counts = quick_fates(model, starts[rows], columns, FINE)
        assert "undecided" not in found.kind
        later = positions(model, starts[rows], columns, np.full(len(rows), 0.1))
        table = np.column_stack([found.point, found.period, found.time, found.most, counts, later])
        return dict(zip(rows, (row.tobytes() for row in table)))

    whole = results(list(range(7)) * 5)
    assert results([4]) | results([0]) | results([6, 2, 1, 5, 3]) == whole


@pytest.mark.parametrize("text", [ENRICHMENT, GOMPERTZ])
def test_a_sweep_computes_no_row_singly(text, monkeypatch):
    for name in ("fate", "equilibria", "trajectory"):
        monkeypatch.delattr(compute, name)
    model = pm.read_model(text)
    rows = [{"K": K, "x0": "1", "y0": "1", "t_end": "30"} for K in ("2", "9")]
    names = compute.result_names(model, horizon=True)
    rest, cycle = (dict(zip(names, row)) for row in compute.run_chunk(model, rows, ["", ""]))
    assert (rest["fate"], rest["x_final"], rest["stable_equilibria"]) == ("equilibrium", "1", "1")
    assert (cycle["fate"], cycle["stable_equilibria"], cycle["error"]) == ("cycle", "0", "")
    end = pm.trajectory(model.at(K=9), (1, 1), 30).populations[:, -1]
    assert [float(cycle[f"{s}_at_t_end"]) for s in "xy"] == pytest.approx(end, rel=1e-7)


def test_a_spiral_that_grows_through_zero_coordinates_stays_on_arrays():
    assert quick(radial("1"), [(1, 1)])[0].kind[0] == "unbounded"
