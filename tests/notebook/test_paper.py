"""A paper's ledger: the short form of a check, slips, and repairs."""

import re

import pytest
import sympy as sp

import popmodels as pm
from popmodels.notebook import cards

a, b, x0, y0 = sp.symbols("a b x0 y0", positive=True)
x, y = sp.symbols("x y", real=True)
DECAY = pm.Linear(sp.diag(-a, -b), (x, y), (x0, y0))


@pytest.fixture
def paper(shown):
    return pm.Paper("Authors", "Title")


def table(a, b):
    """Two cases that take the larger death rate for an advantage."""
    return {
        "first": ((a > b) & (x0 > y0), DECAY.stays_ahead(x)),
        "second": ((a < b) & (x0 < y0), DECAY.stays_ahead(y)),
    }


def test_a_section_lends_its_place_prefix_and_hypotheses(paper):
    section = paper.section("section 2", "s2", given=a > b, reading="We assume an order.")
    section.check("one", pm.holds(a**2 > b**2))
    section.check("two", pm.holds(a > 2), "(7)", given={b: 2}, says="It is large.")
    one, two = paper.claims["s2.one"], paper.claims["s2.two"]
    assert (one["verdict"], one["where"], one["slip"]) == ("confirmed", "section 2", None)
    assert (two["verdict"], two["where"], two["statement"]) == ("confirmed", "(7)", "It is large.")
    assert (two["given"], two["reading"]) == ("$a > b$; $b = 2$", "We assume an order.")


def test_a_slip_is_explained_once_and_counted_once(paper, shown):
    with paper.slip("rates", "substantive", "The mistake.", "Its effect.", "Exchange them."):
        paper.section("Table 1").cases(table(a, b), DECAY.outcome, mended=table(b, a))
    assert [(r["verdict"], r["slip"]) for r in paper.claims.values()] == [("refuted", "rates")] * 2
    assert cards.slips_text(list(paper.claims.values())) == "1 slip, a wrong conclusion"
    [card] = shown
    assert card.count("Counterexample") == 1
    assert "Then both claims are confirmed." in card
    assert "| $a < b$ and $x_{0} < y_{0}$ | $y$ stays ahead of $x$. |" in card
    assert [card.count(text) for text in ("The mistake.", "Its effect.", "Refuted")] == [1, 1, 2]


def test_a_misprinted_case_is_corrected_and_not_its_outcome(paper, shown):
    with paper.slip("rates", "misprint", "The mistake.", "Its effect.", "Exchange them."):
        paper.section("Table 1").cases(table(a, b), DECAY.outcome, mended=table(b, a))
    [card] = shown
    assert card.count("Exchange them. The claim is then true.") == 2
    assert "leads until" not in card


def test_an_erratum_without_a_named_slip_is_its_own(paper):
    paper.check("one", "here", "It is.", pm.equal(a, b), severity="misprint")
    paper.check("two", "here", "It is.", pm.equal(a, 2 * b))
    assert [record["slip"] for record in paper.claims.values()] == ["one", "two"]
    text = cards.slips_text(list(paper.claims.values()))
    assert text == "2 slips: 1 wrong conclusion and 1 misprint"


def test_a_true_claim_inside_a_slip_is_no_erratum(paper, shown):
    with paper.slip("none", "misprint", "The mistake.", "Its effect."):
        paper.section("here").check("true", pm.holds(a + b > a))
    assert (paper.claims["true"]["verdict"], paper.claims["true"]["slip"]) == ("confirmed", None)
    assert not any("The mistake." in text for text in shown)


@pytest.mark.parametrize(
    ("mended", "message"),
    [
        (None, "give the claim's mended form"),
        (table(a, b), "the repair does not mend it"),
        (table(b, a) | {"second": table(a, b)["second"]}, "second: the repair does not mend it"),
        (dict.fromkeys(table(a, b), pm.holds(a + b > a)), "speaks of something else"),
    ],
)
def test_a_repair_that_does_not_work_stops_the_notebook(paper, mended, message):
    slip = paper.slip("rates", "substantive", "The mistake.", "Its effect.", "Exchange them.")
    with pytest.raises(pm.ClaimError, match=message), slip:
        paper.section("Table 1").cases(table(a, b), mended=mended)


def test_exchanging_the_headings_alone_does_not_mend_a_crossing(paper):
    def crossing(case):
        return {"case": (case & (x0 < y0), DECAY.is_overtaken(y, at=sp.log(x0 / y0) / (b - a)))}

    slip = paper.slip("rates", "substantive", "The mistake.", "Its effect.", "Swap the headings.")
    with pytest.raises(pm.ClaimError, match="does not mend"), slip:
        paper.section("Table 3").cases(crossing(a > b), mended=crossing(a < b))


