"""The reader's model at the reader's values: what is shown of it, and the files written."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import sympy as sp

from ..engine.algebra.typeset import math, settings
from ..engine.analysis import Analysis, analyze, general_json
from ..engine.bifurcation.diagram import Diagram, vary_from
from ..engine.bifurcation.plane import Plane, vary_two_from
from ..engine.dynamics.integrate import trajectory
from ..engine.model.inputs import input_names
from ..engine.model.model import Model
from ..plots import overview
from ..plots.bifurcations import bifurcation_diagram
from . import summary
from .bifurcation_tables import describe_diagram, describe_plane
from .figures import Caption, Gallery
from .markdown import emit
from .paper import Paper
from .parameters import Range
from .prose import table_text
from .scope import Yours
from .your_case import CaseFigure, redraw
from .your_claims import claims_at, claims_json, describe_claims

SIGNIFICANT = 10  # digits in trajectory.csv, which is about as many as the integrator gets right


def show_table(found: summary.Table) -> None:
    header, rows, remarks = found
    table = [table_text(header, rows)] if rows else []
    emit("\n\n".join([*table, *remarks]))


class Scenario:
    """One model at one set of values, which may hold words such as a regime besides numbers."""

    def __init__(self, model: Model, values: Mapping[str, Any], gallery: Gallery) -> None:
        self.model = model
        self.gallery = gallery
        self.given = {name: value for name, value in values.items() if name in input_names(model)}
        self.words = {name: value for name, value in values.items() if isinstance(value, str)}

    def of_a_paper(self, paper: Paper, figures: Iterable[CaseFigure]) -> None:
        """What the paper says at these values, its figure for them, and then the full model."""
        analysis = analyze(self.model, self.given)
        self._state_values(analysis)
        if analysis.start:
            emit(f"In the full model, your solution {analysis.fate}.")
        claims = None
        if not paper._reports_missing_claims():
            numbers = {name: sp.Rational(value) for name, value in analysis.values.items()}
            start = tuple(map(sp.Rational, analysis.start or ()))
            yours = Yours(numbers, start, self.words.get("regime"))
            tested = claims_at(paper, yours)
            emit(describe_claims(tested, yours))
            claims = claims_json(tested)
            if start:
                redraw(figures, yours, analysis, self.gallery)
        emit("**The full model at your values**")
        self._show(analysis)
        if claims is not None:
            self._write(analysis.to_json() | {"claims": claims}, analysis)

    def alone(self, ranges: Sequence[Range]) -> None:
        """The model at these values and over any ranges, or in symbols if it has no values."""
        varied = [name for name, _, _ in ranges]
        unknown = {p.name for p in self.model.parameters} - {*self.given, *varied}
        if unknown and set(self.given) <= {"t_end", *self.model.defaults}:
            emit("No values were given, so the analysis in symbols is all there is.")
            self._write(general_json(self.model.at_defaults()), None)
            return
        plane = None
        diagram = None
        given = self.given
        if len(ranges) == 2:
            plane, given = vary_two_from(self.model, given, *ranges)
        if ranges:
            diagram, given = vary_from(self.model, given, *ranges[-1])
        analysis = analyze(self.model, given)
        self._state_values(analysis)
        self._show(analysis)
        contents = analysis.to_json()
        if diagram:
            self._show_diagram(diagram)
            contents = diagram.added_to(contents)
        if plane:
            self._show_plane(plane)
            contents = plane.added_to(contents)
        self._write(contents, analysis)

    def _state_values(self, analysis: Analysis) -> None:
        choices = [f"{name} *{word}*" for name, word in self.words.items()]
        emit(f"**Your values:** {', '.join([*choices, settings(analysis.values, _as_typed)])}.")

    def _show(self, analysis: Analysis) -> None:
        show_table(summary.describe(analysis, math))
        if analysis.start:
            text = "The populations over time (left) and the phase portrait (right)."
            with self.gallery.figure(Caption("your_parameters", text), 2) as axes:
                overview.draw(analysis, axes)
        else:
            with self.gallery.figure(Caption("your_parameters", "The phase portrait.")) as ax:
                overview.draw(analysis, [ax])

    def _show_diagram(self, diagram: Diagram) -> None:
        show_table(describe_diagram(diagram, math))
        text = "The equilibria and any stable cycles as one parameter varies."
        with self.gallery.figure(Caption("bifurcations", text), 2) as axes:
            for species, ax in enumerate(axes):
                bifurcation_diagram(diagram, species, ax)

    def _show_plane(self, plane: Plane) -> None:
        show_table(describe_plane(plane, math))
        text = "The plane of the two parameters, divided by its bifurcation curves."
        with self.gallery.figure(Caption("parameter_plane", text)) as ax:
            overview.draw_plane(plane, ax, {**self.model.defaults, **self.given})

    def _write(self, contents: dict[str, Any], analysis: Analysis | None) -> None:
        contents["parameters"] |= self.words
        folder = self.gallery.folder
        folder.write("scenario.json", (json.dumps(contents, indent=2) + "\n").encode())
        if analysis and analysis.start:
            folder.write("trajectory.csv", _trajectory_table(analysis).encode())


def _as_typed(value: Fraction) -> str:
    """A decimal if that is exact, as 0.002 is, and otherwise a fraction such as 1/3."""
    decimal = f"{float(value):.12g}"
    if Fraction(decimal) != value:
        return str(value)
    mantissa, _, exponent = decimal.partition("e")
    return rf"{mantissa} \cdot 10^{{{int(exponent)}}}" if exponent else decimal


def _trajectory_table(analysis: Analysis) -> str:
    """The solution at even steps up to t_end, or for as long as it exists."""
    assert analysis.start
    path = trajectory(analysis.model, analysis.start, analysis.values["t_end"])
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["t", *analysis.model.species])
    for row in zip(path.times, *path.populations):
        writer.writerow(f"{number:.{SIGNIFICANT}g}" for number in row)
    return text.getvalue()
