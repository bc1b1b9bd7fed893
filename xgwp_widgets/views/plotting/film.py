"""A film: the states that some figures' widgets go through over a run, packed for the browser to play."""

import threading
from collections.abc import Sequence
from typing import NamedTuple

import ipywidgets as w
import numpy as np

from ...plots.picture import Picture
from ...plots.plot import Image, Plots
from ..dispatch import same
from .figure import Figure, States

MAX_BYTES = 8_000_000
_MOST_FRAMES, _FEWEST_FRAMES, _PROBES = 360, 40, 5
_FRAMES_AT_ONCE = 45  # since one is far larger before it is thinned
_IMAGE_BYTES_AT_ONCE = 16_000_000  # before they are encoded
_MOST_WITH_IMAGES = 288  # frames, which are then dear: 48 a second
# A lesson's views take turns, which spares memory and leaves the kernel free to answer.
_one_at_a_time = threading.Lock()


class Film(NamedTuple):
    """``message`` and ``numbers`` go to the browser. ``moving`` names the traits that it will then set itself."""

    message: dict[str, object]
    numbers: bytes
    moving: dict[w.Widget, list[str]]


def shoot(scenes: Sequence[tuple[Picture, Sequence[Figure]]], t_final: float) -> Film | None:
    """With as many frames as fit in ``MAX_BYTES``. None if too few would."""
    with _one_at_a_time:
        probe = _packed(_frames(scenes, np.linspace(0, t_final, _PROBES)))
        has_images = any("image" in names for names in probe.moving.values())
        most = _MOST_WITH_IMAGES if has_images else _MOST_FRAMES
        count = int(min(most, 0.8 * MAX_BYTES * _PROBES / max(len(probe.numbers), 1)))
        while count >= _FEWEST_FRAMES:
            film = _packed(_frames(scenes, np.linspace(0, t_final, count)))
            if len(film.numbers) <= MAX_BYTES:
                return film
            count //= 2
    return None


def _frames(scenes: Sequence[tuple[Picture, Sequence[Figure]]], t: np.ndarray) -> list[States]:
    frames: list[States] = [{} for _ in t]
    for picture, figures in scenes:
        first, count = 0, 1
        while first < len(t):
            filmed = picture.frames(t[first : first + count])
            for k, figure in enumerate(figures):
                for later, states in enumerate(figure.states([plots[k] for plots in filmed])):
                    frames[first + later] |= states
            first, count = first + count, _at_once(filmed[-1])
    return frames


def _at_once(plots: Plots) -> int:
    """How many frames like this one may be in memory together."""
    size = sum(mark.rgba.nbytes for plot in plots for mark in plot.marks.values() if isinstance(mark, Image))
    return min(_FRAMES_AT_ONCE, 1 + _IMAGE_BYTES_AT_ONCE // max(size, 1))


def _packed(frames: list[States]) -> Film:
    """A track for each widget that changes: its distinct states, and which of them each frame shows."""
    arrays: list[np.ndarray] = []
    size, tracks, moving = 0, [], {}

    def encoded(value: object) -> object:
        nonlocal size
        if isinstance(value, bytes):  # a PNG, which travels among the numbers
            arrays.append(np.frombuffer(value + bytes(-len(value) % 4), "<f4"))
            size += arrays[-1].size
            return {"png": [4 * (size - arrays[-1].size), len(value)]}
        if not isinstance(value, np.ndarray):
            return value
        if value.dtype.kind == "U" or value.size < 16:
            return value.tolist()
        arrays.append(value.astype("<f4").ravel())
        size += value.size
        return {"array": [size - value.size, value.size, len(np.atleast_2d(value))], "flat": value.ndim == 1}

    for widget, first in frames[0].items():
        own = [frame[widget] for frame in frames]
        names = [
            name for name in first if any(s is not first and not same(s[name], first[name]) for s in own)
        ]
        if not names:
            continue
        # The film's points are thinned, and do not pair with those that the mark has.
        if "x" in names or "y" in names:
            names = list(dict.fromkeys(["x", "y", *names]))
        states, shown = [], []
        for k, state in enumerate(own):
            if not k or not all(same(state[name], own[k - 1][name]) for name in names):
                states.append({name: encoded(state[name]) for name in names})
            shown.append(len(states) - 1)
        moving[widget] = names
        tracks.append({"id": widget.model_id, "states": states, "frames": shown})
    return Film(
        {"tracks": tracks, "count": len(frames)}, b"".join(array.tobytes() for array in arrays), moving
    )
