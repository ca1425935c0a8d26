"""`popmodels analyze`: one model's equilibria, fate and bifurcations, on the terminal."""

import json
from collections.abc import Sequence
from pathlib import Path

import click

from ..engine.algebra.typeset import plain
from ..engine.analysis import analyze, general_json
from ..engine.bifurcation.diagram import vary_from
from ..engine.conditions.general import general_equilibria
from ..files.model_file import read_model
from ..notebook import summary
from ..notebook.bifurcation_tables import describe_diagram
from .terminal import activity, print_table


def print_analysis(
    text: str,
    given: dict[str, str],
    ranges: Sequence[tuple[str, str, str]],
    plot: Path | None,
    as_json: bool,
) -> None:
    vary = ranges[-1] if ranges else None
    model = read_model(text, [*given, *(vary or ())[:1]], warn=False)
    for note in model.notes:
        click.echo(note, err=True)
    with activity() as doing:
        if model.at_defaults().parameters and not (given or vary or plot):
            model = model.at_defaults()
            doing("Finding the equilibria and their conditions")
            general_equilibria(model)
            doing("Proving what holds for all starts")
            contents, tables = general_json(model), [summary.describe_general(model, plain)]
        else:
            doing("Finding the bifurcations")
            diagram, given = vary_from(model, given, *vary) if vary else (None, given)
            doing("Finding the equilibria, and following any start")
            analysis = analyze(model, given)
            doing("Proving what holds for all starts")
            contents, tables = analysis.to_json(), [summary.describe(analysis, plain)]
            if diagram:
                contents = diagram.added_to(contents)
                tables.append(describe_diagram(diagram, plain))
            if plot:
                from ..plots.overview import draw
                from .saved_plot import save_plot

                doing("Drawing")
                panels = 2 if analysis.start and "t_end" in analysis.values else 1
                save_plot(plot, 3 if diagram else panels, lambda ax: draw(analysis, ax, diagram))
    if as_json:
        click.echo(json.dumps(contents, indent=2))
        return
    click.echo("\n".join(summary.echo(model)))
    if values := contents["parameters"]:
        click.echo("with " + ", ".join(f"{name} = {value:.10g}" for name, value in values.items()))
    for table in tables:
        print_table(*table)
    if plot:
        click.echo(f"Plot: {plot}")
