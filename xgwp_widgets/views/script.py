"""A script of ours in the browser, and the channel through which it talks with the kernel."""

from collections.abc import Callable
from importlib import resources
from typing import Any

import anywidget
import ipywidgets as w
import traitlets

Message = dict[str, Any]

_FIND_CHANNEL = """
const channelOf = (model) => model.widget_manager.get_model(model.get("channel").replace("IPY_MODEL_", ""));
"""


def asset(name: str) -> str:
    return (resources.files(__package__) / name).read_text("utf-8")


def source(name: str) -> str:
    """That of a ``Script``, which may call ``channelOf(model)``."""
    return asset(name) + _FIND_CHANNEL


class Script(anywidget.AnyWidget):
    """All messages, and all traits that change, belong to its ``channel``, which is a plain widget.

    If a page stalls for 2 s while a script loads, anywidget drops for good whatever the kernel sends to that
    script's own model. The script itself still runs. It speaks first, since it hears nothing before it has loaded.
    """

    channel = traitlets.Instance(w.Widget).tag(sync=True, **w.widget_serialization)

    def __init__(
        self, hear: Callable[[Message], None], channel: w.Widget | None = None, **traits: Any
    ) -> None:
        super().__init__(channel=channel or w.Widget(), **traits)
        self.channel.on_msg(lambda _, message, __: hear(message))
