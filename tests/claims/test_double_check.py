"""Faults beneath `decide` are injected, and the second opinion withdraws each false verdict."""

import pytest
import sympy as sp
from helpers import positive

import popmodels as pm
from popmodels.claims import hypotheses, local_claims, point_evidence
from popmodels.engine.solver import domain, prover

a, b, u1, u2 = sp.symbols("a b u1 u2", positive=True)
t = pm.t
COMPETITION = positive("x' = x*(1 - x - a*y); y' = y*(1 - y - b*x)")
LINEAR = pm.Linear(sp.diag(a, -b), (u1, u2), (1, 2))
FALSE_IDENTITIES = {
    "equal": lambda: pm.equal([a, (a + b) ** 2], [a, a**2 + b**2]),
    "eigenvalues": lambda: pm.eigenvalues([a, b], LINEAR.matrix),
    "solution": lambda: LINEAR.is_solved_by([sp.exp(a * t), 2 * sp.exp(b * t)]),
}


def is_withdrawn(decision):
    return decision.verdict == "undecided" and "a numerical check failed" in decision.evidence


@pytest.mark.parametrize("name", FALSE_IDENTITIES)
def test_an_identity_that_a_faulty_expansion_proves(name, monkeypatch):
    monkeypatch.setattr(domain, "vanishes", lambda _: True)
    claim = FALSE_IDENTITIES[name]()
    assert claim.formula is sp.true
    assert is_withdrawn(pm.decide(claim))


def test_an_inequality_and_a_condition_that_a_faulty_solver_proves(monkeypatch):
    real = hypotheses.Hypotheses.possible
    claim = pm.holds(a**2 > b)

    def blind_to_the_condition(self, *formulas):
        both = sp.And(*formulas)
        return not (both.has(a**2) and both.has(a**3)) and real(self, *formulas)

    monkeypatch.setattr(hypotheses.Hypotheses, "possible", blind_to_the_condition)
    assert is_withdrawn(pm.decide(claim, condition=a**3 > 100 * b))
    assert is_withdrawn(pm.decide(pm.holds(a**2 > a**3)))


@pytest.mark.parametrize("point", [(1, 0), pm.interior(COMPETITION)], ids=["edge", "interior"])
def test_a_saddle_that_a_faulty_theorem_proves_stable(point, monkeypatch):
    def proves_anything(part, *_):
        return part.__class__(sp.true, part.text), []

    monkeypatch.setattr("popmodels.claims.settling.settle_theorem", proves_anything)
    claim = local_claims.has_stability(COMPETITION, point, "asymptotically stable")
    decision = pm.decide(claim, [a > 1, b < 1] if point == (1, 0) else [a > 1, b > 1])
    assert is_withdrawn(decision) and "a = " in decision.evidence


@pytest.mark.parametrize("values", [{a: 3, b: 2}, {a: 1, b: 5}], ids=["true", "not admitted"])
def test_a_counterexample_that_is_none(values, monkeypatch):
    monkeypatch.setattr(prover, "witness", lambda *_: {s: sp.S(v) for s, v in values.items()})
    assert is_withdrawn(pm.decide(pm.holds(a > b), b < 4))


def test_a_counterexample_is_given_its_true_reason(monkeypatch):
    model = positive("x' = x*(1 - x) - x*y - 1/8; y' = y*(x - 2)")
    claim = pm.has_stability(model, (sp.S.Half + sp.sqrt(2) / 4, 0), "unstable")
    decision = pm.decide(claim)
    assert decision.verdict == "refuted"
    assert decision.evidence.startswith("it is asymptotically stable, since the eigenvalues are")
    monkeypatch.setattr(point_evidence, "sign", lambda _: 1)  # so the point seems to move
    assert is_withdrawn(pm.decide(claim))
