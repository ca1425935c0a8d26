"""The folder that a notebook's `output_dir` names, if it names one."""

from pathlib import Path
from typing import Any

from ..engine.model.values import InputError
from ..files.safe_writing import write_whole


class OutputFolder:
    """Takes the files of a run. Without a place, it writes nothing."""

    def __init__(self, place: Any) -> None:
        self._path = None if place in (None, "") else Path(str(place)).expanduser()
        if self._path is None:
            return
        try:
            (self._path / "figures").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"output_dir {place} cannot be a folder: {error.strerror}.") from None

    def write(self, name: str, contents: bytes) -> None:
        if self._path:
            write_whole(self._path / name, contents)
