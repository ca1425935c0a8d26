"""Equations as people print and paste them, each against the same model typed with stars."""

import pickle
import re
from contextlib import suppress
from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import popmodels as pm
from popmodels import InputError

PREDATION = "x' = a*x - b*x*y; y' = c*x*y - d*y"


def read(text, names=()):
    return pm.read_model(text, names, warn=False)


def short(value):
    return str(value)[:40]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (
            r"""$$\frac{dN_1}{dt} = a_1 N_1 - a_{12} N_1 N_2 \tag{2.1}$$

            And for the other one (S_2)

            $$\frac{dN_2}{dt} = a_2 N_2 \tag{2.2}$$""",
            "amensalism",
        ),
        (
            r"""$$\left. \begin{aligned} \frac{dN_1}{dt} &= a_1 N_1 - a_{12} N_1 N_2 \\
            \frac{dN_2}{dt} &= -a_2 N_2 \end{aligned} \right\} \quad (3.2)$$""",
            "amensalism-enemy-dies",
        ),
        (
            r"""$$\frac{dN_1}{dt} = a_1 N_1 - \alpha_{11} N_1^2 + \alpha_{12} N_1 N_2 \quad (2.1)$$
            $$\frac{dN_2}{dt} = a_2 N_2 + \alpha_{21} N_1 N_2 \quad (2.2)$$""",
            "mutualism",
        ),
        (
            r"""$$\frac{dN_1}{dt} = a_1N_1 - \alpha_{11}N_1^2 + \alpha_{12}N_1N_2 \tag{7}$$
            $$\frac{dN_2}{dt} = -a_2N_2 + \alpha_{21}N_1N_2$$""",
            "mutualism-second-dies",
        ),
        (
            r"""$$\begin{cases}
            \frac{du}{dt} = r_1 u(t) \left( 1 - \frac{u(t) + w(t)}{K_1} \right) \\
            \frac{dw}{dt} = r_2 w(t) \left( \frac{1 - \frac{u(t) + w(t)}{K_2}}{1 + \beta
            \frac{u(t) + w(t)}{K_2}} \right)
            \end{cases} \tag{1}$$""",
            "competition",
        ),
        ("dN1/dt = a1N1 - a12N1N2; dN2/dt = a2N2", "amensalism"),
        ("x' = rx(1 - x/K) - axy/(1 + ahx); y' = eaxy/(1 + ahx) - dy", "rosenzweig-macarthur"),
    ],
    ids=short,
)
def test_printed_equations_give_their_models(text, name):
    assert str(read(text)) == str(read(name))


@pytest.mark.parametrize(
    "text",
    [
        "x' = ax - bxy\ny' = cxy - dy",
        "dxdt = a*x - b*x*y\ndydt = c*x*y - d*y",
        "dx_dt = a*x - \\\n  b*x*y  # prey\ndy_dt = c*x*y - d*y",
        "xdot = a.*x - ...\n b.*x.*y; % prey\nydot = c.*x.*y - d.*y;",
        "dx <- a*x - b*x*y\ndy <- c*x*y -\n  d*y",
        "equation\n  der(x) = a*x - b*x*y; // prey\n  der(y) = c*x*y - d*y;",
        "{x'[t] == a x[t] - b x[t] y[t], (* prey *) y'[t] == c x[t] y[t] - d y[t]}",
        "p <- c(a = 1, b = 2)\ndx <- a*x - b*x*y\ndy <- c*x*y - d*y",
        'parameter Real a = 1 "growth";\nder(x) = a*x - b*x*y; der(y) = c*x*y - d*y;',
        "ẋ = ax − bxy, ẏ = cxy − dy.",
        "𝑑𝑥/𝑑𝑡 = 𝑎𝑥 − 𝑏𝑥𝑦\t(1)\n𝑑𝑦/𝑑𝑡 = 𝑐𝑥𝑦 − 𝑑𝑦\t(2)",
        "d/dt x(t) = ax(t) - bx(t)y(t) and dy(t)/dt = cx(t)y(t) - dy(t)",
        "dx/dτ = ax - bxy; dy/dτ = cxy - dy",
        r"$\dot{x} = a \cdot x - bxy$, $\dot y = cxy - dy$",
        r"\[ \dfrac{\mathrm{d}x}{\mathrm{d}t} = a\,x - b\,xy, \qquad y^\prime = cxy - dy \]",
        r"\left\{\begin{array}{rl} x' &= ax \\ &\quad - bxy, \\[2mm] y' &= cxy - dy.\end{array}"
        r"\right.",
        "\\begin{align*} % a comment\nx' &= ax - bxy \\label{eq:x} \\\\\n"
        "y' &= cxy - dy \\nonumber\n\\end{align*}\nwhere $x$ is the prey.",
        "x' = f(x, y); y' = g(y, x)\nf(x, y) = ax - bxy\ng(x, y) = cxy - dx",
        r"{\displaystyle {\begin{aligned}{\frac {dx}{dt}}&=ax-bxy,\\{\frac {dy}{dt}}&=cxy-dy,"
        r"\end{aligned}}}",
        "{\\displaystyle {\\dot {x}}=ax-bxy}\n{\\displaystyle {dy \\over dt}=cxy-dy.}",
        "x' = ax - bxy (1)\ny' = cxy - dy (2)",
        "x' = ax - bxy   (3a)\ny' = cxy - dy   (3b)",
        "x' = ax - bxy ----- (1)\ny' = cxy - dy……(2)",
        "meet = x*y; x' = a*x - b*meet; y' = c*meet - loss[y]; loss[u_] := d*u",
    ],
    ids=short,
)
def test_each_notation_gives_the_same_model(text):
    assert read(text) == read(PREDATION)


