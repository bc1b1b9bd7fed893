"""The panels that take no mouse."""

import ipywidgets as w

from ...base.checks import choice
from ...base.units import suffix
from ...models.simulation import Simulation
from ...plots.averages import AVERAGES, AveragesPicture
from ...plots.named import PANELS, PLANE_PANELS
from ...plots.picture import Picture
from ...plots.plane_panels import MarginalPicture, PlaneAveragesPicture
from ...plots.plot import Plots
from ...plots.scattering import SidesPicture
from ...plots.spectrum import SpectrumPicture
from ...results.plane_result import is_in_plane
from ...results.result import Result
from ..dispatch import put
from ..parts import show
from .panel import Panel


class NamedPanel(Panel):
    """One figure, which by default shows the picture that ``plots/named.py`` has under ``_picture_name``."""

    _picture_name: str
    _figure_name: str
    _right_axis = False

    def _make(self) -> list[w.Widget]:
        return [self._add_figure(self._figure_name, right_axis=self._right_axis).widget]

    def _picture(self, result: Result) -> Picture:
        # Where there is only one for the other dimension, that one says why it cannot be drawn.
        known = PANELS | PLANE_PANELS if is_in_plane(result) else PLANE_PANELS | PANELS
        return known[self._picture_name](result, before=self._shown)


class EnergiesPanel(NamedPanel):
    """The packet's spread of energies, against the top of the barrier that lies ahead of it.

    Parameters
    ----------
    model
        The model to show.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> model = xw.Simulation(xw.Formula("0 x"), xw.Packet(p0=10, width=5), t_final=1)
    >>> panel = xw.EnergiesPanel(model)
    >>> print(panel.columns()["packet: density"].max().round(1))  # 1/(√(2π) ΔE), with ΔE = p₀ Δp = 1
    0.4
    """

    _picture_name, _figure_name = "energies", "Energies"


class SidesPanel(NamedPanel):
    """The probability on each side of the model's marker, against time.

    Parameters
    ----------
    model
        The model to show. Its ``marker`` is the x that divides the sides.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> model = xw.Simulation(xw.Harmonic(k=1), xw.Packet(x0=2), t_final=3.1416)
    >>> panel = xw.SidesPanel(model)
    >>> model.settle()
    >>> print(panel.columns()["right: probability"][[0, -1]].round(2))  # it swings across in half a period
    [1. 0.]
    """

    _figure_name = "Each side"

    def _picture(self, result: Result) -> Picture:
        return SidesPicture(result, self.model.marker)


class FieldPanel(NamedPanel):
    """The pulses against time, or whatever else drives the packet.

    Parameters
    ----------
    model
        A model whose potential changes with time.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> model = xw.Simulation(xw.Formula("x^2/2 - 3 x sin(t)"), xw.Packet(), t_final=2)
    >>> panel = xw.FieldPanel(model)
    >>> print(panel.columns()["force at x = 0: force"].max().round(2))  # −∂U/∂x = 3 sin t
    3.0
    """

    _picture_name, _figure_name = "field", "Field"


class LevelsInTimePanel(NamedPanel):
    """The populations of the energy levels against time.

    Parameters
    ----------
    model
        A model whose potential has a well.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> model = xw.Simulation(xw.Harmonic(k=1), xw.Packet(x0=2), t_final=3.1416)
    >>> panel = xw.LevelsInTimePanel(model)
    >>> model.settle()
    >>> print(panel.columns()["population of v = 0"][-1].round(3))  # exp(−x₀²/2)
    0.135
    """

    _picture_name, _figure_name = "levels in time", "Levels in time"


class CurvesPanel(NamedPanel):
    """The probability on each of the coupled curves, against time.

    Parameters
    ----------
    model
        A model of coupled curves.
    adiabatic
        Whether to show the adiabatic curves' populations, in place of the diabatic ones.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> curves = xw.Coupled({"a": xw.Harmonic(1), "b": xw.Harmonic(1)}, {("a", "b"): 0.5})
    >>> model = xw.Simulation(curves, xw.Packet(), t_final=1)
    >>> panel = xw.CurvesPanel(model)
    >>> model.settle()
    >>> print(panel.columns()["b: population"][-1].round(2))  # Rabi's sin²(0.5 t)
    0.23
    """

    def __init__(self, model: Simulation, adiabatic: bool = False) -> None:
        self._picture_name = "adiabatic populations" if adiabatic else "curve populations"
        self._figure_name = "Adiabatic populations" if adiabatic else "Diabatic populations"
        super().__init__(model)


