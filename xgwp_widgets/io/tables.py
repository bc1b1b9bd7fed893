"""Reading the points of a curve from a text table or a workbook."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..base import checks
from ..base.checks import Array
from . import table_column_units, table_columns, table_text, workbook
from .encoding import decode
from .files import Source, read_bytes
from .table_column_units import Stated
from .table_columns import Chosen, Columns
from .table_text import Table
from .table_units import Kind


class Points(NamedTuple):
    """The position or time and the value of each point, as the file has them. A row of turning points gives two."""

    x: Array
    values: Array
    line_numbers: Sequence[int]
    table: Table
    columns: Chosen
    sheet: str | None

    @property
    def kind(self) -> Kind:
        return self.table.kind

    @property
    def states_unit(self) -> tuple[bool, bool]:
        return table_column_units.states_unit(self.table, self.columns)

    def units(self, first: str | None, second: str | None) -> tuple[Stated, Stated]:
        """The file's units: as given here, or else as the file states them."""
        return table_column_units.units(self.table, self.columns, first, second)

    def describe(self, units: tuple[Stated, Stated] | None) -> str:
        """How it was read, in a user's words."""
        header, (positions, energy) = table_columns.names(self.table), self.columns
        parts, across = [], table_columns.WORDS[self.kind][1]
        for k, (quantity, own) in enumerate(((across, positions), (self.kind, (energy,)))):
            named = " and ".join(f"{c} “{checks.clipped(header[c], 30)}”" if header else str(c) for c in own)
            unit = f"in {units[k].symbol}, {units[k].source}" if units else "as it stands"
            parts.append(f"{quantity.title()}: column{'s' * (len(own) > 1)} {named}, {unit}.")
        span = f"{self.table.line_numbers[0]} to {self.table.line_numbers[-1]}"
        place = f"rows {span} of the sheet “{self.sheet}”" if self.sheet else f"lines {span}"
        return " ".join([f"{len(self.x)} points from {place}.", *parts])


def read_points(
    path: Source, columns: Columns, lines: tuple[int, int] | None, sheet: str | None, kind: Kind | None
) -> Points:
    """With no ``kind``, they are energies unless the file calls them dipoles."""
    (table, sheet), lines_given = _table(path, lines, sheet, kind or "energy"), lines is not None
    if kind is None and table_columns.holds_dipoles(table, columns):
        dipoles = _points(replace(table, kind="dipole"), sheet, columns, lines_given)
        # One that the user has pointed at, in a file with a unit of energy alone, can only be taken in that.
        pointed_at = lines_given or columns is not None
        in_energy = pointed_at and table_column_units.states_unit(table, dipoles.columns)[1]
        if dipoles.states_unit[1] or not in_energy:
            return dipoles
    return _points(table, sheet, columns, lines_given)


def read_columns(
    path: Source, columns: Sequence[int | str], lines: tuple[int, int] | None, sheet: str | None
) -> dict[str, Points]:
    """A curve for each energy column, by its name. ``columns`` are the position and the energies, or none for all."""
    table, sheet = _table(path, lines, sheet, "energy")
    header = table_columns.names(table)
    position, *energies = columns or table_columns.curves(table)
    if len(energies) < 2:
        raise ValueError("several curves need a column of positions and at least two of energies")
    found: dict[str, Points] = {}
    for column in energies:
        points = _points(table, sheet, [position, column], lines is not None)
        name = re.split(r"\s*[(\[/]", header[points.columns[1]])[0] if header else ""
        found[name if name and name not in found else f"column {points.columns[1]}"] = points
    return found


def _table(
    path: Source, lines: tuple[int, int] | None, sheet: str | None, kind: Kind
) -> tuple[Table, str | None]:
    data = read_bytes(path, table_text.MAX_BYTES, "a table")
    if workbook.is_workbook(data):
        sheet, text = _sheet(workbook.sheets(data, table_text.MAX_BYTES), sheet)
    elif sheet is not None:
        raise ValueError(f"sheet must be left out for a file that is no workbook, got {checks.shown(sheet)}")
    else:
        text = decode(data)
    return table_text.find_table(text, lines, kind), sheet


def _points(table: Table, sheet: str | None, columns: Columns, lines_given: bool) -> Points:
    positions, energy = chosen = table_columns.choose(table, columns, lines_given)
    table.require_complete(*positions, energy, chosen_by_user=columns is not None)
    x = np.concatenate([table.column(position) for position in positions])
    count = len(positions)
    return Points(x, np.tile(table.column(energy), count), table.line_numbers * count, table, chosen, sheet)


def _sheet(sheets: dict[str, str], name: str | None) -> tuple[str, str]:
    if name is not None:
        return name, sheets[checks.choice("sheet", name, sheets)]
    holding = [title for title, text in sheets.items() if table_text.has_rows(text)]
    if len(holding) > 1:
        raise ValueError(
            f"the workbook has numbers on {len(holding)} sheets. Choose one with sheet=: {checks.clipped(str(holding), 300)}"
        )
    if not holding:
        raise ValueError("the workbook must have rows of at least two numbers, and has none")
    return holding[0], sheets[holding[0]]
