"""The stage: the packet on its potential, where it can be placed and thrown."""

from functools import partial

import bqplot as bq
import ipywidgets as w

from ...base.warnings import WRONG
from ...models.solving import by_hand
from ...plots.picture import Picture
from ...plots.potential import PotentialPicture, momentum_at
from ...results.result import Result, accuracy_of, has_one_psi, run_of
from ...results.scattering import barrier_ahead, marker_for
from ..dispatch import put
from ..parts import corner_switch, show
from .with_swarm import SwarmPanel


class PotentialPanel(SwarmPanel):
    """U(x), with |ψ| drawn on one scale for the whole run, at the height of the packet's energy.

    Faint copies mark its way, and the true packet stands beside one that is wrong.
    Dragging the dot places the packet, and dragging the arrow's head throws it.
    """

    _with_marker, _loads, _range, _example = False, -1, 1.0, ""

    def _make(self) -> list[w.Widget]:
        figure = self._add_figure("Potential")
        for name in "grip", "throw":
            figure.wire(name, partial(self._make_draggable, name))
        self._show_phase = corner_switch("Phase", "Colour the packet by the phase of its wave function")
        self._show_phase.observe(self._follow, "value")
        self._adiabatic = corner_switch(
            "Adiabatic", "Show the curves that the coupling makes, and the part on each"
        )
        self._adiabatic.observe(self._follow, "value")
        show(self._adiabatic, False)
        return [figure.widget, self._swarm_switch().add_class("xw-second"), self._show_phase, self._adiabatic]

    def _picture(self, result: Result) -> Picture:
        model, pure = self.model, has_one_psi(result)
        swarm, no_swarm = self._swarm()
        at_barrier = model.show_classical and run_of(result).problem.p0 and barrier_ahead(run_of(result))
        shown = self._with_marker or model.marker is not None or at_barrier
        failed = model.show_exact and not run_of(result).solver.exact and accuracy_of(result).largest > WRONG
        put(self._show_phase, disabled=not pure)
        if self._example != model.title:
            self._example = model.title
            put(self._adiabatic, value=False)
        show(self._adiabatic, coupled := run_of(result).problem.curves > 1)
        show(self._show_phase, not coupled)
        return PotentialPicture(
            result,
            model.well,
            model.boundary[0] if model.boundary else None,
            marker_for(run_of(result), model.marker) if shown else None,
            phase=self._show_phase.value and pure,
            fastest=self._fastest(),
            dragged=bool(self._in_hand),
            adiabatic=coupled and self._adiabatic.value,
            swarm=swarm,
            no_swarm=no_swarm,
            true=model.exact if failed else None,
            no_truth=("out of reach" if self._link.exact_out_of_reach else "on its way") if failed else "",
            before=self._shown,
        )

    def _fastest(self) -> float:
        """The momentum of the longest arrow. It holds still in a drag."""
        if not self._in_hand and self._loads != self._link.loads:
            self._loads, self._range = self._link.loads, max(map(abs, self._link.slider_range("packet.p0")))
        return self._range

    def _make_draggable(self, name: str, handle: bq.Scatter) -> None:
        handle.enable_move = handle.update_on_move = handle.restrict_x = True
        handle.on_drag_start(lambda *_: self._drag([name]))
        handle.on_drag_end(lambda *_: self._drag([]))
        handle.observe(lambda _: self._moved(name, handle), "x")

    def _drag(self, marks: list[str]) -> None:
        """The start is what is being changed, so it comes into view."""
        self._in_hand, self._current = marks, None
        if marks:
            self.model.time = 0
        self._follow()

    @by_hand()
    def _moved(self, name: str, handle: bq.Scatter) -> None:
        model = self.model
        if self._syncing or len(handle.x) != 1 or model.result is None:
            return
        problem = run_of(model.result).problem
        x, x0 = float(handle.x[0]), problem.x0 * problem.length
        if name == "throw":
            model.packet.p0 = momentum_at(x - x0, self._shown[0].x, self._range)
        elif model.start == "packet":
            model.packet.x0 = x
        else:
            model.shift += x - x0
