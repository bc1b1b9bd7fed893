"""A set-up as the query of a link: a preset's name and some numbers. It is data, and never names a file."""

from collections.abc import Mapping
from urllib.parse import parse_qsl

from ..base import checks
from ..io.numbers import typed_number
from .names import WHOLE_NUMBERS
from .scenario import Scenario

_MOST_FIELDS = 50
_NOT_OURS = "token", "_xsrf", "theme", "template"


def from_query(query: str, presets: Mapping[str, Scenario], default: str) -> Scenario:
    """As in "preset=barrier&V=2.5&p0=1.8"."""
    pairs = parse_qsl(query, keep_blank_values=True, max_num_fields=_MOST_FIELDS)
    fields = {name: text for name, text in pairs if name not in _NOT_OURS and not name.startswith("voila-")}
    preset = presets[checks.choice("the preset", fields.pop("preset", default), presets)]
    numbers: dict[str, float] = {}
    for name, text in fields.items():
        preset[name]  # refuses all but the name of a number
        value = typed_number(name, text)
        numbers[name] = int(value) if name in WHOLE_NUMBERS and value.is_integer() else value
    return preset.replace(**numbers)
