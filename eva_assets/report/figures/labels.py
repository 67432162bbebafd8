"""Users' text and the calendar along an axis."""

from collections.abc import Sequence
from typing import NamedTuple

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.axes import Axes

from eva_assets.tail.calendar import DAYS, MONTH_NAMES, MONTHS, WEEKS

# Beyond this many stations, an axis counts them instead of naming them.
MOST_NAMED = 45
NAME_SIZE = 7


def drawable(text: str, longest: int = 18) -> str:
    """Shortened, and with code points in place of the characters that the font lacks.

    When an SVG keeps its text as text, the browser finds a font, so any script can stay.
    """
    if len(text) > longest:
        text = f"{text[: longest - 6]}…{text[-5:]}"
    if text.isascii() and text.isprintable():
        return text
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    any_script = mpl.rcParams["svg.fonttype"] == "none"
    return "".join(
        letter
        if letter.isprintable() and (any_script or font.get_char_index(ord(letter)))
        else f"\\u{ord(letter):04x}"
        for letter in text
    )


class Rows(NamedTuple):
    """A vertical axis with a row for each name, from the top."""

    size: int
    labels: list[str]

    @classmethod
    def of(cls, names: Sequence[str]) -> "Rows":
        named = len(names) <= MOST_NAMED
        return cls(len(names), [drawable(name) for name in names] if named else [])

    @property
    def height(self) -> float:
        return max(0.85 + 0.112 * self.size, 1.6) if self.labels else 2.6

    @property
    def left(self) -> float:
        widths = (sum(2 if ord(c) > 0x2E7F else 1 for c in label) for label in self.labels)
        return min(0.22 + 0.065 * max(widths, default=7), 1.7)

    def mark(self, axes: Axes) -> None:
        axes.set_ylim(self.size + 0.7, 0.3)
        if self.labels:
            rows = range(1, self.size + 1)
            axes.set_yticks(rows, self.labels, fontsize=NAME_SIZE, parse_math=False)


def mark_months(axes: Axes) -> None:
    axes.set_xticks(range(1, MONTHS + 1), [name[0] for name in MONTH_NAMES])
    axes.set_xlim(0.4, MONTHS + 0.6)


def mark_weeks(axes: Axes) -> None:
    """Weeks 1 to 52, labelled at the middle of each month."""
    middles = range(1, WEEKS + 1) @ DAYS / DAYS.sum(axis=0)
    axes.set_xticks(middles, [name[0] for name in MONTH_NAMES])
    axes.set_xlim(0.5, WEEKS + 0.5)
