"""The `popmodels` command: its options and exit statuses.

Each command imports what it uses, so that `--help` does not wait for SymPy or Matplotlib.
"""

import atexit
import gc
import io
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from pathlib import Path
from typing import Any

import click

from .commands.report import DEFAULT_OUT
from .engine.model.catalog import CATALOG
from .engine.model.values import InputError
from .notebook import FORMATS

MODELS = (
    "MODEL is two equations, such as \"x' = r*x - a*x*y; y' = b*x*y - d*y\", or one of:\n\n\b\n"
)
MODELS += "\n".join(f"{name}\n    {equations}" for name, equations in CATALOG.items())
OBJECTS_PER_COLLECTION = 100_000  # Python's own is 700, or 2,000
FILE = click.Path(dir_okay=False, path_type=Path)


class _Commands(click.Group):
    """Turns bad input into a message and exit status 2."""

    def main(self, *args: Any, **options: Any) -> Any:
        # Windows gives redirected output a code page, which cannot hold every name.
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                encoding = stream.encoding if stream.isatty() else "utf-8"
                stream.reconfigure(encoding=encoding, errors="backslashreplace")
        return super().main(*args, **options)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (InputError, OSError) as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)
        except BrokenExecutor as error:
            raise click.ClickException(f"A worker was lost: {error}. Run again to go on.") from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="popmodels")
def main() -> None:
    """Reproduce five papers on two-species population models, or analyze your own model."""
    # Importing SymPy makes a great many objects and no garbage. Searching them for some costs a
    # short `analyze` a twentieth of its time as they load, and a sixth at exit.
    gc.set_threshold(OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)


def _by_name(_: Any, __: Any, pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    values: dict[str, str] = {}
    for name, value in pairs:
        if values.setdefault(name, value) != value:
            raise InputError(f"{name} is given twice, as {values[name]} and as {value}.")
    return values


def _checked_plot(_: Any, __: Any, path: Path | None) -> Path | None:
    endings = [f".{form}" for form in FORMATS]
    if path and path.suffix.lower() not in endings:
        raise InputError(f"--plot {path}: the name must end in {', '.join(endings)}.")
    return path


def _values_option(purpose: str) -> Callable[..., Any]:
    return click.option(
        "-p", "given", nargs=2, multiple=True, metavar="NAME VALUE", callback=_by_name, help=purpose
    )


_workers_option = click.option(
    "--workers",
    type=click.IntRange(min=1),
    help="Processes to use. [default: one for each core]",
)


@main.command("reproduce")
@click.argument("names", nargs=-1, metavar="[NAME]...")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default=DEFAULT_OUT,
    show_default=True,
    help="The folder for the results.",
)
@click.option(
    "--check", type=FILE, help="Fail if the verdicts differ from this earlier claims.json."
)
@click.option("--accept", type=FILE, help="Record the verdicts in this file, for --check.")
@click.option(
    "--update",
    is_flag=True,
    help="Also rewrite the notebooks themselves, their figures and the errata page.",
)
@click.option(
    "--format",
    "figure_format",
    type=click.Choice(FORMATS),
    default="png",
    help="A format for the figures, besides PNG.",
)
@click.option(
    "--notebooks",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A folder of notebooks to run in place of ours.",
)
@_workers_option
def reproduce_command(**options: Any) -> None:
    """Run the notebooks, or those named, and write the verdicts, figures and report.

    It runs ./notebooks in a checkout, and wherever `popmodels new` has started one. Elsewhere it
    runs the notebooks installed with popmodels.

    The exit status is 1 if a notebook fails, a claim is undecided, or --check finds a difference.
    An erratum is no failure.
    """
    from .commands.report.request import Request

    if problems := Request(**options).carry_out():
        click.echo("\n".join(problems), err=True)
        sys.exit(1)


@main.command("new")
@click.argument("name")
@click.option(
    "--from",
    "original",
    metavar="NOTEBOOK",
    help="Copy this notebook of ours, such as kamrujjaman_competition or your_model.",
)
def new_command(name: str, original: str | None) -> None:
    """Start notebooks/NAME.ipynb: a small paper to edit. No file is overwritten."""
    from .commands.new import start_notebook

    start_notebook(name, original)