def test_a_counterexample_shows_what_happens_in_numbers():
    values = {a: 2, b: 1, x0: 2, y0: 1}
    evidence = pm.decide(DECAY.stays_ahead(x), example=values).evidence
    assert "(0.5, 0.5) at $t = 0.693$, (0.125, 0.25) at $t = 1.39$; $y$ overtakes $x$" in evidence
    growing = pm.Linear(sp.diag(a, b), (x, y), (x0, y0)).signals[1]
    assert "grows without bound" in pm.decide(growing.tends_to_zero(), example=values).evidence


def test_named_rates_must_be_the_eigenvalues():
    rate = sp.Symbol("rate", negative=True)
    misnamed = pm.Linear(sp.diag(a, -b), (x, y), (x0, y0), rates=(rate, -b))
    assert pm.decide(misnamed.signals[0].tends_to_zero()).verdict != "confirmed"


def test_the_rule_for_two_exponentials_keeps_away_from_spirals():
    with pytest.raises(pm.InputError, match="not real"):
        pm.Linear(sp.Matrix([[-1, 1], [-1, -1]]), (x, y), (1, 1)).signals[0].tends_to_zero()
    damped = pm.Linear(sp.Matrix([[0, 1], [-a, -b]]), (x, y), (1, 1)).signals[0]
    assert pm.decide(damped.tends_to_zero()).verdict in ("confirmed", "undecided")
    assert pm.decide(damped.tends_to_zero(), b**2 > 4 * a).verdict == "confirmed"


def test_an_id_used_again_says_when_it_loses_another_check(paper, shown):
    section = paper.section("section 1")
    for _ in range(2):
        section.check("one", pm.equal(a, b))
    assert not any("replaces" in text for text in shown)
    section.check("one", pm.equal(a, a))
    assert "replaces an earlier check with the id `one`" in shown[-2]
    assert paper.claims["one"]["verdict"] == "confirmed"


@pytest.mark.parametrize(
    ("severity", "claims", "kind"),
    [
        ("substantive", [a > b, a > 2], "missing condition"),
        ("misprint", [a > b], "missing condition"),
        ("substantive", [a > b, a**2 + 1 < a], "wrong conclusion"),
        ("misprint", [a > b, a**2 + 1 < a], "misprint"),
    ],
)
def test_the_kind_of_a_slip_follows_all_its_verdicts(paper, shown, severity, claims, kind):
    for _ in range(2):  # as when the cell is rerun
        with paper.slip("name", severity, "The mistake.", "Its effect."):
            for number, formula in enumerate(claims):
                paper.section("here").check(f"claim{number}", pm.holds(formula))
    assert {(r["kind"], r["severity"]) for r in paper.claims.values()} == {(kind, severity)}
    assert f"**{kind.capitalize()}.** The mistake." in shown[0]
    assert shown == [shown[0]] * 2


@pytest.mark.parametrize(
    ("claim", "words", "quoted"),
    [
        (pm.equal(a, b, "$c$"), {}, "$c = a$"),
        (pm.equal(a, b, "$c$"), {"says": "Our paraphrase."}, "$c = a$"),
        (pm.equal(a, b), {"reading": "We mended the copy."}, None),
        (pm.equal(a, b), {"reconstructed": "$a$"}, None),
        (pm.equal(a, b).saying("our wording"), {}, None),
        (pm.equal(a, b) & pm.holds(a > b), {}, None),
        (DECAY.stays_ahead(x), {"says": "Our paraphrase."}, None),
        (pm.holds(a > b), {"printed": "$b < a$"}, "$b < a$"),
    ],
)
def test_only_a_printed_formula_is_called_the_papers(paper, shown, claim, words, quoted):
    paper.section("here").check("one", claim, **words)
    for card in (shown[0], cards.slip_card([paper.claims["one"]])):
        formulas = re.findall(r"(?:prints\*\* · here ·|It prints:\*) (.*)\.", card)
        assert formulas == ([quoted] if quoted else [])
        assert ("as we reconstruct it" in card) == ("reconstructed" in words)


def test_a_card_gives_the_paper_then_the_reason_a_counterexample_and_the_correction(paper, shown):
    words = {"says": "The first stays ahead.", "reason": "It dies faster."}
    with paper.slip("name", "substantive", "The mistake.", "Its effect.", **words):
        paper.section("Table 1").cases(table(a, b), DECAY.outcome)
    [card] = shown
    assert card.startswith("> **The paper says** · Table 1 · *In our words:* The first stays")
    places = [card.index(text) for text in ("It dies faster.", "Counterexample", "Correction")]
    assert places == sorted(places)


def test_an_erratum_outside_a_slip_opens_with_the_paper_too(paper, shown):
    paper.section("here").check("one", pm.equal(a, b, "$c$"))
    assert shown[0].startswith("> **The paper prints** · here · $c = a$.")
    assert "**✗ Refuted**" in shown[0]


