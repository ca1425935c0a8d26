"""One run of a notebook: its parameters, its figures and the files that it writes."""

import base64
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from IPython.display import display

from ..claims.linear import Linear
from ..engine.algebra.typeset import math, settings
from ..engine.analysis import analyze, general_json
from ..engine.bifurcation.diagram import vary_from
from ..engine.model.inputs import input_names
from ..engine.model.model import Model
from ..engine.model.values import InputError, unknown_name
from ..files.safe_writing import write_whole
from ..plots import overview, style
from ..plots.bifurcations import bifurcation_diagram
from ..plots.over_time import perturbations
from ..plots.phase_plane import orbit_family
from . import FORMATS, markdown, summary
from .bifurcation_tables import describe_diagram
from .parameters import injected, read_own_model, read_parameters


def _show_table(found: summary.Table) -> None:
    header, rows, remarks = found
    markdown.emit("\n\n".join([markdown.table_text(header, rows)] * bool(rows) + remarks))


class Run:
    """Reads a notebook's parameters from its `globals()`, refusing any that is unknown or invalid.

    `positive` and `nonnegative` list names of numbers; `choices` gives the options of any others.
    Every notebook also has t_end, output_dir and figure_format. `values` holds what was read.
    Give `model`, or its text, instead for a notebook whose parameters are `equations`, `values`
    and `vary`. The attribute `model` then holds it as read.
    """

    def __init__(
        self,
        namespace: Mapping[str, Any],
        positive: str = "",
        nonnegative: str = "",
        choices: Mapping[str, Sequence[str]] | None = None,
        model: Model | str | None = None,
    ) -> None:
        kinds = dict.fromkeys([*positive.split(), "t_end"], "positive")
        kinds |= dict.fromkeys(nonnegative.split(), "non-negative")
        choices = {**(choices or {}), "figure_format": FORMATS}
        known = [*kinds, *choices, "output_dir"]
        for name in injected(namespace):
            if model is None and name not in known:
                raise unknown_name(name, known)
        self.values = read_parameters(namespace, kinds, choices)
        self._range: list[str] = []
        if model is not None:
            others = set(known) - {"t_end"}
            self.model, values, self._range = read_own_model(model, namespace, others)
            self.values |= values
            for note in self.model.notes:
                print(note)
        self._format, folder = self.values.pop("figure_format"), namespace["output_dir"]
        self._folder = None if folder in (None, "") else Path(str(folder)).expanduser()
        if self._folder:
            try:
                (self._folder / "figures").mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(
                    f"output_dir {folder} cannot be a folder: {error.strerror}."
                ) from None

    @contextmanager
    def figure(
        self,
        name: str,
        caption: str,
        panels: int = 1,
        printed: Mapping[Any, Any] | None = None,
        ours: Mapping[Any, Any] | None = None,
        instead_of: str = "",
    ) -> Iterator[Any]:
        """Yield axes to draw on; then render the figure once, display it and save it.

        `caption` is plain text and serves as the alt text. The values in `printed` are credited to
        the paper, and those in `ours` to us. "fig03" is captioned Figure 3. `instead_of` names
        what the paper describes, if the figure departs from that.
        """
        with style.canvas(panels) as (figure, axes):
            yield axes
            style.finish(figure)
            images = {form: style.render(figure, form) for form in {"png", self._format}}
        for form, image in images.items() if self._folder else ():
            self._write(f"figures/{name}.{form}", image)
        number = name.removeprefix("fig")
        title = f"Figure {int(number)}" if number.isdigit() else name.replace("_", " ").capitalize()
        if instead_of:
            caption += f" We depart from the paper's text, which has {instead_of}."
        about = {"name": name, "title": title, "caption": caption, "instead_of": instead_of}
        display(
            {"image/png": base64.b64encode(images["png"]).decode(), "text/plain": caption},
            metadata={"image/png": {"alt": caption}, "popmodels": {"figure": about}},
            raw=True,
        )
        sentences = [f"**{title}.** {caption}"]
        for owner, values in (("The paper's", printed), ("Our", ours)):
            if values:
                sentences.append(f"{owner} values: {settings(values)}.")
        markdown.emit(" ".join(sentences))

    def solution_figure(
        self,
        name: str,
        caption: str,
        linear: Linear,
        given: Any,
        *cases: Mapping[Any, Any],
        instead_of: str = "",
    ) -> None:
        """A figure of a linear system's solution, with a panel for each case of our own values.

        Values that do not satisfy `given`, the hypotheses of the paper's figure, are an error.
        """
        for case, ax in self._panels(name, caption, cases, instead_of):
            perturbations(linear.at(case, given), ax)

    def orbit_figure(
        self, name: str, caption: str, linear: Linear, given: Any, *cases: Mapping[Any, Any]
    ) -> None:
        """As `solution_figure`, but of the orbits in the plane of the perturbations."""
        for case, ax in self._panels(name, caption, cases):
            orbit_family(linear.at(case, given).model, ax)

    def _panels(
        self, name: str, caption: str, cases: Sequence[Mapping[Any, Any]], instead_of: str = ""
    ) -> Iterator[tuple[Mapping[Any, Any], Any]]:
        """Each case with its axes, titled by the values in which the cases differ."""
        shared = {s: v for s, v in cases[0].items() if all(case[s] == v for case in cases)}
        caption += "" if shared else " All values are ours."
        with self.figure(name, caption, len(cases), ours=shared, instead_of=instead_of) as axes:
            for ax, case in zip(axes if len(cases) > 1 else [axes], cases):
                ax.set_title(settings({s: v for s, v in case.items() if s not in shared}))
                yield case, ax

    def general(self, model: Model) -> None:
        """Display the equilibria of `model` for all positive values of its parameters."""
        _show_table(summary.describe_general(model, math))

    def scenario(self, model: Model) -> None:
        """Analyze `model` at this run's values: display and draw it, and write scenario.json."""
        given = {name: value for name, value in self.values.items() if name in input_names(model)}
        unknown = {p.name for p in model.parameters} - {*given, *self._range[:1]}
        if unknown and set(given) <= {"t_end", *model.defaults}:
            markdown.emit("No values were given, so the analysis in symbols is all there is.")
            contents = general_json(model.at_defaults())
        else:
            contents = self._analyze(model, given)
        contents["parameters"] |= {n: v for n, v in self.values.items() if isinstance(v, str)}
        self._write("scenario.json", (json.dumps(contents, indent=2) + "\n").encode())

    def _analyze(self, model: Model, given: Mapping[str, Any]) -> dict[str, Any]:
        diagram, given = vary_from(model, given, *self._range) if self._range else (None, given)
        analysis = analyze(model, given)
        _show_table(summary.describe(analysis, math))
        caption = "The populations over time (left) and the phase portrait (right)."
        caption = caption if analysis.start else "The phase portrait."
        with self.figure("your_parameters", caption, 2 if analysis.start else 1) as axes:
            overview.draw(analysis, axes if analysis.start else [axes])
        if diagram is None:
            return analysis.to_json()
        _show_table(describe_diagram(diagram, math))
        with self.figure(
            "bifurcations", "The equilibria and any stable cycles as one parameter varies.", 2
        ) as axes:
            for species, ax in enumerate(axes):
                bifurcation_diagram(diagram, species, ax)
        return diagram.added_to(analysis.to_json())

    def _write(self, name: str, contents: bytes) -> None:
        if self._folder:
            write_whole(self._folder / name, contents)