@pytest.mark.parametrize(
    ("text", "meant", "note"),
    [
        ("x(1 - x) - xy", "x*(1 - x) - x*y", "xy as x*y"),
        ("x*(1 - x) - beta*xy^2", "x*(1 - x) - beta*x*y^2", "xy as x*y"),
        ("alphax - βxy", "alpha*x - β*x*y", "alphax as alpha*x"),
        ("rxln(K/x)", "r*x*log(K/x)", "rxln as r*x*ln"),
        ("1 - e^(-2*x)", "1 - exp(-2*x)", "Euler"),
        ("xe^{-ay}", "x*exp(-a*y)", "Euler"),
        ("e*x*e^y", "x*e^y*e", "e is a parameter"),
        ("x/K y", "x*y/K", "(a/b)*c"),
        ("x   (2.1)", "x", "equation's number"),
        ("x(2) - x (3) y", "2*x - 3*x*y", "x(2) as x*2"),
        ("x*(2) - x(2a)", "2*x - 2*a*x", ""),
        ("x(100)", "100*x", "x(100) as x*100"),
        ("exp(1)^2 x", "exp(2)*x", ""),
        ("xe^x", "x*exp(x)", "xe as x*e"),
        ("x - x2", "x - 1*x2", "power x^2"),
        ("ax - bx2", "a*x - bx2", "power x^2"),
        ("x(ab - x)", "x*(ab - x)", "ab as one name"),
        (r"{x + \alpha _{12}y \over K_{\rm {m}}}", "(x + alpha12*y)/K_m", ""),
        ("K - x; k = 3", "K - x", "not used: k"),
        (r"\frac12 x - \sqrt{y} + \ln x", "x/2 - sqrt(y) + log(x)", ""),
        (r"K_{\text{max}} - \mu_{1}\left|x\right| + \mathrm{e}^y", "K_max - mu1*|x| + exp(y)", ""),
        ("np.exp(-x) + Exp[y] + pow(x, 2)", "exp(-x) + exp(y) + x^2", ""),
        ("cot(x) + sec(y)", "cos(x)/sin(x) + 1/cos(y)", ""),
        ("Vmax x/(K + x)", "Vmax*x/(K + x)", ""),
    ],
    ids=short,
)
def test_a_rate_is_read_as_meant_and_no_choice_is_silent(text, meant, note):
    model = read(f"x' = {text}; y' = -y")
    assert model == read(f"x' = {meant}; y' = -y")
    assert note in " ".join(model.notes) if note else not model.notes


def test_names_among_stars_stay_names():
    model = read("x' = rx*x*(1 - x/Kx) - e*a*x*y; y' = max*y - min")
    assert [*map(str, model.parameters)] == ["Kx", "a", "e", "max", "min", "rx"]
    assert not model.notes
    assert "a*P" in read("N' = N*(r - aP); P' = -P").notes[0]


def test_one_rate_may_use_the_other():
    assert read("dxdt = x*y; dydt = 1 - dxdt") == read("x' = x*y; y' = 1 - x*y")


