"""Rates with min, max and abs, as floating-point functions."""

import pytest

import popmodels as pm
from popmodels.engine.algebra.numeric import compile_expressions


@pytest.mark.parametrize("module", ["numpy", "math", "mpmath"])
@pytest.mark.parametrize(
    ("rate", "expected"),  # the rate and its first two derivatives by x, at (2, 3)
    [
        ("min(x^2, y, 5)", [3, 0, 0]),
        ("max(x^2, y)", [4, 4, 2]),
        ("abs(x^2 - 2*y)", [2, -4, -2]),
        ("abs(1 - y/x)", [0.5, -0.75, 0.75]),
        ("max(0, 1 - sqrt(2*x)/y)", [1 / 3, -1 / 6, 1 / 24]),
        ("abs(sqrt(2*x) - y)", [1, -0.5, 0.125]),
    ],
)
def test_derivatives_compile(module, rate, expected):
    model = pm.read_model(f"x' = {rate}; y' = y")
    formulas = [model.rates[0], model.jacobian[0, 0], model.jacobian[0, 0].diff(model.species[0])]
    values = compile_expressions(model.species, formulas, module)(2.0, 3.0)
    assert [float(value) for value in values] == pytest.approx(expected)


def test_a_saturating_response_is_analyzed():
    model = pm.read_model("x' = 3 - x - min(x, 1); y' = x - y")
    result = pm.analyze(model, {"x0": 0.1, "y0": 0})
    assert [e.coordinates for e in result.equilibria.points] == [pytest.approx((2, 2))]
    assert result.fate.point == pytest.approx((2, 2))


def test_values_that_leave_a_bound_undefined_are_refused():
    with pytest.raises(pm.InputError, match="undefined"):
        pm.read_model("x' = min(x, 1/a); y' = y").at(a=0)
