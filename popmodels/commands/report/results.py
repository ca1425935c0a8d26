"""What an executed notebook holds: `Paper` and `Run` attach it to their outputs' metadata."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import nbformat

from ...engine.model.values import InputError
from ...notebook.cards import Record, tally


def attached_to(output: Mapping[str, Any]) -> Record:
    return output.get("metadata", {}).get("popmodels", {})


def figures_of(attached: Record) -> list[Record]:
    """The figures in one output. A grid has several."""
    if "figure" in attached:
        return [attached["figure"]]
    return attached.get("figures", [])


@dataclass(frozen=True)
class Result:
    name: str
    notebook: nbformat.NotebookNode

    @cached_property
    def _attachments(self) -> list[Record]:
        cells = self.notebook.cells
        return [attached_to(output) for cell in cells for output in cell.get("outputs", ())]

    @property
    def title(self) -> str:
        """The notebook's first heading."""
        for cell in self.notebook.cells:
            if cell.cell_type == "markdown" and (heading := re.match("# (.+)", cell.source)):
                return heading[1]
        return self.name

    @cached_property
    def paper(self) -> Record:
        """What `Paper.summary` last recorded, or nothing if the notebook reproduces no paper."""
        summaries = [attached["summary"] for attached in self._attachments if "summary" in attached]
        return summaries[-1] if summaries else {}

    @property
    def figures(self) -> list[Record]:
        return [figure for attached in self._attachments for figure in figures_of(attached)]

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
        return next((claim for claim in self.claims if claim["id"] == self.paper["headline"]), {})


def read_result(path: Path) -> Result:
    try:
        return Result(path.stem, nbformat.v4.to_notebook_json(json.loads(path.read_bytes())))
    except (ValueError, AttributeError, TypeError):
        raise InputError(f"{path} is not a notebook. Remove it, or mend it.") from None
