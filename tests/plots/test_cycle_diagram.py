"""The cycles and the labels in a bifurcation diagram, against closed forms."""

import numpy as np
import pytest
import sympy as sp
from matplotlib.figure import Figure

import popmodels as pm
from popmodels import plots


def drawn(text, low, high, species=0, names=None):
    ax = Figure().subplots()
    plots.bifurcation_diagram(pm.vary(pm.read_model(text), "m", low, high), species, ax, names)
    return ax


def dots(ax):
    return [line.get_data() for line in ax.lines if "cycle" in line.get_label()]


def radial(growth):
    """The model r' = r·growth, θ' = 1, in which R stands for r²."""
    return f"x' = x*({growth}) - y; y' = y*({growth}) + x".replace("R", "(x^2 + y^2)")


@pytest.mark.parametrize("species", [0, 1])
def test_a_supercritical_hopf_point_has_cycles_of_radius_root_m(species):
    ax = drawn(radial("m - R"), -1, 1, species)
    ((m, extremes),) = dots(ax)
    assert abs(extremes) == pytest.approx(np.sqrt(m), rel=1e-4)
    assert (extremes > 0).mean() == 0.5
    assert (m.min(), m.max()) == (pytest.approx(0, abs=0.01), 1)
    assert np.diff(np.sort(m)).max() < 0.04
    assert ax.get_ylim()[0] < -1


def test_a_stable_cycle_is_found_around_a_stable_point_and_the_unstable_one_is_left_out():
    ((m, extremes),) = dots(drawn(radial("m + R - R^2"), -0.5, 0.2))
    assert extremes**2 == pytest.approx(0.5 + np.sqrt(0.25 + m), rel=1e-4)
    assert m.min() < -0.23


def test_the_neutral_cycles_of_a_center_are_left_out():
    assert not dots(drawn("x' = x*(m - y); y' = y*(x - 1)", 1, 2))


def test_each_name_stands_just_above_its_branch():
    m, text = sp.Symbol("m", positive=True), "x' = x*(1 - x + y/2); y' = y*(x - m)"
    names = {"I": (0, 0), "II": (1, 0), "III": (m, 2 * m - 2)}
    ax = drawn(text, 0.5, 3, 1, names)
    places = {label.get_text(): label.get_position() for label in ax.texts}
    assert list(places) == list(names)
    for name, (value, height) in places.items():
        assert 0 < height - sp.S(names[name][1]).subs(m, value) < 0.1 * np.ptp(ax.get_ylim())
    assert abs(places["I"][0] - places["II"][0]) > 0.2  # their branches coincide
    with pytest.raises(pm.InputError, match="IV needs two numbers or formulas in m"):
        drawn(text, 0.5, 3, 0, {"IV": (sp.Symbol("k"), 0)})


@pytest.mark.parametrize(
    ("text", "words", "face"),
    [
        ("x' = m*(x + 1) - y - (x + 1)^3; y' = x + 1", "Hopf at 0 (not feasible)", "white"),
        ("x' = m*x - y; y' = x", "center at 0", plots.style.PURPLE),
    ],
)
def test_what_is_no_ordinary_hopf_point_has_a_mark_of_its_own(text, words, face, monkeypatch):
    monkeypatch.setattr(plots.bifurcations, "_cycles", lambda *_: ([], []))  # slow, and not asked
    mark = drawn(text, -1, 1).lines[-1]
    assert (mark.get_label(), mark.get_markerfacecolor()) == (words, face)
