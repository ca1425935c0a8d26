"""A phase portrait that follows sliders in JupyterLab, and is a still picture anywhere else."""

import base64
from collections.abc import Mapping
from typing import Any

from IPython.display import display

from ..engine.analysis import analyze
from ..engine.model.inputs import read_values
from ..engine.model.model import Model
from ..engine.model.values import InputError
from ..plots import overview, style
from . import markdown

REACH = 3  # times its first value, to the end of a slider
STEPS = 150  # along a slider: a multiple of REACH, so that the first value is one of them


def sliders(model: Model, values: Mapping[str, Any]) -> None:
    """Show a phase portrait with a slider for each parameter and start value.

    The sliders need a running JupyterLab. Anywhere else the portrait is a still picture.

    Parameters
    ----------
    model : Model
        The model, with symbols for its parameters.
    values : mapping
        The first value of each parameter, and of the start if an orbit is wanted. Each slider
        runs from zero to three times its first value.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x - y); y' = y*(x - d)")
    >>> pm.sliders(model, {"d": 0.5, "x0": 1, "y0": 1})
    {...sliders change it...}
    """
    import ipywidgets as widgets

    if {p.name for p in model.parameters} - {*map(str, values), *model.defaults}:
        markdown.emit("Sliders need a value of each parameter to start from.")
        return
    first = read_values(model, values)
    model.restrictions_at(first)
    controls = {name: _slider(name, float(first[name])) for name in first if name != "t_end"}
    picture = widgets.Image(format="png")
    message = widgets.Label()

    def redraw(_: object = None) -> None:
        chosen = {name: f"{slider.value:.9g}" for name, slider in controls.items()}
        try:
            analysis = analyze(model, chosen)
        except InputError as error:
            message.value = str(error)
            picture.layout.visibility = "hidden"  # it shows other values than the sliders do
            return
        message.value = f"The solution {analysis.fate}." if analysis.fate else ""
        picture.value = style.picture(1, lambda axes: overview.draw(analysis, axes))
        picture.layout.visibility = "visible"

    for slider in controls.values():
        slider.observe(redraw, "value")
    redraw()
    panel = widgets.VBox([*controls.values(), message, picture], layout={"max_width": "660px"})
    words = "The phase portrait. In a running JupyterLab, sliders change it."
    still = {"image/png": base64.b64encode(picture.value).decode(), "text/plain": words}
    display(panel._repr_mimebundle_() | still, metadata={"image/png": {"alt": words}}, raw=True)


def _slider(name: str, value: float) -> Any:
    from ipywidgets import FloatSlider

    low, high = sorted((0, REACH * value)) if value else (-1, 1)
    return FloatSlider(
        value,
        min=low,
        max=high,
        step=(high - low) / STEPS,
        description=name,
        readout_format=".4g",
        continuous_update=False,
    )
