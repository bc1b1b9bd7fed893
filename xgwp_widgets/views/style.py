"""One colour and one line style for each meaning, and the page's style sheet."""

import re
from typing import NamedTuple

from ..io.syntax import GREEK


class Pen(NamedTuple):
    colour: str
    dashes: str = "solid"
    width: float = 2.2

    @property
    def sample(self) -> str:
        """The line as text, for a legend."""
        return {"solid": "━━" if self.width > 1.25 else "──", "dashed": "╸╸╸", "dotted": "•••", "dash_dotted": "━ •"}[self.dashes]


# After Okabe and Ito's palette for colour-blind readers, at mid brightness so that both themes carry it.
BLUE, ORANGE, GREEN, RED, PINK, VIOLET, GREY = (
    "#1c84cf",
    "#cc8400",
    "#009e73",
    "#d55e00",
    "#c465a0",
    "#8276e0",
    "#858585",
)
INK = "var(--jp-ui-font-color1, #222)"

RUN = Pen(BLUE, width=2.6)
HELLER = Pen(ORANGE, "dashed")
EXACT = Pen(GREEN, "dotted", 6)
POTENTIAL = Pen(GREY)
GUIDE = Pen(GREY, "dashed", 1.3)
SERIES = Pen(PINK), Pen(RED, "dashed"), Pen(VIOLET, "dash_dotted"), Pen(GREY, "dotted")

_LOWERED = str.maketrans("0123456789aehklmnopst", "₀₁₂₃₄₅₆₇₈₉ₐₑₕₖₗₘₙₒₚₛₜ")


def symbol(name: str) -> str:
    """A parameter's name as a physicist writes it: beta is β, and x_m is xₘ."""
    parts = re.fullmatch(r"([A-Za-z]+)(?:_?([0-9]+)|_([aehklmnopst]))?", name)
    if parts is None:
        return name
    return GREEK.get(parts[1], parts[1]) + (parts[2] or parts[3] or "").translate(_LOWERED)


SHEET = """<style>
.xw { --bq-axis-tick-text-fill: var(--jp-ui-font-color1, #222); --bq-axis-label-fill: var(--jp-ui-font-color1, #222); }
.xw .bqplot svg .axis text, .xw .bqplot svg .axis .tick text, .xw .bqplot svg .axis text.axislabel {
  fill: var(--jp-ui-font-color1, #222) !important; font-family: var(--jp-ui-font-family, sans-serif); font-size: 13px; }
.xw .bqplot svg .axis .tick line { stroke: #888 !important; opacity: 0.18; }
.xw .bqplot svg .axis path.domain { stroke: #888 !important; opacity: 0.7; }
.xw .bqplot svg text.label { font-family: var(--jp-ui-font-family, sans-serif); cursor: default; }
.xw .bqplot svg .axis .tick text[y="3"] { transform: translateY(3px); }
.xw .bqplot .plotarea_background { fill: transparent; }
.xw .bqplot .toolbar_div { display: none; }
.xw .widget-html-content, .xw .widget-htmlmath-content { line-height: 1.35; color: var(--jp-ui-font-color1, #222); overflow-wrap: anywhere; }
.xw .widget-label, .xw .widget-readout { font-size: 14px; }
.xw .widget-readout { min-width: 56px; max-width: 56px; box-shadow: none; }
.xw :focus-visible { outline: 2px solid #1c84cf; outline-offset: -1px; }
.xw.widget-box { position: relative; }
.xw .xw-corner { position: absolute; right: 16px; bottom: 0; line-height: 18px; font-size: 12px; }
.xw .xw-small { line-height: 20px; font-size: 12px; }
.xw .xw-pair .widget-readout { min-width: 36px; max-width: 36px; }
.xw .xw-pair .slider-container { flex: 1 1 30px; }
.xw-heading { font-weight: 600; margin: 3px 0; }
.xw .widget-checkbox { align-items: center; }
.xw-stale { filter: grayscale(1); opacity: 0.4; }
.xw-mark { font-weight: 700; padding: 1px 7px; border-radius: 9px; color: white; white-space: nowrap; }
.xw-text { white-space: pre-wrap; }
.xw-error { white-space: pre-wrap; font-family: var(--jp-code-font-family, monospace); border-left: 4px solid #d55e00; padding-left: 6px; }
.xw a { color: var(--jp-content-link-color, #1c84cf); text-decoration: underline; }
.xw-tabs > .widget-tab-contents, .xw-tabs > .jupyter-widget-tab-contents { padding: 2px !important; overflow: visible !important; }
.xw-tabs > .lm-TabBar > .lm-TabBar-content { flex-wrap: wrap; }
.xw-tabs > .lm-TabBar { min-height: 25px; overflow: visible; }
.xw-tabs > .lm-TabBar .lm-TabBar-tab { flex: 0 0 auto !important; padding: 0 10px !important; }
</style>"""
