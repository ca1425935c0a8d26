"""Answers in symbols: short, and the same as the numbers give."""

from functools import cache

import numpy as np
import pytest
import sympy as sp
from helpers import positive

import popmodels as pm
from popmodels.engine.algebra.typeset import plain
from popmodels.engine.equilibria.branches import branches
from popmodels.engine.model.model import as_text
from popmodels.notebook.summary import describe_general

PREY = "x' = r*x*(1 - x/K) - y*{0}; y' = e*y*{0} - d*y"
TEXTBOOK = {
    "rosenzweig-macarthur": PREY.format("a*x/(h + x)"),
    "holling-tanner": "x' = r*x*(1 - x/K) - a*x*y/(h + x); y' = s*y*(1 - n*y/x)",
    "beddington-deangelis": PREY.format("a*x/(1 + b*x + c*y)"),
    "holling-3": PREY.format("a*x^2/(h^2 + x^2)"),
    "holling-4": PREY.format("a*x/(1 + b*x + c*x^2)"),
    "bazykin": PREY.format("a*x/(1 + b*x)") + " - m*y^2",
    "mutualism": "x' = x*(r - c*x + a*y/(h + y)); y' = y*(s - d*y + b*x/(k + x))",
}
OTHERS = {
    "harvest": "x' = x*(a - b*x - y) - c; y' = y*(x - d*y - e)",
    "harvested-predator": "x' = x*(a - x - b*y); y' = y*(c - d*y) - e",
    "short-radical": "x' = a - b - x^2; y' = -y",
    "cubic-on-an-axis": "x' = a - b*x + c*x^2 - x^3 - y; y' = -y",
    "refuge": "x' = x*(r - b*x - a*(1 - m)*y/((1 - m)*x + k)); y' = y*(s - c*y/((1 - m)*x + h))",
    "fear": "x' = r*x/(1 + k*y) - d*x - a*x^2 - p*x*y; y' = c*x*y - m*y",
    "effort": "x' = x*(r - a*x - b*y) - q*E*x; y' = y*(s - c*x - d*y)",
    "epidemic": "x' = A - d*x - b*x*y^2/(1 + a*y^2); y' = b*x*y^2/(1 + a*y^2) - g*y",
}
MODELS = TEXTBOOK | OTHERS
CASES = 1500


def general(name):
    return pm.general_equilibria(pm.read_model(MODELS.get(name, name)))


def lines(name, typeset=plain):
    header, rows, remarks = describe_general(pm.read_model(MODELS.get(name, name)), typeset)
    return ["   ".join(row) for row in (header, *rows)] + remarks


def evaluate(formula, arrays):
    symbols = sorted(sp.S(formula).free_symbols, key=str)
    with np.errstate(all="ignore"):
        found = sp.lambdify(symbols, formula)(*(arrays[s.name] for s in symbols))
    return np.broadcast_to(found, CASES)


def real_roots(where, values):
    polynomial = sp.Poly(where, sp.Symbol("z", real=True))
    rows = np.transpose([evaluate(c, values) for c in polynomial.all_coeffs()])
    roots = np.transpose([np.roots(row) for row in rows])
    return np.where(roots.imag == 0, roots.real, np.nan)


@cache
def numbers(name):
    """Seeded values, and at each the feasible equilibria by companion matrices."""
    model, rng = pm.read_model(MODELS[name]), np.random.default_rng(0)
    values = {p.name: np.exp(rng.uniform(-2.5, 2.5, CASES)) for p in model.parameters}
    found = branches(model, list(values.values()))
    assert found.clear.mean() > 0.5
    return values, found


@pytest.mark.parametrize("name", [name for name in MODELS if name != "short-radical"])
def test_short_forms_agree_with_numbers(name):
    values, found = numbers(name)
    shorts = {e.short for e in general(name).points if e.short}
    assert shorts
    for short in shorts:
        count = np.zeros(CASES, int)
        for point, attracting in zip(found.points, found.attracting):
            at = values | {c.name: row for c, row in zip(short.point, point) if c != 0}
            ours = found.clear & np.all(
                [(c == 0) == (row == 0) for c, row in zip(short.point, point)], axis=0
            )
            ours &= np.isfinite(point).all(axis=0)
            feasible = ours & (point >= 0).all(axis=0)
            count += feasible
            for equation in short.equations:
                left, right = (evaluate(side, at)[feasible] for side in equation.args)
                assert left == pytest.approx(right, rel=1e-4, abs=1e-6)
            assert (evaluate(short.condition, at) == attracting)[feasible].all()
            exists = evaluate(short.exists, at)
            assert exists[feasible].all()
            if short.most > 1:
                assert not exists[ours & ~feasible].any()
        assert 0 < count.max() <= short.most
        if not short.exists.free_symbols & set(short.point):
            assert (exists == (count > 0))[found.clear].all()


