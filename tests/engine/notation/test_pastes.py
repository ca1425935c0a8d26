"""What is copied from a paper's source or from a program, against the same model typed."""

import pytest

import popmodels as pm
from popmodels import InputError

LOGISTIC = "x' = x*(1 - x) - x*y; y' = x*y - d*y"


def read(text):
    return pm.read_model(text, warn=False)


@pytest.mark.parametrize(
    "labels",
    [
        "(hares)|(lynx)",
        "(elk)|(lynx)",
        "[hares]|[Canada lynx]",
        "hares|lynx",
        "(hares) (1)|(lynx) (2)",
        "(snowshoe hares)|(sea-star)",
        r"\quad \text{(hares)}|\quad \text{(lynx)}",
        r"\quad \text{hares}|\quad \text{lynx}",
    ],
)
@pytest.mark.parametrize("species", ["HL", "xy"])
def test_a_wide_space_and_a_twin_make_a_label(labels, species):
    first, second = labels.split("|")
    u, v = species
    model = read(f"d{u}/dt = 3{u} - {u}{v}   {first}\nd{v}/dt = {u}{v} - 2{v}   {second}")
    assert model == read(f"{u}' = 3*{u} - {u}*{v}; {v}' = {u}*{v} - 2*{v}")
    assert sum(note.startswith("Passed over") for note in model.notes) >= 2


def test_a_twin_makes_no_label_of_a_name_with_a_value_or_after_one_space():
    model = read("H' = 3H   (hares)\nL' = -L   (lynx)\nlynx = 2")
    assert str(model.rates[1]) == "-L*lynx"
    with pytest.raises(InputError, match="may label or number"):
        read("H' = 3H   (hares)\nL' = -L (lynx)")


@pytest.mark.parametrize(
    "text",
    [
        r"\frac{dx}{dt} = x(1 - x) - xy = f(x, y), \quad \frac{dy}{dt} = xy - dy = g(x, y)",
        r"\dot x = x(1 - x) - xy \equiv f_1(x, y) \\ \dot y = xy - dy \equiv f_2(x, y; d)",
        r"\dot x = x(1 - x) - xy =: xF(x, y) \\ \dot y = xy - dy \triangleq y\,G(x(t), y(t))",
        "dx/dt = f(x, y) = x(1 - x) - xy\ndy/dt = g(x, y) := xy - dy",
        "dx/dt = x(1 - x) - xy ≡ F   (1)\ndy/dt = xy - dy ≡ G   (2)",
        "x' = x(1 - x) - xy = P(x,y),   (2.1)\ny' = xy - dy = Q(x,y).   (2.2)",
        r"""\begin{align*}
            \frac{dx}{dt} &= x\left(1 - x\right) \nonumber \\
                          &\quad - xy \\
                          &= f(x, y), \\
            \frac{dy}{dt} &= xy - dy
                          \equiv g(x, y).
        \end{align*}""",
        "dx = @. x*(1 - x) - x*y\ndy = @. x*y - d*y",
        "@. dx = x*(1 - x) - x*y\n@. dy = x*y - d*y",
        "dx .= x .* (1 .- x) .- x .* y\ndy .= x .* y .- d .* y",
    ],
    ids=lambda text: text[:45],
)
def test_names_of_rates_and_marks_of_programs_change_nothing(text):
    assert read(text) == read(LOGISTIC)


@pytest.mark.parametrize("rate", ["x - y = 0", "x - y = a", "xy = exp(x)", "xy = g(x); g(u) = u"])
def test_a_second_formula_is_no_name_of_a_rate(rate):
    with pytest.raises(InputError, match="An equation begins"):
        read(f"y' = -y; x' = {rate}")


@pytest.mark.parametrize("name", [r"\mathcal R_0", r"\mathcal{R}_{0}", r"{\cal R}_0", "ℛ₀"])
def test_a_styled_letter_is_the_plain_one(name):
    model = read(rf"\frac{{dS}}{{dt}} = 1 - S - {name} SI \\ \frac{{dI}}{{dt}} = {name} SI - I")
    assert model == read("S' = 1 - S - R0*S*I; I' = R0*S*I - I")


def test_a_styled_letter_is_not_confused_with_a_plain_one():
    with pytest.raises(InputError, match="would be read as R0, which the text has too"):
        read(r"\dot S = R_0 - \mathcal R_0 SI \\ \dot I = -I")
    model = read(r"\dot I = \mathcal R_0 I(1 - R) \\ \dot R = I - R")
    assert model == read("I' = R0*I*(1 - R); R' = I - R")


@pytest.mark.parametrize(
    "frame",
    [
        "\\begin{align}\n%s, \\label{prey} \\\\\n%s. \\label{predator}\n\\end{align}",
        "\\begin{equation}\n\\begin{split}\n%s \\\\[4pt]\n%s\n\\end{split}\n\\end{equation}",
        "\\begin{subequations}\n\\begin{align}\n%s \\\\\n%s\n\\end{align}\n\\end{subequations}",
        "\\[\n\\left\\{\\begin{aligned}\n%s,\\\\\n%s,\n\\end{aligned}\\right.\n\\]",
        "\n    %s \\\\\n    %s\n",
        "\n%s\n%s\n",
    ],
    ids=lambda frame: frame[:20],
)
def test_latex_on_several_lines(frame):
    prey = (
        r"\frac{dN}{dt} &= rN\left(1 - \left(\frac{N}{K}\right)^\theta\right) - \frac{aNP}{h + N}"
    )
    predator = r"\frac{dP}{dt} &= \frac{\beta aNP}{h + N} - \mu P"
    meant = "N' = r*N*(1 - (N/K)^theta) - a*N*P/(h + N); P' = beta*a*N*P/(h + N) - mu*P"
    assert read(frame % (prey, predator)) == read(meant)


@pytest.mark.parametrize(
    ("term", "command"), [("\theta x", "theta"), ("\frac{x}{2}", "frac"), ("\beta x", "beta")]
)
def test_latex_outside_a_raw_string_is_not_misread(term, command):
    with pytest.raises(InputError, match=rf"backslash of \\{command}\. Put an r"):
        read(f"x' = x - {term}; y' = -y")


@pytest.mark.parametrize("term", ["h(y)", "x h(y)", "h(y(t))", r"\phi(x, y)", "xh(y)"])
def test_a_function_without_a_formula_is_named(term):
    with pytest.raises(InputError, match="has no definition"):
        read(f"x' = x - {term}; y' = -y")


def test_a_comparison_in_a_rate_is_a_jump():
    with pytest.raises(InputError, match="a jump"):
        read("x' = x - 0.2*(x > 0.5); y' = -y")
