"""In which units a table's chosen columns are. Whatever is in doubt is asked, not guessed."""

import re
from typing import NamedTuple

from ..base import checks
from ..base.units import TABLE_UNITS
from .table_columns import AS_DIPOLE, BEGINS, Chosen, header_in, is_named, is_other, names
from .table_text import Table
from .table_units import ACROSS, spelled_unit, units_in_name, units_in_prose

_FACTOR = (
    r"10\s?(?:\^|\*\*|[⁻¹²³])|1[eE][-+]?\d|[x×*]\s?10|(?i:milli|micro|kilo)|\b10{2,}\b|^-|\bm(?:Eh|E_h|Ha?)\b"
)
_UNIT_PLACE = r"(?:\s[(\[]|/|\[)(?![rRxt][)\]])"  # in a name, where no E(r) is meant
_SCALED = r"(?i)^\s*factor\s+(?!1(?:\.0*)?(?:[de][-+]?0+)?\s*$)[-+.0-9]|\b(?:multiplied|divided|scaled) by\b"


class Stated(NamedTuple):
    """A unit, and where it was found."""

    unit: str
    symbol: str
    source: str


def units(table: Table, columns: Chosen, first: str | None, second: str | None) -> tuple[Stated, Stated]:
    """The file's units: as given, or else from the columns' names, or else from the text round the table."""
    found, doubts = [], []
    for quantity, given, own in (ACROSS[table.kind], first, columns[0]), (table.kind, second, columns[1:]):
        if given is not None:
            spelled = (isinstance(given, str) and spelled_unit(given, quantity)) or given
            stated, doubt = {checks.choice(quantity, spelled, TABLE_UNITS[quantity]): "as you said"}, ""
        else:
            stated, doubt = _stated(table, quantity, own, columns)
        if len(stated) == 1:
            ((unit, source),) = stated.items()
            found.append(Stated(unit, TABLE_UNITS[quantity][unit][1], source))
        elif stated:
            doubts.append((quantity, f"names more than one unit of {quantity} ({', '.join(sorted(stated))})"))
        else:
            doubts.append((quantity, f"states no known unit of {quantity}{doubt}"))
    if doubts:
        cures = " and ".join(
            f"{quantity}= (one of {', '.join(TABLE_UNITS[quantity])})" for quantity, _ in doubts
        )
        header = names(table)
        if table.kind == "energy" and header and BEGINS["time"].match(header[columns[0][0]]):
            cures += ". For a field in time, use SampledPulse.read"
        elif table.kind == "energy" and doubts[-1][0] == "energy":
            cures += AS_DIPOLE
        raise ValueError(f"the file {' and '.join(reason for _, reason in doubts)}. Say which with {cures}")
    return found[0], found[1]


def states_unit(table: Table, columns: Chosen) -> tuple[bool, bool]:
    """For each of its two quantities, whether the file gives a unit, be it known here or not."""
    header = names(table) or [""] * table.width
    first, second = (
        bool(_stated(table, quantity, own, columns)[0] or re.search(_UNIT_PLACE, header[own[0]]))
        for quantity, own in ((ACROSS[table.kind], columns[0]), (table.kind, columns[1:]))
    )
    return first, second


def _stated(table: Table, quantity: str, own: tuple[int, ...], columns: Chosen) -> tuple[dict[str, str], str]:
    """The units that the file gives to these columns, each with its place, and words that name the column."""
    header = names(table) or [""] * table.width
    name = header[own[0]]
    which = f" for the column {checks.shown(name)}" if re.search(r"\w", name) else ""
    # A factor, or a unit that is not known here, must not give way to a unit from a comment.
    around = (table.above | table.below).values() if quantity == table.kind else ()
    factors = [header[k] for k in own if re.search(_FACTOR, header[k])]
    factors += [line for line in around if re.search(_SCALED, line)]
    if factors:
        cure = "give the unit without it, and multiply the curve by it afterwards"
        return {}, f", for {checks.shown(factors[0].strip())} holds a factor or a sign: {cure}"
    stated = {
        unit for k in own if not is_other(header[k], table) for unit in units_in_name(header[k], quantity)
    }
    # A name that is a unit and no more may be a person's, unless the other column's name fits too.
    is_second = quantity == table.kind
    column, other = (columns[0][0], ACROSS[table.kind]) if is_second else (columns[1], table.kind)
    if not stated and (unit := spelled_unit(name.strip("()[]"), quantity)) and len(name) > 1:
        stated = {unit} if is_named(header[column].strip("()[]"), other, table) else set()
    if stated or re.search(_UNIT_PLACE, name):
        return dict.fromkeys(stated, "from its name"), which
    lines = {n: line for n, line in (table.above | table.below).items() if header_in(line, table) != header}
    return {
        unit: f"from line {n}"
        for n, line in lines.items()
        for unit in units_in_prose(line, quantity, table.kind)
    }, which
