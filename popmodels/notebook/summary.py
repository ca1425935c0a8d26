"""An analysis in words and tables, for notebooks and the terminal alike."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from ..engine.algebra.starred import with_stars
from ..engine.algebra.typeset import plain
from ..engine.analysis import Analysis, withdrawn_proofs
from ..engine.conditions.comparisons import opened
from ..engine.conditions.general import GeneralEquilibria, GeneralEquilibrium, general_equilibria
from ..engine.conditions.inequalities import in_words, length
from ..engine.conditions.short_form import ShortForm
from ..engine.equilibria.classify import Equilibrium
from ..engine.model.model import Model
from ..engine.theorems.survey import GlobalResult, survey

Table = tuple[list[str], list[list[str]], list[str]]  # header, rows, and remarks to follow
Printer = Callable[[Any], str]  # typesets a formula
WIDEST_ROW = 80  # characters; an equilibrium that needs more leaves the table for a list
LONGEST_FORMULA = 200  # characters, by `length`; nobody reads a longer one on a screen
LONGEST_FRACTION = 12  # characters; a longer coordinate is easier to read as a decimal
LARGEST_DENOMINATOR = 99  # of a coordinate that is shown as a fraction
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
    is_simple = value.is_Rational and value.q <= LARGEST_DENOMINATOR
    if is_simple and len(str(value)) <= LONGEST_FRACTION:
        return str(value)
    return f"{float(value):.8g}"


def _place(e: Equilibrium) -> str:
    return f"({', '.join(map(_coordinate, e.point))})"


def _row(e: Equilibrium) -> list[str]:
    eigenvalues = sorted(e.eigenvalues, key=lambda value: value.real)
    if any(value.imag for value in eigenvalues):
        eigenvalues = eigenvalues[:1]  # which is written with ±
    spectrum = ", ".join(map(_number, eigenvalues))
    return [_place(e), "yes" if e.feasible else "no", e.kind, e.stability, spectrum]


def _shared_notes(points: Sequence[Equilibrium]) -> list[str]:
    """Each note once, with all the points that have it."""
    places = defaultdict(list)
    for e in points:
        if e.note:
            places[e.note].append(_place(e))
    return [f"At {', '.join(where)}, {note}." for note, where in places.items()]


def describe(analysis: Analysis, typeset: Printer) -> Table:
    """The equilibria at given values, and the fate of the start."""
    found = analysis.equilibria
    remarks = _shared_notes(found.points)
    if not found.points:
        remarks.append("No isolated equilibrium was found.")
    remarks += [f"Every point with {typeset(c.relation)} is an equilibrium." for c in found.curves]
    if found.withdrawn:
        remarks += [*withdrawals(found.withdrawn), "This list may be incomplete."]
    elif not found.complete:
        remarks.append("These come from a numerical search, which may be incomplete.")
    if analysis.start:
        x0, y0 = map(float, analysis.start)
        remarks.append(f"From ({x0:g}, {y0:g}) the solution {analysis.fate}.")
    if analysis.turns_negative:
        remarks.append("Before that a species passes zero: as a population, it has died out.")
    remarks += _proved(analysis.proved, _for_reading(typeset, analysis.model))
    remarks += withdrawals(withdrawn_proofs(analysis.model))
    if analysis.partial:
        remarks.append(PARTIAL)
    species = ", ".join(map(typeset, analysis.model.species))
    header = [f"({species})", "Feasible", "Kind", "Stability", "Eigenvalues"]
    return header, [_row(e) for e in found.points], remarks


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
    found = general_equilibria(model)
    proved = survey(model)
    write = _for_reading(typeset, model)
    feasible = [e for e in found.points if e.exists is not sp.false]
    unnamed = [e for e in feasible if e.short is None]
    tabled = [e for e in unnamed if sum(map(len, _cells(e, plain))) <= WIDEST_ROW]
    remarks = []
    for e in unnamed:
        if e not in tabled:
            remarks += _listed(e, write)
    for short in dict.fromkeys(e.short for e in feasible if e.short):
        notes = dict.fromkeys(f"- {e.note}" for e in feasible if e.short == short and e.note)
        remarks += [*_named(short, write), *notes, ""]
    for e in tabled:
        if e.note:
            remarks += [f"At {write(e.point)}: {e.note}.", *_flow(e, write), ""]
    names: dict[Any, Any] = {e.point: e.short.point for e in feasible if e.short}
    results = [replace(result, point=names.get(result.point, result.point)) for result in proved]
    remarks += _proved(results, write)
    remarks += withdrawals(withdrawn_proofs(model))
    if not feasible:
        remarks.append("No feasible isolated equilibrium was found in symbols.")
    remarks += [f"Every point with {write(c.relation)} is an equilibrium." for c in found.curves]
    remarks += found.withdrawn
    remarks += _scope(found, write)
    if found.partial or proved.partial:
        remarks.append(PARTIAL)
    return ["Equilibrium", "Exists", "Stable"], [_cells(e, write) for e in tabled], remarks


def _scope(found: GeneralEquilibria, write: Printer) -> list[str]:
    """What an answer in symbols assumes, and what it leaves out."""
    assumed = "Parameters are positive"
    if found.signless:
        assumed = f"Parameters other than {', '.join(map(write, found.signless))} are positive"
    if found.restrictions:
        assumed += f", with {write(sp.And(*found.restrictions))}"
    remarks = [
        f"{assumed}. Equilibria with a negative species are left out.",
        "Special values, such as a condition's boundary, can differ: give numbers to see them.",
    ]
    if not found.complete:
        remarks.append("This list may be incomplete. Give numbers for a numerical search.")
    return remarks


def _listed(e: GeneralEquilibrium, write: Printer) -> list[str]:
    """An equilibrium that is too wide for the table."""
    point, exists, stable = _cells(e, write)
    lines = [f"Equilibrium {point}:", f"- exists: {exists}", f"- stable: {stable}"]
    if e.note:
        lines += [f"- {e.note}", *_flow(e, write)]
    return [*lines, ""]


def _cells(e: GeneralEquilibrium, write: Printer) -> list[str]:
    where = "" if e.where is None else f", where {write(sp.Eq(e.where, 0))}"
    stable = e.stable if e.condition is None else f"if {write(e.condition)}"
    return [write(e.point) + where, in_words(opened(e.exists), write), stable]


def _flow(e: GeneralEquilibrium, write: Printer) -> list[str]:
    flow = e.slow_flow
    if flow is None:
        return []
    species = write(flow.species)
    rate = write(flow.rate)
    side = write(flow.side)
    if flow.side.rhs == 0:
        side += " (the feasible one)"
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
    lines = [f"Equilibrium {write(short.point)}, {which} of"]
    lines += [f"- {write(equation)}" for equation in short.equations]
    if exists:
        lines.append(f"- exists: {in_words(sp.And(*exists), write)}")
    lines.append(f"- stable: {in_words(first, write)}")
    return lines + [f"  and {write(relation)}" for relation in more]
