"""A number as a person types it: perhaps as arithmetic, and perhaps with a unit."""

import contextlib
import math
import re

from ..base.units import TABLE_UNITS
from ..formula.syntax import parse
from ..io.numbers import typed_number
from ..io.table_units import CALLED, spelled_unit

_PREAMBLE = re.compile(r"^\s*(?:[^\s=≈]{0,12}\s*[=≈]|~|about\b)\s*")  # as in "t = 1.27"


def worked_out(name: str, text: str) -> float:
    """A typed number, which may also be arithmetic on numbers.

    >>> round(worked_out("it", "2π/√3"), 4)
    3.6276
    """
    try:
        return typed_number(name, text)
    except ValueError:
        if re.search(r"[0-9],[0-9]{3}(?![0-9])", text):  # it has two meanings
            raise
        with contextlib.suppress(ValueError):
            tree = parse(re.sub(r"(?<=[0-9]),(?=[0-9])", ".", text))[0]
            if (value := tree.value) is not None and math.isfinite(value):
                return value
        raise


def known_unit(word: str) -> tuple[str, float] | None:
    """The quantity that a word is a unit of, and its size in SI units."""
    for quantity, units in TABLE_UNITS.items():
        spelled = spelled_unit(word, quantity) if quantity in CALLED else None
        if name := next((name for name, (_, symbol) in units.items() if word in (name, symbol)), spelled):
            return quantity, units[name][0]
    return None


def typed_quantity(name: str, text: str, unit: str) -> float:
    """In ``unit``, which may follow the number. Another unit of the same quantity is converted.

    >>> typed_quantity("it", "λ = 2919 nm", "nm"), round(typed_quantity("it", "1,2 ps", "fs"), 9)
    (2919.0, 1200.0)
    >>> [typed_quantity("β", typed, "1/Å") for typed in ("1.1/Å", "2 /Å", "2.1 1/Å")]
    [1.1, 2.0, 2.1]
    """
    text = _PREAMBLE.sub("", text.strip()[:200].removesuffix("."))
    try:
        return worked_out(name, text)
    except ValueError as error:
        ending = unit if text.endswith(f" {unit}") else unit.removeprefix("1")
        number = text.removesuffix(ending)
        if unit and number != text and not number[-1:].isalpha():
            return worked_out(name, number)
        for cut in range(1, len(text)) if unit else ():
            if not text[cut - 1].isalpha() and (given := known_unit(text[cut:])):
                value, asked = worked_out(name, text[:cut]), known_unit(unit)
                if not asked or asked[0] != given[0]:
                    raise ValueError(f"{name} must be in {unit}, got {text[cut:].strip()}") from None
                return value * given[1] / asked[1]
        raise ValueError(str(error).replace("with no unit", f"in {unit}") if unit else str(error)) from None
