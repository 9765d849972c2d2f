"""Interactive figures that are written once, and work in a notebook, on the site and in print.

The book's own widgets are in `mpaging.widgets.gallery`, one module a chapter.
"""

from typing import TYPE_CHECKING

from mpaging._lazy import lazy_names

if TYPE_CHECKING:
    from mpaging.widgets.controls import Choice, Slider, Steps
    from mpaging.widgets.explorer import Explorer
    from mpaging.widgets.frame import Frame
    from mpaging.widgets.game import Game
    from mpaging.widgets.markup import table
    from mpaging.widgets.plots import label_lines, plot
else:
    _HOMES = {
        ".controls": ["Choice", "Slider", "Steps"],
        ".explorer": ["Explorer"],
        ".frame": ["Frame"],
        ".game": ["Game"],
        ".markup": ["table"],
        ".plots": ["label_lines", "plot"],
    }
    __getattr__, __dir__ = lazy_names(globals(), _HOMES)

__all__ = ["Choice", "Explorer", "Frame", "Game", "Slider", "Steps", "label_lines", "plot", "table"]
