"""A slider for the marker, on each side of which the probability is read out."""

from ...base.units import labelled
from ...models.simulation import Simulation
from ...results.result import run_of
from ...results.scattering import marker_for
from ..dispatch import put
from ..parts import show
from ..view import View
from .track import Track, round_step


class MarkerSlider(View):
    """Its range is the stretch that the packet visits."""

    _styled = False

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._track = Track(
            tooltip="The probability is read out on each side of this x",
            layout={"width": "auto", "height": "24px", "margin": "1px 2px"},
            style={"description_width": "104px"},
        )
        self._on(self._track, lambda x: setattr(model, "marker", x))
        self._on_typed(self._track, lambda x: setattr(model, "marker", x))
        self._build(self._track)

    def _refresh(self) -> None:
        model = self.model
        put(self._track, description=labelled("Marker", "length", model.units))
        show(self, not self._link.in_plane)
        if model.result and not (model.problem or self._link.in_plane):
            (low, high), x = run_of(model.result).visited, marker_for(run_of(model.result), model.marker)
            step = round_step(high - low)
            self._track.place(x, step * (min(low, x) // step), step * (max(high, x) // step + 1), step)
            self._track.digits()
