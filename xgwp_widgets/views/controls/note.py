"""The title of the problem, and what to look for."""

import ipywidgets as w

from ...models.simulation import Simulation
from ..dispatch import post
from ..parts import text
from ..view import View

_CHANGED = "You have changed this example, so its note may no longer be true. Reset it to read that again."


class Note(View):
    """A note that is no longer true keeps its room, or the sliders below it would move under the hand."""

    _styled = False

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._words = w.HTML(layout={"margin": "4px 8px 2px 2px"})
        self._build(self._words)

    def _refresh(self) -> None:
        model, loaded = self.model, self._link.loaded
        withheld = loaded.note and not model.note and loaded.title == model.title
        shown = text(_CHANGED, "xw-text xw-aside") if withheld else text(model.note)
        unseen = text(loaded.note if withheld else _CHANGED * bool(model.note), "xw-text xw-unseen")
        post(self._words, value=f'{text(model.title, "xw-title")}<div class="xw-note">{shown}{unseen}</div>')
