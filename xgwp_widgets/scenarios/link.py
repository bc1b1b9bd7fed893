"""A set-up as the query of a link: a preset's name and some numbers. It is data, and never names a file."""

import re
from collections.abc import Mapping
from typing import NamedTuple
from urllib.parse import parse_qsl

from ..base import checks
from ..io.numbers import typed_number
from .names import for_name, full_names
from .scenario import Scenario

_MOST_FIELDS = 50
#: The fields of Jupyter, of hubs and of web sites that count clicks, which need no mention.
_ADDED_BY_OTHERS = re.compile(r"token|_xsrf|theme|template|redirects|next|voila-.*|(utm|mc)_.*|.*clid|_g[al]")


class Linked(NamedTuple):
    """``unused`` names the fields that are no number of the preset, and may be misspelt ones."""

    scenario: Scenario
    unused: list[str]


def from_query(query: str, presets: Mapping[str, Scenario], default: str) -> Linked:
    """As in "preset=barrier&V=2.5&p0=1.8"."""
    query = query.replace("+", "%2B")  # the + of 1e+13 is no space
    fields = dict(parse_qsl(query, keep_blank_values=True, max_num_fields=_MOST_FIELDS))
    preset = presets[checks.choice("the preset", fields.pop("preset", default), presets)]
    names = full_names(preset.potential.parameters, preset.coordinate, preset.packet)
    known = {*names, *(name.rpartition(".")[2] for name in names)}
    numbers = {
        name: for_name(name, typed_number(name, text)) for name, text in fields.items() if name in known
    }
    unused = [name for name in fields if name not in known and not _ADDED_BY_OTHERS.fullmatch(name)]
    return Linked(preset.replace(**numbers), unused)