def test_indices_name_the_two_species():
    model = read("dydt(1) = y(1)*(1 - y(2));\ndydt(2) = p(1)*y(2)*exp(1);")
    assert model == read("y1' = y1*(1 - y2); y2' = p1*y2*exp(1)")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x' = x*(1 - x) - f(x)*y; y' = y", r"define f, .* or write f\*x"),
        ("x' = x(1)*(1 - x(2)); y' = y", "index or a product"),
        ("x' = x(2); y' = -x(1)", "index or a product"),
        ("x' = p(2)*x; y' = y", "index or a product"),
        ("x' = x; y' = y(1 - y/hx)", r"/\(h\*x\) or /h\*x"),
        ("x' = e^2x; y' = y", r"e\^\(2\*x\) or e\^\(2\)\*x"),
        ("x' = r*x*(1 - x) - axy; y' = y", r"one name, or mean a\*x\*y"),
        ("x' = rx x; y' = y", r"one name, or mean r\*x"),
        ("x' = -decay; y' = y", "may be one name"),
        ("u' = 1 - mu; v' = v", r"one name, or mean m\*u"),
        ("x' = abx; y' = y; a = 1; b = 2; ab = 3", r"ab\*x or a\*b\*x"),
        ("x' = x (2)\ny' = y", "number the equation or be a factor"),
        ("x' = x\neps y' = y", "nothing before"),
        (r"\dot x = x \quad \epsilon \dot y = x", "nothing before"),
        ("x' = x; y' = -y for all x", "without words"),
        ("x' = max(a, b, c, d, max(f, g, h, i, x)); y' = y", "limit of 8"),
        ("x' = y; y' = x - y = 0", "nothing before"),
        ("x' = x\nthus\ny' = y", "continue the line above"),
        ("x' = x(t - 1); y' = y", "delay"),
        ("x' = x; y' = dx/dt", "only on the left"),
        ("x' = x % 2; y' = y // 2", "found '%'"),
        ("x' = sinx; y' = y", "bracket after sin"),
        (r"x' = \sqrt[3]{x}; y' = y", "not understood"),
        (r"x' = \int x; y' = y", r"\\int is not understood"),
        ("dydt(1) = x(2); dydt(2) = -x(1)", "no rate holds y1"),
        ("dx <- y; dy <- z; dz <- x", "found 3: for x, y, z"),
        ("def rates(z, t):\n dxdt = y\n dydt = x", "part of a program"),
        ("x' = K; y' = y; K = 1; K = 2", "name is taken"),
        ("x' = K; y' = y; K = 1,500", "comma is ambiguous"),
        ("x' = g(x, y); y' = y; g(u) = u", r"Expected g\(u\)"),
        ("x' = g(x); y' = y; g(u) = g(u)", "defined by itself"),
        ("x' = " + "g(" * 25 + "x" + ")" * 25 + "; y' = y; g(u) = u + u^2", "limit of 4000"),
        ("x' = g(g(g(x))); y' = y; g(u) = u^9", "limit of 100"),
        ("x' = e^(900*log(9)); y' = y", "past the limit"),
    ],
    ids=short,
)
def test_a_refusal_names_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_name_with_a_value_is_never_split():
    text = "N' = N(r - aP) + e^N; P' = f(P)"
    N, P, r, aP, e, f = sp.symbols("N P r aP e f", real=True)
    for model in (read(text, ["r", "aP", "e", "f"]), read(f"{text}; aP = 1; e = 2; f = 3")):
        assert model.rates == (N * (r - aP) + e**N, f * P)
        assert not model.notes


def test_values_that_come_later_undo_a_split():
    with pytest.warns(UserWarning, match=r"aP as a\*P, bN as b\*N"):
        model = pm.read_model("dN/dt = N(r - aP); dP/dt = P(bN - m)")
    split = pm.analyze(model, {"r": 6, "a": 2, "b": 4, "m": 8})
    assert [e.coordinates for e in split.equilibria.points] == [(0, 0), (2, 3)]
    whole = {"r": 6, "aP": 2, "bN": 4, "m": 8}
    assert str(pm.analyze(model, whole).model) == "N' = 4*N; P' = -4*P"
    assert model.at(r=6).at(aP=2).at(bN=4, m=8) == model.at(whole)
    assert str(pm.read_model("x' = e^x; y' = y", warn=False).at(e=2)) == "x' = 2^x; y' = y"


