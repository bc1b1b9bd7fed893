"""Heat maps, and clicks on them."""

import struct
import zlib
from collections.abc import Callable

import bqplot as bq
import ipywidgets as w
import numpy as np

from ...core.checks import Array
from ..closing import free
from ..dispatch import put
from .plot import Plot


class Picture:
    """A heat map as a PNG that fills the axes, which a browser paints far quicker than cells."""

    def __init__(self, plot: Plot) -> None:
        self.mark = plot.add(bq.Image, image=_png(np.zeros((1, 1, 4))))

    def draw(self, rgba: Array, x: Array, y: Array) -> None:
        """Colours from 0 to 1, of shape (len(y), len(x), 4), centred on evenly spaced x and y."""
        old = self.mark.image
        edges = [np.array([v[0], v[-1]]) + (v[1] - v[0]) * np.array([-0.5, 0.5]) for v in (x, y)]
        # At once, while the old one is still there. Only a new Image is repainted.
        with self.mark.hold_sync():
            self.mark.image, self.mark.x, self.mark.y = _png(rgba[::-1]), *edges
        free(old)


def _png(rgba: Array) -> w.Image:
    height, width, _ = rgba.shape
    rows = np.pad((255 * rgba + 0.5).astype(np.uint8).reshape(height, -1), ((0, 0), (1, 0)))
    chunks = (
        b"IHDR" + struct.pack(">2I5B", width, height, 8, 6, 0, 0, 0),
        b"IDAT" + zlib.compress(rows.tobytes(), 1),
        b"IEND",
    )
    body = b"".join(struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return w.Image(value=b"\x89PNG\r\n\x1a\n" + body, format="png")


class Clicks:
    """Clear cells over a picture, which itself takes no clicks. ``act`` gets the column and the row."""

    def __init__(self, plot: Plot, act: Callable[[int, int], None]) -> None:
        self.mark = plot.add(bq.Bars, base=0.0, padding=0.0, opacities=[0.0], type="stacked")
        self.mark.on_element_click(lambda _, event: act(event["data"]["index"], event["data"]["subIndex"]))

    def cover(self, x: Array, y: Array) -> None:
        """Cells centred on evenly spaced x and y."""
        height = y[1] - y[0] if len(y) > 1 else 1.0
        base = float(y[0] - height / 2)
        put(self.mark, x=x, y=np.full((len(y), len(x)), base + height), base=base)