@pytest.mark.parametrize("name", MODELS)
def test_conditions_in_the_parameters_agree_with_numbers(name):
    values, found = numbers(name)
    feasible = (found.points >= 0).all(axis=1)
    counts = np.zeros((2, CASES), int)
    for e in general(name).points:
        assert e.stable != "undecided"
        roots = [{}] if e.where is None else [{"z": z} for z in real_roots(e.where, values)]
        for root in roots:
            exists = evaluate(e.exists, values | root) & np.isfinite(root.get("z", 0))
            stable = (
                e.stable == "always"
                if e.condition is None
                else evaluate(e.condition, values | root)
            )
            counts += [exists, exists & stable]
    expected = np.array([feasible.sum(axis=0), (feasible & found.attracting).sum(axis=0)])
    assert (counts == expected)[:, found.clear].all()


@pytest.mark.parametrize("name", ["holling-4", "short-radical"])
def test_values_that_make_a_root_complex_can_be_substituted(name):
    for e in general(name).points[-2:]:
        assert not e.exists.subs({s: 2 if s.name == "b" else 1 for s in e.exists.free_symbols})


@pytest.mark.parametrize("name", TEXTBOOK)
def test_the_answer_fits_on_a_screen(name):
    assert len(lines(name)) <= 30
    assert max(map(len, lines(name))) <= 100


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("rosenzweig-macarthur", "- stable: if K < h + 2 x*"),
        ("holling-tanner", "- stable: if s > r x* (K - h - 2 x*)/(K (h + x*))"),
        ("holling-tanner", "Equilibrium (x*, y*), the positive solution of"),
        ("beddington-deangelis", "- exists: if K (a e - b d) > d"),
        ("mutualism", "- exists: always"),
        ("mutualism", "- stable: always"),
    ],
)
def test_the_textbooks_conditions(name, line):
    assert line in lines(name)


def test_stars_in_notebooks_and_json():
    assert r"- stable: if $K < h + 2 x^{\ast}$" in lines("rosenzweig-macarthur", pm.math)
    short = general("rosenzweig-macarthur").to_json()["equilibria"][-1]["short"]
    assert (short["point"], short["stable"]) == (["x_star", "y_star"], "if K < h + 2*x_star")


@pytest.mark.parametrize(
    ("rate", "flow", "stable", "attracts"),
    [
        ("y^2*(b - y)/(u + y)", "b*y^2/u", "never", "never"),
        ("-y^2*(b + y)/(u + y)", "-b*y^2/u", "never", "always"),
        ("y*(x - a - b*y)", "y^2*(-b + c)", "never", "if b > c"),  # x = a + cy on the manifold
        ("y^2*(x - a - b*y)", "y^3*(-b + c)", "conditional", "if b > c"),
    ],
)
def test_an_eigenvalue_that_is_always_zero(rate, flow, stable, attracts):
    text = f"x' = x*(a - x + c*y); y' = {rate}"
    [e] = [e for e in general(text).points if as_text(e.point) == "(a, 0)"]
    found = e.slow_flow.to_json()
    expected = pm.read_model(f"x' = x; y' = {flow}").rates[1]
    assert sp.expand(pm.read_model(f"x' = x; {found['equation']}").rates[1] - expected) == 0
    assert (e.stable, found["side"], found["attracts"]) == (stable, "y > 0", attracts)
    assert f"- attracts from the side y > 0 (the feasible one): {attracts}" in lines(text)


def test_existence_includes_the_domain_of_a_logarithm():
    [e] = general("x' = exp(x) - a + b; y' = -y").points
    a, b = sp.symbols("a b", positive=True)
    assert [bool(e.exists.subs({a: value, b: 2})) for value in (1, 2.5, 4)] == [False, False, True]


@pytest.mark.parametrize(
    "text",
    [
        "x' = x*(r - m - a*sqrt(y)); y' = y*(c*x - d)",
        "x' = x*(1 - x - y); y' = y*(b + c*sqrt(x) - d)",
        "x' = x*(r - x - y); y' = y*(c*atan(x) - d)",
        "x' = x*(1 - x) - h*sqrt(x); y' = y*(x - y)",
        "x' = r*x*log(K/x) - a*x*y; y' = y*(c*x - d)",
    ],
)
def test_a_solved_point_exists_exactly_where_it_is_a_feasible_equilibrium(text):
    """Solving squares a root away, and Cardano's formula passes through complex numbers."""
    model, rng = pm.read_model(text), np.random.default_rng(0)
    found = pm.general_equilibria(model)
    assert found.points and not found.complete
    for _ in range(30):
        values = {p.name: sp.Float(10 ** rng.uniform(-1, 0.5)) for p in model.parameters}

        def at(formula, values=values):
            return formula.xreplace({s: values[s.name] for s in formula.free_symbols})

        for e in found.points:
            point = np.array(at(sp.Matrix(e.point)).evalf(chop=1e-12)[:], complex)
            values |= dict(zip("xy", map(sp.Float, point.real)))
            rests = np.abs(np.array(at(sp.Matrix(model.rates)).evalf()[:], complex)).max() < 1e-9
            assert bool(at(e.exists)) == (rests and not point.imag.any() and point.real.min() >= 0)


