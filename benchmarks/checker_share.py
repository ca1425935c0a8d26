"""The share of a command's work that goes to the second opinion.

A timer interrupts every Python process of the command, notebook kernels and workers included, and
notes whether the checker is on the stack. A long call into C is interrupted only once, so the rest
of the work is if anything undercounted.
"""

import os
import sys
from pathlib import Path
from unittest.mock import patch

import numpy as np
from measure import ROOT, Row, at_most, command

INTERVAL = 0.005  # seconds of CPU time between two looks
TARGET = 0.1
SAMPLER = """
import atexit, os, signal, traceback

def look(_, frame):
    files = (caller.f_code.co_filename for caller, _ in traceback.walk_stack(frame))
    os.write(log, b"c" if any("second_opinion" in name for name in files) else b".")

def start():
    signal.setitimer(signal.ITIMER_PROF, {interval}, {interval})

log = os.open({log!r}, os.O_WRONLY | os.O_APPEND)
signal.signal(signal.SIGPROF, look)
atexit.register(signal.setitimer, signal.ITIMER_PROF, 0)
os.register_at_fork(after_in_child=start)
start()
"""
SWEEP_ROWS = 2000
SWEPT = {
    "competition": ["r1", "r2", "K1", "K2", "beta", "u0", "w0"],
    "x' = r*x*log(K/x) - a*x*y; y' = b*x*y - d*y": ["r", "K", "a", "b", "d"],
}


def share(scratch: Path, what: str, *lines: list[object]) -> Row:
    """The checker's seconds over all the seconds of some `popmodels` commands."""
    log = scratch / "looks"
    log.write_bytes(b"")
    sampler = SAMPLER.format(interval=INTERVAL, log=str(log))
    (scratch / "sitecustomize.py").write_text(sampler, encoding="utf-8")
    with patch.dict(os.environ, PYTHONPATH=os.pathsep.join([str(scratch), str(ROOT)])):
        for line in lines:
            command("popmodels", *line)
    looks = log.read_bytes()
    if not looks:
        sys.exit(f"The timer never fired in {what}.")
    checking = looks.count(b"c") * INTERVAL
    return at_most(f"The second opinion's share of {what}", checking, len(looks) * INTERVAL, TARGET)


def sweep_line(scratch: Path, model: str, names: list[str]) -> list[object]:
    table = scratch / f"{len(names)}.csv"
    values = np.random.default_rng(0).uniform(0.5, 3, (SWEEP_ROWS, len(names)))
    np.savetxt(table, values, "%.4f", ",", header=",".join(names), comments="")
    return ["sweep", model, table, "--out", table.with_suffix(".out.csv")]


def second_opinion(scratch: Path) -> list[Row]:
    models = (ROOT / "benchmarks/models.txt").read_text(encoding="utf-8").splitlines()
    values = [word for name in ("r", "a", "h", "e") for word in ("-p", name, 1)]
    numbers = ["analyze", "rosenzweig-macarthur", *values, "-p", "d", 0.5, "--vary", "K", 0.5, 6]
    sweeps = [sweep_line(scratch, model, names) for model, names in SWEPT.items()]
    return [
        share(scratch, "`reproduce`", ["reproduce", "--out", scratch / "reproduction"]),
        share(scratch, f"`analyze` of {len(models)} models", *(["analyze", m] for m in models)),
        share(scratch, "`analyze` with values and `--vary`", numbers),
        share(scratch, "a sweep of a rational model", sweeps[0]),
        share(scratch, "a sweep that searches for equilibria", sweeps[1]),
    ]
