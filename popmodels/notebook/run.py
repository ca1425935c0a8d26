"""One run of a notebook: its parameters, its figures and the files that it writes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any

from ..claims.linear import Linear
from ..engine.algebra.typeset import math, settings
from ..engine.model.model import Model
from ..engine.model.values import unknown_name
from ..plots.over_time import perturbations
from ..plots.phase_plane import orbit_family
from . import FORMATS, summary
from .figures import Caption, Gallery, title_of
from .output_folder import OutputFolder
from .paper import Paper
from .parameters import Range, injected, read_own_model, read_parameters
from .scenario import Scenario, show_table
from .section import Section
from .your_case import CaseFigure

Values = Mapping[Any, Any]


class Run:
    """Reads a notebook's parameters, draws its figures, and answers for the reader's values.

    Every notebook has the parameters t_end, output_dir and figure_format, besides those named
    here. A parameter that is unknown or invalid is refused.

    Parameters
    ----------
    namespace : mapping
        The notebook's `globals()`.
    positive, nonnegative : str, optional
        The names of the parameters that are numbers of that sign, between spaces.
    choices : mapping, optional
        For each parameter that is a word, the words that it may be.
    model : Model or str, optional
        A model or its text, for a notebook whose parameters are `equations`, `values` and `vary`.

    Attributes
    ----------
    values : dict
        The parameters as they were read, with numbers as exact fractions.
    model : Model
        The model as it was read, if one was given.

    Examples
    --------
    >>> import popmodels as pm
    >>> cell = {"r": "1/3", "x0": 2, "t_end": 10, "output_dir": None, "figure_format": "png"}
    >>> run = pm.Run(cell, positive="r", nonnegative="x0")
    >>> run.values["r"]
    Fraction(1, 3)
    """

    def __init__(
        self,
        namespace: Mapping[str, Any],
        positive: str = "",
        nonnegative: str = "",
        choices: Mapping[str, Sequence[str]] | None = None,
        model: Model | str | None = None,
    ) -> None:
        self._namespace = namespace
        self._kinds = dict.fromkeys([*positive.split(), "t_end"], "positive")
        self._kinds |= dict.fromkeys(nonnegative.split(), "non-negative")
        self._choices = {**(choices or {}), "figure_format": FORMATS}
        self._case_figures: dict[str, CaseFigure] = {}
        self._ranges: list[Range] = []
        known = [*self._kinds, *self._choices, "output_dir"]
        for name in injected(namespace):
            if model is None and name not in known:
                raise unknown_name(name, known)
        self.values, self._gallery = self._read()
        if model is not None:
            own = read_own_model(model, namespace, set(known) - {"t_end"})
            self.model = own.model
            self.values |= own.values
            self._ranges = own.ranges
            for note in own.notes:
                print(note)

    def _read(self) -> tuple[dict[str, Any], Gallery]:
        """The values in the namespace as it now stands, and where figures are to go."""
        values = read_parameters(self._namespace, self._kinds, self._choices)
        form = values.pop("figure_format")
        return values, Gallery(OutputFolder(self._namespace["output_dir"]), form)

    def figure(
        self,
        name: str,
        caption: str,
        panels: int = 1,
        printed: Values | None = None,
        ours: Values | None = None,
        instead_of: str = "",
    ) -> AbstractContextManager[Any]:
        """Give a `with` block axes to draw on; then display the figure and save it.

        Parameters
        ----------
        name : str
            The name of its file. "fig03" is captioned Figure 3.
        caption : str
            Plain text, which serves as the alt text too.
        panels : int, optional
            How many axes stand side by side.
        printed, ours : mapping, optional
            The values that the caption credits to the paper, and to us.
        instead_of : str, optional
            What the paper describes, if the figure departs from that.
        """
        return self._gallery.figure(Caption(name, caption, printed, ours, instead_of), panels)

    def grid(self) -> AbstractContextManager[None]:
        """Show the figures of a `with` block together, two to a row. Each keeps its own file."""
        return self._gallery.grid()

    def solution_figure(
        self,
        name: str,
        caption: str,
        linear: Linear,
        given: Any,
        *cases: Values,
        instead_of: str = "",
        mark: Callable[[Values, Any], None] | None = None,
        section: Section | None = None,
    ) -> None:
        """A figure of a linear system's solution, with a panel for each case of our own values.

        Parameters
        ----------
        name, caption, instead_of : str
            As for `figure`.
        linear : Linear
            The system, in symbols.
        given : relation
            The hypotheses of the paper's figure. Values that do not satisfy them are an error.
        *cases : mapping
            The values for each panel.
        mark : callable, optional
            `mark(values, ax)` adds to each panel, for example what the paper expects.
        section : Section, optional
            The part of the paper that the figure belongs to. With it, the figure is redrawn for a
            reader whose values are in its case: see `redraws`.
        """
        for case, ax in self._panels(name, caption, cases, instead_of):
            perturbations(linear.at(case, given), ax)
            if mark:
                mark(case, ax)
        if section:
            self.redraws(title_of(name), section, given)

    def orbit_figure(
        self, name: str, caption: str, linear: Linear, given: Any, *cases: Values
    ) -> None:
        """As `solution_figure`, but of the orbits in the plane of the perturbations."""
        for case, ax in self._panels(name, caption, cases):
            orbit_family(linear.at(case, given).model, ax)

    def _panels(
        self, name: str, caption: str, cases: Sequence[Values], instead_of: str = ""
    ) -> Iterator[tuple[Values, Any]]:
        """Each case with its axes, titled by the values in which the cases differ."""
        shared = {s: v for s, v in cases[0].items() if all(case[s] == v for case in cases)}
        if not shared:
            caption += " All values are ours."
        with self.figure(name, caption, len(cases), ours=shared, instead_of=instead_of) as axes:
            for ax, case in zip(axes if len(cases) > 1 else [axes], cases):
                ax.set_title(settings({s: v for s, v in case.items() if s not in shared}))
                yield case, ax

    def redraws(
        self, title: str, section: Section, given: Any = (), draw: Callable[..., None] | None = None
    ) -> None:
        """Say which case a figure of the paper shows, so that `scenario` can redraw it.

        Parameters
        ----------
        title : str
            The figure's name, such as "Figure 4 (left)".
        section : Section
            The part of the paper that it belongs to, with its hypotheses, regime and state.
        given : hypotheses, optional
            Further hypotheses of the figure's case.
        draw : callable, optional
            `draw(model, state, start, ax)` draws it in numbers. Without it, the solution is drawn
            against time, and the one linearized at the section's state over it.
        """
        self._case_figures[title] = CaseFigure(title, section.scope, [section.given, given], draw)

    def general(self, model: Model) -> None:
        """Display the equilibria of `model` for all positive values of its parameters."""
        show_table(summary.describe_general(model, math))

    def scenario(self, model: Model | Mapping[str, Model], paper: Paper | None = None) -> None:
        """Analyze and draw the model at the reader's values, and write the run's files.

        Parameters
        ----------
        model : Model or mapping
            The model, or one for each value of the parameter `regime`.
        paper : Paper, optional
            If it is given, first say which of its claims apply at those values and whether they
            hold, and redraw its figure for that case. The parameters are then read afresh, so
            that an edit of their cell needs no other cell to be run again.
        """
        values, gallery = self._read() if paper else (self.values, self._gallery)
        chosen = model if isinstance(model, Model) else model[values["regime"]]
        scenario = Scenario(chosen, values, gallery)
        if paper:
            scenario.of_a_paper(paper, self._case_figures.values())
        else:
            scenario.alone(self._ranges)