def test_a_minor_slip_has_the_released_grade_in_its_record(paper):
    with paper.slip("name", "minor", "The mistake.", "Its effect."):
        paper.section("here").check("one", pm.holds(a > b))
    assert paper.claims["one"]["severity"] == "misprint"


def test_routine_confirmations_share_a_list_that_says_what_each_found(paper, shown):
    section = paper.section("here")
    with paper.routine():
        section.check("one", pm.eigenvalues([-a, -b], DECAY.matrix), "(2.13)")
        section.check("two", pm.holds(a**2 > b**2), given=a > b)
        section.check("three", pm.equal(a, b))
        section.check("four", pm.equal(b, b), says="It is so.")
    assert "Refuted" in shown[0]
    assert shown[1].splitlines() == [
        "> **✓ Confirmed** (proved) · here",
        ">",
        "> - The eigenvalues are $- a$ and $- b$, as in (2.13).",
        "> - If $a > b$: $a^{2} > b^{2}$.",
        "> - It is so.",
    ]


def test_the_closing_table_states_each_claim_under_its_topic(paper, shown):
    paper.section("section 1", topic="Order").check("one", pm.holds(a > b), condition=a > b)
    paper.section("section 2", topic="Sums").check("two", pm.holds(a + b > a), says="Sums grow.")
    paper.summary([], None, "Most is right.")
    table = shown[-1]
    assert "| section 1 | $a > b$. **Correction:** It holds exactly when $a > b$. |" in table
    assert table.index("**Order**") < table.index("**Sums**") < table.index("Sums grow.")
    assert "`" not in table


def test_a_row_names_the_hypotheses_that_the_first_claim_lacks(paper, shown):
    with paper.slip("name", "substantive", "The mistake.", "Its effect."):
        paper.section("case A", given=a > b).check("one", pm.equal(a, b), given=x0 > y0)
        paper.section("case B", given=a < b).check("two", pm.equal(a, b), given=x0 > y0)
    assert "| case B | $a < b$; $x_{0} > y_{0}$ |" in shown[-1]


def test_a_case_takes_its_counterexample_from_the_examples(paper):
    values = {a: 5, b: 3, x0: 7, y0: 2}
    paper.section("Table 1").cases(table(a, b), examples={"first": values})
    assert paper.claims["first"]["counterexample"] == {str(s): str(v) for s, v in values.items()}


def test_a_part_of_a_section_keeps_its_hypotheses(paper):
    part = paper.section("section 2", "s2", given=a > b).section("case A", "A", given=b > 2)
    part.check("one", pm.holds(a > 2))
    part.finding("two", "So it is.", pm.holds(a > 3), given=b > 3)
    assert paper.claims["s2.A.one"]["verdict"] == paper.findings["two"]["verdict"] == "confirmed"
    assert paper.claims["s2.A.one"]["given"] == "$a > b$; $b > 2$"


def test_a_certificate_is_shown_once_and_recorded_each_time(paper, shown):
    claim = pm.has_stability(pm.Model((x, y), (-a * x, -b * y)), (0, 0), "stable")
    for name in ("one", "two", "one"):
        paper.section("here").check(name, claim)
    assert ["Certificate" in text for text in shown] == [True, False, True]
    assert paper.claims["one"]["certificate"] == paper.claims["two"]["certificate"] is not None


def test_what_holds_otherwise_is_checked_where_the_condition_fails(paper):
    section = paper.section("here", given=x0 > y0)
    section.check("one", DECAY.stays_ahead(x), condition=a <= b, otherwise=DECAY.is_overtaken(x))
    assert paper.claims["one"]["correction"].startswith("for $a > b$, ")
    with pytest.raises(pm.ClaimError, match="correction is not true"):
        section.check("two", DECAY.stays_ahead(x), condition=a <= b, otherwise=DECAY.stays_ahead(y))
    with pytest.raises(pm.ClaimError, match="needs an algebraic condition"):
        section.check("three", DECAY.stays_ahead(x), otherwise=DECAY.is_overtaken(x))


def test_a_mended_claim_is_the_correction_if_there_is_no_other(paper):
    first = DECAY.signals[0]
    with paper.slip("name", "substantive", "The mistake.", "Its effect.", "Change the verb."):
        paper.section("here").check(
            "one", first.grows_without_bound(), mended=first.tends_to_zero()
        )
    assert paper.claims["one"]["correction"] == "$x$ tends to zero"


@pytest.mark.parametrize(
    ("printed", "derived", "beside"),
    [
        (0.812, sp.Rational(185, 228), r"$\frac{185}{228}$ ≈ $0.8114$"),
        (0.811403, sp.Rational(185, 228), "≈ $0.8114035$"),
        ([0.34, 2], [sp.Rational(1, 3), 2], r"≈ $\left( 0.333, \  2.0\right)$"),
    ],
)
def test_a_fraction_that_stands_against_a_decimal_has_one_beside_it(printed, derived, beside):
    assert beside in pm.decide(pm.equal(printed, derived)).evidence
