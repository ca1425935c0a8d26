"""The plane of two parameters, against closed forms."""

from functools import cache

import numpy as np
import pytest
import sympy as sp
from matplotlib.figure import Figure

import popmodels as pm
from popmodels.engine.bifurcation import meetings, tracing
from popmodels.engine.bifurcation import plane as plane_module
from popmodels.engine.bifurcation.plane import vary_two
from popmodels.notebook.bifurcation_tables import describe_plane

HOLLING_2 = "x' = x*(1 - x/K) - x*y/(1 + x); y' = y*(x/(1 + x) - d)", ("K", 0.5, 6), ("d", 0.1, 0.9)
HOLLING_4 = (
    "x' = x*(1 - x/K) - x*y/(1 + x^2); y' = y*(x/(1 + x^2) - d)",
    ("K", 0.5, 6),
    ("d", 0.1, 0.6),
)
BAZYKIN = (
    "x' = x - x*y/(1 + a*x) - x^2/100; y' = -y + x*y/(1 + a*x) - d*y^2",
    ("a", 0.01, 1),
    ("d", 0.001, 3),
)
COMPETITION = "hare' = hare*(1 - hare - a*vole); vole' = vole*(1 - vole - b*hare)"
SQUARE = ("a", 0, 2), ("b", 0, 2)


@cache
def plane_of(text, first, second):
    return vary_two(pm.read_model(text), first, second)


def close(expected, error=1e-6):
    return pytest.approx(np.array(expected), abs=error)


def ends(curve):
    return curve.values[[0, -1]]


def region_at(plane, first, second):
    regions = plane.regions
    row, column = abs(regions.second - second).argmin(), abs(regions.first - first).argmin()
    return regions.names[regions.labels[row, column]]


def test_rosenzweig_and_macarthurs_curves():
    plane = plane_of(*HOLLING_2)
    hopf, transcritical = plane.curves
    assert (plane.complete, plane.points) == (True, ())
    assert (hopf.kind, hopf.direction) == ("hopf", "supercritical")
    capacity, d = hopf.values.T
    assert capacity == close((1 + d) / (1 - d))
    assert ends(hopf) == close([(11 / 9, 0.1), (6, 5 / 7)])
    capacity, d = transcritical.values.T
    assert (transcritical.kind, capacity) == ("transcritical", close(d / (1 - d)))
    assert ends(transcritical) == close([(0.5, 1 / 3), (6, 6 / 7)])
    assert [row[2] for row in describe_plane(plane, str)[1]] == [
        "Eq(K, (d + 1)/(1 - d))",
        "Eq(K, d/(1 - d))",
    ]


def test_each_node_of_the_grid_is_in_its_region():
    regions = plane_of(*HOLLING_2).regions
    capacity, d = np.meshgrid(regions.first, regions.second)
    sides = [capacity < d / (1 - d), capacity < (1 + d) / (1 - d)]
    expected = np.select(sides, ["x alone", "coexistence"], "no stable equilibrium")
    assert (np.array(regions.names)[regions.labels] == expected).all()


def test_a_fold_ends_where_it_is_not_feasible_and_a_hopf_curve_where_it_becomes_a_saddle():
    plane = plane_of(*HOLLING_4)
    fold, *hopf, _ = plane.curves
    assert (fold.kind, ends(fold)) == ("fold", close([(1, 0.5), (6, 0.5)]))
    assert [(p.kind, p.values, p.point) for p in plane.points] == [
        ("bogdanov-takens", (2, 0.5), (1, 1))
    ]
    for curve in hopf:
        x = curve.points[:, 0]
        assert curve.values.T == close([(1 + 3 * x**2) / (2 * x), x / (1 + x**2)])
        assert x.max() < 1 + 1e-6  # past that the trace is zero at a saddle
    assert region_at(plane, 1.5, 0.49) == "x alone or coexistence"


