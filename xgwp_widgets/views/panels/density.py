"""The density, with a switch to the wave function."""

from dataclasses import replace

import ipywidgets as w

from ...plots.density import DensityPicture
from ...plots.picture import Picture
from ...plots.plane_panels import MarginalPicture
from ...results.plane_result import is_in_plane
from ...results.result import Result, has_one_psi
from ..dispatch import put
from ..parts import corner_switch, show
from .panel import Panel


class DensityPanel(Panel):
    """|ψ|² by the model's method, against Heller's approximation and the exact answer. Or Re ψ and Im ψ.

    In the plane it is the density of x, whatever y is.

    Parameters
    ----------
    model
        The model to show.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> model = xw.Simulation(xw.Harmonic(k=1), xw.Packet(x0=2), t_final=3.1416)
    >>> panel = xw.DensityPanel(model)
    >>> print(panel.columns()["XGWP: |ψ|²"].max().round(2))  # 1/√π
    0.56
    """

    _heller = True  # whether Heller's approximation is drawn too

    def _make(self) -> list[w.Widget]:
        self._time_drawn = self.model.time
        self._show_parts = corner_switch(
            "Re, Im", "Show the real and imaginary parts of the wave function in place of the density"
        )
        self._show_parts.observe(self._follow, "value")
        return [self._add_figure("Density").widget, self._show_parts]

    def _for_film(self, picture: Picture) -> Picture:
        return replace(picture, held=False) if isinstance(picture, DensityPicture) else picture

    def _picture(self, result: Result) -> Picture:
        show(self._show_parts, not is_in_plane(result))
        if is_in_plane(result):
            return MarginalPicture(result, 0, self._exact)
        model, pure = self.model, has_one_psi(result)
        held, self._time_drawn = model.time == self._time_drawn, model.time
        put(self._show_parts, disabled=not pure)
        self._current = None  # its axes go on from those of the last moment, so an older one will not do
        return DensityPicture(
            result,
            exact=self._exact,
            wanted=model.show_exact,
            out_of_reach=self._link.exact_out_of_reach,
            parts=self._show_parts.value and pure,
            held=held,
            heller=self._heller,
            before=self._shown,
        )
