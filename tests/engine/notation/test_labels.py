"""Nothing that is pasted beside an equation becomes part of it."""

import random

import pytest
from helpers import ROOT

import popmodels as pm
from popmodels import InputError

PREDATION = "x' = a*x - b*x*y; y' = c*x*y - d*y"
CHEMOSTAT = "S' = D*(S0 - S) - m*S*x/(a + S); x' = x*(m*S/(a + S) - D)"


def read(text, names=()):
    return pm.read_model(text, names, warn=False)


@pytest.mark.parametrize("gap", [" ", "    ", "\t", ", ", " ..... "])
@pytest.mark.parametrize(
    "labels",
    [
        "(prey)|(predator)",
        "(rabbits)|(sheep)",
        "(Prey equation)|(Predator equation)",
        "(species 1)|(species 2)",
        "(rate of change of x)|(rate of change of y)",
        "[hares]|{foxes}",
        "(2-1)|(2-2)",
        "(2.1)|(2.2)",
        "(A1)|(A2)",
        "(1b)|(1c)",
        "(i)|(ii)",
        "(101)|(102)",
        "(9)|(10)",
        "[1]|[2]",
        "(Eq. 4)|(Eq. 5)",
        "(prey) (1)|(predator) (2)",
        "(1) (prey)|(2) (predator)",
        "prey equation|predator equation",
        "|(A1)",
        "|(101)",
        "(i)|",
        "|(*)",
    ],
)
def test_a_label_is_passed_over_with_a_note(gap, labels):
    first, second = labels.split("|")
    for x, y in (("ax - bxy", "cxy - dy"), ("a*x - b*x*y", "c*x*y - d*y")):
        model = read(f"dx/dt = {x}{gap}{first}\ndy/dt = {y}{gap}{second}", ["a", "b"])
        assert model == read(PREDATION)
        assert any(note.startswith("Passed over") for note in model.notes)


@pytest.mark.parametrize(
    "text",
    [
        r"\dot x = ax - bxy \quad \text{(prey)} \\ \dot y = cxy - dy \quad \text{(predator)}",
        r"\dot x &= ax - bxy && \text{prey} \\ \dot y &= cxy - dy \quad (\text{predator})",
        r"\dot x = \underbrace{ax}_{\text{growth}} - \overbrace{bxy}^{\text{eaten}}, y' = cxy - dy",
        r"\left \{ \textstyle\begin{array}{l} \frac{dx}{dt}=ax(t)-bx(t)y(t), \\"
        r"\frac{dy}{dt}=cxy-dy, \end{array}\displaystyle \right . $$ (1.1)",
        "$$x' = ax - bxy$$\nfor $x \\geq 0$, with $x(0) = x_0 \\geq 0$, and\n$$y' = cxy - dy$$",
        "x' = ax (growth) - bxy (predation)\ny' = cxy (growth) - dy (death)",
        "x' = ax   (1)\n  - bxy\ny' = cxy - dy",
        "Prey: dx/dt = ax - bxy\nPredator: dy/dt = cxy - dy",
        "(1) dx/dt = ax - bxy\n(2) dy/dt = cxy - dy",
        "x' = ax - bxy   prey\ny' = cxy - dy -- predator",
        "x' = ax - bxy for the prey, and y' = cxy - dy for the predator.",
        "x' = ax - bxy,\ny' = cxy - dy,\nwhere x is the prey density, and y(t) the predator's.",
        "x' = ax - bxy, y' = cxy - dy, t > 0,   (1.1)",
        "The Lotka-Volterra model is\ndx/dt = ax - bxy → prey\ndy/dt = cxy - dy — predator",
        "{Two species}\nd/dt(x) = a*x - b*x*y {prey}\nd/dt(y) = c*x*y - d*y {predators}",
        "x' = ax - bxy, y' = cxy - dy. (*)\nx(0) = 200 rabbits, y(0) = 50 foxes",
        "dx/dt = ax - bxy  Equation 1\ndy/dt = cxy - dy  Equation 2",
        "dx/dt = ax - bxy\n(1)\ndy/dt = cxy - dy\n(2)",
    ],
    ids=lambda text: text[:40],
)
def test_a_paste_gives_its_model(text):
    assert read(text) == read(PREDATION)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("x (a - b*y)", "x*(a - b*y)"),
        ("x   (a - by)", "x*(a - b*y)"),
        ("axy (1 - m)", "a*x*y*(1 - m)"),
        ("x (growth - death y)", "x*(growth - death*y)"),
        ("x(birth - death)", "x*(birth - death)"),
        ("x (1 - 0.3)", "0.7*x"),
        ("axy (1-x)", "a*x*y*(1 - x)"),
        ("bx (3-2x)", "b*x*(3 - 2*x)"),
        ("bx (K-1)", "b*x*(K - 1)"),
        ("bx(1-2a)", "b*x*(1 - 2*a)"),
        ("(1 - x)rate", "(1 - x)*rate"),
        ("x (0.5)", "x/2"),
        ("(0.5)(x)(y)", "x*y/2"),
        ("b x (y)", "b*x*y"),
        ("x exp (2)", "x*exp(2)"),
        ("x g (2); g(u) = u + a", "x*(2 + a)"),
        ("x rate; rate = 2", "x*rate"),
        ("rate x", "rate*x"),
        ("x alpha", "x*alpha"),
        (r"\frac{x} {2} - c_1 bexy", "x/2 - c1*b*e*x*y"),
        (r"x(t) - x^{2}(t) y²(t)", "x - x^2*y^2"),
    ],
)
def test_a_factor_stays_a_factor(text, meant):
    assert read(f"y' = -y; x' = {text}").rates == read(f"y' = -y; x' = {meant}").rates


