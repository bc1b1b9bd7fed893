"""One colour and one line style for each meaning."""

import re
from typing import NamedTuple

from ..formula.tokens import GREEK


class Pen(NamedTuple):
    colour: str
    dashes: str = "solid"
    width: float = 2.2

    @property
    def sample(self) -> str:
        """The line as text, for a legend."""
        return {
            "solid": "━━" if self.width > 1.25 else "──",
            "dashed": "╸╸╸",
            "dotted": "•••",
            "dash_dotted": "━ •",
        }[self.dashes]


# After Okabe and Ito's palette for colour-blind readers, at mid brightness so that both themes carry it.
BLUE, ORANGE, GREEN, RED = "#1c84cf", "#cc8400", "#009e73", "#d55e00"
PINK, VIOLET, GREY = "#c465a0", "#8276e0", "#858585"

RUN = Pen(BLUE, width=2.6)
HELLER = Pen(ORANGE, "dashed")
EXACT = Pen(GREEN, "dotted", 4.5)
POTENTIAL = Pen(GREY)
GUIDE = Pen(GREY, "dashed", 1.3)
CURSOR = Pen(GREY, width=1.5)
SERIES = Pen(PINK), Pen(RED, "dashed"), Pen(VIOLET, "dash_dotted"), Pen(GREY, "dotted")
LEFT, RIGHT = Pen(VIOLET, "dashed"), Pen(RED)
LEVEL = Pen(PINK)
ESCAPED = Pen(GREY, "dotted")
#: For coupled curves, in their order.
CURVES = Pen(BLUE), Pen(RED, "dashed"), Pen(GREEN, "dash_dotted"), Pen(PINK, "dotted")
#: And for the adiabatic curves that they make, of which the lower is neither one of them nor the other.
ADIABATIC = Pen(VIOLET), Pen(ORANGE, "dashed"), Pen(PINK, "dash_dotted"), Pen(GREEN, "dotted")
FIELDS = Pen(RED, width=1.5), Pen(VIOLET, width=1.5), Pen(GREEN, width=1.5), Pen(GREY, width=1.5)

_LOWERED = str.maketrans("0123456789aehklmnopst", "₀₁₂₃₄₅₆₇₈₉ₐₑₕₖₗₘₙₒₚₛₜ")


def rgb(colour: str) -> tuple[float, ...]:
    """Red, green and blue, from 0 to 1."""
    return tuple(part / 255 for part in bytes.fromhex(colour[1:]))


def symbol(name: str) -> str:
    """A parameter's name as a physicist writes it: beta is β, and x_m is xₘ."""
    parts = re.fullmatch(r"([A-Za-z]+)(?:_?([0-9]+)|_([aehklmnopst]))?", name)
    if parts is None:
        return name
    return GREEK.get(parts[1], parts[1]) + (parts[2] or parts[3] or "").translate(_LOWERED)


def percent(share: float) -> str:
    """A probability, with more figures where it is nearly nothing."""
    share = min(max(share, 0.0), 1.0)
    return f"{share:.1%}" if 5e-4 <= min(share, 1 - share) < 0.01 else f"{share:.0%}"
