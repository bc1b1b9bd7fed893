"""The menu of examples, which also keeps each problem of the user's own that is left for another."""

import contextlib
import itertools

from ...models.simulation import Simulation
from ...models.solving import is_by_hand
from ...presets import PRESETS
from ...scenarios.scenario import Scenario
from ..chooser import Chooser
from ..dispatch import catch_up, put
from ..view import View

_TITLES = {preset.title: preset for preset in PRESETS.values()}


class ExampleMenu(View):
    """A button that opens the examples' cards. Presets and the user's own problems are both known by their titles."""

    _styled = False

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._kept: dict[str, Scenario] = {}
        self._title = ""  # the entry that the model shows
        self._loaded: Scenario | None = None
        self._present = self._link.loaded  # the model's latest settings that make a scenario
        self._chooser = Chooser(self._load)
        self._build(self._chooser)

    def _load(self, title: str) -> None:
        catch_up(self.model)
        if title not in _TITLES and (title == self._title or title not in self._kept):
            return  # it is on show already, or code has replaced it since the click
        self._keep_present()
        self._title, self._loaded = title, (_TITLES | self._kept)[title]
        self.model.load(self._loaded)
        self._follow()

    def _keep_present(self) -> None:
        if self._title not in _TITLES:
            self._kept[self._title] = self._present
        elif self._present not in (_TITLES[self._title], *self._kept.values()):
            self._kept[self._free_title(self._present.title)] = self._present

    def _free_title(self, title: str) -> str:
        title = f"Yours: {title}" if title in _TITLES else title or "Your own problem"
        numbered = itertools.chain([title], (f"{title} ({k})" for k in itertools.count(2)))
        return next(one for one in numbered if one not in self._kept)

    def _refresh(self) -> None:
        loaded, title = self._link.loaded, self.model.title
        replaced = loaded is not self._loaded
        # By a formula or a file. Code can keep what it replaces by itself.
        if replaced and self._loaded and (is_by_hand() or self._title in self._kept):
            self._keep_present()
        if replaced or (title != self._present.title and self._title not in self._kept):
            self._loaded = loaded
            self._title = title if _TITLES.get(title) == loaded else self._free_title(title)
        with contextlib.suppress(ValueError):  # as with no amplitudes
            self._present = self.model.scenario
        yours = [title for title in dict.fromkeys([*self._kept, self._title]) if title not in _TITLES]
        put(self._chooser.channel, yours=yours, present=self._title)
