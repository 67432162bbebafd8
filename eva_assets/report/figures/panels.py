"""A panel is one chart. A notebook gets several in a figure; the page lets each flow by itself."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

INK, MUTED, RULE = "#22292f", "#66717b", "#d9dee3"
BLUE, PALE_BLUE, RED = "#1f5f99", "#c9dcee", "#b8402e"
FONT_SIZE = 8.5
# In inches. Fixed margins take a third of the time of Matplotlib's layout engines.
TOP, BOTTOM = 0.32, 0.5


@dataclass(frozen=True)
class Panel:
    """Sizes are in inches, margins included. All labels are plain text, never mathtext."""

    draw: Callable[[Axes], Any]
    title: str
    x_label: str = ""
    y_label: str = ""
    width: float = 3.5
    height: float = 2.6
    left: float = 0.62
    right: float = 0.14


def compose(panels: Sequence[Panel], columns: int = 3) -> Figure:
    rows = [panels[first : first + columns] for first in range(0, len(panels), columns)]
    heights = [max(panel.height for panel in row) for row in rows]
    width, height = max(sum(panel.width for panel in row) for row in rows), sum(heights)
    figure = Figure(figsize=(width, height), facecolor="white")
    for row, top in zip(rows, height - np.cumsum([0, *heights[:-1]]), strict=True):
        for panel, start in zip(row, np.cumsum([0, *(p.width for p in row[:-1])]), strict=True):
            box = (
                (start + panel.left) / width,
                (top - panel.height + BOTTOM) / height,
                (panel.width - panel.left - panel.right) / width,
                (panel.height - TOP - BOTTOM) / height,
            )
            _fill(figure.add_axes(box), panel)
    return figure


def _fill(axes: Axes, panel: Panel) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(MUTED)
    axes.tick_params(labelsize=FONT_SIZE - 0.5, color=MUTED, labelcolor=INK, length=2.5)
    axes.locator_params(nbins=5)
    style: dict[str, Any] = {"fontsize": FONT_SIZE, "color": INK, "parse_math": False}
    axes.set_title(panel.title, loc="left", y=1, fontweight="bold", **style)
    axes.set_xlabel(panel.x_label, **style)
    axes.set_ylabel(panel.y_label, **style)
    # Placed outright, which spares Matplotlib from measuring every tick label twice.
    inner_width, inner_height = panel.width - panel.left - panel.right, panel.height - TOP - BOTTOM
    axes.xaxis.set_label_coords(0.5, -0.27 / inner_height)
    axes.yaxis.set_label_coords((0.18 - panel.left) / inner_width, 0.5)
    panel.draw(axes)


def legend(axes: Axes, place: Any = "best") -> None:
    axes.legend(loc=place, fontsize=FONT_SIZE - 1, frameon=False, handlelength=1.4)