def test_a_square_root_is_judged_on_its_own_branch():
    """The first model has a center. The second is stable while K/3 < x* = (c - d)² < K."""
    center = pm.general_equilibria(pm.read_model("x' = x*(r - m - sqrt(y)); y' = y*(x - d)"))
    assert (center.points[-1].stable, "a center" in center.points[-1].note) == ("always", True)
    herd = pm.read_model("x' = x*(1 - x/K) - sqrt(x)*y; y' = y*(sqrt(x) - c + d)")
    inner = pm.general_equilibria(herd).points[-1]
    symbols = sorted(inner.condition.free_symbols, key=str)
    for capacity, stable in [(5, True), (11, True), (13, False)]:
        assert (inner.exists & inner.condition).subs(zip(symbols, (capacity, 3, 1))) == stable


def test_an_equation_without_a_formula_is_left_without_a_search():
    text = "x' = r*x*log(K/x) + a*x*y/(h + y); y' = y*(d - y/c + b*x/(m + x))"
    found = pm.general_equilibria(pm.read_model(text))
    assert [str(e.point) for e in found.points] == ["(K, 0)"]
    assert not found.partial and not found.complete


@pytest.mark.parametrize(
    ("predator", "bound"),
    [("b*x^q*x*y", "b*K^(q + 1)"), ("b*exp(-m*u)*x*y*exp(-c*x)", "b*K*exp(-m*u - c*K)")],
)
def test_a_condition_keeps_two_powers_of_one_base(predator, bound):
    found = general(f"x' = x*(1 - x/K) - x*y; y' = {predator} - d*y")
    [e] = [e for e in found.points if as_text(e.point) == "(K, 0)"]
    expected = positive(f"x' = d - {bound}; y' = y").rates[0]
    assert sp.expand(e.condition.gts - e.condition.lts - expected) == 0


def test_an_attack_rate_with_a_power_has_a_short_condition():
    found = general("x' = r*x*(1 - x/K) - a*x^q*x*y; y' = b*x^q*x*y - d*y")
    assert [e.stable for e in found.points[-2:]] == ["conditional", "always"]


def test_a_survival_factor_within_an_exponent_does_not_fill_the_memory():
    found = general("x' = b*x*exp(-c*x) - d*x - a*x*y; y' = k*exp(-m*u)*x*y - n*y")
    assert [e.stable for e in found.points] == ["conditional", "conditional", "always"]


@pytest.mark.parametrize(
    ("restriction", "origin"),
    [
        ("-1 < m < 1", "m > 0"),
        ("-d < m", "m > 0"),
        ("m^2 < 1", "m > 0"),
        ("m < 1", None),
        ("0 < m < 1", None),
        ("m > -1; m > 1/4", None),
        ("m + d > 1", None),
    ],
)
def test_only_a_negative_lower_bound_lets_a_parameter_be_negative(restriction, origin):
    found = general(f"x' = x*(1 - x)*(x - m) - x*y; y' = y*(x - d); {restriction}")
    assert found.to_json()["equilibria"][0]["condition"] == origin
    assert [p.name for p in found.signless] == (["m"] if origin else [])


def test_a_bracket_does_not_narrow_a_parameter_that_may_be_negative():
    found = general("x' = x*(a*(1 - m) - a - x); y' = -y; -1 < m < 1")
    assert found.points[0].stable == "conditional" and not found.withdrawn


@pytest.mark.parametrize("name", ["d_starve", "d_star", "x_star", "z"])
def test_a_parameters_name_does_not_change_a_condition(name):
    text = "x' = x*(1 - x/K) - x*y/(h + x); y' = b*x*y/(h + x) - {}*y"
    usual, renamed = general(text.format("d")), general(text.format(name))
    names = {sp.Symbol(name, positive=True): sp.Symbol("d", positive=True)}
    assert renamed.points[1].condition.xreplace(names) == usual.points[1].condition
    assert not set(renamed.points[-1].short.point) & set(names)
    assert not renamed.withdrawn


def test_a_species_may_be_called_a_star():
    text = "sea_star' = sea_star*(1 - sea_star/K) - sea_star*N_starved/(h + sea_star)"
    text += "; N_starved' = N_starved*(b*sea_star/(h + sea_star) - d)"
    assert "- stable: if K < h + 2 sea_star*" in lines(text)
    assert r"\ast" not in pm.read_model(text)._repr_latex_()


def test_a_center_is_marked():
    assert [e.center for e in general("x' = x*(a - y); y' = y*(x - b)").points] == [False, True]
