"""The convergence with the basis size. A click takes one of the sizes."""

import bqplot as bq
import ipywidgets as w

from ...models.job import message
from ...models.solving import longer
from ...models.verdict import advised
from ...plots.convergence import ConvergencePicture
from ...plots.picture import Picture
from ...results.result import Result, run_of
from ...scenarios.convergence import Convergence, convergence
from ...scenarios.scenario import Scenario
from ..parts import grid, text
from .panel import Panel

_FOR_STUDY = 2  # times the model's limit, for all the basis sizes together
_HELP = (
    "The error is the distance from the true wave function: 0 is perfect, and about 1.4 is unrelated. "
    "Below 0.01 no change can be seen, and above 0.05 the picture misleads.\n\n"
    "A curve that falls steadily means that more states will help. One that stays flat means that the packet "
    "has outgrown the moving basis, and needs the grid.\n\nClick a point to take its basis size."
)


class ConvergencePanel(Panel):
    """The error against the basis size and against time, and the density for several basis sizes.

    Parameters
    ----------
    model
        The model to show. A click on a point sets its ``basis_size``.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> model = xw.Simulation(xw.Harmonic(k=1), xw.Packet(x0=2), t_final=3.1416)
    >>> panel = xw.ConvergencePanel(model)
    >>> model.settle()
    >>> print(panel.columns()["XGWP: largest error"].max() < 1e-5)  # one state is enough in a parabola
    True
    """

    def _make(self) -> list[w.Widget]:
        self._study: Convergence | None = None
        self._studied: Scenario | None = None
        self._asked_for: Result | None = None
        by_size, *_ = (self._add_figure(name) for name in ("Error by size", "Error in time", "Densities"))
        by_size.wire("sizes", self._make_clickable)
        explanation = w.HTML(text(_HELP), layout={"margin": "24px 12px 0"}).add_class("xw-with-plots")
        return [grid(*self.figures, explanation)]

    def _make_clickable(self, points: bq.Scatter) -> None:
        points.on_element_click(lambda _, event: self._choose(event["data"]["index"]))

    def _choose(self, index: int) -> None:
        if self._study is not None:
            with self.model.hold_trait_notifications():
                self.model.method, self.model.basis_size = "xgwp", int(self._study.sizes[index])

    def _update(self, result: Result) -> None:
        if result is not self._asked_for:
            self._asked_for = result
            self._ask_for_study()
        if self._study is not None:
            super()._update(result)

    def _why_not(self, error: Exception) -> str:
        if self.model.result and run_of(self.model.result).solver.exact:
            reason = advised(self.model, message(error))
            return f"There is no basis size to converge here, as the grid checks itself. For XGWP, {reason}."
        return super()._why_not(error)

    def _ask_for_study(self) -> None:
        """One study serves every method and basis size."""
        scenario = self.model.scenario.replace(basis_size=1, method="xgwp")
        limits = longer(self.model.limits, _FOR_STUDY)

        def take(study: Convergence) -> None:
            self._study, self._studied = study, scenario
            self._follow()

        if scenario != self._studied:
            self._study = self._studied = None
            self._later(lambda: convergence(scenario, limits=limits), take)

    def _picture(self, result: Result) -> Picture:
        assert self._study is not None
        return ConvergencePicture(result, self._study, self._exact)

    def _forget(self) -> None:
        super()._forget()
        self._asked_for = None
