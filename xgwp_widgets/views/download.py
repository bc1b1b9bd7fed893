"""Handing a file to the browser, and taking one from it. Binder forgets the files on its own disk."""

import base64
import html
import secrets
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import anywidget
import ipywidgets as w
import traitlets

from ..models.solving import by_hand
from .page import page
from .parts import attempt
from .script import asset

MAX_BYTES = 50_000_000


def offer(place: w.HTML, name: str, data: bytes) -> None:
    """Start a download, and leave a link in case the browser blocks that."""
    if len(data) > MAX_BYTES:
        raise ValueError(
            f"a download must be at most {MAX_BYTES / 1e6:g} MB, got {len(data) / 1e6:.0f} MB: save it from code"
        )
    name, link = html.escape(name), secrets.token_hex(8)
    address = f"data:application/octet-stream;base64,{base64.b64encode(data).decode()}"
    place.value = f'Saved as <a download="{name}" data-xw-link="{link}" href="{address}">{name}</a>'
    page().click(link)


class Upload(anywidget.AnyWidget):
    """A button that passes the name and the bytes of a chosen file to ``take``. Failures show in ``report``.

    ipywidgets' own ignores a file that is chosen twice, and is dead after one that is too large for a message.
    """

    _esm = asset("upload.js")

    description = traitlets.Unicode().tag(sync=True)
    accept = traitlets.Unicode().tag(sync=True)
    limit = traitlets.Int().tag(sync=True)

    def __init__(
        self,
        label: str,
        tooltip: str,
        accept: str,
        limit: int,
        take: Callable[[str, bytes], None],
        report: w.HTML,
    ) -> None:
        super().__init__(description=label, tooltip=tooltip, accept=accept, limit=limit)
        self._take, self._report, self._received = take, report, bytearray()
        self.on_msg(lambda _, content, buffers: attempt(partial(self._piece, content, buffers), report))

    def _piece(self, about: dict[str, Any], buffers: Sequence[memoryview]) -> None:
        name, size = str(about["name"]), about["size"]
        if size > self.limit:
            raise ValueError(
                f"{name} has {size / 1e6:.3g} MB, and a file here may have at most {self.limit / 1e6:g} MB"
            )
        if "error" in about:
            raise ValueError(f"the browser could not read {name}: {about['error']}. Choose it again")
        if about["offset"] == 0:
            self._received.clear()
        if about["offset"] != len(self._received):
            raise ValueError(f"a part of {name} was lost on the way: choose it again")
        self._received += b"".join(buffers)
        if len(self._received) >= size:
            data, self._received = bytes(self._received), bytearray()
            page().when_current(by_hand()(lambda: attempt(partial(self._take, name, data), self._report)))
