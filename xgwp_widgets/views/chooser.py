"""Choosing an example by its card. The pictures are read and sent only when the browser asks for them."""

from collections.abc import Callable
from functools import partial

import ipywidgets as w
import traitlets

from ..models.solving import by_hand
from .cards import STYLE, cards
from .page import page
from .script import Message, Script, source


class _Offer(w.Widget):
    """The titles of the user's own problems, and that of the card to mark."""

    yours = traitlets.List(traitlets.Unicode()).tag(sync=True)
    present = traitlets.Unicode().tag(sync=True)


class Chooser(Script):
    """A button that opens the cards in a dialog, or else the cards ``in_page``. ``take`` gets the chosen title."""

    _esm, _css = source("chooser.js"), STYLE

    in_page = traitlets.Bool().tag(sync=True)

    def __init__(self, take: Callable[[str], None], in_page: bool = False) -> None:
        super().__init__(self._hear, _Offer(), in_page=in_page)
        self._take = take

    def _hear(self, message: Message) -> None:
        if "chosen" in message:
            page().when_current(by_hand()(partial(self._take, str(message["chosen"]))))
        else:
            self.channel.send({"cards": cards()})