def test_values_in_the_text_apply_unless_overridden():
    text = "x' = x*(1 - x/K); y' = b - y where K = 4, c = 0,5\nb = 2*c\nx(0) = 1; y0 = 1/3"
    model = pickle.loads(pickle.dumps(read(text)))
    assert model.defaults == {"K": 4, "c": 0.5, "x0": 1, "y0": Fraction(1, 3)}
    assert pm.analyze(model, {}).fate.point == pytest.approx((4, 1))
    assert pm.analyze(model, {"K": 7, "c": 1}).fate.point == pytest.approx((7, 2))
    assert pm.analyze(read(text, ["b"]), {"b": 5}).fate.point == pytest.approx((4, 5))
    assert model.at(K=2).at_defaults() == read("x' = x*(1 - x/2); y' = 1 - y")
    assert {model} == {read("x' = x*(1 - x/K); y' = 2*c - y")}


x, y, *parameters = sp.symbols("x y a K1 beta", real=True)
expressions = st.recursive(
    st.sampled_from([x, y, *parameters]) | st.integers(2, 9).map(sp.Integer),
    lambda part: st.one_of(
        st.builds(lambda p, q: p - q, part, part),
        st.builds(sp.Mul, part, part),
        st.builds(lambda p, q: p / (1 + q**2), part, part),
        st.builds(lambda f, p: f(p / 9 + y), st.sampled_from([sp.exp, sp.sin, sp.Abs]), part),
    ),
    max_leaves=6,
)
NOTATIONS = {
    "latex": lambda f: rf"$$\frac{{dx}}{{dt}} = {sp.latex(f)} \\ \dot{{y}} = xy$$",
    "python": lambda f: f"dxdt = {sp.pycode(f)}\ndydt = x*y",
    "r": lambda f: f"dx <- x*0 + {sp.rcode(f)}\ndy <- x*y",
    "matlab": lambda f: f"xdot = {sp.octave_code(f)};\nydot = x.*y;",
    "mathematica": lambda f: f"{{x'[t] == {sp.mathematica_code(f)}, y'[t] == x[t] y[t]}}",
    "modelica": lambda f: f"der(x) = {f}; der(y) = x*y;".replace("**", "^"),
    "xppaut": lambda f: f"x'={str(f).upper()}\nDy/DT=X*Y\npar a=1,K1=1,beta=1\ndone",
}


@pytest.mark.parametrize("notation", NOTATIONS)
@settings(max_examples=40)
@given(expressions)
def test_an_expression_in_any_notation_reads_back_equal(notation, f):
    again = read(NOTATIONS[notation](f))
    point = {symbol: 0.37 + 0.11 * i for i, symbol in enumerate([x, y, *parameters])}
    assert again.rates[1] == x * y
    assert float(again.rates[0].subs(point)) == pytest.approx(float(f.subs(point)))


pieces = st.sampled_from(
    [*"xyae12.+-*/^_(){}[]|,;='$&%#@ \n\t\\", "xy", "g(", "g(u)=", "K=", "x(0)=", "max(", "pow("]
    + [r"\frac", r"\left", r"\right", r"\beta", r"\dot", "\npar ", "\ninit ", "dz<-", "sqrt(", "0"]
)


@settings(max_examples=500)
@given(st.lists(pieces, max_size=10).map("".join), st.sampled_from(["", "x; g(u) = ", "x\n"]))
def test_any_mixture_of_notations_gives_a_model_or_a_clean_error(text, lead):
    with suppress(InputError):
        assert read(f"x' = g(x); y' = {lead}{text}", ["g"]).species == (x, y)


@pytest.mark.parametrize(
    ("term", "product"), [("d_pP", r"d_p\*P"), ("aT_hN", r"a\*T_h\*N"), ("c_aNP", r"c_a\*N\*P")]
)
def test_a_plain_subscript_does_not_swallow_a_species(term, product):
    text = f"dN/dt = N(1 - N); dP/dt = bNP - {term}"
    with pytest.raises(InputError, match=f"may be one name, or mean {product}"):
        pm.read_model(text, [])
    with pytest.warns(UserWarning) as notes:
        pm.read_model(text)
    assert any(re.search(product, str(note.message)) for note in notes)
    assert term in map(str, pm.read_model(text, [term], warn=False).parameters)


def test_a_longer_subscript_is_part_of_its_name():
    model = pm.read_model("x' = x(1 - x/K_prey) - c_xy x y; y' = -y", [])
    assert [p.name for p in model.parameters] == ["K_prey", "c_xy"]
