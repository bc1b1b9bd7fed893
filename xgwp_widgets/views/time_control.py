"""The time slider, with play."""

import ipywidgets as w

from ..io.csv_file import labelled
from ..models.simulation import Simulation
from .dispatch import put
from .track import Track
from .view import View, row

_FRAMES = 200


class TimeControl(View):
    """Moves the model's ``time``, which solves nothing again."""

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self.play = w.Play(
            max=_FRAMES, interval=40, tooltip="Play or pause the motion", layout={"flex": "0 0 auto"}
        )
        self.slider = Track(
            tooltip="The moment on show",
            layout={"flex": "1", "width": "auto"},
            style={"description_width": "auto"},
        )
        self._on(self.slider, lambda t: setattr(model, "time", min(t, model.t_final)))
        self._on(self.play, lambda frame: setattr(model, "time", model.t_final * (frame / _FRAMES)))
        self._build(row(self.play, self.slider, wrap=False))

    def _refresh(self) -> None:
        model = self.model
        self.slider.place(model.time, 0.0, model.t_final, model.t_final / _FRAMES)
        self.slider.digits()
        put(self.slider, description=labelled("t", model.units, "time"))
        put(self.play, value=round(_FRAMES * model.time / model.t_final))
