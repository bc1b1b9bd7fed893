"""What the views bring to the page: the style sheet, a small script of our own, and a way to wait for the browser."""

import itertools
from collections.abc import Callable
from functools import partial

import ipywidgets as w

from ..models.event_loop import EventLoop
from ..models.job import page_ready
from .closing import Shared
from .host import in_kernel, served
from .script import Message, Script, asset, source

_LONGEST_WAIT = 5.0  # seconds for the browser's answer, after which a click counts with what the kernel has


class Page(Script, Shared):
    """It shows nothing. One serves all views, each of which has it as a child."""

    _esm, _css = source("page.js"), asset("style.css") + asset("layout.css")

    def __init__(self) -> None:
        super().__init__(self._hear, layout={"display": "none"})
        self._answering = False
        self._tickets = itertools.count()
        self._waiting: dict[int, Callable[[], object]] = {}
        self._want_query: list[Callable[[str], None]] = []
        if in_kernel() and served():
            page_ready.clear()

    def _hear(self, message: Message) -> None:
        self._answering = True
        page_ready.set()
        while "query" in message and self._want_query:
            self._want_query.pop()(message["query"])
        if act := self._waiting.pop(message.get("ticket", -1), None):
            act()

    def when_opened(self, take: Callable[[str], None]) -> None:
        """Give ``take`` the query of the page's address, once a browser has opened it."""
        self._want_query.append(take)

    def when_current(self, act: Callable[[], object]) -> None:
        """Act once the kernel has all that the user has entered so far.

        While a control's last message is unanswered, ipywidgets holds back its next value, but lets a click or
        an Enter go ahead. The browser sends what it held back before it gets to this question.
        """
        if not self._answering or (loop := EventLoop.current()) is None:
            act()
            return
        self._waiting[ticket := next(self._tickets)] = act
        self.channel.send({"ticket": ticket})
        loop.call(partial(self._give_up, ticket), _LONGEST_WAIT)

    def _give_up(self, ticket: int) -> None:
        """Later clicks do not wait either, until the browser is heard again."""
        if act := self._waiting.pop(ticket, None):
            self._answering = False
            act()

    def click(self, link: str) -> None:
        """Follow the link of this ``data-xw-link``, once the page has it."""
        self.channel.send({"link": link})


_pages: list[Page] = []


def page() -> Page:
    if not _pages or _pages[0].comm is None:
        _pages[:] = [Page()]
    return _pages[0]


class Button(w.Button):
    """A click in the browser never acts on a stale value."""

    def _handle_button_msg(self, _: object, content: dict[str, object], __: object) -> None:
        if content.get("event") == "click":
            page().when_current(self.click)
