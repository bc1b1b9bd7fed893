"""Bringing one's own potential: a typed formula, or an uploaded table."""

import dataclasses
import html
from typing import cast

import ipywidgets as w

from ...base.units import ATOMIC, MOLECULAR, SCALED, UNITS, Units
from ...io.numbers import typed_number
from ...models.simulation import Simulation
from ...scenarios.proposal import propose
from ...system.formula import Formula, typeset, with_defaults
from ...system.potential import Potential
from ...system.tabulated import Tabulated
from ..dispatch import put
from ..download import uploader
from ..parts import attempt, heading, menu, row, show, text
from ..view import View

_SYSTEMS = [
    ("scaled (ħ = 1)", SCALED),
    ("Å, eV, fs, amu", MOLECULAR),
    ("Å, cm⁻¹, fs, amu", Units(energy="cm-1")),
    ("atomic", ATOMIC),
]


def _box(description: str, placeholder: str, tooltip: str, width: str) -> w.Text:
    return w.Text(
        description=description,
        placeholder=placeholder,
        tooltip=tooltip,
        layout={"width": width},
        style={"description_width": "auto"},
    )


class ProblemEditor(View):
    """Takes a formula or a table, asks for the mass, and loads a proposed scenario. A mistake changes nothing."""

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._file: tuple[str, bytes] | None = None
        self._setup: object = None
        report = self.report = w.HTML()
        self.units = menu(_SYSTEMS, "The units of the formula, the sliders and the axes", "Units")
        self.mass = _box(
            "Mass", "needed", "The mass of the particle, or the reduced mass of a molecule", "210px"
        )
        self.formula = _box(
            "U(x) =",
            "D (1 - e^(-b (x - x_m)))^2",
            "A formula in x. Every other name becomes a slider",
            "auto",
        )
        self.formula.layout.flex, self.formula.continuous_update = "1 1 300px", False
        self.values = _box(
            "with",
            "D = 10; b = 0.3; x_m = 0",
            "Starting values, with semicolons between them. Any others start at 1",
            "260px",
        )
        self.typeset = w.HTMLMath()
        self.use_formula = self._button(
            "Use formula", "Make this formula the potential", self._use_formula, report
        )
        self._on(self.formula, lambda _: attempt(self._preview, report))
        self._on(self.units, self._ask_mass)

        self.upload = uploader(
            "Choose a file",
            "A text or CSV file with a column of positions and one of energies, up to 10 MB",
            "",
            self._take_file,
            report,
        )
        self.columns = _box(
            "Columns", "e.g. 0, 2", "The position and energy columns, by name or counted from 0", "170px"
        )
        self.lines = _box(
            "Lines", "e.g. 5, 40", "The first and last line of the table, if the file has several", "150px"
        )
        self.length, self.energy = (
            menu(
                [("as the file says", ""), *((symbol, name) for name, (_, symbol) in UNITS[q].items())],
                f"The file's unit of {q}",
                q.title(),
            )
            for q in ("length", "energy")
        )
        self.extra = _box(
            "Add",
            "e.g. 14.3996/x",
            "A formula to add to the table, in the units chosen above, such as nuclear repulsion",
            "190px",
        )
        self.use_table = self._button(
            "Use table", "Make a spline through the table the potential", self._use_table, report
        )
        self._table_options = row(self.columns, self.lines, self.length, self.energy, self.extra)
        self._file_name = w.HTML()
        show(self._table_options, False)
        self._build(
            row(self.units, self.mass),
            heading("Type a formula"),
            row(self.formula, self.values, self.use_formula),
            self.typeset,
            heading("Or upload a table"),
            row(self.upload, self._file_name, self.use_table),
            self._table_options,
            report,
        )

    def _ask_mass(self, units: Units) -> None:
        put(
            self.mass,
            value="1" if units == SCALED else "",
            description=f"Mass ({units.symbol('mass')})".replace(" ()", ""),
        )

    def _refresh(self) -> None:
        model = self.model
        if self._setup == (setup := (self._link.loads, model.units, model.mass)):
            return
        self._setup = setup
        own = (
            []
            if model.units in dict(_SYSTEMS).values()
            else [(", ".join(dataclasses.astuple(model.units)), model.units)]
        )
        self.units.options = _SYSTEMS + own
        self.units.value = model.units
        self._ask_mass(model.units)
        self.mass.value = f"{model.mass:.10g}"
        if isinstance(curve := self._link.loaded_potential, Formula):
            self.formula.value = curve.text
            self.values.value = "; ".join(
                f"{name} = {value:.10g}" for name, value in curve.parameters.items()
            )
            attempt(self._preview, self.report)

    def _read_formula(self, strict: bool) -> Formula:
        values = {}
        for entry in filter(str.strip, self.values.value.replace(", ", ";").split(";") if strict else []):
            name, equals, number = entry.partition("=")
            if not equals:
                raise ValueError(f"values must look like D = 10; b = 0.3, got {entry.strip()!r}")
            values[name.strip()] = typed_number(name.strip(), number)
        return with_defaults(self.formula.value, values)

    def _preview(self) -> None:
        self.typeset.value = ""
        if self.formula.value.strip():
            self.typeset.value = html.escape(typeset(self._read_formula(strict=False)))

    def _use_formula(self) -> None:
        self._use(self._read_formula(strict=True), "Your formula")

    def _take_file(self, name: str, data: bytes) -> None:
        first, self._file = self._file is None, (name, data)
        self._file_name.value = text(name)
        self.columns.value = self.lines.value = self.extra.value = ""
        self.length.value = self.energy.value = ""
        show(self._table_options, True)
        if first and self.units.value == SCALED:
            self.units.value = MOLECULAR
        self._ask_mass(self.units.value)  # the last problem's mass must not pass for this one's
        self._use_table()

    def _use_table(self) -> None:
        if self._file is None:
            raise ValueError("choose a file first")
        columns, lines = (
            [int(p) if p.strip().isdigit() else p.strip() for p in box.value.split(",") if p.strip()]
            for box in (self.columns, self.lines)
        )
        chosen = columns[0] if len(columns) == 1 else columns or None
        span = cast("tuple[int, int] | None", tuple(lines) or None)  # the reader checks it
        (name, data), length, energy = self._file, self.length.value or None, self.energy.value or None
        curve: Potential = Tabulated.read(data, chosen, length, energy, self.units.value, lines=span)
        if self.extra.value.strip():
            curve += with_defaults(self.extra.value, {})
        self._use(curve, name)

    def _use(self, potential: Potential, title: str) -> None:
        if not self.mass.value.strip():
            raise ValueError(
                f"The curve is read. Now enter the (reduced) mass in {self.units.value.symbol('mass') or 'scaled units'}, and press Use."
            )
        scenario = propose(potential, typed_number("the mass", self.mass.value), self.units.value)
        self.model.load(scenario.replace(title=title))
