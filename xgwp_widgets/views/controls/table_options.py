"""An uploaded table: the boxes that settle how it is read, and how it was read."""

import itertools
from typing import cast

import ipywidgets as w

from ...base.units import TABLE_UNITS, Units
from ...io.table_units import ACROSS, Kind
from ...io.tables import Points, read_columns, read_points
from ...plots.plot import Plot
from ...plots.table import samples_plot, table_plot
from ...system.coupled import Coupled
from ...system.formula import with_defaults
from ...system.potential import Potential, as_potential
from ...system.sampled_pulse import pulse_from
from ...system.tabulated import from_points
from ..parts import checkbox, menu, row, show, text, text_box
from ..plotting.figure import Figure

_ONE_SIGN = (
    "One sign",
    "Undo each flip of the sign from one row to the next, as in a computed dipole or coupling",
)
_SMOOTHING = "Smooth", "Leave out the noise from one sample to the next, which makes a run slow"


def _entries(typed: str) -> list[int | str]:
    """Of a list with commas, which may be in brackets, as a message offers it."""
    typed = typed.strip()
    if typed.startswith("(") and typed.endswith(")"):
        typed = typed[1:-1]
    parts = map(str.strip, typed.split(","))
    return [int(part) if part.isdigit() else part for part in parts if part]


class TableOptions(w.VBox):
    """It shows once there is a ``file``, which is a name and its bytes."""

    def __init__(self) -> None:
        self.file: tuple[str, bytes] | None = None
        self._kind: Kind | None = None
        self.columns = text_box(
            "Columns",
            "e.g. 0, 2",
            "The position and energy columns, by name or counted from 0. For turning points: inner, outer, energy",
            "160px",
        )
        self.lines = text_box(
            "Lines", "e.g. 5, 40", "The first and last line of the table, if the file has several", "140px"
        )
        self.sheet = text_box(
            "Sheet", "its name", "The sheet of a workbook, if several hold numbers", "140px"
        )
        self.length, self.energy = menu([], "", "Length"), menu([], "", "Energy")
        self.mend = checkbox(*_ONE_SIGN)
        self.extra = text_box(
            "Add",
            "e.g. 14.3996/x",
            "A formula to add to the table, in the units chosen above, such as nuclear repulsion",
            "190px",
        )
        self._words, self._figure = w.HTML(layout={"flex": "1 1 220px"}), Figure("Table", 180)
        self._figure.widget.layout.flex = "1 1 420px"
        self._reading = row(self._figure.widget, self._words)
        boxes = row(self.columns, self.lines, self.sheet, self.length, self.energy, self.extra, self.mend)
        super().__init__([boxes, self._reading], layout={"display": "none", "overflow": "visible"})
        self.look_for("energy")

    def look_for(self, kind: Kind) -> None:
        """The two menus then offer the units of this kind of table."""
        if kind == self._kind:
            return
        self._kind = kind
        for box, quantity in (self.length, ACROSS[kind]), (self.energy, kind):
            units = [(symbol, name) for name, (_, symbol) in TABLE_UNITS[quantity].items()]
            if box.tooltip != (tooltip := f"The file's unit of {quantity}"):
                box.options, box.index = [("as the file says", ""), *units], 0
                box.description, box.tooltip = quantity.title(), tooltip
        self.mend.description, self.mend.tooltip = _SMOOTHING if kind == "field" else _ONE_SIGN
        self.mend.value = False
        show(self.extra, kind != "field")

    def take(self, name: str, data: bytes) -> None:
        """What settled the last file must not pass for this one."""
        self.file = name, data
        for box in self.columns, self.lines, self.sheet, self.extra, self.length, self.energy:
            box.value = ""
        self.mend.value = False
        show(self, True)
        show(self._reading, False)

    def points(self) -> Points:
        assert self.file is not None
        show(self._reading, False)
        columns = _entries(self.columns.value)
        chosen = columns[0] if len(columns) == 1 else columns or None
        return read_points(self.file[1], chosen, *self._lines_and_sheet, self._kind)

    @property
    def _lines_and_sheet(self) -> tuple[tuple[int, int] | None, str | None]:
        # The reader checks that these are two whole numbers.
        lines = cast("tuple[int, int] | None", tuple(_entries(self.lines.value)) or None)
        return lines, self.sheet.value.strip() or None

    def curve(self, points: Points, units: Units) -> tuple[Potential, str]:
        """With the words on how it was read, which it also shows beside a plot."""
        stated = self.length.value or None, self.energy.value or None
        if points.kind == "field":
            pulse, words = pulse_from(points, *stated, units)
            self._show(samples_plot(pulse := pulse.smoothed() if self.mend.value else pulse, units), words)
            return as_potential(pulse), words
        table, words = from_points(points, *stated, units)
        self._show(table_plot(table := table.without_flips() if self.mend.value else table, units), words)
        return table + with_defaults(self.extra.value, {}) if self.extra.value.strip() else table, words

    def _show(self, plot: Plot, words: str) -> None:
        self._words.value = text(words.replace(". ", ".\n"))
        self._figure.draw(plot)
        show(self._reading, True)

    def curves(self, units: Units) -> tuple[Potential, str]:
        """One for each energy column, with couplings of 0 between neighbours."""
        assert self.file is not None
        columns = read_columns(self.file[1], _entries(self.columns.value), *self._lines_and_sheet)
        read = {name: self.curve(points, units) for name, points in columns.items()}
        self._words.value = text(words := "\n".join(f"{name}: {words}" for name, (_, words) in read.items()))
        curves = {name: curve for name, (curve, _) in read.items()}
        return Coupled(curves, dict.fromkeys(itertools.pairwise(curves), 0.0)), words
