"""Messages for people at a slider. The solvers advise in Python, and here that advice names the controls instead."""

import re
from collections.abc import Callable, Collection
from typing import NamedTuple


class _Way(NamedTuple):
    """A way out, as a solver words it and as the screen does. One with no words has no control."""

    pattern: str
    words: str = ""
    setting: str = ""  # what its control sets


_WAYS = (
    _Way(
        r"(shorten t_final|ask for less|t_final must end before that, got .*)",
        "shorten “Final time”",
        "t_final",
    ),
    _Way(r"use method='grid'", "choose “the grid” under “Solve by”", "grid"),
    _Way(
        r"absorb what flies away with window=\(low, high\)",
        "absorb what flies away, with “Absorb outside” on the tab “Your potential”",
        "window",
    ),
    _Way(r"widen the window", "widen “Absorb outside” on the tab “Your potential”", "window"),
    _Way(r"use a smaller basis(,| or) .*elements='collocation'", "lower “Basis size”", "basis_size"),
    _Way(r"name no method|raise it with limits=.*|loosen (it|the tolerance)\b.*"),
    _Way(r"follow populations_in.*", "the tab “Levels” shows where its energy goes", "tabs"),
    _Way(r"take the spectrum of a run on potential.*"),
)
#: Every setting that a way out may need.
SETTINGS = frozenset(way.setting for way in _WAYS if way.setting)

# Within a sentence: a pattern, and what stands in its place.
_PHRASES: dict[str, str | Callable[[re.Match[str]], str]] = {
    r"count must be at most (\d+), the number of levels that (the well .*) holds, got \d+": (
        r"\2 holds only \1 levels, counted from v = 0"
    ),
    r"count must be at most (\d+) for packets, (.*), got \d+": r"a run can start only from the lowest \1 levels, \2",
    r"tolerance must be within reach of some method, got (\S+)\.": r"no method reaches an error of \1.",
    r"(?:with|say) lines=(\([^)]*\))": r"with \1 in the box “Lines”",
    r"(with|or) columns=(\([^)]*\))": r"\1 \2 in the box “Columns”",
    r"with columns=": "in the box “Columns”",
    r"with sheet=": "in the box “Sheet”",
    r"(length|energy|dipole|time|field)= \(one of [^)]*\)": lambda found: f"the menu “{found[1].title()}”",
    r"with time= and field=": "in the menus “Time” and “Field”, and use the table again",
    r"use SampledPulse\.read": "choose “the field E(t)” under “Use it as”",
    r"say dipole='debye' or dipole='au' instead": "choose “the dipole” under “Use it as”",
    r"Read it with dipole='debye' or dipole='au'": "Choose it as “the dipole” under “Use it as”",
    r", or read it with energy=": "",
    r"use table\.without_flips\(\)": "use it again with “One sign” ticked",
    r"use pulse\.smoothed\(\)": "use it again with “Smooth” ticked",
    r"needs a run in real units, such as units=xw\.MOLECULAR$": "needs a run in real units, and these are scaled",
    r"such as units=xw\.MOLECULAR\. In scaled ones, use Pulse": "and these are scaled",
    r": pass units=curve\.units, and a mass in them": ": choose those under “Units”, and enter a mass in them",
    r"with elements='exact', |elements='exact' (?=overflows|needs)": "this method ",
    r"say coordinate=Radial\(l\)": "choose “a radius” under “Coordinate” on the tab “Your potential”",
    r"^x0 (?=must)": "“x₀” ",
    r"^superposition must give some level a size": "give at least one level a size",
    r"with basis_size=(\d+)": r"with \1 states",
    r"\b(by|move) x0\b": r"\1 “x₀”",
    r"or a smaller width": "or a smaller “Width”",
    r"^window (?=must)": "“Absorb outside” ",
    r"the start, x0 =": "the start, x₀ =",
    r"\bt_final =": "t =",
    r"\bt_final\b": "“Final time”",
    r"\bbasis_size\b": "“Basis size”",
}


def for_screen(message: str, lacking: Collection[str] = ()) -> str:
    """Without the ways out that have no control, or that need one of the ``lacking`` settings.

    >>> for_screen("It is slow. Shorten t_final, or raise it with limits=xw.Limits(seconds=...)")
    'It is slow. Shorten “Final time”'
    """
    sentences = (_with_controls(one, lacking) for one in re.split(r"\. (?=[A-Z]|t_final)", message))
    message = ". ".join(filter(None, sentences))
    for pattern, words in _PHRASES.items():
        message = re.sub(pattern, words, message)
    return message


def _with_controls(sentence: str, lacking: Collection[str]) -> str:
    """The sentence as it is, unless it lists ways out."""
    clauses = sentence.removeprefix("Or ").removesuffix(".").split(", or ")
    ways = [next((way for way in _WAYS if re.fullmatch(way.pattern, one, re.I)), None) for one in clauses]
    if not any(ways):
        return sentence
    kept = (
        way.words * (way.setting not in lacking) if way else one
        for one, way in zip(clauses, ways, strict=True)
    )
    words = ", or ".join(filter(None, kept))
    return words[:1].upper() + words[1:]
