"""A notebook's figures: each is drawn once, then saved, and shown with its caption."""

import base64
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from IPython.display import display
from matplotlib.figure import Figure

from ..engine.algebra.typeset import settings
from ..plots import style
from .markdown import emit
from .output_folder import OutputFolder

GRID_WIDTH = 4.8  # inches for one figure of a grid, so that two side by side stay legible


def title_of(name: str) -> str:
    """ "fig03" is Figure 3, and "fate_map" is Fate map."""
    number = name.removeprefix("fig")
    return f"Figure {int(number)}" if number.isdigit() else name.replace("_", " ").capitalize()


@dataclass(frozen=True)
class Caption:
    """What is said of a figure. The arguments are those of `Run.figure`."""

    name: str
    text: str
    printed: Mapping[Any, Any] | None = None
    ours: Mapping[Any, Any] | None = None
    instead_of: str = ""

    @property
    def plain(self) -> str:
        if self.instead_of:
            return f"{self.text} We depart from the paper's text, which has {self.instead_of}."
        return self.text

    @property
    def markdown(self) -> str:
        sentences = [f"**{title_of(self.name)}.** {self.plain}"]
        if self.printed:
            sentences.append(f"The paper's values: {settings(self.printed)}.")
        if self.ours:
            sentences.append(f"Our values: {settings(self.ours)}.")
        return " ".join(sentences)

    def to_json(self) -> dict[str, str]:
        return {
            "name": self.name,
            "title": title_of(self.name),
            "caption": self.plain,
            "instead_of": self.instead_of,
        }


class Gallery:
    """Renders figures into a folder, as PNG and in one more format, and displays them."""

    def __init__(self, folder: OutputFolder, form: str) -> None:
        self.folder = folder
        self._forms = {"png", form}
        self._held: list[tuple[Caption, bytes]] | None = None  # those of the grid that is open

    @contextmanager
    def figure(self, caption: Caption, panels: int = 1) -> Iterator[Any]:
        with style.canvas(panels) as (figure, axes):
            yield axes
            if self._held is not None:
                _fit_for_a_grid(figure, title_of(caption.name))
            style.finish(figure)
            images = {form: style.render(figure, form) for form in self._forms}
        for form, image in images.items():
            self.folder.write(f"figures/{caption.name}.{form}", image)
        if self._held is None:
            _show(images["png"], caption.plain, figure=caption.to_json())
            emit(caption.markdown)
        else:
            self._held.append((caption, images["png"]))

    @contextmanager
    def grid(self) -> Iterator[None]:
        held: list[tuple[Caption, bytes]] = []
        self._held = held
        try:
            yield
        finally:
            self._held = None
        if not held:
            return
        captions = [caption for caption, _ in held]
        alt = " ".join(f"{title_of(caption.name)}. {caption.plain}" for caption in captions)
        grid = style.tile([png for _, png in held])
        _show(grid, alt, figures=[caption.to_json() for caption in captions])
        emit("\n\n".join(caption.markdown for caption in captions))


def _fit_for_a_grid(figure: Figure, title: str) -> None:
    """Narrow a figure, and name it, since its caption will not stand right under it."""
    if len(figure.axes) == 1:
        figure.set_figwidth(GRID_WIDTH)
    for ax in figure.axes:
        ax.set_title(f"{title}: {ax.get_title()}" if ax.get_title() else title)


def _show(png: bytes, alt: str, **about: Any) -> None:
    bundle = {"image/png": base64.b64encode(png).decode(), "text/plain": alt}
    display(bundle, metadata={"image/png": {"alt": alt}, "popmodels": about}, raw=True)
