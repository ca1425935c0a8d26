"""A fault in a rewriting costs the answer that it spoils, with a line that says so."""

import pytest
import sympy as sp

import popmodels as pm
from popmodels.engine.conditions import general, judging, reduction, short_form

PREDATION = "x' = x*(1 - x - y); y' = y*(x - d)"
HOLLING = "x' = x*(1 - x/K) - x*y/(h + x); y' = b*x*y/(h + x) - d*y"
d = sp.Symbol("d", positive=True)


def answer(text):
    """Past the cache, which must not keep what a fault gave."""
    return general._in_symbols.__wrapped__(pm.read_model(text))


def spoil(monkeypatch, owner, name, fault):
    sound = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *args: fault(sound(*args)))


def doubled(formula):
    return formula.xreplace({d: 2 * d})


@pytest.mark.parametrize("text", [PREDATION, HOLLING])
def test_a_true_answer_stands(text):
    assert answer(text).withdrawn == ()


def test_a_false_condition_of_stability_becomes_undecided(monkeypatch):
    spoil(monkeypatch, judging, "off_ties", doubled)
    found = answer(PREDATION)
    assert [e.stable for e in found.points] == ["never", "undecided", "always"]
    assert found.points[1].condition is None
    [line] = found.to_json()["withdrawn"]
    assert "stability of (1, 0)" in line and "check failed at d = 0." in line


def test_a_false_condition_of_existence_gives_way_to_the_longer_one(monkeypatch):
    spoil(monkeypatch, judging, "signs", doubled)
    found = answer(PREDATION)
    assert (found.points[-1].exists, found.points[-1].stable) == (1 - d >= 0, "undecided")
    assert "longer form" in found.withdrawn[0] and found.complete


def test_a_point_that_is_no_equilibrium_is_left_out(monkeypatch):
    spoil(monkeypatch, judging, "tidy", doubled)
    found = answer(PREDATION)
    assert [e.point for e in found.points] == [(0, 0), (1, 0)]
    assert "is left out" in found.withdrawn[0] and not found.complete


def test_a_root_that_is_wrongly_called_infeasible_is_restored(monkeypatch):
    sound = general.judge_family
    monkeypatch.setattr(general, "judge_family", lambda *a: map(judging._never_feasible, sound(*a)))
    assert [e.exists for e in answer(PREDATION).points] == [True, True, 1 - d >= 0]


@pytest.mark.parametrize(
    ("owner", "name", "fault"),
    [
        (reduction.Constraints, "positive_if", lambda condition: sp.true),
        (short_form, "feasible_roots", lambda found: found._replace(exists=sp.true)),
        (short_form, "feasible_roots", lambda found: found._replace(exists=doubled(found.exists))),
    ],
    ids=["stable too often", "exists too often", "exists too seldom"],
)
def test_a_false_short_form_gives_way_to_the_formulas(monkeypatch, owner, name, fault):
    spoil(monkeypatch, owner, name, fault)
    found = answer(HOLLING)
    assert (found.points[-1].short, found.points[-1].stable) == (None, "conditional")
    assert "short form" in found.withdrawn[0]