def test_a_hopf_curve_is_split_where_its_direction_changes():
    """For x' = p (F - y), y' = y (p - d), it is the sign of F''' + F'' (2p'/p - p''/p')."""
    x, capacity = sp.symbols("x K")
    p, nullcline = x / (1 + x**2), (1 - x / capacity) * (1 + x**2)
    weight = 2 * p.diff(x) / p - p.diff(x, 2) / p.diff(x)
    sign = nullcline.diff(x, 3) + nullcline.diff(x, 2) * weight
    change = float(sp.nsolve(sign.subs(capacity, (1 + 3 * x**2) / (2 * x)), 0.5))
    curves = {c.direction: c for c in plane_of(*HOLLING_4).curves if c.kind == "hopf"}
    assert curves["subcritical"].points[:, 0].max() == close(change)
    assert curves["supercritical"].points[:, 0].min() == close(change)


def test_bazykins_special_points():
    plane = plane_of(*BAZYKIN)
    assert plane.complete
    assert [(p.kind, p.values) for p in plane.points] == [
        ("bogdanov-takens", close((0.453624, 0.175128), 5e-7)),
        ("bogdanov-takens", close((0.860704, 0.006059), 5e-7)),
        ("cusp", close((0.088767, 2.802361), 5e-7)),
        ("cusp", close((0.901233, 0.003568), 5e-7)),
    ]
    assert [c.kind for c in plane.curves] == ["fold", "hopf", "hopf", "transcritical"]
    assert region_at(plane, 0.25, 0.45) == "coexistence (two states)"


def test_a_search_finds_the_curves_and_points_of_a_stirred_tank():
    """At rest y = kx, with k = B/1.74. It folds at kx(1 - x) = 1, which has a double root at 4."""
    text = "x' = -x + D*(1 - x)*exp(y); y' = -1.74*y + B*D*(1 - x)*exp(y)"
    plane = plane_of(text, ("D", 0.05, 0.2), ("B", 6, 10))
    x = 1 / 1.74  # where the trace of a fold is zero
    k = 1 / (x * (1 - x))
    assert not plane.complete
    assert {c.kind for c in plane.curves} == {"fold", "hopf"}
    assert [(p.kind, p.values) for p in plane.points] == [
        ("bogdanov-takens", close((x * np.exp(-k * x) / (1 - x), 1.74 * k))),
        ("cusp", close((np.exp(-2), 1.74 * 4))),
    ]


def test_a_tiny_loop_that_touches_no_edge_is_found():
    plane = plane_of("x' = 1e-5 - (a - 0.7)^2 - (b - 1.3)^2 - (x - 2)^2; y' = -y", *SQUARE)
    [loop] = plane.curves
    assert ((loop.values - (0.7, 1.3)) ** 2).sum(axis=1) == pytest.approx(1e-5)
    assert (loop.kind, loop.values[0]) == ("fold", close(loop.values[-1], 0))
    assert np.ptp(loop.values, axis=0) == pytest.approx([2 * 1e-5**0.5] * 2, rel=0.01)


@pytest.mark.parametrize(
    ("text", "kind", "zero"),
    [
        ("x' = a/(1 + y^2) - b*x; y' = a/(1 + x^2) - b*y", "pitchfork", lambda a, b: a - 2 * b),
        ("x' = a*y*(1 - x) - x; y' = b*x*(1 - y) - y", "transcritical", lambda a, b: a * b - 1),
        ("x' = x*(1 - (x + y)/a); y' = y*(1 - (x + y)/b)", "transcritical", lambda a, b: a - b),
        ("x' = x*(a - x) - b*(1 - exp(-x/2)); y' = -y", "transcritical", lambda a, b: 2 * a - b),
        ("x' = x*(a - x) - b; y' = y*(1 - y)", "fold", lambda a, b: a**2 - 4 * b),
        (
            "x' = x*(1 - x) - x*y/(x + a*y); y' = y*(x/(x + a*y) - b)",
            "transcritical",
            lambda a, b: b - 1,
        ),
    ],
    ids=["symmetric", "no factor", "a line of equilibria", "a hidden axis", "twice", "a pole"],
)
def test_one_whole_curve_where_the_plain_equations_are_singular(text, kind, zero):
    plane = plane_of(text, ("a", 0.5, 2), ("b", 0.25, 2))
    [curve] = [c for c in plane.curves if c.kind == kind]
    assert abs(zero(*curve.values.T)).max() < 1e-6
    assert np.isclose(ends(curve)[..., None], [[0.5, 2], [0.25, 2]]).any(axis=(1, 2)).all()
    assert (plane.complete, plane.points) == (plane.model.is_rational, ())


