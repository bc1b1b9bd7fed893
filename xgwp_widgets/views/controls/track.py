"""A float slider that never changes a value that it was only asked to show.

The browser's slider snaps every value to its step, passes it through a percentage, and sends back what
comes out as if the user had moved it: x₀ = 19.5 would silently become 20. It does so whenever it is given
a value or a range, unless ``continuous_update`` is off, and once when it is first drawn.
"""

import contextlib
import math
from collections import deque
from collections.abc import Iterator
from typing import Any

import ipywidgets as w

from ..dispatch import put

_MOST_DECIMALS = 5  # that fit in a readout


def round_step(span: float) -> float:
    """A round step that divides the span into 200 to 500."""
    power = 10.0 ** math.floor(math.log10(span / 200))
    return next(m * power for m in (5, 2, 1) if m * power <= span / 199.99)


class Track(w.FloatSlider):
    value: float
    min: float
    max: float
    step: float

    def __init__(self, **traits: Any) -> None:
        self._shown: deque[float] = deque(maxlen=200)
        self._step = traits.get("step", 1.0)
        super().__init__(**traits)

    def place(self, value: float, low: float, high: float, step: float) -> None:
        """Show this value, exactly, in this range. Between steps, its step is 0 until it is next moved."""
        self._step, steps = step, (value - low) / step
        grain = step if abs(steps - round(steps)) < 1e-7 else 0.0
        if (value, low, high, grain) == (self.value, self.min, self.max, self.step):
            return
        if value != self.value:
            self._shown.append(self.value)
        with self._unanswered():
            self.min, self.max = min(low, self.min), max(high, self.max)  # room for both values
            self.value, self.min, self.max, self.step = value, low, high, grain

    @contextlib.contextmanager
    def _unanswered(self) -> Iterator[None]:
        """Send the changes in one message, to which the browser does not reply."""
        try:
            with self.hold_sync():
                self.continuous_update = False
                yield
        finally:
            self.continuous_update = True

    def set_state(self, sync_data: dict[str, Any]) -> None:
        if isinstance(value := sync_data.get("value"), int | float):
            blur = 1e-8 * (self.max - self.min)
            if abs(value - self.value) <= blur:
                return
            # The echo of a first drawing can come after code has moved on. An exact value is never echoed.
            echoed = [old for old in self._shown if 0 < abs(value - old) <= max(blur, 1e-9 * abs(old))]
            self._shown.clear()
            if echoed or not self.min - blur <= value <= self.max + blur:
                with self._unanswered():
                    self.send_state(["continuous_update", "value"])
                return
            tidy = float(f"{value:.9g}") if abs(value) > blur else 0.0
            if not self.step:
                tidy = float(f"{self.min + self._step * round((value - self.min) / self._step):.12g}")
            sync_data = sync_data | {
                "value": min(max(tidy, self.min), self.max) if abs(tidy - value) <= self._step else value
            }
        super().set_state(sync_data)

    def digits(self) -> None:
        """Let the readout show about as much as a step changes, and all of a short number that was typed."""
        largest, decimals = max(-self.min, self.max), -math.floor(math.log10(self._step) + 1e-9)
        if not self.step:
            whole = (d for d in range(_MOST_DECIMALS + 1) if round(self.value, d) == self.value)
            decimals = max(decimals, next(whole, decimals + (decimals < 4)))
        vanishes = abs(self.value) > 1e-8 * largest and not round(self.value, decimals)
        fits = largest < 1e6 and decimals <= _MOST_DECIMALS and not vanishes
        put(self, readout_format=f".{max(decimals, 0)}f" if fits else ".2e")
