"""Models in files, and XPPAUT's .ode files."""

import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest
from helpers import ROOT

import popmodels as pm
from popmodels.files.model_file import possible_names

ODE = """\
# Café: a comment
" a comment to display {a=2}
PARAMS r=1.5, K = 4 b=.5
number d=1e-1
!half=k/2
F(u,v)=u*v/(half+u)
DX/DT=R*x*(1-X/K)-f(x,y)
y'=B*F(X,y) \\
   -d*Y
aux total=x+y+sin(t)
INIT x=2
@ xp=x, TOTAL=50, meth=cvode
Done
z'=what follows is not read
"""
MEANT = "X' = r*X*(1 - X/K) - X*y/(K/2 + X); y' = b*X*y/(K/2 + X) - d*y"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_an_ode_file_gives_its_model_values_and_start(tmp_path, encoding):
    path = tmp_path / "model.ode"
    path.write_text(ODE, encoding, newline="\r\n")
    model = pm.read_model(path, warn=False)
    assert model == pm.read_model(MEANT) == pm.read_model(str(path), warn=False)
    values = {"r": 1.5, "K": 4, "b": 0.5, "d": Fraction(1, 10), "X0": 2, "y0": 0, "t_end": 50}
    assert model.defaults == values
    notes = " ".join(model.notes)
    assert "aux total" in notes and "starts at 0" in notes
    assert ("Windows-1252" in notes) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("u=delay(x,2)", "a delay"),
        ("wiener w", "noise"),
        ("table h h.tab", "a table"),
        ("z'=x", "found 3"),
        ("global 1 x-1 {x=0}", "a jump"),
        ("h=0.2*(x>0.5)", "a jump"),
        ("h=0.2*((x+y)>=0.5)", "a jump"),
        ("h=x<y", "a jump"),
        ("@ meth=discrete", "discrete time"),
        ("#include more.ode", "another file"),
        ("par a=1 {c}", "name=value"),
    ],
)
def test_what_is_no_planar_ode_is_refused(line, cause):
    with pytest.raises(pm.InputError, match=cause):
        pm.read_model(f"x'=y\ny'=-x\n{line}\ndone")


AS_XPPAUT = {  # each with x and y at t = 1
    "xdot=1-x\nx'=xdot\nydot=2\ny'=ydot\ninit x=1": (1, 2),
    "x'=1\ny'=1\ninit x=1,y=5\ninit x=2\ny(0)=3\n@ total=7": (3, 4),
    "x'=a\ny'=b\npar a,b=2\ninit x=1.5,y": (1.5, 2),
    "x'=2^3^2\ny'=-2**2**3/2\ninit x": (64, -32),
    "x'=1\ny'=1\npar x0=3\ninit y=1": (1, 2),
    "x'=x0\ny'=1\npar x0=3\ninit x=1": (4, 1),
    "xdot=5*x\ndy=3*y\ndxdt=x\nx'=1\ny'=2\ninit x=1": (2, 2),
    "x'=1\ny'=2\nauxiliary total=x+y\ninit x=1": (2, 2),
}
ENDING = "\n@ total=1,dt=0.01\ndone with the model\nz'=1\n"


@pytest.mark.parametrize("text", AS_XPPAUT)
def test_an_ode_file_means_what_it_does_to_xppaut(text):
    model = pm.read_model(text + ENDING, warn=False)
    start = [model.defaults[name] for name in model.start_names]
    path = pm.trajectory(model.at_defaults(), start, model.defaults["t_end"])
    assert path.populations[:, -1] == pytest.approx(AS_XPPAUT[text])


@pytest.mark.skipif(not shutil.which("xppaut"), reason="XPPAUT is not installed")
@pytest.mark.parametrize("text", AS_XPPAUT)
def test_xppaut_agrees(tmp_path, text):
    (tmp_path / "model.ode").write_text(text + ENDING)
    subprocess.run(["xppaut", "model.ode", "-silent"], cwd=tmp_path, capture_output=True)
    assert np.loadtxt(tmp_path / "output.dat")[-1, :3] == pytest.approx([1, *AS_XPPAUT[text]])


@pytest.mark.parametrize(
    ("line", "note"),
    [
        ("par a=1/2", "Read 1/2 in full"),
        ("x(0)=1/2", "Read 1/2 in full"),
        ("@ dt=-0.01", "backward"),
    ],
)
def test_a_note_says_where_xppaut_differs(line, note):
    assert note in " ".join(pm.read_model(f"x'=a*y\ny'=-x\n{line}\ndone", warn=False).notes)


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (None, "Cannot read the model file"),
        (b"", "empty"),
        (b"PK\3\4\0\0 and so on, a workbook", "not a text file"),
        (b"#" * 500_000, "limit of 400000 bytes"),
        (b"x' = " + b"x + " * 1000 + b"x; y' = y", "limit of 4000"),
    ],
    ids=["missing", "empty", "binary", "huge", "long"],
)
def test_a_bad_file_is_named(tmp_path, contents, cause):
    path = tmp_path / "model.txt"
    if contents is not None:
        path.write_bytes(contents)
    with pytest.raises(pm.InputError, match=cause):
        pm.read_model(str(path))


def test_the_example_settles_on_a_cycle():
    model = pm.read_model(ROOT / "examples/holling_tanner.ode")
    assert pm.analyze(model, {}).fate.kind == "cycle"


def test_a_header_may_name_either_reading():
    assert {"a", "aP", "N0"} <= set(possible_names("N' = N(1 - aP); P' = -P"))
    assert "f" in possible_names("x' = f(x); y' = -y")