def test_a_cusp_at_the_edge_of_what_is_feasible():
    plane = plane_of("x' = a + b*x - x^3; y' = -y", ("a", -1, 1), ("b", -1, 2))
    assert [(p.kind, p.values) for p in plane.points] == [("cusp", (0, 0))]
    assert plane.curves[0].values[:, 0].max() <= 0


def test_a_fold_is_not_followed_along_a_kink():
    """Where x > 1 it folds at K/4 = 10(1 - d), with x = K/2."""
    text = "x' = x*(1 - x/K) - y*min(x, 1); y' = y*(min(x, 1) - d - y/10)"
    fold = plane_of(text, ("K", 1.5, 3), ("d", 0.9, 0.98)).curves[0]
    assert (fold.kind, ends(fold)) == ("fold", close([(2, 0.95), (3, 0.925)], 1e-4))


def test_a_hopf_curve_that_touches_an_axis_is_followed_through():
    """It lies at d = (K + 0.87)/2, where y = (K - 0.87)²/4K is tiny but not zero."""
    text = "x' = x*(1 - x/K)*(x - 0.87) - x*y; y' = y*(x - d)"
    plane = plane_of(text, ("K", 0.8, 6), ("d", 0.5, 4))
    hopf = np.vstack([c.values for c in plane.curves if c.kind == "hopf"])
    assert plane.complete
    assert hopf[:, 1] == close((hopf[:, 0] + 0.87) / 2)
    assert np.diff(np.sort([0.8, *hopf[:, 0], 6])).max() < 0.06


def test_centers_are_no_hopf_bifurcations():
    neutral = plane_of("x' = x*(a - y); y' = y*(x - b)", *SQUARE)
    assert (neutral.curves, neutral.regions.names) == ((), ("a center",))
    plane = plane_of("x' = x*(1 + a*x - y); y' = y*(-1 + b*x - y/2)", ("a", 0.1, 2), ("b", 1, 3))
    assert [row[0] for row in describe_plane(plane, str)[1]] == ["center (no limit cycle is born)"]


def test_curves_stop_at_the_restrictions():
    plane = plane_of(f"{COMPETITION}; a < 3*b/2", *SQUARE)
    assert [ends(c) for c in plane.curves] == [
        close([(0, 1), (1.5, 1)]),
        close([(1, 2 / 3), (1, 2)]),
    ]
    assert (plane.complete, region_at(plane, 1.9, 0.1)) == (True, "outside the restrictions")


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_units_of_a_species_do_not_matter(unit):
    text = HOLLING_4[0].replace("*y/", f"*{unit}*y/")
    [point] = plane_of(text, *HOLLING_4[1:]).points
    assert (*point.values, *point.point) == pytest.approx((2, 0.5, 1, 1 / unit))


def test_ranges_over_many_powers_of_ten():
    plane = plane_of(HOLLING_2[0], ("K", 1e-6, 1e4), ("d", 1e-6, 2))
    capacity, d = plane.curves[1].values.T
    assert (plane.complete, d) == (True, pytest.approx(capacity / (1 + capacity)))
    assert capacity[[0, -1]] == pytest.approx([1e-6, 1e4], rel=1e-5)


def test_a_curve_that_stops_short_makes_the_plane_incomplete(monkeypatch):
    follow = tracing.follow

    def timid(system, start, tangent, admits):
        return follow(system, start, tangent, lambda p: admits(p) & (abs(p[2] - 0.6) > 0.05))

    monkeypatch.setattr(tracing, "follow", timid)
    assert not vary_two(pm.read_model(COMPETITION), *SQUARE).complete


def test_a_curve_whose_every_start_fails_its_check_is_withdrawn(monkeypatch):
    monkeypatch.setattr(
        meetings, "_name", lambda _, at, *__: meetings.Bifurcation("hopf", at.value, (9, 9))
    )
    plane = vary_two(pm.read_model("x' = x*(a - x) - b; y' = -y"), *SQUARE)
    assert (plane.curves, plane.complete) == ((), False)
    assert "a numerical check failed" in plane.withdrawn[0]


