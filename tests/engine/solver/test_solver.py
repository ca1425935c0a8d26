"""Z3 gives up by its counts alone, and stops when it is told to."""

import math
import re
import subprocess

import pytest
import sympy as sp

from popmodels.engine.algebra.deadline import deadline
from popmodels.engine.algebra.expressions import Undecided
from popmodels.engine.solver import prover, solver

x, y = sp.symbols("x y", positive=True)
# Three conflicts into this, Z3's numbers are so long that 60,000 steps took it most of a minute.
CURVE = 500 * x**3 + 2900 * x**2 - 20795 * x + 2050 + 2460 * y**3 + 11275 * y**2
CURVE += y * (400 * x**3 - 1680 * x**2 + 164 * x + 10250)
STALLS = sp.And(10 * x > 41, sp.Le(x * CURVE, 0), sp.Ne(50 + 5 * x + 4 * x * y, 0, evaluate=False))
MANY = sp.symbols("v:9", positive=True)
ENDLESS = sum(v**9 for v in MANY) < 9 * sp.prod(MANY)


@pytest.fixture
def processes(monkeypatch):
    """Those that the solver starts."""
    started = []

    class Recorded(subprocess.Popen):
        def __init__(self, *args, **options):
            super().__init__(*args, **options)
            started.append(self)

    monkeypatch.setattr(subprocess, "Popen", Recorded)
    solver._reply.cache_clear()
    return started


def test_an_easy_question_needs_no_process(processes):
    assert prover.witness((x > y) & sp.Eq(x**2, 2))[x] == sp.sqrt(2)
    assert not processes


def test_a_question_whose_steps_grow_slow_is_ended_without_the_clock(processes):
    with pytest.raises(Undecided, match="memory"), deadline(30):
        prover.satisfiable(STALLS, prover.BRIEF)
    assert len(processes) == 1


def test_a_process_gives_verdicts_and_exact_values(processes, monkeypatch):
    monkeypatch.setattr(solver, "FIRST_STEPS", 1)
    script = "(declare-const u Real)(assert (= (* u u u) (+ u 1.0)))"
    [root] = solver.solve(script, False, prover.BRIEF, "u")
    assert float(root.number) == pytest.approx(1.324717957244746)
    assert solver.solve(f"{script}(assert (< u 0.0))", False, prover.BRIEF) is None
    assert len(processes) == 2


@pytest.fixture
def no_first_steps(monkeypatch):
    monkeypatch.setattr(solver, "LONG_NUMBER", re.compile(""))


@pytest.mark.usefixtures("no_first_steps")
def test_ctrl_c_in_the_first_moment_leaves_nothing_running(processes, monkeypatch):
    def pressed(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(solver, "_waited_for", pressed)
    with pytest.raises(KeyboardInterrupt):
        prover.satisfiable(ENDLESS, prover.effort_for(math.inf))
    assert processes[0].poll() is not None


@pytest.mark.usefixtures("no_first_steps")
def test_the_clock_leaves_nothing_running(processes, monkeypatch):
    wait = solver._waited_for

    def with_a_clock(work):
        with deadline(0.05):
            return wait(work)

    monkeypatch.setattr(solver, "_waited_for", with_a_clock)
    with pytest.raises(TimeoutError):
        prover.satisfiable(ENDLESS, prover.effort_for(math.inf))
    assert processes[0].poll() is not None


def test_a_process_that_cannot_run_is_an_error_and_no_answer(processes, monkeypatch, tmp_path):
    (tmp_path / "broken.py").write_text("import no_such_module")
    monkeypatch.setattr(solver.program, "__file__", str(tmp_path / "broken.py"))
    with pytest.raises(ChildProcessError, match="no_such_module"):
        prover.implies(sp.true, ~ENDLESS)


@pytest.mark.parametrize("effort", [2**32 + 1, prover.effort_for(math.inf)])
def test_a_vast_limit_does_not_wrap_around(effort):
    a, b, c, d = MANY[:4]
    assert not prover.satisfiable(a**4 + b**4 + c**4 + d**4 < 4 * a * b * c * d, effort)
