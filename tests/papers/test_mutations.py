"""The checks of CI can fail: each change to a notebook below is caught."""

import sys

import nbformat
import numpy as np
import pytest
from helpers import ROOT, run, same_picture
from matplotlib.image import imread, imsave

from popmodels.commands.report.execute import execute

NAME = "kamrujjaman_competition"


def mutant(folder, old, new, last):
    """The notebook with one change, up to the cell that holds `last`."""
    notebook = nbformat.read(ROOT / "notebooks" / f"{NAME}.ipynb", 4)
    end = next(i for i, cell in enumerate(notebook.cells) if last in cell.source)
    notebook.cells = notebook.cells[: end + 1]
    [cell] = [cell for cell in notebook.cells if old in cell.source]
    cell.source = cell.source.replace(old, new)
    nbformat.write(notebook, folder / "mutant.ipynb")
    return folder / "mutant.ipynb"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "status"),
    [
        ("f = r_1 * u * (1 - (u + w) / K_1)", "f = r_1 * u * (1 - (u + w) / K_1)", 0),
        ("f = r_1 * u * (1 - (u + w) / K_1)", "f = r_1 * u * (1 - (u - w) / K_1)", 1),
        ("printed_f_u = r_1 / K_1 * (K_1 - 2", "printed_f_u = r_1 / K_1 * (K_1 + 2", 1),
        ("printed_corner = r_2 * (K_1", "printed_corner = r_2 * r_2 / r_1 * (K_1", 1),
    ],
    ids=["unchanged", "sign in the model", "another verdict", "same verdict"],
)
def test_nbval_catches_a_changed_model_or_formula(tmp_path, old, new, status):
    path = mutant(tmp_path, old, new, '"subscript"')
    line = (sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", path)
    assert ("Cell outputs differ" in run(*line, cwd=tmp_path, status=status).stdout) == bool(status)


@pytest.mark.slow
def test_the_figure_comparison_catches_changed_data(tmp_path):
    old = "plots.time_series(system, (2, 2), 20, ax)"
    path = mutant(tmp_path, old, old.replace("(2, 2)", "(1.98, 2)"), '"fig04"')
    out = tmp_path / "out"
    out.mkdir()
    assert execute(path, out) is None
    same = [
        same_picture(out / f"figures/fig0{n}.png", ROOT / f"figures/{NAME}/fig0{n}.png")
        for n in (3, 4)
    ]
    assert same == [True, False]


def test_the_figure_comparison_tolerates_rendering_noise(tmp_path):
    image = imread(path := ROOT / f"figures/{NAME}/fig04.png")[..., :3]
    noise = np.random.default_rng(0).uniform(-0.03, 0.03, image.shape)
    imsave(tmp_path / "noisy.png", (image + noise).clip(0, 1))
    assert same_picture(path, tmp_path / "noisy.png")
