"""Handing a file to the browser, and taking one from it. Binder forgets the files on its own disk."""

import asyncio
import base64
import contextlib
import html
from collections.abc import Callable
from functools import partial

import ipywidgets as w

from .page import on_arrival
from .parts import attempt

# Clicks the link before it as soon as the page has it.
_CLICK = on_arrival("this.previousElementSibling.click()")
MAX_BYTES = 50_000_000


def offer(place: w.HTML, name: str, data: bytes) -> None:
    """Start a download, and leave a link in case the browser blocks that."""
    if len(data) > MAX_BYTES:
        raise ValueError(
            f"a download must be at most {MAX_BYTES / 1e6:g} MB, got {len(data) / 1e6:.0f} MB: save it from code"
        )
    name = html.escape(name)
    link = f'<a download="{name}" href="data:application/octet-stream;base64,{base64.b64encode(data).decode()}">{name}</a>'
    place.value = f"Saved as {link}{_CLICK}"

    def disarm() -> None:  # or showing the widget again would download it again
        if place.value.endswith(link + _CLICK):
            place.value = f"Saved as {link}"

    with contextlib.suppress(RuntimeError):
        asyncio.get_running_loop().call_later(3, disarm)


def uploader(
    label: str, tooltip: str, accept: str, take: Callable[[str, bytes], None], report: w.HTML
) -> w.FileUpload:
    """A button that passes the name and the bytes of a chosen file to ``take``."""
    button = w.FileUpload(description=label, tooltip=tooltip, accept=accept, layout={"width": "auto"})

    def arrived(_: object) -> None:
        for file in button.value:
            attempt(partial(take, file["name"], bytes(file["content"])), report)

    button.observe(arrived, "value")
    return button
