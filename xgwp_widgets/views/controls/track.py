"""A float slider that never changes a value that it was only asked to show.

The browser's slider snaps every value to its step, passes it through a percentage, and sends back what
comes out as if the user had moved it: x₀ = 19.5 would silently become 20.
"""

import math
from collections import deque
from typing import Any

import ipywidgets as w

from ..dispatch import put


def round_step(span: float) -> float:
    """A round step that divides the span into 200 to 500."""
    power = 10.0 ** math.floor(math.log10(span / 200))
    return next(m * power for m in (5, 2, 1) if m * power <= span / 199.99)


class Track(w.FloatSlider):
    value: float

    def __init__(self, **traits: Any) -> None:
        self._shown: deque[float] = deque(maxlen=200)
        self._step = traits.get("step", 1.0)
        super().__init__(**traits)

    def place(self, value: float, low: float, high: float, step: float) -> None:
        """Show this value, exactly, in this range. Between steps, the slider has none until it is next moved."""
        self._step, steps = step, (value - low) / step
        options = {"min": low, "max": high, "step": step if abs(steps - round(steps)) < 1e-7 else None}
        changed = any(getattr(self, name) != new for name, new in options.items())
        if changed:
            self._shown.append(self.value)  # new options make the browser echo the value that it has
        if value != self.value:
            if changed:  # the browser applies one change at a time, so first make room for both values
                put(self, min=min(low, self.min), max=max(high, self.max), step=None)
            self._shown.append(value)
            self.value = value
        put(self, min=low, max=high)
        put(self, step=options["step"])

    def set_state(self, sync_data: dict[str, Any]) -> None:
        if isinstance(value := sync_data.get("value"), int | float):
            blur = 1e-8 * (self.max - self.min)
            if abs(value - self.value) <= blur:
                return
            # An echo can come late. A value that came through unchanged is never sent back.
            echoes = [
                k
                for k, shown in enumerate(self._shown)
                if 0 < abs(value - shown) <= max(blur, 1e-9 * abs(shown))
            ]
            if echoes or not self.min - blur <= value <= self.max + blur:
                for _ in range(echoes[0] if echoes else 0):
                    self._shown.popleft()
                self.send_state("value")
                return
            self._shown.clear()
            tidy = float(f"{value:.9g}") if abs(value) > blur else 0.0
            if self.step is None and float(f"{tidy:.6g}") != tidy:  # dragged, not typed
                tidy = float(f"{self.min + self._step * round((value - self.min) / self._step):.12g}")
            sync_data = sync_data | {
                "value": min(max(tidy, self.min), self.max) if abs(tidy - value) <= self._step else value
            }
        super().set_state(sync_data)

    def digits(self) -> None:
        """Let the readout show about as much as a step changes."""
        largest, decimals = max(-self.min, self.max), -math.floor(math.log10(self._step) + 1e-9)
        decimals += self.step is None and decimals < 4
        put(self, readout_format=f".{max(decimals, 0)}f" if 1e-3 < largest < 1e6 else ".2e")