class PurityPanel(NamedPanel):
    """In the plane: how little x is entangled with y, against time."""

    _picture_name, _figure_name = "purity", "Purity"


class DensityInYPanel(NamedPanel):
    """In the plane: the density of y, whatever x is."""

    _figure_name = "Density in y"

    def _picture(self, result: Result) -> Picture:
        return MarginalPicture(result, 1, self._exact)


class PopulationPanel(NamedPanel):
    """The populations |aₙ|² of the moving oscillator states, on a log scale.

    For a run on the grid, they are the exact state's projection on those states.

    Parameters
    ----------
    model
        The model to show.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> model = xw.Simulation(xw.Harmonic(k=1), xw.Packet(x0=2), t_final=3.1416)
    >>> panel = xw.PopulationPanel(model)
    >>> print(panel.columns()["population"][:3].round(3))  # a Gaussian stays one in a parabola
    [1. 0. 0.]
    """

    _picture_name, _figure_name = "populations", "Populations"


class SqueezingPanel(NamedPanel):
    """The squeezing r of the moving basis against time, with the angles φ and θ, in radians, on the right axis.

    φ is followed continuously while r > 0. In the plane it shows the r of each mode.

    Parameters
    ----------
    model
        The model to show.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> model = xw.Simulation(xw.Harmonic(k=4), xw.Packet(), t_final=0.7854)
    >>> panel = xw.SqueezingPanel(model)
    >>> print(panel.columns()["r: r"].max().round(3))  # the width falls to a half, so r = ln 2
    0.693
    """

    _picture_name, _figure_name = "squeezing", "Squeezing"
    _right_axis = True


class MomentumPanel(NamedPanel):
    """The density in momentum, against Heller's approximation, on axes that follow the packet.

    Parameters
    ----------
    model
        The model to show.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> model = xw.Simulation(xw.Harmonic(k=1), xw.Packet(x0=2), t_final=3.1416)
    >>> panel = xw.MomentumPanel(model)
    >>> print(panel.columns()["XGWP: density"].max().round(2))  # 1/√π
    0.56
    """

    _picture_name, _figure_name = "momentum", "Momentum density"


class AveragesPanel(NamedPanel):
    """An average against time, beside its value for a classical particle.

    Parameters
    ----------
    model
        The model to show.
    show
        "position" for ⟨x⟩ and Δx, "momentum" for ⟨p⟩ and Δp, or "energy" for ⟨E⟩ and the norm.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> model = xw.Simulation(xw.Harmonic(k=1), xw.Packet(x0=2), t_final=3.1416)
    >>> panel = xw.AveragesPanel(model)
    >>> model.settle()
    >>> print(panel.columns()["⟨x⟩: ⟨x⟩"][-1].round(3))  # x₀ cos t
    -2.0
    """

    _right_axis = True

    def __init__(self, model: Simulation, show: str = "position") -> None:
        self._show = choice("show", show, AVERAGES)
        self._figure_name = f"Average {show}"
        super().__init__(model)

    def _picture(self, result: Result) -> Picture:
        return (PlaneAveragesPicture if is_in_plane(result) else AveragesPicture)(result, self._show)


class SpectrumPanel(Panel):
    """The autocorrelation |⟨ψ(0)|ψ(t)⟩| against time, and the spectrum against absolute energy.

    Parameters
    ----------
    model
        A model whose potential does not change with time.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> model = xw.Simulation(xw.Harmonic(k=1), xw.Packet(x0=2), t_final=3.1416)
    >>> panel = xw.SpectrumPanel(model)
    >>> model.settle()
    >>> print(panel.columns()["autocorrelation: |⟨ψ(0)|ψ(t)⟩|"][-1].round(3))  # exp(−x₀²)
    0.018
    """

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
        end = f"{self._needed:g}{suffix('time', self.model.units)}"
        put(self._longer, description=f"Run to t = {end} to resolve them")
        show(self._longer, self._needed)

    def _picture(self, result: Result) -> Picture:
        return SpectrumPicture(result)
