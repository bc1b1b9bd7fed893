"""Whether the run is converged, with buttons that make it so."""

from collections.abc import Collection

import ipywidgets as w
from traitlets import Bunch

from ...models.advice import SETTINGS
from ...models.simulation import Simulation
from ...models.verdict import sufficient_size, verdict
from ...presets import through_crossing
from ...results.result import run_of
from ..dispatch import post, put
from ..parts import row, show, status
from ..view import View

# A sign as well as a colour.
_LOOKS = {
    "Converged": ("✓", "good"),
    "Rough": ("≈", "fair"),
    "Wrong": ("✗", "bad"),
    "Coarse": ("…", "none"),
    "Solving": ("…", "none"),
    "Cannot solve": ("!", "none"),
}


class StatusLine(View):
    """Whether the run is converged (error under 0.01), rough or wrong (over 0.05), or why there is no result.

    Parameters
    ----------
    model
        The model to judge. If its run is not converged, buttons offer a larger basis or the grid.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> print(xw.StatusLine(xw.Simulation(xw.Harmonic(k=1))))  # doctest: +ELLIPSIS
    StatusLine: U = k (x − center)²/2. Converged: error about ...
    """

    _lacking: Collection[str] = ()  # the settings that have no control beside it, and so make no advice

    def __init__(self, model: Simulation) -> None:
        super().__init__(model, min_height="42px", justify_content="center")
        self._text = w.HTML(layout={"flex": "1 1 260px", "min_width": "0"})
        self._use_size = self._button("", "Take a basis size that is known to suffice", self._take_size)
        self._use_grid = self._button(
            "Use the exact grid",
            "Solve on a grid, which is slower but exact",
            lambda: setattr(model, "method", "grid"),
        )
        self._couple = self._button(
            "Couple the curves", "Follow the molecule through its crossing", self._cross
        )
        for button in self._use_size, self._use_grid, self._couple:
            button.button_style = "primary"
        self._bar = w.FloatProgress(max=1, layout={"width": "250px"}, style={"description_width": "70px"})
        self._link.watch_progress(self._advance)
        self._search, self._size = self._job(), 0
        self._judged: object = None
        self._build(row(self._text, self._bar, self._use_size, self._use_grid, self._couple))

    def _advance(self, change: Bunch) -> None:
        task, share = change.new
        put(self._bar, value=share, description="checking" if task.startswith("check") else "solving")

    def _cross(self) -> None:
        if scenario := through_crossing(self.model.scenario):
            self.model.load(scenario)

    def _disconnect(self) -> None:
        self._link.watch_progress(self._advance, False)
        super()._disconnect()

    def _take_size(self) -> None:
        with self.model.hold_trait_notifications():
            self.model.method, self.model.basis_size = "xgwp", self._size

    def _refresh(self) -> None:
        model = self.model
        if self._judged == (state := (model.result, model.problem, model.boundary)):
            return
        self._judged, found = state, verdict(model, self._lacking)
        sign, tone = _LOOKS[found.level]
        post(self._text, value=status(f"{sign} {found.level}", tone, f"{found.text}.", *found.cautions))

        show(self._bar, found.level in ("Solving", "Coarse"))
        show(self._couple, found.past_boundary and through_crossing(model.scenario))
        run, limits = None if model.problem else model.result, model.limits
        short = run and (found.level != "Converged" or run.trusted_until < run.t_final)
        curable = run and short and not (run_of(run).solver.exact or self._link.coarse)
        show(self._use_grid, curable)
        show(self._use_size, False)
        if run and curable:
            self._search.start(lambda: sufficient_size(run, limits), self._offer)
        else:
            self._search.cancel()

    def _offer(self, size: int | Exception | None) -> None:
        if isinstance(size, int):
            self._size, self._use_size.description = size, f"Use {size} states"
            show(self._use_size, True)


class StatusLineBeside(StatusLine):
    """For a view with only these sliders."""

    def __init__(self, model: Simulation, sliders: Collection[str]) -> None:
        self._lacking = SETTINGS.difference(sliders)
        super().__init__(model)
