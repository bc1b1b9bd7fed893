"""A plot in one sentence, for a screen reader."""

import math
import re

import numpy as np

from ..base.checks import Array
from .axis import Axis
from .plot import Band, Curve, Plot, VerticalLine
from .style import RED, percent

_STEPS = 500  # along an axis, that a number tells apart. Finer differences cannot be seen, and may be noise
_KEYS = "●", "◆", "■", "✚"  # an entry that starts with one only names a mark
_SYMBOLS = re.compile("[●◆█■□◀▶✚⚠] ?")
_MEAN = re.compile(r"⟨(\w)⟩")
_ALOUD = {"|ψ|²": "probability density", "|⟨ψ(0)|ψ(t)⟩|": "overlap with the start", "t": "time"}


def describe(plot: Plot) -> str:
    """Its own ``words``, or else what its named curves and its legend tell. Any warning on it comes last."""
    clauses = [plot.words.removesuffix(".") or _from_curves(plot)]
    for text, pen in filter(None, plot.legend):
        note = pen == RED or (isinstance(pen, str) and any(map(str.isdigit, text)))
        if text.startswith("⚠") and not ("trusted" in text and "trusted" in plot.words):
            clauses.append(f"warning: {text}")
        elif note and not (plot.words or text.startswith(_KEYS)):
            clauses.append(text.strip())
    if isinstance(band := plot.marks.get("untrusted"), Band) and band.low < band.high:
        clauses.append(f"the run is not trusted after {place(band.low, plot.x)}")
    sentence = _MEAN.sub(r"mean \1", _SYMBOLS.sub("", "; ".join(clauses))).replace(" ;", ";").strip()
    return (sentence[0].upper() + sentence[1:] if re.match("[a-z]{3}", sentence) else sentence) + "."


def _name_and_unit(axis: Axis) -> tuple[str, str]:
    name, bracket, unit = axis.label.partition(" (")
    return name, f" {unit[:-1]}".replace(" 1/", " per ") if bracket else ""


def _number(value: float, axis: Axis) -> str:
    step = (axis.high - axis.low) / _STEPS
    if axis.log or not 0 < step < math.inf:
        return f"{value:.2g}"
    return f"{round(float(value), -math.floor(math.log10(step))) + 0.0:.12g}"


def amount(value: float, axis: Axis) -> str:
    """As in "2.5 Å", with the figures that can be read off this axis."""
    return _number(value, axis) + _name_and_unit(axis)[1]


def place(value: float, axis: Axis) -> str:
    """As in "x = 2.5 Å"."""
    return f"{_name_and_unit(axis)[0]} = {amount(value, axis)}"


def between(low: float, high: float, axis: Axis) -> str:
    return f"between {_number(low, axis)} and {amount(high, axis)}"


def fullest(populations: Array) -> str:
    """Of energy levels."""
    if (share := percent(populations.max())) == percent(0):
        return "all are empty"
    return f"the fullest is v = {populations.argmax()}, with {share}"


def _from_curves(plot: Plot) -> str:
    across, *up = (
        _ALOUD.get(name := _name_and_unit(axis)[0], name) for axis in (plot.x, plot.y, plot.right) if axis
    )
    heading = f"{' and '.join(up)} against {across}" if across else "nothing is drawn yet"
    if plot.title and not heading.startswith(plot.title.lower()):
        heading = f"{plot.title}: {heading}"
    now = cursor.x if isinstance(cursor := plot.marks.get("cursor"), VerticalLine) else None
    curves = [mark for mark in plot.marks.values() if isinstance(mark, Curve) and mark.name and mark.x.size]
    parts: list[str] = []
    for curve in curves:
        x, y, axis = curve.x, curve.y, plot.axis_of(curve)
        x, y = x[finite := np.isfinite(y)], y[finite]
        if x.size and now is None:
            parts.append(f"{curve.name if len(curves) > 1 else 'it'} {_shape(x, y, plot.x, axis, not parts)}")
        elif x.size and now is not None and x[0] <= now <= x[-1]:
            parts.append(f"{curve.name} {_value(np.interp(now, x, y), y, axis, not parts)}")
    if not parts:
        return heading
    when = "" if now is None else f"at {place(now, plot.x)}, "
    return f"{heading}; {when}{', '.join(parts[:-1])}{', and ' * (len(parts) > 1)}{parts[-1]}"


def _value(now: float, y: Array, axis: Axis, in_full: bool) -> str:
    words = f"is {amount(now, axis)}"
    if not in_full:
        return words
    low, high = y.min(), y.max()
    steady = _number(low, axis) == _number(high, axis)
    return words + (" (as at all times)" if steady else f" ({between(low, high, axis)} over the run)")


def _shape(x: Array, y: Array, across: Axis, up: Axis, in_full: bool) -> str:
    """The first curve on an axis from 0 counts as a distribution, whose peak matters most, even at an end."""
    if not up.log:
        lowest, highest, step = y.argmin(), y.argmax(), (up.high - up.low) / _STEPS
        if y[highest] - y[lowest] <= step:
            return f"is flat at {amount(y[highest], up)}"
        peak = f"peaks at {place(x[highest], across)}"
        if in_full and up.low == 0 and y[highest] > 0:
            half = x[y >= y[highest] / 2]
            span = f"{_number(half[0], across)} to {amount(half[-1], across)}"
            return f"{peak} (at half height it spans {span})"
        if y[highest] > max(y[0], y[-1]) + step:
            return peak
        if y[lowest] < min(y[0], y[-1]) - step:
            return f"is lowest at {place(x[lowest], across)}"
    first, last = (f"{amount(y[end], up)} at {place(x[end], across)}" for end in (0, -1))
    return f"goes from {first} to {last}"
