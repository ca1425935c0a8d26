"""Rates that are not smooth everywhere."""

import pytest
import sympy as sp

import popmodels as pm

STABLE = "asymptotically stable"
x, y, a, b = sp.symbols("x y a b", real=True)


@pytest.mark.parametrize(
    ("rate", "expected"),
    [
        (sp.Max(-x, -3 * x), [(0, "undecided")]),
        (sp.Max(x, -3 * x), [(0, "undecided")]),  # the mean slope is negative, yet x > 0 escapes
        (sp.Min(x, 1) - x**2, [(0, "unstable"), (1, "undecided")]),
        (
            sp.Min(x**2, 2) - x**4 / 2,
            [(-(2**0.5), "undecided"), (0, "unstable"), (2**0.5, "undecided")],
        ),
        (sp.Min(2 * x, 1, 3 - x) - x, [(0, "unstable"), (1, STABLE)]),
        (x * (2 * sp.Heaviside(x) - 3 * sp.S.Half), [(0, "undecided")]),
        (sp.Piecewise((x, x > 0), (-x, True)), [(0, "undecided")]),
        (sp.Abs(x) - x / 2, [(0, "undecided")]),
        (x * sp.Max(x, 0) ** 2 - x, [(0, STABLE), (1, "unstable")]),  # it has a derivative at 0
    ],
)
def test_no_verdict_from_a_jacobian_at_a_kink(rate, expected):
    found = pm.equilibria(pm.Model((x, y), (rate, -y))).points
    assert [(e.coordinates[0], e.stability) for e in found] == [
        (pytest.approx(root), stability) for root, stability in expected
    ]


@pytest.mark.parametrize(
    ("rate", "root", "stability"),
    [(sp.cot(x), sp.pi / 2, STABLE), (sp.sec(x) - 2, sp.pi / 3, "unstable")],
)
def test_reciprocal_trigonometric_rates(rate, root, stability):
    found = {e.point[0]: e.stability for e in pm.equilibria(pm.Model((x, y), (rate, -y))).points}
    assert found[root] == stability
    assert all(abs(rate.subs(x, point).evalf()) < 1e-9 for point in found)


@pytest.mark.parametrize(
    "rates",
    [
        (x * (1 - x) - y * sp.Min(a * x, 1), y * (sp.Min(a * x, 1) - b)),
        (x * (1 - x), y * (sp.Max(a * (x - 1), 0) - y) + sp.Max(y, -3 * y)),
        (a - sp.cot(x), x - y),
    ],
)
def test_such_models_in_symbols_are_marked_incomplete(rates):
    assert not pm.general_equilibria(pm.Model((x, y), rates)).complete


def test_no_verdict_in_symbols_at_a_kink():
    found = pm.general_equilibria(pm.Model((x, y), (a - x, y * (sp.Abs(y) - 1))))
    assert [e.stable for e in found.points if e.point == (sp.Symbol("a", positive=True), 0)] == [
        "always"
    ]
    [point] = pm.general_equilibria(pm.Model((x, y), (-a * x, 2 * sp.Abs(y) - y))).points
    assert point.stable == "undecided"
