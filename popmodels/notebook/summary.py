"""An analysis in words and tables, for notebooks and the terminal alike."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from ..engine.algebra.starred import with_stars
from ..engine.algebra.typeset import plain
from ..engine.analysis import Analysis
from ..engine.conditions.comparisons import opened
from ..engine.conditions.general import GeneralEquilibrium, general_equilibria
from ..engine.conditions.inequalities import in_words, length
from ..engine.conditions.short_form import ShortForm
from ..engine.model.model import Model
from ..engine.theorems.survey import GlobalResult, survey

Table = tuple[list[str], list[list[str]], list[str]]  # header, rows, and remarks to follow
Printer = Callable[[Any], str]  # typesets a formula
WIDEST_ROW = 80  # characters; an equilibrium that needs more leaves the table for a list
LONGEST_FORMULA = 200  # characters, by `length`; nobody reads a longer one on a screen
PARTIAL = "This result is partial: the clock stopped the work. A faster machine may find more."


def echo(model: Model) -> list[str]:
    """The model as it was understood, in the order in which it was typed."""
    rates = (plain(rate, typed=bool(model.typed)) for rate in model.typed or model.rates)
    return [f"{species}' = {rate}" for species, rate in zip(model.species, rates)]


def _for_reading(typeset: Printer, model: Model) -> Printer:
    """`typeset`, with x* for x_star, and with a pointer in place of a long formula."""

    def write(formula: Any) -> str:
        formula = sp.sympify(formula, strict=True)
        if length(formula) > LONGEST_FORMULA:
            return "[no short form: see the JSON]"
        return typeset(with_stars(formula, (*model.species, *model.parameters)))

    return write


def _number(value: complex) -> str:
    if value.imag:
        return f"{value.real + 0:.4g} ± {abs(value.imag):.4g}i"
    return f"{value.real + 0:.4g}"


def _coordinate(value: sp.Expr) -> str:
    return (
        str(value)
        if value.is_Rational and value.q < 100 and len(str(value)) < 13
        else f"{float(value):.8g}"
    )


def describe(analysis: Analysis, typeset: Printer) -> Table:
    """The equilibria at given values, and the fate of the start."""
    found, rows = analysis.equilibria, []
    notes: dict[str, list[str]] = {}
    for e in found.points:
        point = f"({', '.join(map(_coordinate, e.point))})"
        spectrum = [_number(value) for value in sorted(e.eigenvalues, key=lambda v: v.real)]
        spectrum = spectrum[:1] if any(value.imag for value in e.eigenvalues) else spectrum
        rows.append(
            [point, "yes" if e.feasible else "no", e.kind, e.stability, ", ".join(spectrum)]
        )
        notes.setdefault(e.note, []).append(point)
    remarks = [f"At {', '.join(points)}, {note}." for note, points in notes.items() if note]
    remarks += [] if rows else ["No isolated equilibrium was found."]
    remarks += [f"Every point with {typeset(c.relation)} is an equilibrium." for c in found.curves]
    remarks += withdrawals(found.withdrawn)
    if not found.complete:
        remarks.append("These come from a numerical search, which may be incomplete.")
    if analysis.start:
        x0, y0 = map(float, analysis.start)
        remarks.append(f"From ({x0:g}, {y0:g}) the solution {analysis.fate}.")
        if analysis.turns_negative:
            remarks.append("Before that a species passes zero: as a population, it has died out.")
    remarks += _proved(analysis.proved, _for_reading(typeset, analysis.model))
    remarks += [PARTIAL] if analysis.partial else []
    species = ", ".join(map(typeset, analysis.model.species))
    return [f"({species})", "Feasible", "Kind", "Stability", "Eigenvalues"], rows, remarks


def withdrawals(lines: Sequence[str]) -> list[str]:
    """A remark on the answers that the second opinion withdrew, with its first objection."""
    if not lines:
        return []
    if len(lines) == 1:
        return [f"An answer was withdrawn, because {lines[0]}."]
    return [f"{len(lines)} answers were withdrawn. For the first, {lines[0]}."]


def _proved(results: Sequence[GlobalResult], write: Printer) -> list[str]:
    lines = [f"- {result.sentence(write)}" for result in results if not result.implied]
    return ["Proved:", *lines, ""] if lines else []


def describe_general(model: Model, typeset: Printer) -> Table:
    """The equilibria for all positive values of the parameters: short ones in the table."""
    found, proved, write = general_equilibria(model), survey(model), _for_reading(typeset, model)
    feasible = [e for e in found.points if e.exists is not sp.false]
    rows, notes, remarks = [], [], []
    for e in (e for e in feasible if e.short is None):
        if sum(map(len, _cells(e, plain))) <= WIDEST_ROW:
            rows.append(_cells(e, write))
            notes += [f"At {write(e.point)}: {e.note}.", *_flow(e, write), ""] if e.note else []
        else:
            point, exists, stable = _cells(e, write)
            remarks += [f"Equilibrium {point}:", f"- exists: {exists}", f"- stable: {stable}"]
            remarks += [f"- {e.note}", *_flow(e, write), ""] if e.note else [""]
    for short in dict.fromkeys(e.short for e in feasible if e.short):
        own = dict.fromkeys(f"- {e.note}" for e in feasible if e.short == short and e.note)
        remarks += [*_named(short, write), *own, ""]
    named: dict[Any, Any] = {e.point: e.short.point for e in feasible if e.short}
    results = [replace(result, point=named.get(result.point, result.point)) for result in proved]
    remarks += notes + _proved(results, write)
    remarks += [] if feasible else ["No feasible isolated equilibrium was found in symbols."]
    remarks += [f"Every point with {write(c.relation)} is an equilibrium." for c in found.curves]
    assumed = f", with {write(sp.And(*found.restrictions))}" if found.restrictions else ""
    remarks += [
        f"Parameters are positive{assumed}. Equilibria with a negative species are left out.",
        "Special values, such as a condition's boundary, can differ: give numbers to see them.",
    ]
    if not found.complete:
        remarks.append("This list may be incomplete. Give numbers for a numerical search.")
    remarks += [PARTIAL] if found.partial or proved.partial else []
    return ["Equilibrium", "Exists", "Stable"], rows, remarks


def _cells(e: GeneralEquilibrium, write: Printer) -> list[str]:
    where = "" if e.where is None else f", where {write(sp.Eq(e.where, 0))}"
    stable = e.stable if e.condition is None else f"if {write(e.condition)}"
    return [write(e.point) + where, in_words(opened(e.exists), write), stable]


def _flow(e: GeneralEquilibrium, write: Printer) -> list[str]:
    if not (flow := e.slow_flow):
        return []
    species, rate = write(flow.species), write(flow.rate)
    side = write(flow.side) + " (the feasible one)" * (flow.side.rhs == 0)
    return [
        f"- on the center manifold, the rate of {species} is {rate} to leading order",
        f"- attracts from the side {side}: {in_words(flow.attracts, write)}",
    ]


def _named(short: ShortForm, write: Printer) -> list[str]:
    """An equilibrium in x* and y*, with each condition of stability on its own line."""
    which = "the positive solution" if short.most == 1 else f"up to {short.most} positive solutions"
    stars = [c for c in short.point if c != 0]
    exists = [part for part in sp.And.make_args(short.exists) if not part.has(*stars)]
    first, *more = sp.ordered(sp.And.make_args(short.condition))
    return [
        f"Equilibrium {write(short.point)}, {which} of",
        *(f"- {write(equation)}" for equation in short.equations),
        *([f"- exists: {in_words(sp.And(*exists), write)}"] if exists else []),
        f"- stable: {in_words(first, write)}",
        *(f"  and {write(relation)}" for relation in more),
    ]
