"""The keywords of ``propagate`` that say more about the problem."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base import checks
from ..base.checks import Numbers
from .coordinates import Coordinate, as_coordinate
from .coupled import MAX_CURVES

#: (low, high), or in the plane such a pair for x and another for y.
Window = tuple[Numbers, Numbers]


class Conditions(NamedTuple):
    """``of`` checks them. These ``breaks`` are times, at which the user says that U jumps."""

    breaks: tuple[float, ...] = ()
    window: Window | None = None
    curve: str | None = None
    coordinate: Coordinate | None = None
    adiabatic: int | None = None
    magnetic_field: float = 0.0

    @classmethod
    def of(
        cls,
        breaks: Sequence[float] | None = (),
        window: Window | None = None,
        curve: str | None = None,
        coordinate: Coordinate | None = None,
        adiabatic: int | None = None,
        magnetic_field: float = 0.0,
    ) -> "Conditions":
        times = checks.array("breaks", () if breaks is None else breaks)
        if window is not None:
            two = _is_pair(window) and all(map(_is_pair, window))
            window = (_ends(window[0]), _ends(window[1])) if two else _ends(window)
        return cls(
            tuple(np.unique(times).tolist()),
            window,
            None if curve is None else checks.instance("curve", curve, str),
            as_coordinate(coordinate),
            None if adiabatic is None else checks.integer("adiabatic", adiabatic, 0, MAX_CURVES - 1),
            checks.real("magnetic_field", magnetic_field),
        )


NO_CONDITIONS = Conditions()


def _is_pair(value: object) -> bool:
    return isinstance(value, tuple | list | np.ndarray) and len(value) == 2


def _ends(window: Window) -> tuple[float, float]:
    if not _is_pair(window):
        raise TypeError(
            f"window must be (low, high), where either may be infinite, got {checks.shown(window)}"
        )
    low, high = (side * math.inf if end is None else end for side, end in zip((-1, 1), window, strict=True))
    checks.interval(low, high)
    if low == high:
        raise ValueError(f"window must have a width, got {checks.shown(window)}")
    return float(low), float(high)
