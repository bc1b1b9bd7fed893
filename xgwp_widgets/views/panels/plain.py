"""The panels that take no mouse."""

import ipywidgets as w

from ...base.checks import choice
from ...base.units import suffix
from ...models.simulation import Simulation
from ...plots.averages import AVERAGES, AveragesPicture
from ...plots.curve_populations import CurvePopulationPicture
from ...plots.field import FieldPicture
from ...plots.ladder_in_time import ClimbPicture
from ...plots.momentum import MomentumPicture
from ...plots.picture import Picture
from ...plots.plane_panels import (
    MarginalPicture,
    ModePopulationPicture,
    ModeSqueezingPicture,
    PlaneAveragesPicture,
    PurityPicture,
)
from ...plots.plot import Plots
from ...plots.populations import PopulationPicture
from ...plots.scattering import EnergyPicture, SidesPicture
from ...plots.spectrum import SpectrumPicture
from ...plots.squeezing import SqueezingPicture
from ...results.result import Result, run_of
from ...results.scattering import marker_for
from ..dispatch import put
from ..parts import show
from .panel import Panel


class EnergiesPanel(Panel):
    """The packet's spread of energies, against the top of the barrier that lies ahead of it."""

    def _make(self) -> list[w.Widget]:
        return [self._add_figure("Energies").widget]

    def _picture(self, result: Result) -> Picture:
        return EnergyPicture(result, before=self._shown)


class SidesPanel(Panel):
    """The probability on each side of the model's marker, against time."""

    def _make(self) -> list[w.Widget]:
        return [self._add_figure("Each side").widget]

    def _picture(self, result: Result) -> Picture:
        return SidesPicture(result, marker_for(run_of(result), self.model.marker))


class FieldPanel(Panel):
    """The pulses against time, or whatever else drives the packet."""

    def _make(self) -> list[w.Widget]:
        return [self._add_figure("Field").widget]

    def _picture(self, result: Result) -> Picture:
        return FieldPicture(result, before=self._shown)


class LevelsInTimePanel(Panel):
    """The populations of the energy levels against time."""

    def _make(self) -> list[w.Widget]:
        return [self._add_figure("Levels in time").widget]

    def _picture(self, result: Result) -> Picture:
        return ClimbPicture(result)


class CurvesPanel(Panel):
    """The probability on each diabatic curve against time, or on each ``adiabatic`` one."""

    def __init__(self, model: Simulation, adiabatic: bool = False) -> None:
        self._adiabatic = bool(adiabatic)
        super().__init__(model)

    def _make(self) -> list[w.Widget]:
        return [self._add_figure(f"{'Adiabatic' if self._adiabatic else 'Diabatic'} populations").widget]

    def _picture(self, result: Result) -> Picture:
        return CurvePopulationPicture(result, self._adiabatic)

    _plane_picture = _picture


class PurityPanel(Panel):
    """In the plane: how little x is entangled with y, against time."""

    def _make(self) -> list[w.Widget]:
        return [self._add_figure("Purity").widget]

    def _picture(self, result: Result) -> Picture:
        return PurityPicture(result)

    _plane_picture = _picture


class DensityInYPanel(Panel):
    """In the plane: the density of y, whatever x is."""

    def _make(self) -> list[w.Widget]:
        return [self._add_figure("Density in y").widget]

    def _picture(self, result: Result) -> Picture:
        return MarginalPicture(result, 1, self.model.exact if self.model.show_exact else None)

    _plane_picture = _picture


class PopulationPanel(Panel):
    """|aₙ|² on a log scale. For the grid, these are the exact state's projection on the basis."""

    def _make(self) -> list[w.Widget]:
        return [self._add_figure("Populations").widget]

    def _picture(self, result: Result) -> Picture:
        return PopulationPicture(result)

    def _plane_picture(self, result: Result) -> Picture:
        return ModePopulationPicture(result)


class SqueezingPanel(Panel):
    """r on the left axis, and the angles φ and θ on the right. φ is followed continuously while r > 0."""

    def _make(self) -> list[w.Widget]:
        return [self._add_figure("Squeezing", right_axis=True).widget]

    def _picture(self, result: Result) -> Picture:
        return SqueezingPicture(result, before=self._shown)

    def _plane_picture(self, result: Result) -> Picture:
        return ModeSqueezingPicture(result, before=self._shown)


class MomentumPanel(Panel):
    """The density in momentum, against Heller's approximation, in a window that follows the packet."""

    def _make(self) -> list[w.Widget]:
        return [self._add_figure("Momentum density").widget]

    def _picture(self, result: Result) -> Picture:
        return MomentumPicture(result)


class AveragesPanel(Panel):
    """⟨x⟩ and Δx, ⟨p⟩ and Δp, or the energy and the norm, as ``show`` is "position", "momentum" or "energy"."""

    def __init__(self, model: Simulation, show: str = "position") -> None:
        self._show = choice("show", show, AVERAGES)
        super().__init__(model)

    def _make(self) -> list[w.Widget]:
        return [self._add_figure(f"Average {self._show}", right_axis=True).widget]

    def _picture(self, result: Result) -> Picture:
        return AveragesPicture(result, self._show)

    def _plane_picture(self, result: Result) -> Picture:
        return PlaneAveragesPicture(result, self._show)


class SpectrumPanel(Panel):
    """|⟨ψ(0)|ψ(t)⟩| against time, and the intensity against absolute energy."""

    def _make(self) -> list[w.Widget]:
        self._longer, self._needed = self._button("", "Run for longer, on the grid", self._run_longer), 0.0
        show(self._longer, False)
        figures = [self._add_figure(name).widget for name in ("Autocorrelation", "Spectrum")]
        return [*figures, self._longer.add_class("xw-corner").add_class("xw-with-plots")]

    def _run_longer(self) -> None:
        with self.model.hold_trait_notifications():
            self.model.method, self.model.t_final = "grid", self._needed

    def _draw(self, plots: Plots) -> None:
        super()._draw(plots)
        assert isinstance(self._current, SpectrumPicture)
        self._needed = self._current.time_to_resolve or 0.0
        put(
            self._longer,
            description=f"Run to t = {self._needed:g}{suffix('time', self.model.units)} to resolve them",
        )
        show(self._longer, self._needed)

    def _picture(self, result: Result) -> Picture:
        return SpectrumPicture(result)
