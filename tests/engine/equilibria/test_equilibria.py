"""Equilibria and their classification, at given values and in symbols."""

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import lambertw

import popmodels as pm
from popmodels.engine.algebra.deadline import deadline
from popmodels.engine.equilibria.branches import branches

STABLE = "asymptotically stable"


def solve(text):
    return pm.equilibria(pm.read_model(text))


def points(text):
    return np.array([e.coordinates for e in solve(text).points]).reshape(-1, 2)


def test_roots_without_a_form_in_radicals():
    quintic = sorted(r.real for r in np.roots([1, 0, 0, 0, -4, 2]) if not r.imag)
    expected = sorted([(r, 0) for r in [0, *quintic]] + [(3, 233)])
    assert points("x' = x*(x^5 - 4*x + 2 - y); y' = y*(x - 3)") == pytest.approx(np.array(expected))


def test_real_roots_whose_radicals_are_complex():
    expected = np.sort(2 * np.cos(np.radians([40, 80, 160])))
    assert points("x' = x^3 - 3*x + 1; y' = -y")[:, 0] == pytest.approx(expected)


def test_no_equilibrium_where_the_model_is_undefined():
    assert points("x' = x*(1 - x) - x*y/(x + y); y' = y*(x/(x + y) - 1/2)").tolist() == [
        [0.5, 0.5],
        [1, 0],
    ]


def test_a_curve_of_equilibria():
    found = solve("x' = x*(2 - x - y); y' = 3*y*(2 - x - y)")
    assert [e.point for e in found.points] == [(0, 0)]
    assert [curve.equation for curve in found.curves] == ["x + y = 2"]


def test_a_shared_factor_with_one_real_point_is_no_curve():
    found = solve("x' = x^2 + y^2; y' = (x^2 + y^2)*(1 + x)")
    assert ([e.point for e in found.points], found.curves) == ([(0, 0)], ())


def test_a_small_residual_is_no_root():
    found = solve("x' = 1 - x; y' = exp(-y)")
    assert (found.points, found.complete) == ((), False)


@pytest.mark.parametrize("rate", ["tanh(x) - x", "1 - x - exp(-x)", "x - sin(x)"])
def test_a_multiple_root_is_one_equilibrium(rate):
    assert [e.point for e in solve(f"x' = {rate}; y' = -y").points] == [(0, 0)]


def test_imaginary_eigenvalues_have_no_real_part():
    assert solve("x' = y; y' = -x").points[0].eigenvalues == (1j, -1j)


@pytest.mark.parametrize("factor", ["1", "(2 + sin(y))"])
def test_coordinates_of_any_size(factor):
    found = points(f"x' = (x - 1e-6)*(x - 1e9)*{factor}; y' = 1 - y")
    assert found[:, 0] == pytest.approx([1e-6, 1e9], rel=1e-9)


@pytest.mark.parametrize(
    ("text", "kind", "stability"),
    [
        ("x' = -x; y' = -2*y", "node", STABLE),
        ("x' = x - y; y' = x + y", "focus", "unstable"),
        ("x' = y; y' = x", "saddle", "unstable"),
        ("x' = -y + x^3; y' = x", "focus", "unstable"),
        ("x' = -y - x^3; y' = x", "focus", STABLE),
        ("x' = y; y' = -x - x^3", "center", "stable"),
        ("x' = -(x + 1)*y; y' = (y + 1)*x", "center", "stable"),
        ("x' = y + x^2*y; y' = -x + y^2 + x^2", "center", "stable"),
        ("x' = -y + x^5; y' = x", "degenerate", "undecided"),
        ("x' = x^2; y' = -y", "saddle-node", "unstable"),
        ("x' = -x^3; y' = -y", "node", STABLE),
        ("x' = x*y; y' = -y - x^2", "node", STABLE),
        ("x' = x*y; y' = -y + x^2", "saddle", "unstable"),
    ],
)
def test_the_origin_of_a_textbook_system(text, kind, stability):
    [origin] = [e for e in solve(text).points if e.point == (0, 0)]
    assert (origin.kind, origin.stability) == (kind, stability)


def test_a_saddle_node_says_which_side_attracts():
    model = pm.read_model("mutualism-second-dies").at(a1=1, a2=1, alpha11=1, alpha12=1, alpha21=1)
    assert "attracts from the side N2 < 0" in pm.equilibria(model).points[-1].note


@settings(max_examples=25)
@given(
    st.lists(st.integers(-4, 4), min_size=1, max_size=3, unique=True),
    st.integers(-3, 3),
    st.integers(1, 3),
)
def test_planted_roots_are_found_and_classified(roots, slope, decay):
    product = "*".join(f"(x - ({r}))" for r in roots)
    found = solve(f"x' = {product}; y' = {decay}*(({slope})*x^2 - y)")
    assert [e.point for e in found.points] == [(r, slope * r**2) for r in sorted(roots)]
    slopes = np.polyval(np.polyder(np.poly(roots)), sorted(roots))
    assert [e.stability == STABLE for e in found.points] == list(slopes < 0)


