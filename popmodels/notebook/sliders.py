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


def sliders(model: Model, values: Mapping[str, Any]) -> None:
    """Show a slider for each parameter and start value, from zero to three times its value."""
    import ipywidgets as widgets

    if {p.name for p in model.parameters} - {*values, *model.defaults}:
        return markdown.emit("Sliders need a value of each parameter to start from.")
    model.restrictions_at({**model.defaults, **values})
    controls = {}
    for name, exact in read_values(model, values).items():
        if name != "t_end":
            value = float(exact)
            low, high = sorted((0, 3 * value)) if value else (-1, 1)
            controls[name] = widgets.FloatSlider(
                value, min=low, max=high, step=(high - low) / 150, description=name,
                readout_format=".4g", continuous_update=False,
            )  # fmt: skip
    picture, message = widgets.Image(format="png"), widgets.Label()

    def redraw(_: object = None) -> None:
        try:
            analysis = analyze(model, {n: f"{slider.value:.9g}" for n, slider in controls.items()})
        except InputError as error:
            message.value = str(error)
            return
        message.value = f"The solution {analysis.fate}." if analysis.fate else ""
        picture.value = style.picture(1, lambda axes: overview.draw(analysis, axes))

    for slider in controls.values():
        slider.observe(redraw, "value")
    redraw()
    panel = widgets.VBox([*controls.values(), message, picture], layout={"max_width": "660px"})
    words = "The phase portrait. In a running JupyterLab, sliders change it."
    still = {"image/png": base64.b64encode(picture.value).decode(), "text/plain": words}
    display(panel._repr_mimebundle_() | still, metadata={"image/png": {"alt": words}}, raw=True)
