"""Figures as data URIs."""

import base64
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

from eva_assets.report.figures.panels import Panel, compose

# Shown a little larger than drawn, so that the labels match the page's small print.
PIXELS_PER_INCH = 104
# More dots or bars than this are smaller as pixels.
MOST_SHAPES = 500


class Image(NamedTuple):
    uri: str
    title: str
    width: int
    height: int


@contextmanager
def browser_text() -> Iterator[None]:
    """Within this, SVGs keep text as text. The browser sets it, so a missing glyph is no fault."""
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()
        mpl.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "eva"})
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


def svg(panel: Panel) -> Image:
    figure, buffer = compose([panel]), io.BytesIO()
    for shapes in figure.axes[0].collections:
        count = max(np.shape(shapes.get_offsets())[0], len(shapes.get_paths() or ()))
        shapes.set_rasterized(count > MOST_SHAPES)
    figure.savefig(buffer, format="svg", dpi=240, metadata={"Date": None, "Creator": None})
    # Otherwise a machine without Matplotlib's fonts falls back on a font with serifs.
    drawn = re.sub(rb"'DejaVu Sans',[^;\"]*", b"Helvetica, Arial, sans-serif", buffer.getvalue())
    size = (round(PIXELS_PER_INCH * inches) for inches in (panel.width, panel.height))
    return Image(_uri("svg+xml", drawn), panel.title, *size)


def png(figure: Figure) -> str:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=88)
    return _uri("png", buffer.getvalue())


def _uri(kind: str, content: bytes) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