def test_a_false_point_is_withdrawn(monkeypatch):
    false = plane_module.SpecialPoint("bogdanov-takens", (1.0, 0.25), (0.5, 0.0))
    monkeypatch.setattr(plane_module, "special_points", lambda *_: [false])
    plane = vary_two(pm.read_model("x' = x*(a - x) - b; y' = -y"), *SQUARE)
    assert (plane.points, plane.complete, len(plane.curves)) == ((), False, 1)
    assert "the trace is -1" in plane.added_to({})["withdrawn"][0]


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (("a", 0, 1), ("a", 1, 2), "a is varied twice"),
        (("a", 0, 1), ("B", 1, 2), "Did you mean b"),
        (("a", 1, 0), ("b", 1, 2), "must run upward"),
        (("a", 0, "inf"), ("b", 1, 2), "must be a finite"),
        ("a 1", ("b", 1, 2), "a name and two ends"),
    ],
)
def test_bad_ranges(first, second, message):
    with pytest.raises(pm.InputError, match=message):
        vary_two(pm.read_model(COMPETITION), first, second)


def drawn(plane, mark=None):
    ax = Figure().subplots()
    pm.plots.parameter_plane(plane, ax, mark)
    return ax


def test_each_name_is_written_in_its_region_and_the_values_are_marked():
    ax = drawn(plane_of(COMPETITION, *SQUARE), {sp.Symbol("b"): 1.5, "a": "1/4"})
    written = {
        text.get_text().replace("\n", " "): tuple(np.array(text.get_position()) > 0.5)
        for text in ax.texts
    }
    assert written.pop("transcritical")
    assert written == {
        "coexistence": (False, False),
        "hare alone": (False, True),
        "vole alone": (True, False),
        "hare alone or vole alone": (True, True),
    }
    assert ax.lines[-1].get_xydata().tolist() == [[0.25, 1.5]]
    assert "cycles are not shown" in ax.get_title()


def test_subcritical_points_are_dashed_and_a_wide_range_is_logarithmic():
    ax = drawn(plane_of(*BAZYKIN))
    styles = {line.get_label(): line.get_linestyle() for line in ax.lines}
    assert (styles["subcritical Hopf"], styles["supercritical Hopf"]) == ("--", "-")
    assert (ax.get_xscale(), ax.get_yscale()) == ("linear", "log")
    assert "x alone" in ax.get_legend_handles_labels()[1]  # a strip too narrow for its name


def test_a_threshold_that_passes_the_capacity_makes_one_whole_curve():
    model = pm.read_model("x' = 2*x*(1 - x/K)*(x - A)/3 - 3*x*y/2; y' = y*(9*x/10 - 1/4)")
    plane = vary_two(model, ("A", 0.15, 2.5), ("K", 0.3, 4))
    [diagonal] = [curve for curve in plane.curves if np.allclose(*curve.values.T)]
    assert (diagonal.kind, plane.complete) == ("transcritical", True)
    assert diagonal.values[[0, -1], 0] == pytest.approx([0.3, 2.5], abs=1e-5)


def test_a_searched_fold_that_nearly_touches_another_curve_is_no_pitchfork():
    """The prey alone folds where r(1 - x/K)(2x + 1) = 1 has a double root."""
    eaten = "(1 - exp(-x/2))"
    text = f"x' = r*x*(1 - x/K) - x/(2*x + 1) - y*{eaten}/2; y' = y*(3*{eaten}/4 - 1/4)"
    plane = vary_two(pm.read_model(text), ("r", 0.0575, 0.925), ("K", 0.25, 3))
    assert [curve.kind for curve in plane.curves] == ["fold", "hopf", "transcritical"]
    r, K = plane.curves[0].values.T
    assert r == pytest.approx(8 * K / (2 * K + 1) ** 2)


def test_a_search_finds_the_folds_although_its_first_starts_lie_at_their_cusp():
    text = "x' = x*(1 - sqrt(x/6)) - a*x*y/((x + 2/3)*(1 + b*y)); y' = 3*y*(1 - y/(3*x))/10"
    plane = vary_two(pm.read_model(text), ("b", 0.092, 1.48), ("a", 0.1875, 2.25))
    assert "fold" in [curve.kind for curve in plane.curves]
    assert "cusp" in [point.kind for point in plane.points]
