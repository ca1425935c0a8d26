"""The same input gives the same answer, or else one that says that it is partial."""

import json

import pytest
from helpers import cli, run

from popmodels.notebook.summary import PARTIAL

SIR = "S' = mu*N - beta*S*I/N - mu*S; I' = beta*S*I/N - gamma*I - mu*I"
HOLLING = "x' = r*x*(1 - x/K) - a*x*y/(h + x); y' = b*x*y/(h + x) - d*y"
# The command, with clocks that leap a minute each time that they are read.
HURRIED = """
import itertools, time
ticks = itertools.count(step=60.0)
time.time = time.monotonic = time.perf_counter = time.process_time = lambda: next(ticks)
from popmodels.cli import main
main()
"""


@pytest.mark.parametrize("text", [SIR, HOLLING])
def test_neither_the_time_nor_the_order_of_sets_changes_a_byte(text):
    usual = run("popmodels", "analyze", text, "--json", PYTHONHASHSEED="1").stdout
    other = run("python", "-c", HURRIED, "analyze", text, "--json", PYTHONHASHSEED="2").stdout
    assert usual == other
    assert not json.loads(usual)["partial"] and len(json.loads(usual)["proved"]) >= 4


@pytest.mark.parametrize(
    ("stage", "text"),
    [
        ("engine.conditions.general._judged", "x' = x*(a - 11*x); y' = -y"),
        ("engine.theorems.survey._Surveyor", "x' = x*(a - 12*x); y' = -y"),
        ("engine.equilibria.equilibria._solve", "x' = x*(1 - 13*x); y' = -y"),
        ("engine.equilibria.classify._one_zero", "x' = -14*x^3; y' = -y"),
        ("engine.theorems.survey._Surveyor", "x' = x*(1 - 15*x); y' = -y"),
    ],
)
def test_work_that_the_clock_ends_is_called_partial(monkeypatch, stage, text):
    def stopped(*_):
        raise TimeoutError

    monkeypatch.setattr(f"popmodels.{stage}", stopped)
    assert PARTIAL in cli("analyze", text).output
    assert json.loads(cli("analyze", text, "--json").output)["partial"]