@pytest.mark.parametrize(
    "end",
    ["x (2a)", "x (100)", "bxy (2.1)", "bxy (b)", "bxy(2-2)", "bxy(prey)", "bxy prey", "x (lynx)"]
    + [
        "x (birth - death)",
        "bxy (Lotka-Volterra)",
        "x (birth y)",
        "bxy (3 - 1)",
        "bxy (0.1)",
        "bxy (2.1-a)",
        "bxy  (mg/L)",
    ],
)
def test_the_rest_is_refused_with_both_readings(end):
    with pytest.raises(
        InputError, match=r"may label or number .* be a factor: delete it, or begin"
    ):
        read(f"x' = ax - {end}; y' = -y")


@pytest.mark.parametrize(
    "value",
    ["1/2 {per year}", "0.5 (growth rate)", "0.5/day", "1/2 per day", "0.5 day^-1", "0.5 [1/yr]"],
)
def test_a_unit_is_no_part_of_a_value(value):
    model = read(f"d/dt(x) = r*x\nd/dt(y) = -y\nr = {value}")
    assert model.defaults == {"r": 0.5}
    assert "Passed over" in model.notes[0]


def test_what_no_modeler_writes_is_never_silent():
    assert "zero" in read("x' = x - x*(2-2)*y; y' = -y").notes[0]
    for rate, message in [("(x + y)^0", "power of zero"), ("a prey x", "may be one name")]:
        with pytest.raises(InputError, match=message):
            read(f"x' = {rate}; y' = -y")


def test_an_inflow_and_a_start_stay_two_things():
    model = read("S' = S^0 - S; x' = -x; S^0 = 5; S(0) = S0; S0 = 2")
    assert model.defaults == {"S_in": 5, "S0": 2}


@pytest.mark.parametrize("inflow", ["S^0", "S^{0}", "S^{(0)}", "S⁰", "S0", "S_{0}"])
def test_the_inflow_of_a_chemostat_is_a_parameter(inflow):
    model = read(f"S' = D({inflow} - S) - mSx/(a + S); x' = x(mS/(a + S) - D); S(0) = 1; x0 = 2")
    assert model == read(CHEMOSTAT)
    assert model.defaults == {"S(0)": 1, "x0": 2}
    assert "the start of S is S(0)" in " ".join(model.notes)
    # S settles where growth balances dilution, and x takes the rest of the inflow.
    values = {"D": 1, "m": 2, "a": 1, "S0": 5}
    assert pm.analyze(model, values).fate.point == pytest.approx((1, 4))
    assert pm.analyze(model.at(values), {"S(0)": 3}).start == (3, 2)


def test_the_example_in_the_manual():
    text = (ROOT / "docs/equations.md").read_text(encoding="utf-8").split("```")[1]
    meant = "x' = r*x*(1 - x/K) - (1 - m)*x*y/(1 + x); y' = beta*(1 - m)*x*y/(1 + x) - d*y"
    assert read(text.removeprefix("text")) == read(f"{meant}; 0 < m < 1")


TERMS = ["a x", "b x y", "d y", "x", "y", "r x (1 - x/K)", "x y/(h + x)", "c x^2", "y (x - m)", "h"]
WORDS = ["prey", "predator", "rabbits", "sheep", "fox", "lynx", "Host", "ants", "HARES", "algae"]
WORDS += ["prey equation", "species 1", "per year", "predator-prey", "growth of x", "1/day"]
TAGS = ["1", "2", "10", "101", "2.1", "3.10", "2-1", "2-2", "A1", "A.2", "1b", "2a", "i", "iv"]
TAGS += ["b", "II", "Eq. 3", "3'", "*", "2.1.3"]


def beside(chance):
    word, tag = chance.choice(WORDS), chance.choice(TAGS)
    gap = chance.choice([" ", " ", "   ", "\t", ", ", " ... "])
    forms = [f"({word})", f"[{word}]", f"({tag})", f"({tag})", f"[{tag}]", f"({word}){gap}({tag})"]
    forms += [f"# {word}", f"(* {tag} *)", rf"\quad \text{{({word})}}", rf"\tag{{{tag}}}", ""]
    return gap + chance.choice([*forms, word] if word[-4:] not in ("lynx", "of x") else forms)


@pytest.mark.parametrize("seed", range(8))
def test_a_labelled_model_reads_back_equal_or_is_refused(seed):
    chance, accepted = random.Random(seed), 0
    for _ in range(100):
        f, g = (" - ".join(chance.sample(TERMS, 2)) for _ in "xy")
        meant = read(f"x' = {f}; y' = {g}")
        joint = chance.choice([" ", "", "*"])
        f, g = (" - ".join(term.replace(" ", joint) for term in r.split(" - ")) for r in (f, g))
        f, g = (rate.replace(f"{joint}+{joint}", " + ") for rate in (f, g))
        text = f"dx/dt = {f}{beside(chance)}\ndy/dt = {g}{beside(chance)}"
        try:
            model = read(text, chance.choice([(), [*map(str, meant.parameters)]]))
        except InputError:
            continue
        assert model == meant, text
        accepted += 1
    assert accepted > 50
