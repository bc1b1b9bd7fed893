"""Small pieces of a screen, and ways to lay them out."""

import html
from collections.abc import Callable, Sequence

import ipywidgets as w

from ..models.advice import for_screen
from ..models.job import message
from .dispatch import put


def grid(*children: w.Widget) -> w.GridBox:
    """Two columns, or one where that would be too narrow."""
    columns = "repeat(auto-fit, minmax(min(100%, max(390px, 45%)), 1fr))"
    return w.GridBox(
        children, layout={"grid_template_columns": columns, "grid_gap": "0 4px", "overflow": "visible"}
    )


def beside(controls: list[w.Widget], *panels: w.Widget, intro: Sequence[w.Widget] = ()) -> w.Box:
    """Controls on the left of the panels, under an ``intro``. They are stacked if its parent, of class xw-room, is narrow."""
    parts = {"xw-intro": intro, "xw-controls": controls, "xw-panels": panels}
    return w.Box([w.VBox(own).add_class(name) for name, own in parts.items() if own]).add_class("xw-beside")


def text(content: str, style: str = "xw-text") -> str:
    """HTML that shows this text as it is."""
    return f'<div class="{style}">{html.escape(content)}</div>' if content else ""


def status(mark: str, tone: str, words: str, *cautions: str) -> str:
    """HTML for a verdict, which a screen reader announces. ``tone`` is "good", "fair", "bad" or "none"."""
    colour = {"good": "#007a58", "fair": "#8f6200", "bad": "#b84400", "none": "#666"}[tone]
    content = f'<span class="xw-mark" style="background:{colour}">{mark}</span> {html.escape(words)}'
    content += "".join(f"<br><b>⚠ Caution:</b> {html.escape(caution)}." for caution in cautions)
    return f'<div role="status">{content}</div>'


def heading(title: str) -> w.HTML:
    return w.HTML(text(title, "xw-heading"), layout={"margin": "0 2px"})


def row(*children: w.Widget, wrap: bool = True) -> w.HBox:
    return w.HBox(
        children,
        layout={"flex_flow": "row wrap" if wrap else "row", "align_items": "center", "flex": "0 0 auto"},
    )


def show(widget: w.Widget, shown: object) -> None:
    """Its own display is named, since a kernel under Pyodide loses a None on the way to the page."""
    own = "block" if isinstance(widget, w.Button | w.ToggleButton) else "flex"
    if not shown or widget.layout.display == "none":
        put(widget.layout, display=own if shown else "none")


def attempt(act: Callable[[], object], report: w.HTML) -> None:
    """Do something for the user, and put the reason in ``report`` if it fails."""
    report.value = ""
    try:
        act()
    except Exception as error:  # a user's file or function may raise anything
        report.value = text(for_screen(message(error)), "xw-error")


def menu(
    options: Sequence[tuple[str, object]], tooltip: str, description: str = "", width: str = "auto"
) -> w.Dropdown:
    return w.Dropdown(
        options=options,
        tooltip=tooltip,
        description=description,
        layout={"width": width},
        style={"description_width": "auto"},
    )


def checkbox(description: str, tooltip: str) -> w.Checkbox:
    return w.Checkbox(description=description, tooltip=tooltip, indent=False, layout={"width": "auto"})


def text_box(description: str, placeholder: str, tooltip: str, width: str) -> w.Text:
    return w.Text(
        description=description,
        placeholder=placeholder,
        tooltip=tooltip,
        layout={"width": width},
        style={"description_width": "auto"},
    )


def corner_switch(description: str, tooltip: str) -> w.ToggleButton:
    """A small button in a panel's lower right corner."""
    return w.ToggleButton(description=description, tooltip=tooltip).add_class("xw-corner")
