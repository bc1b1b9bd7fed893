"""Reading the points of a curve from a text table."""

from collections.abc import Sequence
from typing import NamedTuple

from ..base.checks import Array
from ..base.units import Units
from . import table_columns, table_text
from .encoding import decode
from .files import Source, read_bytes
from .table_columns import Columns
from .table_text import Table


class Points(NamedTuple):
    """The position and the energy on each row, as the file has them."""

    x: Array
    values: Array
    line_numbers: Sequence[int]
    table: Table
    columns: tuple[int, int]

    def units(self, length: str | None, energy: str | None) -> Units:
        """The file's units: as given here, or else as the file states them."""
        return Units(*table_columns.units(self.table, self.columns, length, energy))


def read_points(path: Source, columns: Columns, lines: tuple[int, int] | None) -> Points:
    table = table_text.find_table(decode(read_bytes(path, table_text.MAX_BYTES, "a table")), lines)
    position, energy = chosen = table_columns.choose(table, columns)
    return Points(table.column(position), table.column(energy), table.line_numbers, table, chosen)
