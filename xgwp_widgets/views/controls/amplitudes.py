"""The size and phase of each initial amplitude."""

import cmath
import math

import ipywidgets as w

from ...base.hermite import MAX_BASIS
from ...models.simulation import Simulation
from ...plots.style import symbol
from ..closing import free
from ..dispatch import put
from ..parts import row, show, text
from ..view import View
from .track import Track

_SHOWN = 4
_MOST_UNASKED, _MOST_LEVELS_UNASKED = 12, 40


class AmplitudeControls(View):
    """Two sliders for each aₙ, or for each level's cᵥ in a superposition.

    Four rows show at first, and more on request or when code sets more.
    """

    _title = "Size and phase (°), normalised for you"

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self.sizes: list[Track] = []
        self.phases: list[Track] = []
        self._asked, self._setup = _SHOWN, (-1, False)
        self._rows, self._rest = w.VBox(layout={"max_height": "212px", "overflow": "hidden auto"}), w.HTML()
        self.more = self._button("More aₙ", "Show sliders for two more oscillator states", self._more)
        self.more.layout.height, self.more.layout.padding = "22px", "0 8px"
        self.more.add_class("xw-small")
        title = w.HTML(text(self._title, "xw-aside"), layout={"flex": "1", "margin": "0 2px"})
        self._build(row(title, self.more, wrap=False), self._rows, self._rest)

    @property
    def _of_levels(self) -> bool:
        return self.model.start == "superposition"

    @property
    def _amplitudes(self) -> tuple[complex, ...]:
        if self._link.in_plane:  # whose start is a Gaussian
            return (1 + 0j,)
        return tuple(self.model.superposition if self._of_levels else self.model.packet.amplitudes)

    def _name_rows(self) -> None:
        letter, what = ("c", "level") if self._of_levels else ("a", "oscillator state")
        label = "More cᵥ" if self._of_levels else "More aₙ"
        put(self.more, description=label, tooltip=f"Show sliders for two more {what}s")
        for n, size in enumerate(self.sizes):
            put(size, description=symbol(f"{letter}{n}"), tooltip=f"How much of {what} {n} is in the start")
        for size, phase in zip(self.sizes, self.phases, strict=False):
            put(phase, tooltip=f"The phase of {size.description}, in degrees")

    def _more(self) -> None:
        self._asked = min(len(self.sizes) + 2, MAX_BASIS)
        self._follow()

    def _add_row(self, n: int) -> w.Widget:
        size = self._add_size(n)
        phase = self._track(min=-180, max=180, step=5, description="∠", readout_format=".0f")
        phase.style.description_width = "14px"
        self.phases.append(phase)
        self._on(phase, lambda degrees: self._set(n, size.value, degrees))
        self._on_typed(phase, lambda typed: self._set_phase(n, typed))
        return row(size, phase, wrap=False).add_class("xw-pair")

    def _add_size(self, n: int) -> Track:
        size = self._track(min=0, max=1, step=0.01, style={"description_width": "22px"})
        self.sizes.append(size)
        for on in self._on, self._on_typed:
            on(size, lambda value: self._set(n, value, self._phase(n)))
        return size

    def _track(self, **traits: object) -> Track:
        layout = {"flex": "1 1 50%", "width": "auto", "height": "24px", "margin": "1px 0", "min_width": "0"}
        return Track(layout=layout, **traits)

    def _phase(self, n: int) -> float:
        return self.phases[n].value

    def _set_phase(self, n: int, degrees: float) -> None:
        """The slider holds it first, since an amplitude of 0 has no phase to hold."""
        with self._quietly():
            self.phases[n].place(math.remainder(degrees, 360), -180.0, 180.0, 5.0)
        self._set(n, self.sizes[n].value, degrees)

    def _set(self, n: int, size: float, degrees: float) -> None:
        amplitudes = list(self._amplitudes)
        amplitudes += [0j] * (n + 1 - len(amplitudes))
        amplitudes[n] = cmath.rect(size, math.radians(degrees))
        while len(amplitudes) > 1 and not amplitudes[-1]:
            amplitudes.pop()
        if self._of_levels:
            self.model.superposition = amplitudes
        else:
            self.model.packet.amplitudes = amplitudes

    def _refresh(self) -> None:
        amplitudes, rows = self._amplitudes, list(self._rows.children)
        setup = self._link.loads, self._of_levels
        fresh, self._setup = self._setup != setup, setup
        unasked = min(len(amplitudes), _MOST_LEVELS_UNASKED if self._of_levels else _MOST_UNASKED)
        count = self._asked = max(_SHOWN if fresh else self._asked, unasked)
        put(self._rows, children=(*rows[:count], *map(self._add_row, range(len(rows), count))))
        for unused in rows[count:]:
            free(unused)
        del self.sizes[count:], self.phases[count:]
        if fresh or count != len(rows):
            self._name_rows()
        for n, (size, a) in enumerate(zip(self.sizes, amplitudes + (0j,) * count, strict=False)):
            if fresh or abs(cmath.rect(size.value, math.radians(self._phase(n))) - a) > 1e-12:
                size.place(abs(a), 0.0, max(1.0 if fresh else size.max, abs(a)), 0.01)
                for phase in self.phases[n : n + 1]:
                    phase.place(math.degrees(cmath.phase(a)), -180.0, 180.0, 5.0)
        hidden = len(amplitudes) - count
        put(self._rest, value=text(f"and {hidden} more, which are kept" if hidden > 0 else ""))
        show(self._rest, hidden > 0)


class AmplitudeSizes(AmplitudeControls):
    """The sizes alone, two to a line. Each amplitude keeps its phase."""

    _title = "The start's shape: how much of each state"

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._rows.add_class("xw-pair").add_class("xw-sizes")

    def _add_row(self, n: int) -> w.Widget:
        return self._add_size(n)

    def _phase(self, n: int) -> float:
        return math.degrees(cmath.phase(self._amplitudes[n])) if n < len(self._amplitudes) else 0.0
