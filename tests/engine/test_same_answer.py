"""The same input gives the same answer, or else one that says that it is partial."""

import json
import os
from functools import cache
from pathlib import Path

import pytest
from helpers import cli, run

import popmodels as pm
from popmodels.notebook.summary import PARTIAL

# Its proofs put hard questions to Z3, which are answered in a new process.
GROUP_DEFENSE = "x' = x*(1 - x/K) - x*y/(1 + x^2); y' = y*(x/(1 + x^2) - d)"
SIR = "S' = mu*N - beta*S*I/N - mu*S; I' = beta*S*I/N - gamma*I - mu*I"
COMMAND = "from popmodels.cli import main; main()"
# Every clock that can be read leaps a minute each time.
LEAPING = """
import itertools, time
ticks = itertools.count(step=60.0)
time.time = time.monotonic = time.perf_counter = time.process_time = lambda: next(ticks)
"""
# The last-resort clock reads none of them: it waits. Now a minute of that takes a millisecond.
HURRIED = """
import threading
wait = threading.Event.wait
def hurried(event, seconds=None):
    return wait(event, seconds / 60_000 if seconds and seconds > 1 else seconds)
threading.Event.wait = hurried
"""


@cache
def answer(text, clocks="", seed="1"):
    return run(
        "python", "-c", clocks + COMMAND, "analyze", text, "--json", PYTHONHASHSEED=seed
    ).stdout


@pytest.mark.parametrize("text", [SIR, GROUP_DEFENSE])
def test_neither_the_time_nor_the_order_of_sets_changes_a_byte(text):
    assert answer(text) == answer(text, LEAPING, seed="2")
    usual = json.loads(answer(text))
    assert usual["proved"] and not usual["partial"]


def test_the_last_resort_clock_only_shortens_an_answer_and_says_so():
    usual = json.loads(answer(SIR))
    hurried = json.loads(answer(SIR, LEAPING + HURRIED))
    assert hurried["partial"] and len(hurried["proved"]) < len(usual["proved"])
    assert all(e in usual["equilibria"] for e in hurried["equilibria"])


@pytest.mark.skipif(not hasattr(os, "fork"), reason="a fork stands for each fresh process")
def test_no_answer_depends_on_what_was_asked_before():
    done = run("python", Path(__file__).with_name("related_questions.py"))
    fresh, *series = json.loads(done.stdout)
    assert len(series) == 2
    for answers in series:
        assert answers == fresh
    assert len(set(fresh.values())) > len(fresh) * 3 / 4  # or a mix-up could not be seen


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


def test_a_partial_answer_in_symbols_is_not_remembered(monkeypatch):
    def stopped(*_):
        raise TimeoutError

    model = pm.read_model("x' = x*(a - 16*x); y' = -y")
    with monkeypatch.context() as busy:
        busy.setattr("popmodels.engine.conditions.general._judged", stopped)
        assert pm.general_equilibria(model).partial
    assert pm.general_equilibria(model).complete
