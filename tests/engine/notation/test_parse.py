"""Typed equations."""

from contextlib import suppress

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from popmodels import InputError, Model, read_model

LOGISTIC = "x' = r*x*(1 - x) - 2*x*y; y' = x^2 - y"


@pytest.mark.parametrize(
    "text",
    [
        "dx/dt = r*x(1 - x) - 2x*y; dy/dt = x**2 - y",
        "x′ = r·x·(1 − x) − 2 x y\ny′ = x² − y",
        "x'(t) = r x(t) [1 - x(t)] - 2.0*x*y,\r\n y' = x*x - y;",
    ],
)
def test_equations_are_read_as_meant(text):
    assert read_model(text) == read_model(LOGISTIC)


@pytest.mark.parametrize(
    "name", ["N", "S", "I", "E", "O", "beta", "gamma", "lambda", "α", "e", "if"]
)
def test_any_name_is_ordinary(name):
    model = read_model(f"x' = {name}*{name} - x; y' = -y").at({name: 3})
    assert model.rates[0] == 9 - model.species[0]


def test_precedence():
    x, _ = (model := read_model("x' = -x^2 + 2^3^2 + 1/2*x; y' = 1e-3*x^-1")).species
    assert model.rates == (-(x**2) + 512 + x / 2, 1 / (1000 * x))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x' = 1 + len(\"ab\"); y' = y", "Unknown function len"),
        ("x' = x.real; y' = y", "character 7"),
        ("x' = 9**9**9; y' = y", "limit of 100"),
        ("x' = ((9^99)^99)^99; y' = y", "limit of 2000 digits"),
        ("x' = " + "(" * 1000 + "x" + ")" * 1000 + "; y' = y", "limit of 30"),
        ("x' = " + "x+" * 3000 + "x; y' = y", "limit of 4000"),
        ("x' = x", "exactly two"),
        ("x' = x; y' = y; z' = z", "exactly two"),
        ("x' = x; x' = y", "name is taken"),
        ("x' = sin(t); y' = y", "cannot depend on the time"),
        ("x' = x/0; y' = y", "divides by zero"),
        ("x' = t_end - x; y' = y", "names the horizon"),
        ("competiton", "Did you mean competition"),
    ],
    ids=lambda value: value[:30],
)
def test_a_refusal_names_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        read_model(text)


def test_a_syntax_error_points_at_its_place():
    with pytest.raises(InputError) as error:
        read_model("x' = x * * y; y' = y")
    _, line, pointer = str(error.value).splitlines()
    assert line[pointer.index("^") :].startswith("* y")


def test_text_is_never_executed(tmp_path):
    with pytest.raises(InputError):
        read_model(f"x' = open('{tmp_path}/made', 'w'); y' = y")
    assert not list(tmp_path.iterdir())


x, y, *others = sp.symbols("x y a I lambda α K_1", real=True)
expressions = st.recursive(
    st.sampled_from([x, y, *others]) | st.fractions(-9, 9, max_denominator=9).map(sp.Rational),
    lambda part: st.one_of(
        st.builds(sp.Add, part, part),
        st.builds(sp.Mul, part, part),
        st.builds(lambda p, q: p / (1 + q**2), part, part),
        st.builds(lambda p, n: (p + x**3) ** n, part, st.sampled_from([2, sp.Rational(1, 3)])),
        st.builds(lambda f, p: f(p + y), st.sampled_from([sp.exp, sp.sin, sp.tanh]), part),
    ),
    max_leaves=6,
)


@given(expressions, expressions)
def test_printing_and_parsing_round_trips(f, g):
    again = read_model(str(Model((x, y), (f, g))))
    point = {symbol: 0.37 + 0.11 * i for i, symbol in enumerate([x, y, *others])}
    assert again.species == (x, y)
    for before, after in zip((f, g), again.rates):
        assert complex(after.subs(point)) == pytest.approx(complex(before.subs(point)))


pieces = st.sampled_from(
    [*"xyat0129.+-*/^()[] ;='²−\n", "exp(", "log(", "sqrt(", "abs(", "1e99", "pi", "tan("]
)
sides = st.lists(pieces, max_size=12).map("".join) | st.text(max_size=12)


@settings(max_examples=600)
@given(st.text() | st.builds("x' = {}; y' = x".format, sides))
def test_any_text_gives_a_model_or_a_clean_error(text):
    with suppress(InputError):
        assert len(read_model(text, warn=False).rates) == 2


@given(expressions)
def test_the_typed_rates_equal_the_rates(f):
    model = read_model(str(Model((x, y), (f, -0.25 * y))))
    point = {symbol: 0.37 + 0.11 * i for i, symbol in enumerate([x, y, *others])}
    for fixed in (model, model.at(dict.fromkeys(model.parameters[:1], "3/2"))):
        for typed, rate in zip(fixed.typed, fixed.rates):
            assert complex(typed.subs(point)) == pytest.approx(complex(rate.subs(point)))


def test_the_typed_rates_keep_their_order_and_brackets():
    def echo(model):
        return [sp.sstr(rate, order="none", full_prec=False) for rate in model.typed]

    model = read_model("x' = x*(r - b*x) - 2*(1 - m)*g(x); y' = y*s - 0.25*y; g(u) = y*u/(u + k)")
    assert echo(model) == ["x*(r - b*x) - 2*(1 - m)*y*x/(x + k)", "y*s - 0.25*y"]
    assert echo(model.at(r=3, k=5))[0] == "x*(3 - b*x) - 2*(1 - m)*y*x/(x + 5)"
    named = read_model("lotka-volterra-predation")
    assert echo(named) == ["a*x - b*x*y", "c*x*y - d*y"]
    assert named.typed[0].free_symbols == named.rates[0].free_symbols
