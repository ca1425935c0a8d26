"""What an executed notebook holds: `Paper` and `Run` attach it to their outputs' metadata."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat

from ...engine.model.values import InputError
from ...notebook.cards import Record, tally


@dataclass(frozen=True)
class Result:
    name: str
    notebook: nbformat.NotebookNode

    def _attached(self, key: str) -> Iterator[Any]:
        for cell in self.notebook.cells:
            for output in cell.get("outputs", ()):
                if key in (attached := output.get("metadata", {}).get("popmodels", {})):
                    yield attached[key]

    @property
    def title(self) -> str:
        """The notebook's first heading."""
        texts = (cell.source for cell in self.notebook.cells if cell.cell_type == "markdown")
        return next((found[1] for text in texts if (found := re.match("# (.+)", text))), self.name)

    @property
    def paper(self) -> Record:
        """What `Paper.summary` last recorded, or nothing if the notebook reproduces no paper."""
        summaries = list(self._attached("summary"))
        return summaries[-1] if summaries else {}

    @property
    def figures(self) -> list[Record]:
        return list(self._attached("figure"))

    @property
    def claims(self) -> list[Record]:
        return [{"paper": self.name, **record} for record in self.paper.get("claims", ())]

    @property
    def findings(self) -> list[Record]:
        return [{"paper": self.name, **record} for record in self.paper.get("findings", ())]

    @property
    def tally(self) -> dict[str, int]:
        return tally(self.claims)

    @property
    def headline(self) -> Record:
        """The claim that matters most, or nothing."""
        return next((c for c in self.claims if c["id"] == self.paper["headline"]), {})


def read_result(path: Path) -> Result:
    try:
        return Result(path.stem, nbformat.v4.to_notebook_json(json.loads(path.read_bytes())))
    except (ValueError, AttributeError, TypeError):
        raise InputError(f"{path} is not a notebook. Remove it, or mend it.") from None
