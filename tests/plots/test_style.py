"""What all figures share: their legend, their bytes, and the marks of what a paper expects."""

import io

import numpy as np
import pytest
import sympy as sp
from matplotlib.figure import Figure
from PIL import Image

import popmodels as pm
from popmodels import plots
from popmodels.plots import style


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"))


def titled(title):
    return style.picture(1, lambda row: row[0].set_title(title))


def test_a_figure_does_not_depend_on_those_before_it():
    first = titled("$u_1$")
    other = titled("$u_2$")
    assert titled("$u_1$") == first != other


def test_a_grid_holds_the_pixels_of_each_figure():
    pngs = [titled(title) for title in ("a", "", "c")]
    a, b, c = map(pixels, pngs)
    grid = pixels(style.tile(pngs))
    height, width, _ = a.shape
    assert grid.shape == (2 * height, 2 * width, 3)
    assert (grid[:height, :width] == a).all()
    assert (grid[: len(b), width:] == b).all()
    assert (grid[height:, :width] == c).all()
    assert (grid[height:, width:] == 255).all()


def test_entries_of_the_legend_for_equilibria_look_different():
    ax = Figure().subplots()
    for rates in ("-x; y' = -y", "y - x; y' = -x - y", "y; y' = -x", "x; y' = -y", "x^2; y' = -y"):
        plots.rest_points(pm.read_model(f"x' = {rates}"), [(-1, 1), (-1, 1)], ax)
    assert len({line.get_label() for line in ax.lines}) == 5
    assert len({(line.get_marker(), line.get_markerfacecolor()) for line in ax.lines}) == 5


@pytest.fixture
def ax():
    ax = Figure().subplots()
    ax.set(xlim=(0, 2), ylim=(1, 3))
    return ax


def test_the_view_widens_to_what_the_paper_expects(ax):
    plots.paper_expects("a limit", ax, level=0)
    plots.paper_expects("a crossing", ax, time=sp.log(20))
    plots.paper_expects("a state", ax, point=(-1, 5))
    assert ax.get_xlim()[0] < -1 < np.log(20) < ax.get_xlim()[1]
    assert ax.get_ylim()[0] < 0 < 5 < ax.get_ylim()[1]
    assert ax.get_legend_handles_labels()[1][0] == "the paper: a limit"


def test_a_steep_curve_does_not_flatten_the_data(ax):
    plots.paper_expects("growth", ax, curve=sp.exp(9 * sp.Symbol("t")))
    x, y = ax.lines[0].get_data()
    assert y == pytest.approx(np.exp(9 * x))
    assert ax.get_xlim() == (x[0], x[-1]) == (0, 2)
    assert 3 < ax.get_ylim()[1] < 5


@pytest.mark.parametrize("marks", [{}, {"level": 0, "time": 1}, {"curve": sp.S("a*t")}])
def test_an_unclear_expectation_is_refused(ax, marks):
    with pytest.raises(pm.InputError, match="one"):
        plots.paper_expects("this", ax, **marks)


@pytest.mark.parametrize("text", ["x' = -x; y' = -y", "x' = x^3; y' = -y", "x' = y; y' = -x"])
def test_only_a_saddle_with_nonzero_eigenvalues_has_separatrices(ax, text):
    plots.separatrices(pm.read_model(text), [(-1, 1), (-1, 1)], ax)
    assert not ax.lines


def test_a_plot_takes_the_values_of_the_text_and_names_a_missing_one(ax):
    plots.rest_points(pm.read_model("x' = a - x; y' = -y; a = 2"), [(0, 3), (0, 3)], ax)
    assert ax.lines[0].get_xydata().tolist() == [[2, 0]]
    with pytest.raises(pm.InputError, match="No value for a"):
        plots.flow(pm.read_model("x' = a - x; y' = -y"), [(0, 3), (0, 3)], ax)
