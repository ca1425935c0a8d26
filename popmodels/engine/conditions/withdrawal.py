"""The second opinion on conditions in symbols, and what is left of those that it contradicts."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from ..model.model import Model, as_text
from ..second_opinion.checks import Objection, check_conditions, check_formula
from .answers import GeneralEquilibrium, assumed, stability, unjudged
from .short_form import ShortForm


def checked(
    model: Model, group: Sequence[GeneralEquilibrium]
) -> tuple[list[GeneralEquilibrium], list[str]]:
    """What stands of the roots of one equation, and a sentence for each thing that is withdrawn.

    Their short form speaks of them all, so it goes if anything that is said of one does.
    """
    kept = []
    lines = []
    for e in group:
        rest, line = _checked_point(model, e)
        if rest is not None:
            kept.append(rest)
        if line:
            lines.append(line)
    short = next((e.short for e in group if e.short), None)
    if short and not lines and (objection := _against_short_form(model, short, group)):
        lines.append(f"An equilibrium is not given in its short form, since {objection}.")
    if lines:
        kept = [replace(e, short=None) for e in kept]
    return kept, lines


def _checked_point(model: Model, e: GeneralEquilibrium) -> tuple[GeneralEquilibrium | None, str]:
    """Give up its stability, then its short condition of existence, and at last the point."""
    objection = _against(model, e)
    if objection is None:
        return e, ""
    point = as_text(e.point)
    undecided = GeneralEquilibrium(e.point, e.where, e.exists, "undecided")
    against_existence = _against(model, undecided)
    if against_existence is None:
        return undecided, f"The stability of {point} is left undecided, since {objection}."
    longer = unjudged(model, e.point, e.where)
    against_point = _against(model, longer)
    if against_point is None:
        return longer, (
            f"The existence of {point} is given in a longer form, and its stability is left "
            f"undecided, since {against_existence}."
        )
    return None, f"The point {point} is left out, since {against_point}."


def _against(model: Model, e: GeneralEquilibrium) -> Objection | None:
    given = assumed(model, e)
    return check_conditions(model.species, model.rates, e.point, given, e.exists, stability(e))


def _against_short_form(
    model: Model, short: ShortForm, group: Sequence[GeneralEquilibrium]
) -> Objection | None:
    """Positive solutions of its equations meet its conditions, and there is one where it says."""
    given = sp.And(model.restrictions, *short.equations)
    objection = check_conditions(
        model.species, model.rates, short.point, given, short.exists, short.condition
    )
    in_parameters = not short.exists.free_symbols & set(short.point)
    if objection is None and in_parameters and group[0].where is None:
        some_root = sp.Or(*(e.exists for e in group))
        return check_formula(some_root, model.restrictions & short.exists)
    return objection
