"""What the views bring to the page: the style sheet, a small script of our own, and a way to wait for the browser."""

import itertools
import os
import sys
from collections.abc import Callable
from importlib import resources

import anywidget
import ipywidgets as w

from ..models.job import page_ready
from .closing import Shared


def asset(name: str) -> str:
    return (resources.files(__package__) / name).read_text("utf-8")


def in_kernel() -> bool:
    """Whether this is a notebook's kernel, and not a script."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return getattr(shell, "kernel", None) is not None


def served() -> bool:
    """Whether Voilà runs this notebook as a page."""
    return os.environ.get("SERVER_SOFTWARE", "").startswith("voila")


class Page(anywidget.AnyWidget, Shared):
    """It shows nothing. One serves all views, each of which has it as a child."""

    _esm, _css = asset("page.js"), asset("style.css")

    def __init__(self) -> None:
        super().__init__(layout={"display": "none"})
        self.in_browser = False
        self._tickets = itertools.count()
        self._waiting: dict[int, Callable[[], object]] = {}
        self.on_msg(self._heard)
        if in_kernel() and served():
            page_ready.clear()

    def _heard(self, _: object, content: dict[str, object], __: object) -> None:
        self.in_browser = True
        page_ready.set()
        ticket = content.get("ticket")
        if isinstance(ticket, int) and (act := self._waiting.pop(ticket, None)):
            act()

    def when_current(self, act: Callable[[], object]) -> None:
        """Act once the kernel has all that the user has entered so far.

        While a control's last message is unanswered, ipywidgets holds back its next value, but lets a click or
        an Enter go ahead. The browser sends what it held back before it gets to this question.
        """
        if not self.in_browser:
            act()
            return
        self._waiting[ticket := next(self._tickets)] = act
        self.send({"ticket": ticket})

    def click(self, link: str) -> None:
        """Follow the link of this ``data-xw-link``, once the page has it."""
        self.send({"link": link})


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
