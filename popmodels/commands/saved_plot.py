"""The file that a command's `--plot` writes."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..files.safe_writing import write_whole
from ..plots import style


def save_plot(path: Path, panels: int, draw: Callable[[Any], None]) -> None:
    write_whole(path, style.picture(panels, draw, path.suffix.lower()[1:]))
