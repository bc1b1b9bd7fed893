"""The time slider, with play."""

import ipywidgets as w

from ...base.units import labelled
from ...models.simulation import Simulation
from ..dispatch import put
from ..parts import row
from ..view import View
from .track import Track

_FRAMES = 200


class TimeControl(View):
    """Moves the model's ``time``, which solves nothing again."""

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._play = w.Play(
            max=_FRAMES, interval=40, tooltip="Play or pause the motion", layout={"flex": "0 0 auto"}
        )
        self._slider = Track(
            tooltip="The moment on show",
            layout={"flex": "1", "width": "auto"},
            style={"description_width": "auto"},
        )
        self._on(self._slider, lambda t: setattr(model, "time", min(t, model.t_final)))
        self._on(self._play, lambda frame: setattr(model, "time", model.t_final * (frame / _FRAMES)))
        self._build(row(self._play, self._slider, wrap=False))

    def _refresh(self) -> None:
        model = self.model
        self._slider.place(model.time, 0.0, model.t_final, model.t_final / _FRAMES)
        self._slider.digits()
        put(self._slider, description=labelled("t", "time", model.units))
        put(self._play, value=round(_FRAMES * model.time / model.t_final))
