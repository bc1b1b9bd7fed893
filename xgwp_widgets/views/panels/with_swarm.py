"""What the panels that draw the classical swarm share."""

import ipywidgets as w

from ...results.swarm import Swarm
from ...system.coupled import curve_names
from ..dispatch import put
from ..parts import corner_switch, show
from .panel import Panel


class SwarmPanel(Panel):
    """Its switch is the model's ``show_classical``, so all such panels go on and off together."""

    def _swarm_switch(self) -> w.ToggleButton:
        self._classical = corner_switch(
            "Classical", "Draw a swarm of classical particles from the same start"
        )
        self._on(self._classical, lambda value: setattr(self.model, "show_classical", value))
        return self._classical

    def _swarm(self) -> tuple[Swarm | None, str]:
        """The one to draw, or else a few words on why one that is wanted is missing."""
        wanted, coupled = self.model.show_classical, bool(curve_names(self._link.loaded_potential))
        put(self._classical, value=wanted)
        show(self._classical, not coupled)
        if coupled or not wanted:
            return None, ""
        swarm, problem = self._link.swarm
        return swarm, "" if swarm else "out of reach" if problem else "on its way"