@main.command("analyze", epilog=MODELS)
@click.argument("text", metavar="MODEL")
@_values_option(
    "A parameter, a start value such as x0, or t_end, the length of the plotted time series."
)
@click.option(
    "--vary",
    nargs=3,
    multiple=True,
    metavar="NAME LOW HIGH",
    help="Find the bifurcations in this range of a parameter. Give it twice for the plane of two.",
)
@click.option(
    "--plot",
    type=FILE,
    callback=_checked_plot,
    help="Save the phase portrait as .png, .svg or .pdf.",
)
@click.option("--json", "as_json", is_flag=True, help="Print only JSON.")
def analyze_command(
    text: str,
    given: dict[str, str],
    vary: Sequence[tuple[str, str, str]],
    plot: Path | None,
    as_json: bool,
) -> None:
    """Find a model's equilibria and their stability: in symbols, or at given values."""
    from .commands.analyze import print_analysis

    print_analysis(text, given, vary, plot, as_json)


@main.command("sweep", epilog=MODELS)
@click.argument("text", metavar="MODEL")
@click.argument("table", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--out", type=FILE, required=True, help="The CSV file to write or continue.")
@_values_option("A value common to all rows.")
@click.option(
    "--plot", type=FILE, callback=_checked_plot, help="Draw the outcomes as .png, .svg or .pdf."
)
@click.option(
    "--axis",
    "axes",
    multiple=True,
    metavar="NAME",
    help="A column to plot against, if more than two vary. Give one or two.",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
@_workers_option
@click.option("--overwrite", is_flag=True, help="Start anew, replacing the output file.")
@click.option(
    "--encoding", metavar="NAME", help="The table's encoding, such as cp1250. [default: detected]"
)
@click.option("--sheet", metavar="NAME", help="The sheet of an .xlsx table. [default: detected]")
def sweep_command(
    text: str,
    table: Path,
    out: Path,
    given: dict[str, str],
    plot: Path | None,
    axes: Sequence[str],
    scheduler: str | None,
    workers: int | None,
    overwrite: bool,
    encoding: str | None,
    sheet: str | None,
) -> None:
    """Find the fate and the stable equilibria for each row of TABLE, a CSV or .xlsx file.

    If it is interrupted, run the same command again to go on.
    """
    from .commands import parallel
    from .commands.sweep.input_table import read_table
    from .commands.sweep.job import Sweep
    from .files.model_file import possible_names

    _check_sweep_files(table, out, plot)
    rows = read_table(table, possible_names(text), encoding, sheet)
    sweep = Sweep(text, rows, given)
    varied = sweep.axes(axes) if plot else {}
    for note in sweep.notes:
        click.echo(note, err=True)
    executor = parallel.cluster(scheduler) if scheduler else parallel.local(workers)
    results = sweep.run(out, executor, overwrite)
    counts = Counter(map(_ending, results))
    endings = ", ".join(f"{number} {kind}" for kind, number in counts.most_common())
    click.echo(f"{len(results)} rows: {endings}")
    click.echo(f"Results: {out}")
    if plot:
        from .commands.saved_plot import save_plot
        from .commands.sweep.plot import outcomes

        save_plot(plot, 1, lambda panels: outcomes(sweep.model, varied, results, panels[0]))
        click.echo(f"Plot: {plot}")


def _check_sweep_files(table: Path, out: Path, plot: Path | None) -> None:
    if out.exists() and out.samefile(table):
        raise InputError("--out is the table itself. Choose another file.")
    if plot and plot.resolve() in (out.resolve(), table.resolve()):
        raise InputError("--plot would replace the table or the results. Choose another file.")
    if out.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(f"--out {out}: the results are CSV. Name the file {out.stem}.csv.")


def _ending(result: Mapping[str, str]) -> str:
    if result["fate"]:
        return result["fate"]
    return "error" if result["error"] else "no start"
