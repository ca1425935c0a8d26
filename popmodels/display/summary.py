"""An analysis in words and tables, for notebooks and the terminal alike."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from ..analysis import Analysis
from ..bifurcation.diagram import Diagram
from ..models.model import as_text
from ..symbolic.general import GeneralEquilibria, GeneralEquilibrium
from ..symbolic.inequalities import in_words
from ..symbolic.short_form import ShortForm
from ..theorems.survey import GlobalResult

Table = tuple[list[str], list[list[str]], list[str]]  # header, rows, and remarks to follow
Printer = Callable[[Any], str]  # typesets a formula
STAR = r"^\ast"  # as LaTeX has it, which keeps it apart from the star of a product
WIDEST_ROW = 80  # characters; an equilibrium that needs more leaves the table for a list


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
    if not found.complete:
        remarks.append("These come from a numerical search, which may be incomplete.")
    if analysis.start:
        x0, y0 = map(float, analysis.start)
        remarks.append(f"From ({x0:g}, {y0:g}) the solution {analysis.fate}.")
        if analysis.turns_negative:
            remarks.append("Before that a species passes zero: as a population, it has died out.")
    remarks += _proved(analysis.proved, typeset)
    species = ", ".join(map(typeset, analysis.model.species))
    return [f"({species})", "Feasible", "Kind", "Stability", "Eigenvalues"], rows, remarks


def _proved(results: Sequence[GlobalResult], typeset: Printer) -> list[str]:
    return ["Proved:", *(f"- {r.sentence(typeset)}" for r in results), ""] if results else []


def describe_general(
    found: GeneralEquilibria, typeset: Printer, proved: Sequence[GlobalResult] = ()
) -> Table:
    """The equilibria for all positive values of the parameters: short ones in the table."""
    feasible = [e for e in found.points if e.exists is not sp.false]
    rows, notes, remarks = [], [], []
    for e in (e for e in feasible if e.short is None):
        if sum(map(len, _cells(e, as_text))) <= WIDEST_ROW:
            rows.append(_cells(e, typeset))
        else:
            point, exists, stable = _cells(e, typeset)
            remarks += [f"Equilibrium {point}:", f"- exists: {exists}", f"- stable: {stable}", ""]
        notes += _notes(e, typeset)
    for short in dict.fromkeys(e.short for e in feasible if e.short):
        remarks += [*_named(short, typeset), ""]
    named: dict[Any, Any] = {
        e.point: e.short.point for e in feasible if e.short and e.short.most == 1
    }
    proved = [replace(result, point=named.get(result.point, result.point)) for result in proved]
    written = partial(_starred, typeset, named.values()) if named else typeset
    remarks += notes + _proved(proved, written)
    if left_out := len(found.points) - len(feasible):
        roots = "1 root that is" if left_out == 1 else f"{left_out} roots that are"
        remarks.append(f"Left out: {roots} never feasible.")
    remarks += [] if found.points else ["No isolated equilibrium was found in symbols."]
    remarks += [f"Every point with {typeset(c.relation)} is an equilibrium." for c in found.curves]
    remarks += [
        "Parameters are positive. An equilibrium exists, and is judged, where it is real and "
        "non-negative.",
        "Special values, such as a condition's boundary, can differ: give numbers to see them.",
    ]
    if not found.complete:
        remarks.append("This list may be incomplete. Give numbers for a numerical search.")
    return ["Equilibrium", "Exists", "Stable"], rows, remarks


def _cells(e: GeneralEquilibrium, typeset: Printer) -> list[str]:
    where = "" if e.where is None else f", where {typeset(sp.Eq(e.where, 0))}"
    stable = e.stable if e.condition is None else in_words(e.condition, typeset)
    return [typeset(e.point) + where, e.existence(typeset), stable]


def _notes(e: GeneralEquilibrium, typeset: Printer) -> list[str]:
    notes = [f"At {typeset(e.point)}: {e.note}."] if e.note else []
    if flow := e.slow_flow:
        species, rate = typeset(flow.species), typeset(flow.rate)
        side = typeset(flow.side) + " (the feasible one)" * (flow.side.rhs == 0)
        notes += [
            f"- on the center manifold, the rate of {species} is {rate} to leading order",
            f"- attracts from the side {side}: {in_words(flow.attracts, typeset)}",
            "",
        ]
    return notes


def _starred(typeset: Printer, points: Any, formula: Any) -> str:
    """A formula with x* for each x_star that is a coordinate of `points`."""
    stars = sp.Tuple(*points).free_symbols
    names = {star: sp.Symbol(star.name.rpartition("_star")[0] + STAR) for star in stars}
    text = typeset(sp.sympify(formula, strict=True).xreplace(names))
    return _by_hand(text) if typeset is as_text else text


def _named(short: ShortForm, typeset: Printer) -> list[str]:
    """An equilibrium in x* and y*, with each condition of stability on its own line."""
    written = partial(_starred, typeset, short.point)
    which = "the positive solution"
    which = which if short.most == 1 else f"each of up to {short.most} real solutions"
    first, *more = sp.ordered(sp.And.make_args(short.condition))
    return [
        f"Equilibrium {written(short.point)}, {which} of",
        *(f"- {written(equation)}" for equation in short.equations),
        f"- exists: {in_words(short.exists, written)}",
        f"- stable: {in_words(first, written)}",
        *(f"  and {written(relation)}" for relation in more),
    ]


def _by_hand(text: str) -> str:
    """Plain text with stars for equilibria, spaces for products, and (b - a) for (-a + b)."""
    text = re.sub(r"\(-([^(),<>=]+?) \+ ([^(),<>=]+)\)", r"(\2 - \1)", text)
    return text.replace("*", " ").replace(STAR, "*")


def describe_diagram(diagram: Diagram, typeset: Printer) -> Table:
    """The bifurcations over a range."""
    rows = [
        [
            f"{b.kind} ({b.direction})" if b.direction else b.kind + " (degenerate)" * b.degenerate,
            f"{b.value:.7g}",
            "({:.6g}, {:.6g})".format(*b.point),
        ]
        for b in diagram.bifurcations
    ]
    remarks = [] if rows else ["No bifurcation of an isolated equilibrium was found in this range."]
    remarks += [] if diagram.complete else ["This was a numerical search, which may be incomplete."]
    return ["Bifurcation", typeset(diagram.model.parameters[0]), "At"], rows, remarks
