"""Whether the picture can be believed, and the cure in one click if it cannot."""

import html
from typing import Any

import ipywidgets as w

from ..models.simulation import Simulation
from ..models.verdict import sufficient_size, verdict
from .dispatch import post
from .view import View, row, show

# A sign as well as a colour.
_LOOKS = {
    "Converged": ("✓", "#007a58"),
    "Rough": ("≈", "#8f6200"),
    "Wrong": ("✗", "#b84400"),
    "Cannot solve": ("!", "#666"),
}


class StatusLine(View):
    """Converged (error under 0.01), rough, or wrong (over 0.05), or the reason why there is no result."""

    def __init__(self, model: Simulation) -> None:
        super().__init__(model, min_height="42px", justify_content="center")
        self.text = w.HTML(layout={"flex": "1 1 260px", "min_width": "0"})
        self.use_size = self._button("", "Take a basis size that is known to suffice", self._take_size)
        self.use_grid = self._button(
            "Use the grid",
            "Solve on a grid, which is slower but exact",
            lambda: setattr(model, "method", "grid"),
        )
        self.use_size.button_style = self.use_grid.button_style = "primary"
        self._search, self._size, self._judged = self._job(), 0, None
        self._build(row(self.text, self.use_size, self.use_grid))

    def _take_size(self) -> None:
        with self.model.hold_trait_notifications():
            self.model.method, self.model.basis_size = "xgwp", self._size

    def _refresh(self) -> None:
        model = self.model
        if self._judged == (state := (model.result, model.problem, model.boundary)):
            return
        self._judged, found = state, verdict(model)  # type: ignore[assignment]
        sign, colour = _LOOKS[found.level]
        content = f'<span class="xw-mark" style="background:{colour}">{sign} {found.level}</span> {html.escape(found.text)}.'
        content += "".join(f"<br><b>⚠ Caution:</b> {html.escape(caution)}." for caution in found.cautions)
        post(self.text, value=f'<div role="status">{content}</div>')

        run, limits = model.result, model.limits
        curable = (
            not model.problem
            and run.method != "grid"
            and (found.level != "Converged" or run.trusted_until < run.t_final)
        )
        show(self.use_grid, curable)
        show(self.use_size, False)
        self._search.start(
            lambda: sufficient_size(run, limits), self._offer
        ) if curable else self._search.cancel()

    def _offer(self, size: Any) -> None:
        if isinstance(size, int):
            self._size, self.use_size.description = size, f"Use {size} states"
            show(self.use_size, True)
