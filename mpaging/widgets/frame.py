"""One still picture: a figure of the book, or one state of a widget."""

import itertools
from importlib.resources import files

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mpaging.widgets.drawing import Drawing
from mpaging.widgets.markup import Html, join, tag
from mpaging.widgets.plots import UNIQUE, figure_svg

Part = Axes | Figure | Drawing | str

_outputs = itertools.count()


class Frame:
    """Pictures, tables and text, with a caption. A cell that ends on a frame shows it.

    Parameters
    ----------
    *parts : matplotlib axes or figures, tables, strings
        Pictures sit side by side where there is room, and stack on a phone.
    caption : str
        A sentence or two, shown below and read out when it changes.
    alt : str, optional
        What the pictures show, for a reader who cannot see them. The caption by default.

    Examples
    --------
    >>> Frame("LRU misses 3 times.", caption="A short run.")
    <Frame: A short run.>
    """

    caption: str
    alt: str

    def __init__(self, *parts: Part, caption: str, alt: str | None = None) -> None:
        vars(self).update(caption=caption, alt=alt or _plain(caption))
        self._parts = [self._element(part, place) for place, part in enumerate(parts)]
        if caption:
            self._parts.append(tag("p", caption, class_="mp-caption"))
        if not self.alt and any('role="img"' in part for part in self._parts):
            raise ValueError("A picture needs a text alternative. Give a caption, or alt.")

    def __setattr__(self, name: str, value: object) -> None:
        if name in ("caption", "alt"):
            raise AttributeError(f"This frame is already drawn. Make a new Frame with that {name}.")
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        return f"<Frame: {self.alt}>"

    def _element(self, part: Part, place: int) -> Html:
        if isinstance(part, Axes | Figure):
            svg = figure_svg(part.figure.figure, self.alt)
            return svg.replace(UNIQUE, f"{UNIQUE}-{place}")
        if isinstance(part, Drawing):
            return part.svg(self.alt)
        return part if isinstance(part, Html) and part.startswith("<div") else tag("p", part)

    def _block(self) -> Html:
        return tag("div", *self._parts, class_="mp-frame")

    def _repr_html_(self) -> str:
        return finish(tag("div", self._block(), class_=CLASSES))


#: The last two keep MathJax away from dollar signs in a reader's text.
CLASSES = "mp tex2jax_ignore mathjax_ignore"


def asset(name: str) -> Html:
    """The text of the stylesheet or the script."""
    return Html(files("mpaging.widgets").joinpath(name).read_text(encoding="utf-8"))


def finish(markup: Html) -> str:
    """An output that stands alone: it has its styles, and SVG ids that no other output has."""
    return str(join(tag("style", asset("widget.css")), markup)).replace(
        UNIQUE, f"mp{next(_outputs)}"
    )


def _plain(text: str) -> str:
    return Html(str(join(text)).replace("</span><span", "</span>, <span")).striptags()
