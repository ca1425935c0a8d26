"""Tables on a terminal, and a sign of life during long work."""

import shutil
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

import click

GAP = "   "  # between the columns of a printed table
SILENCE = 1.0  # seconds of work before a terminal shows it; with start-up, about two
NARROWEST = 90  # columns that a table may always take, so that usual ones look alike everywhere


def print_table(
    header: Sequence[str], rows: Sequence[Sequence[str]], remarks: Iterable[str]
) -> None:
    """A table, or a list if it would be too wide, and then the remarks."""
    widths = [max(map(len, column)) for column in zip(header, *rows)]
    room = max(shutil.get_terminal_size().columns, NARROWEST)
    fits = sum(widths) + len(GAP) * len(widths) <= room
    if rows:
        click.echo()
        if fits:
            for row in (header, *rows):
                click.echo(GAP.join(map(str.ljust, row, widths)).rstrip())
        else:
            for row in rows:
                click.echo("\n    ".join(f"{name}: {cell}" for name, cell in zip(header, row)))
    paragraph = "\n".join(remarks).rstrip()
    if paragraph:
        click.echo(f"\n{paragraph}")


@contextmanager
def activity() -> Iterator[Callable[[str], None]]:
    """Yields a way to name the work in hand, which a terminal shows once the wait grows long."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console

    status = Console(stderr=True).status("")
    timer = threading.Timer(SILENCE, status.start)
    timer.start()
    try:
        yield status.update
    finally:
        timer.cancel()
        timer.join()
        status.stop()
