"""What every panel shares: it draws a run once, a moment often, and nothing while it is out of sight."""

from collections.abc import Callable
from typing import Any

import ipywidgets as w
import traitlets

from ...core.checks import Array
from ...core.runs.result import Result
from ...models.job import message
from ...models.simulation import Simulation
from ..dispatch import put
from ..parts import show, text
from ..plotting.plot import Plot
from ..view import View

HEIGHT = 218


class Panel(View):
    """One or more plots of a model's result."""

    #: While False, the panel computes nothing. It catches up when it is switched on again.
    active = traitlets.Bool(True)

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._drawn: Any = None
        self._plots: list[Plot] = []
        self._message = w.HTML(layout={"display": "none"})
        self._build(*self._make(), self._message)
        self.observe(self._follow, "active")

    @property
    def figures(self) -> list[Any]:
        """The bqplot figures."""
        return [plot.figure for plot in self._plots]

    def columns(self) -> dict[str, Array]:
        """The curves on show, by headings that carry their units."""
        return {name: values for plot in self._plots for name, values in plot.columns().items()}

    def _make(self) -> list[w.Widget]:
        """Make the marks, once, and return the widgets to show."""
        raise NotImplementedError

    def _draw_run(self, run: Result) -> None:
        """What stays the same while time plays."""

    def _draw_moment(self, run: Result, t: float) -> None:
        """What changes with the time."""

    def _add_plot(self, name: str, height: int = HEIGHT, **options: bool) -> Plot:
        self._plots.append(plot := Plot(name, height, **options))
        return plot

    def _label(self, name: str, quantity: str) -> str:
        return self.model.result.units._label(name, quantity)

    def _say(self, content: str) -> None:
        put(self._message, value=text(content))
        show(self._message, content)

    def _grey(self, stale: bool) -> None:
        for figure in self.figures:
            (figure.add_class if stale else figure.remove_class)("xw-stale")

    def _redraw(self, _: Any = None) -> None:
        self._drawn = None
        self._follow()

    def _refresh(self) -> None:
        model = self.model
        if not self.active or model.problem:
            for job in self._jobs:
                job.cancel()
                self._drawn = None
            if self.active:
                self._grey(True)
            return
        try:
            if self._drawn != (state := (model.result, model.boundary)):
                self._say("")
                self._grey(False)
                self._draw_run(model.result)
                self._drawn = state
            self._draw_moment(model.result, model.time)
        except Exception as error:  # it would show nowhere else
            self._fail(error)

    def _fail(self, error: Exception) -> None:
        self._drawn = None
        self._grey(True)
        self._say(f"This panel cannot be drawn: {message(error)}")

    def _later(self, work: Callable[[], Any], draw: Callable[[Any], None]) -> None:
        """Work out something slow once the settings rest. Until then the old picture is greyed."""

        def done(outcome: Any) -> None:
            try:
                if isinstance(outcome, Exception):
                    raise outcome
                draw(outcome)
                self._grey(False)
            except Exception as error:
                self._fail(error)
                self._drawn = self.model.result, self.model.boundary

        self._grey(True)
        (self._jobs[0] if self._jobs else self._job()).start(work, done, delay=0.1)


def method_name(run: Result) -> str:
    return {"xgwp": "XGWP", "gwp": heller_name(run), "grid": "grid"}[run.method]


def heller_name(run: Result) -> str:
    """Heller's approximation is a Gaussian only if the start is one."""
    return "Gaussian" if run._problem.initial.shape == (1, 1) else "uncoupled"
