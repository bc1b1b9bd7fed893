"""The examples' cards in a notebook, where a link cannot start another notebook's Explorer."""

from ..presets import PRESETS
from .chooser import Chooser
from .closing import Owner
from .explorer import Explorer


class ExampleBrowser(Owner):
    """The first click makes an Explorer below the cards, and later ones load their example into it."""

    def __init__(self) -> None:
        self._chooser = Chooser(self._open, in_page=True)
        self._explorer: Explorer | None = None
        super().__init__([self._chooser])

    def _open(self, title: str) -> None:
        preset = next(preset for preset in PRESETS.values() if preset.title == title)
        if self._explorer:
            self._explorer.model.load(preset)
        else:
            self._explorer = Explorer(preset)
            self.children = self._chooser, self._explorer
        self._chooser.channel.present = title

    def __repr__(self) -> str:
        """What a saved notebook shows in the widget's place."""
        return "The examples, by topic and picture. Run this cell to see them."
