"""The bqplot widget for each kind of mark. It is made once, and after that only its points change."""

import bqplot as bq
import ipywidgets as w
import numpy as np

from ...base.checks import Array
from ...plots.axis import Axis
from ...plots.plot import NOTHING, Band, Curve, Image, Mark, Points, Texts, VerticalLine
from ...plots.style import GREY, Pen
from ..closing import free
from ..dispatch import post, put
from .png import png

INK = "var(--jp-ui-font-color1, #222)"
_CLEAR = Image(np.zeros((2, 2, 4)), np.arange(2.0), np.arange(2.0))


def make(mark: Mark, x: bq.Scale, y: bq.Scale, whole_height: bq.Scale) -> bq.Mark:
    scales = {"x": x, "y": whole_height if isinstance(mark, VerticalLine | Band) else y}
    match mark:
        case Curve(fill=fill) if fill:
            return bq.Lines(
                scales=scales, fill=fill.region, fill_opacities=[fill.opacity], **_stroke(mark.pen)
            )
        case Curve() | VerticalLine():
            return bq.Lines(scales=scales, **_stroke(mark.pen))
        case Band():
            return bq.Lines(
                scales=scales, colors=[GREY], stroke_width=0, fill="inside", fill_opacities=[0.25]
            )
        case Points():
            return bq.Scatter(scales=scales, colors=[mark.colour], marker=mark.marker, default_size=mark.size)
        case Texts():
            return bq.Label(
                scales=scales,
                text=[""],
                colors=[INK if mark.beside else "black"],
                align="start" if mark.beside and not mark.centred else "middle",
                default_size=12.5 if mark.beside else 15,
                font_weight="normal",
            )
        case Image():
            return bq.Image(scales=scales, image=w.Image(value=png(_CLEAR.rgba), format="png"))


def _stroke(pen: Pen) -> dict[str, object]:
    return {"colors": [pen.colour], "line_style": pen.dashes, "stroke_width": pen.width}


def state(mark: Mark, axis: Axis) -> dict[str, object]:
    """The traits that show it. That of an image is given as the bytes of a PNG."""
    match mark:
        case Curve() | Points():
            return {"x": np.asarray(mark.x, float), "y": _heights(mark, axis)}
        case VerticalLine(x=x):
            ends = [] if x is None else [0.0, 1.0]
            return {"x": np.array([x] * len(ends), float), "y": np.array(ends)}
        case Band(low=low, high=high):
            corners = 4 * (low < high)
            return {
                "x": np.array([low, high, high, low][:corners], float),
                "y": np.array([0.0, 0, 1, 1][:corners]),
            }
        case Texts():
            return {"x": mark.x, "y": mark.y, "text": mark.text}
        case Image():
            return _image_state(mark)


def update(widget: bq.Mark, mark: Mark, axis: Axis) -> None:
    if isinstance(mark, Image):
        _repaint(widget, mark)
    elif isinstance(mark, VerticalLine | Band) or mark.x.size or widget.x.size:
        post(widget, **state(mark, axis))


def clear(widget: bq.Mark) -> None:
    if isinstance(widget, bq.Image):
        _repaint(widget, _CLEAR)
    elif widget.x.size:
        post(widget, x=NOTHING, y=NOTHING)


def _heights(mark: Curve | Points, axis: Axis) -> Array:
    """A gap in a curve is drawn as a wall. Anywhere else, clamping would pass a failure off as a picture."""
    if not (isinstance(mark, Curve) and mark.gaps) and np.isnan(mark.y).any():
        raise ValueError(f"{axis.label} is not a number at some of its points: try other settings")
    return axis.heights(mark.y)


def _image_state(image: Image) -> dict[str, object]:
    image = image if image.rgba.size else _CLEAR
    x, y = image.edges
    return {"image": png(image.rgba[::-1]), "x": x, "y": y}


def _repaint(widget: bq.Image, image: Image) -> None:
    old, new = widget.image, _image_state(image)
    # At once, while the old one is still there. Only a new Image is repainted.
    new["image"] = old if old.value == new["image"] else w.Image(value=new["image"], format="png")
    put(widget, **new)
    if widget.image is not old:
        free(old)
