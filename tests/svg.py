"""A plot as a small SVG picture: its curves and images, without axes or text, on a clear ground."""

import base64
import io

import numpy as np

from xgwp_widgets.base.checks import Array
from xgwp_widgets.plots.axis import Axis
from xgwp_widgets.plots.plot import Curve, Image, Plot
from xgwp_widgets.plots.thinning import off_chord

_WIDTH, _HEIGHT = 640, 360  # so fine that whole numbers serve as coordinates
_UNSEEN = 0.7  # how far a curve may move when points are left out
_STROKE = 2.6  # for each unit of a pen's width
_DASHES = {"dashed": "12 14", "dotted": "1 12", "dash_dotted": "16 12 1 12"}
_PIXELS = 192, 108  # the most that an image keeps
_ALPHA_QUALITY = 73  # for WebP, which then keeps 40 shades


def thumbnail(plot: Plot) -> str:
    shapes, box = [], complex(_WIDTH, _HEIGHT)
    if ratio := plot.ratio:
        box = complex(round(min(_WIDTH, _HEIGHT * ratio)), round(min(_HEIGHT, _WIDTH / ratio)))
    for mark in sorted(plot.marks.values(), key=lambda mark: mark.layer):
        if isinstance(mark, Curve) and mark.x.size:
            shapes += _curve(mark, plot.x, plot.axis_of(mark), box)
        elif isinstance(mark, Image) and mark.rgba.size:
            shapes.append(_image(mark, plot.x, plot.y, box))
    if ratio:  # centred, and cut off at its own edges
        corner = (complex(_WIDTH, _HEIGHT) - box) / 2
        place = f'x="{corner.real:g}" y="{corner.imag:g}" width="{box.real:g}" height="{box.imag:g}"'
        shapes = [f"<svg {place}>", *shapes, "</svg>"]
    frame = f'viewBox="0 0 {_WIDTH} {_HEIGHT}" fill="none" stroke-linecap="round" stroke-linejoin="round"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {frame}>', *shapes, "</svg>\n"])


def _places(x: Array, y: Array, x_axis: Axis, y_axis: Axis, box: complex) -> Array:
    """As complex numbers, from the top left corner of a box of this size. Those far outside it are brought nearer."""
    across = (x - x_axis.low) / (x_axis.high - x_axis.low)
    down = (y_axis.high - y_axis.heights(y)) / (y_axis.high - y_axis.low)
    return box.real * np.clip(across, -1, 2) + 1j * box.imag * np.clip(down, -1, 2)


def _curve(curve: Curve, x_axis: Axis, y_axis: Axis, box: complex) -> list[str]:
    rows = np.atleast_2d(_places(curve.x, curve.y, x_axis, y_axis, box))
    lines, pen, shapes = [_simplified(row[np.isfinite(row)]) for row in rows], curve.pen, []
    if curve.fill:
        areas = lines
        if curve.fill.region == "bottom":
            areas = [np.append(line, line[[-1, 0]].real + 1j * box.imag) for line in lines if line.size]
        shapes.append(f'<path fill="{pen.colour}" opacity="{curve.fill.opacity:.2g}" d="{_path(areas)}"/>')
    if pen.width:
        dashes = f' stroke-dasharray="{_DASHES[pen.dashes]}"' if pen.dashes in _DASHES else ""
        style = f'stroke="{pen.colour}" stroke-width="{_STROKE * pen.width:.2g}"{dashes}'
        shapes.append(f'<path {style} d="{_path(lines)}"/>')
    return shapes


def _simplified(line: Array) -> Array:
    """By Douglas and Peucker's rule: keep the point furthest from the chord, and treat each half alike."""
    if len(line) < 3:
        return line
    away = off_chord(line - line[0], line[-1] - line[0])
    if away[furthest := int(away.argmax())] <= _UNSEEN:
        return line[[0, -1]]
    return np.append(_simplified(line[: furthest + 1])[:-1], _simplified(line[furthest:]))


def _path(lines: list[Array]) -> str:
    def pairs(points: Array) -> str:
        return " ".join(f"{int(point.real)} {int(point.imag)}" for point in points).replace(" -", "-")

    return "".join(
        f"M{pairs(line[:1])}l{pairs(np.diff(line))}" for line in map(np.round, lines) if len(line) > 1
    )


def _image(image: Image, x_axis: Axis, y_axis: Axis, box: complex) -> str:
    import PIL.Image  # which matplotlib needs too

    whole = PIL.Image.fromarray(np.round(255 * image.rgba[::-1]).astype(np.uint8))
    small = whole.resize((min(whole.width, _PIXELS[0]), min(whole.height, _PIXELS[1])))
    small.save(file := io.BytesIO(), "WEBP", alpha_quality=_ALPHA_QUALITY)
    # Its outermost pixels are centred on the ends of x and y.
    x, y = image.edges
    first, last = _places(x, y[::-1], x_axis, y_axis, box)
    size = last - first
    return (
        f'<image x="{first.real:.0f}" y="{first.imag:.0f}" width="{size.real:.0f}" height="{size.imag:.0f}" '
        f'preserveAspectRatio="none" href="data:image/webp;base64,{base64.b64encode(file.getvalue()).decode()}"/>'
    )