@pytest.mark.parametrize(
    "name", ["competition", "lotka-volterra-competition", "rosenzweig-macarthur"]
)
def test_symbolic_conditions_agree_with_numbers(name):
    model = pm.read_model(name)
    general, rng = pm.general_equilibria(model), np.random.default_rng(0)
    assert general.complete
    for _ in range(8):
        values = {p: sp.Rational(int(rng.integers(20, 300)), 101) for p in model.parameters}
        expected = {
            (
                *sp.Tuple(*e.point).subs(values),
                e.stable == "always"
                or (e.stable == "conditional" and bool(e.condition.subs(values))),
            )
            for e in general.points
            if e.exists.subs(values)
        }
        found = pm.equilibria(model.at(values)).points
        assert {(*e.point, e.stability == STABLE) for e in found if e.feasible} == expected


def test_a_center_in_symbols():
    inner = pm.general_equilibria(pm.read_model("lotka-volterra-predation")).points[-1]
    assert inner.stable == "always"
    assert "not asymptotically" in inner.note


def test_a_deadline_ends_work_that_would_not():
    with pytest.raises(TimeoutError), deadline(0.05):
        while True:
            pass


def test_cancellation_inside_an_entry_is_no_zero_eigenvalue():
    found = solve("x' = x*(1 - x) - y*x^2/(x^2 + x + 1) - 1/5; y' = y*(x^2/(x^2 + x + 1) - 1/10)")
    [e] = [e for e in found.points if min(e.coordinates) > 0]
    assert (e.kind, e.stability) == ("focus", "unstable")
    assert e.eigenvalues[0] == pytest.approx(0.03058 + 0.11938j, abs=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        "x' = cot(y)*cos(x); y' = (cos(x)^2 + sin(x)^2/10)*sin(y)",
        "x' = sin(x)*tan(y); y' = cos(y)",
    ],
)
def test_a_pole_is_no_equilibrium(text):
    assert solve(text).points == ()


def test_nullclines_of_a_vast_degree_are_searched():
    found = solve("x' = x^30 + y^29 - 2; y' = x^29 - y^31")
    assert not found.complete and (1, 1) in [e.point for e in found.points]


def test_a_vast_factor_beside_an_axis_makes_no_equilibria_on_it():
    found = solve("x' = x*(1 - x) - x*y; y' = x*y*exp(y) - y/2")
    levels = [1 + lambertw(-0.5 / np.e, branch).real for branch in (0, -1)]
    expected = sorted([(0, 0), (1, 0), *((1 - level, level) for level in levels)])
    assert np.array([e.coordinates for e in found.points]) == pytest.approx(np.array(expected))
    assert not found.withdrawn


ALLEE = "x' = x*(1 - x/500) - x*y/10; y' = 0.02*x*y*(1 - exp(-2*y)) - d*y"
ALLEE_POINTS = np.array([(0, 0), (50, 9), (497.351, 0.052976), (500, 0)])


def test_an_allee_effect_in_the_predator():
    model = pm.read_model(ALLEE).at(d=1)
    found = pm.equilibria(model)
    assert [e.coordinates for e in found.points] == pytest.approx(ALLEE_POINTS, rel=1e-5)
    assert not found.withdrawn
    assert pm.fate(model, (400, 0.001)).point == pytest.approx((500, 0))
    assert pm.fate(model, (100, 5)).point == pytest.approx((50, 9))


def test_arrays_find_the_same_points():
    found = branches(pm.read_model(ALLEE), [np.ones(1)])
    assert sorted(found.points[..., 0].tolist()) == pytest.approx(ALLEE_POINTS, rel=1e-5)
    assert found.clear.all()


def test_a_tiny_population_is_not_an_absent_one():
    [point] = points("x' = exp(-50) - x; y' = 1 - y")
    assert point == pytest.approx([np.exp(-50), 1], rel=1e-9, abs=0)


def test_a_full_list_keeps_the_feasible_points():
    rate = "sin(x) + exp(x/10) - exp(x/5)/a"  # endless zeros below 0, and the last near 10 log a
    model = pm.read_model(f"x' = {rate}; y' = -y")
    assert points(str(model.at(a=10**4)))[-1, 0] == pytest.approx(10 * np.log(1e4), rel=1e-4)
    found = branches(model, [np.array([1e4])]).points[:, 0, 0]
    assert found.max() == pytest.approx(10 * np.log(1e4), rel=1e-4)


def test_no_root_where_a_response_only_rounds_to_zero():
    text = "x' = x*(1 - x/2) - x*y*exp(-x/2); y' = y*(c*x*exp(-x/2)*(1 - exp(-y)) - 1/5)"
    found = branches(pm.read_model(text), [np.array([0.5, 1.5])])
    assert not found.withdrawn
    assert np.nanmin(found.points[:, 0]) > -50
