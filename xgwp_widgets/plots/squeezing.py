"""The squeezing parameters against time."""

import numpy as np

from . import sampling
from .axis import steady
from .picture import History
from .plot import Curve, Mark, Plots
from .style import SERIES

_UNSQUEEZED = 1e-6  # below this r, φ means nothing
LEAST_R = 0.1  # on the axis, so that no squeezing looks like none


class SqueezingPicture(History):
    """r on the left axis, and the angles φ and θ on the right. φ is followed continuously while r > 0."""

    def _draw(self) -> Plots:
        t, (_, y_before, right_before) = (
            sampling.trajectory_times(self._run.moving_basis()),
            self._axes_before,
        )
        frame = self.result.frame_at(t)
        r, theta = frame.r, frame.theta
        defined = r > _UNSQUEEZED
        phi = np.unwrap(frame.phi[defined])
        marks: dict[str, Mark] = {
            "r": Curve(SERIES[0], t, r, "r"),
            "theta": Curve(SERIES[2], t, theta, "theta", on_right_axis=True, layer=1),
            "phi": Curve(SERIES[1], t[defined], phi, "phi", on_right_axis=True),
        }
        left = steady(y_before, 0, max(r.max(), LEAST_R), "r")
        right = steady(right_before, phi.min(initial=0), max(phi.max(initial=0), theta.max()), "φ, θ (rad)")
        legend = ("r", SERIES[0]), ("φ", SERIES[1]), ("θ", SERIES[2])
        return (self._against_time("Squeezing", left, marks, *legend, right=right),)
