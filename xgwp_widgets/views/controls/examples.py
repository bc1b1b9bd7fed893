"""The menu of examples, which also keeps each problem of the user's own that is left for another."""

import itertools

from ...models.simulation import Simulation
from ...presets import PRESETS
from ...scenarios.scenario import Scenario
from ..dispatch import put
from ..parts import menu
from ..view import View

_TITLES = {preset.title: preset for preset in PRESETS.values()}


class ExampleMenu(View):
    """Its entries are titles. Those of the user's own problems come last."""

    _styled = False

    def __init__(self, model: Simulation) -> None:
        super().__init__(model, flex="1 1 0")
        self._kept: dict[str, Scenario] = {}
        self._title = ""  # the entry that the model shows
        self._seen: tuple[Scenario, str] | None = None
        self._menu = menu(
            [], "Load a ready-made example. A problem of your own stays at the end of this menu"
        )
        self._on(self._menu, self._load)
        self._build(self._menu)

    def _load(self, title: str) -> None:
        try:
            present = self.model.scenario
        except ValueError:  # as with no amplitudes
            present = self._link.loaded
        if self._title not in _TITLES:
            self._kept[self._title] = present
        elif present not in (_TITLES[self._title], *self._kept.values()):
            self._kept[self._free_title(present.title)] = present
        scenario = (_TITLES | self._kept)[title]
        self._title, self._seen = title, (scenario, scenario.title)
        self.model.load(scenario)
        self._follow()

    def _free_title(self, title: str) -> str:
        title = f"Yours: {title}" if title in _TITLES else title or "Your own problem"
        numbered = itertools.chain([title], (f"{title} ({k})" for k in itertools.count(2)))
        return next(one for one in numbered if one not in self._kept)

    def _refresh(self) -> None:
        loaded, title = self._link.loaded, self.model.title
        if self._seen is None or self._seen[0] is not loaded or self._seen[1] != title:
            self._seen = loaded, title
            self._title = title if _TITLES.get(title) == loaded else self._free_title(title)
        put(self._menu, options=tuple(dict.fromkeys([*_TITLES, *self._kept, self._title])))
        put(self._menu, value=self._title)
