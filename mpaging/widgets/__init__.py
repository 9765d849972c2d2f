"""Interactive figures that are written once, and work in a notebook, on the site and in print.

The book's own widgets are in `mpaging.widgets.gallery`, one module a chapter.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mpaging.widgets.controls import Choice, Slider, Steps
    from mpaging.widgets.explorer import Explorer
    from mpaging.widgets.frame import Frame
    from mpaging.widgets.game import Game
    from mpaging.widgets.markup import table
    from mpaging.widgets.plots import label_lines, plot

__all__ = ["Choice", "Explorer", "Frame", "Game", "Slider", "Steps", "label_lines", "plot", "table"]

_HOMES = {
    "controls": ["Choice", "Slider", "Steps"],
    "explorer": ["Explorer"],
    "frame": ["Frame"],
    "game": ["Game"],
    "markup": ["table"],
    "plots": ["label_lines", "plot"],
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
