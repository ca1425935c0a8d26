"""Equilibria that the linearization cannot decide, and the direction of Hopf points."""

import pytest
import sympy as sp

import popmodels as pm
from popmodels.engine.equilibria.classify import classify
from popmodels.engine.equilibria.nonlinear import center_manifold, lyapunov_coefficient

x, y = sp.symbols("x y", real=True)


@pytest.mark.parametrize(
    ("text", "kind", "stability"),
    [
        ("x' = y; y' = -x^3", "center", "stable"),
        ("x' = -y^5; y' = x", "center", "stable"),
        ("x' = y^3; y' = -x^5", "center", "stable"),
        ("x' = y; y' = -pi*sin(x)^3", "center", "stable"),
        ("x' = y*(1 + x); y' = -x^3*(1 + y)", "center", "stable"),
        ("x' = y + x; y' = -x^3 - x - y", "center", "stable"),  # H = (x + y)²/2 + x⁴/4
        ("x' = y; y' = -x^3 + x*y", "center", "stable"),  # reversible
        ("x' = y; y' = -x^3 + 3*x*y", "degenerate", "undecided"),  # y = x² is an orbit
        ("x' = y^3 - 3*x^2*y; y' = 3*x*y^2 - x^3", "degenerate", "undecided"),  # H changes sign
        ("x' = y^3 + x^2; y' = -x^3 + x*y", "degenerate", "undecided"),  # x² outweighs the turning
        ("x' = y; y' = -x^3 + y^3", "degenerate", "undecided"),  # winds, but gains energy
        ("x' = y; y' = x^3", "saddle", "unstable"),
        ("x' = y; y' = -x^2", "degenerate", "unstable"),
        ("x' = y - x^2; y' = 2*x*y - x^3", "saddle", "unstable"),  # H = (y - x²)²/2 - x⁴/4
    ],
)
def test_two_zero_eigenvalues(text, kind, stability):
    found = classify(pm.read_model(text), (0, 0))
    assert (found.kind, found.stability) == (kind, stability)


def test_the_lyapunov_coefficient_of_the_brusselator():
    """At b = 1 + a², it is -(2 + a²)/(2a(1 + a²)), up to a positive factor."""
    a = sp.Symbol("a", positive=True)
    model = pm.Model((x, y), (a - (2 + a**2) * x + x**2 * y, (1 + a**2) * x - x**2 * y))
    ratio = sp.factor(lyapunov_coefficient(model, (a, (1 + a**2) / a)) / -(2 + a**2))
    assert ratio.is_positive
    assert len(sp.Add.make_args(sp.expand(ratio))) == 1


ROTATION = "x' = a*x - y + {0}*x*(x^2 + y^2)^{1}; y' = x + a*y + {0}*y*(x^2 + y^2)^{1}"
PREDATION = "x' = x*(1 - x/a) - y*{0}; y' = y*({0} - 1/2)"


@pytest.mark.parametrize(
    ("text", "low", "high", "value", "direction"),
    [
        (ROTATION.format("(-1)", 1), -1, 1, 0, "supercritical"),
        (ROTATION.format("1", 1), -1, 1, 0, "subcritical"),
        (ROTATION.format("1e-40", 1), -1, 1, 0, "subcritical"),
        (ROTATION.format("(-1)", 2), -1, 1, 0, "degenerate"),
        (ROTATION.format("1", 1).replace("a*", "(a^2 - 2)*"), 0, 2, 2**0.5, "subcritical"),
        ("x' = 1 - (a + 1)*x + x^2*y; y' = a*x - x^2*y", 0.5, 3, 2, "supercritical"),
        (PREDATION.format("x/(1 + x)"), 2, 4, 3, "supercritical"),
        # Strogatz, example 8.2.1
        ("x' = a*x - y + x*y^2; y' = x + a*y + y^3", -1, 1, 0, "subcritical"),
        # Quadratic terms alone: the coefficient of x' = -y + x², y' = x + x² is -1/4.
        ("x' = a*x - y + x^2; y' = x + x^2", -0.1, 0.1, 0, "supercritical"),
        # Lotka-Volterra's center, at an irrational value and point.
        ("x' = x*(1 - y + (a^2 - 2)*x); y' = y*(x - a)", 1.3, 2, 2**0.5, "degenerate"),
        # Liénard's x'' + (c + k x²)x' + x = 0 is supercritical for k > 0.
        ("x' = y; y' = -x - y*(cosh(x) - exp(a)/2)", 0, 1, 0.69314718056, "supercritical"),
        ("x' = y; y' = -x - y*(cos(x) - exp(a)/2)", 0, 1, 0.69314718056, "subcritical"),
        ("x' = y; y' = -x + y*(a - 1/3 - abs(y) + x^2)", 0, 1, 1 / 3, "degenerate"),
    ],
)
def test_the_direction_of_a_hopf_point(text, low, high, value, direction):
    found = [b for b in pm.vary(pm.read_model(text), "a", low, high).bifurcations if b.direction]
    assert [(b.kind, b.value, b.direction) for b in found] == [
        ("hopf", pytest.approx(value, abs=1e-8), direction)
    ]


@pytest.mark.parametrize("order", [2, 3, 5])
@pytest.mark.parametrize("entries", [(1, 0, 0, 1), (0, 1, 1, 0), (2, 1, -1, 3), (1, 1, 1, 0)])
def test_the_slow_flow_in_any_coordinates(order, entries):
    """u' = 3 u^n + u (v - u²), v' = -2 (v - u²) + 2 u u' has the center manifold v = u²."""
    basis = sp.Matrix(2, 2, entries)
    u, v = basis.inv() * sp.Matrix([x, y])
    slow = 3 * u**order + u * (v - u**2)
    rates = basis * sp.Matrix([slow, -2 * (v - u**2) + 2 * u * slow])
    flow = center_manifold(pm.Model((x, y), list(rates)), (0, 0))
    assert flow.order == order
    assert flow.coefficient == 3 / basis[flow.axis, 0] ** (order - 1)
