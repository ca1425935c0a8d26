"""What several test modules share."""

import lzma
import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
from click.testing import CliRunner
from matplotlib.image import imread
from scipy.ndimage import uniform_filter

from popmodels import read_model
from popmodels.cli import main
from popmodels.commands.report.results import read_result
from popmodels.engine.conditions.general import with_positive_parameters

ROOT = Path(__file__).resolve().parents[1]
BIN = Path(sys.executable).parent
RELEASES = ["505e483", "5693bfc", "91252d7"]
NOTEBOOKS = sorted(path.stem for path in (ROOT / "notebooks").glob("*.ipynb"))
ENVIRONMENT = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}


@cache
def committed(name):
    return read_result(ROOT / "notebooks" / f"{name}.ipynb")


def released_claims(release, folder):
    """Put a release's claims.json, byte for byte, into `folder`."""
    packed = ROOT / "tests/released/notebooks" / release / "claims.json.xz"
    path = folder / f"{release}.json"
    path.write_bytes(lzma.decompress(packed.read_bytes()))
    return path


def positive(text):
    """A typed model, with its parameters declared positive."""
    return with_positive_parameters(read_model(text))


def run(*words, cwd=ROOT, status=0, **variables):
    """Run a program of this environment, and require its exit status."""
    options = {"capture_output": True, "text": True, "timeout": 900}
    done = subprocess.run([*map(str, words)], cwd=cwd, env=ENVIRONMENT | variables, **options)
    assert done.returncode == status, done.stdout[-3000:] + done.stderr[-3000:]
    return done


def cli(*words, status=0):
    """Run `popmodels` in this process, and require its exit status."""
    done = CliRunner().invoke(main, [*map(str, words)], catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done


def same_picture(one, other):
    """Whether two images differ only as antialiasing does: faintly, in every 3 × 3 patch."""
    a, b = imread(one)[..., :3], imread(other)[..., :3]
    return a.shape == b.shape and np.abs(uniform_filter(a - b, (3, 3, 1))).max() < 0.08
