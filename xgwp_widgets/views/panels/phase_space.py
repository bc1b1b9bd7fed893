"""The Wigner function, in which squeezing is a stretch and a tilt."""

from typing import Any

import bqplot as bq
import ipywidgets as w
import numpy as np

from ...core.checks import Array
from ...core.runs.result import Result
from ...models import windows
from ..dispatch import put
from ..plotting.axis import roomy
from ..plotting.picture import Picture
from ..style import BLUE, GUIDE, HELLER, PINK, RED, rgb
from .panel import HEIGHT, Panel

_PIXELS = 160, 220


class PhaseSpacePanel(Panel):
    """W(x, p) with the classical orbit and the frame's uncertainty ellipse, or as the moving frame sees it.

    Dragging the start point sets x₀ and p₀.
    """

    def _make(self) -> list[w.Widget]:
        plot = self._plot = self._add_plot("Phase space", 2 * HEIGHT - 32)
        self._picture = Picture(plot)
        self._orbit, self._ellipse = plot.line(GUIDE), plot.line(HELLER._replace(width=1.6))
        self._handle = plot.add(
            bq.Scatter,
            colors=[PINK],
            marker="diamond",
            default_size=200,
            enable_move=True,
            update_on_move=True,
        )
        self._dragging = False
        self._handle.on_drag_start(lambda *_: self._drag(True))
        self._handle.on_drag_end(lambda *_: self._drag(False))
        self._handle.observe(self._moved, ["x", "y"])
        self._view = w.ToggleButtons(
            options=[("Whole orbit", "orbit"), ("Close up", "close"), ("Moving frame", "moving")],
            tooltips=[
                "Plain x and p, over the whole run",
                "Plain x and p, in a window that follows the packet",
                "With the shift and the squeezing undone: Heller's Gaussian is a disc, and the rest is what XGWP adds",
            ],
            style={"button_width": "auto"},
        )
        self._view.observe(self._redraw, "value")
        return [self._view, plot.figure]

    def _drag(self, dragging: bool) -> None:
        self._dragging = dragging  # the axes must hold still under the hand
        if not dragging:
            self._redraw()

    def _moved(self, _: Any) -> None:
        model, handle = self.model, self._handle
        if self._syncing or not len(handle.x) == len(handle.y) == 1 or model.result is None:
            return
        with model.hold_trait_notifications():
            if model.start == "packet":
                model.packet.x0 = float(handle.x[0])
            else:
                model.shift += float(handle.x[0] - model.result.frame_at(0).x0)
            model.packet.p0 = float(handle.y[0])

    def _draw_run(self, run: Result) -> None:
        plot, view = self._plot, self._view.value
        frame = run.frame_at(windows.path_times(run))
        if view == "moving":
            reach = roomy(0, 3 + 1.2 * np.sqrt(2 * run._problem.size_for(0.1)))[1]
            plot.x.set(-1.6 * reach, 1.6 * reach, "x in the frame")
            plot.y.set(-reach, reach, "p in the frame")
        elif view == "orbit" and not self._dragging:
            p = np.concatenate(
                [frame.p0, run.mean_p + 3.5 * run.momentum_width, run.mean_p - 3.5 * run.momentum_width]
            )
            left, right = windows.visited(run)
            low, high = min(left, frame.x0.min()), max(right, frame.x0.max())
            plot.x.set(*roomy(low - 0.03 * (high - low), high), self._label("x", "length"))
            plot.y.set(*roomy(p.min(), p.max()), self._label("p", "momentum"))
        self._path = frame.x0, frame.p0
        if view != "moving":
            plot.draw(self._orbit, *self._path, "classical orbit")
        else:
            plot.draw(self._orbit)
        if not self._dragging:
            shown = slice(int(view == "orbit"))
            put(self._handle, x=np.array(frame.x0[shown]), y=np.array(frame.p0[shown]))
        orbit = [("orbit", GUIDE)] * (view != "moving") + [("◆ drag me", PINK)] * (view == "orbit")
        plot.legend("Wigner", ("■ > 0", BLUE), ("■ < 0", RED), ("2σ", HELLER), *orbit)

    def _draw_moment(self, run: Result, t: float) -> None:
        plot = self._plot
        moving = self._view.value == "moving"
        turn = np.exp(2j * np.pi * np.linspace(0, 1, 65))
        if moving:
            x, p = (
                np.linspace(*axis.limits, count)
                for axis, count in zip((plot.x, plot.y), _PIXELS, strict=True)
            )
            plot.draw(self._ellipse, np.sqrt(2) * turn.real, np.sqrt(2) * turn.imag)
        else:  # the picture covers the packet alone, so that a needle still has its pixels
            ends = windows.positions(run, t)[[0, -1]], windows.momenta(run, t)[[0, -1]]
            x, p = (np.linspace(low, high, count) for (low, high), count in zip(ends, _PIXELS, strict=True))
            if self._view.value == "close":
                plot.x.set(x[0], x[-1], self._label("x", "length"))
                plot.y.set(p[0], p[-1], self._label("p", "momentum"))
                plot.draw(self._orbit, *self._path, "classical orbit")
            f = run.frame_at(t)
            reach = (
                np.sqrt(2) * f._length * (f.epsilon * turn).real,
                np.sqrt(2) / f._length * (f.epsilon_dot * turn).real,
            )
            plot.draw(self._ellipse, f.x0 + reach[0], f.p0 + reach[1])
        self._picture.draw(_colours(run.wigner(x, p, t, moving=moving)), x, p)


def _colours(wigner: Array) -> Array:
    """Clear at zero, so that it suits both themes. The root brings faint fringes out, alike for both signs."""
    strength = (abs(wigner) / max(abs(wigner).max(), 1e-3)) ** 0.6
    return np.concatenate(
        [np.where(wigner[..., None] < 0, rgb(RED), rgb(BLUE)), strength[..., None]], axis=-1
    )
