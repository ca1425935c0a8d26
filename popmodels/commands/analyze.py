"""`popmodels analyze`: one model's equilibria, fate and bifurcations, on the terminal."""

import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from ..engine.algebra.typeset import plain
from ..engine.analysis import Analysis, analyze, general_json
from ..engine.bifurcation.diagram import Diagram, vary_from
from ..engine.bifurcation.plane import Plane, require_two, vary_two_from
from ..engine.conditions.general import general_equilibria
from ..engine.model.model import Model
from ..files.model_file import read_model
from ..notebook import summary
from ..notebook.bifurcation_tables import describe_diagram, describe_plane
from .terminal import activity, print_table

Ranges = Sequence[tuple[str, str, str]]
Findings = tuple[dict[str, Any], list[summary.Table]]  # the JSON, and the tables that say the same


def print_analysis(
    text: str, given: dict[str, str], ranges: Ranges, plot: Path | None, as_json: bool
) -> None:
    require_two(ranges)
    model = read_model(text, [*given, *(name for name, _, _ in ranges)], warn=False)
    for note in model.notes:
        click.echo(note, err=True)
    with activity() as doing:
        if model.at_defaults().parameters and not (given or ranges or plot):
            model = model.at_defaults()
            contents, tables = _in_symbols(model, doing)
        else:
            contents, tables = _in_numbers(model, given, ranges, plot, doing)
    if as_json:
        click.echo(json.dumps(contents, indent=2))
        return
    click.echo("\n".join(summary.echo(model)))
    values = contents["parameters"]
    if values:
        click.echo("with " + ", ".join(f"{name} = {value:.10g}" for name, value in values.items()))
    for table in tables:
        print_table(*table)
    if plot:
        click.echo(f"Plot: {plot}")


def _in_symbols(model: Model, doing: Callable[[str], None]) -> Findings:
    doing("Finding the equilibria and their conditions")
    general_equilibria(model)
    doing("Proving what holds for all starts")
    return general_json(model), [summary.describe_general(model, plain)]


def _in_numbers(
    model: Model,
    given: Mapping[str, Any],
    ranges: Ranges,
    plot: Path | None,
    doing: Callable[[str], None],
) -> Findings:
    """With two ranges, the diagram is that of the last, across the plane."""
    plane = None
    diagram = None
    values = given
    if len(ranges) == 2:
        doing("Finding the bifurcation curves")
        plane, values = vary_two_from(model, values, *ranges)
    if ranges:
        doing("Finding the bifurcations")
        diagram, values = vary_from(model, values, *ranges[-1])
    doing("Finding the equilibria, and following any start")
    analysis = analyze(model, values)
    doing("Proving what holds for all starts")
    contents = analysis.to_json()
    tables = [summary.describe(analysis, plain)]
    if diagram:
        contents = diagram.added_to(contents)
        tables.append(describe_diagram(diagram, plain))
    if plane:
        contents = plane.added_to(contents)
        tables.append(describe_plane(plane, plain))
    if plot:
        doing("Drawing")
        if plane:
            _plot_plane(plot, plane, {**model.defaults, **given})
        else:
            _plot(plot, analysis, diagram)
    return contents, tables


def _plot(path: Path, analysis: Analysis, diagram: Diagram | None) -> None:
    from ..plots.overview import draw  # Matplotlib is slow to import
    from .saved_plot import save_plot

    panels = 1
    if diagram:
        panels = 3
    elif analysis.start and "t_end" in analysis.values:
        panels = 2
    save_plot(path, panels, lambda row: draw(analysis, row, diagram))


def _plot_plane(path: Path, plane: Plane, chosen: Mapping[str, Any]) -> None:
    from ..plots.overview import draw_plane
    from .saved_plot import save_plot

    save_plot(path, 1, lambda row: draw_plane(plane, row[0], chosen))
