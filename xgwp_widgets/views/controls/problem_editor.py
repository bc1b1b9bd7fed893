"""Bringing one's own potential: a typed formula, or an uploaded table."""

import dataclasses
import html
import math

import ipywidgets as w
import numpy as np

from ...base.units import ATOMIC, MOLECULAR, SCALED, Units
from ...io.numbers import typed_number
from ...io.table_text import MAX_BYTES
from ...models.simulation import Simulation
from ...scenarios.coupling import unconnected
from ...scenarios.proposal import propose
from ...scenarios.roles import roles
from ...system.coordinates import Radial, Ring
from ...system.coupled import Coupled
from ...system.formula import Formula, typeset, with_defaults
from ...system.potential import Potential, is_planar
from ..dispatch import put
from ..download import Upload
from ..parts import attempt, heading, menu, row, text, text_box
from ..view import View
from .coordinate_options import CoordinateOptions
from .table_options import TableOptions

_SYSTEMS = [
    ("scaled (ħ = 1)", SCALED),
    ("Å, eV, fs, amu", MOLECULAR),
    ("Å, cm⁻¹, fs, amu", Units(energy="cm-1")),
    ("atomic", ATOMIC),
]


class ProblemEditor(View):
    """Takes a formula or a table, asks for the mass, and loads a proposed scenario. A mistake changes nothing."""

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        # Which of "units" and "mass" the user has set, and the last problem has not; and which a table has used.
        self._own: set[str] = set()
        self._used: set[str] = set()
        self._setup: object = None
        self._window: object = None
        report = self.report = w.HTML()
        self.units = menu(_SYSTEMS, "The units of the formula, the sliders and the axes", "Units")
        self.mass = text_box(
            "Mass",
            "needed",
            "The mass of the particle, or the reduced mass of a molecule. For x and y, write: 1; 2",
            "210px",
        )
        self.formula = text_box(
            "U(x, t) =",
            "D (1 - e^(-b (x - x_m)))^2",
            "A formula in x, and in y and the time t if you like. Every other name becomes a slider",
            "auto",
        )
        self.formula.layout.flex, self.formula.continuous_update = "1 1 300px", False
        self.values = text_box(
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
        self._on(self.units, self._take_units)
        self._on(self.mass, lambda _: self._claim("mass"))

        self.upload = Upload(
            "Choose a file",
            "A text, CSV or .xlsx file with positions and energies. For a dipole or a field, set “Use it as” first",
            "",
            MAX_BYTES,
            self._take_file,
            report,
        )
        self.table = TableOptions()
        self.use_table = self._button(
            "Use table", "Make a spline through the table the potential", self._use_table, report
        )
        self.use_columns = self._button(
            "Use columns as curves",
            "Make a curve of each energy column. Under Columns, you may list the position and then the energies",
            lambda: self._use_table(several=True),
            report,
        )
        self.role = menu([], "What the next formula or table becomes", "Use it as")
        self.role.observe(lambda _: self.table.look_for(getattr(self.role.value, "kind", "energy")), "value")
        self.window = text_box(
            "Absorb outside",
            "e.g. -20, 20",
            "What leaves this range of x has escaped. An end may be inf. In the plane, two more numbers are for y",
            "250px",
        )
        self.use_window = self._button(
            "Set", "Take this window, or none if the box is empty", self._use_window, report
        )
        self._file_name, self.coordinate = w.HTML(), CoordinateOptions()
        self.use_coordinate = self._button(
            "Apply now", "Take this coordinate for the present problem too", self._use_coordinate, report
        )
        self._build(
            row(self.units, self.mass, self.role),
            row(self.coordinate, self.use_coordinate),
            heading("Type a formula"),
            row(self.formula, self.values, self.use_formula),
            self.typeset,
            heading("Or upload a table"),
            row(self.upload, self._file_name, self.use_table, self.use_columns),
            report,
            self.table,
            heading("Open ends"),
            row(self.window, self.use_window),
        )

    def _claim(self, name: str) -> None:
        self._own, self._used = self._own | {name}, self._used - {name}

    def _take_units(self, units: Units) -> None:
        self._claim("units")
        self._ask_mass(units)

    def _ask_mass(self, units: Units) -> None:
        label = f"Mass ({units.symbol('mass')})".replace(" ()", "")
        put(self.mass, value="1" if units == SCALED else "", description=label)

    def _refresh(self) -> None:
        model = self.model
        if self._window != model.window:
            self._window = model.window
            self.window.value = ", ".join(f"{end:.10g}" for end in np.ravel(model.window or ()))
        self.coordinate.follow(model.coordinate, self._link.loads)
        if self._setup == (setup := (self._link.loads, model.units, model.mass)):
            return
        self._setup, self._own, self._used = setup, set(), set()
        usual = model.units in dict(_SYSTEMS).values()
        own = [] if usual else [(", ".join(dataclasses.astuple(model.units)), model.units)]
        self.role.options = [("a new problem", None), *roles(self._link.loaded_potential).items()]
        self.role.index = 0
        self.units.options = _SYSTEMS + own
        self.units.value = model.units
        self._ask_mass(model.units)
        self.mass.value = "; ".join(f"{mass:.10g}" for mass in np.ravel(model.mass))
        if isinstance(curve := self._link.loaded_potential, Formula):
            self.formula.value = curve.text
            self.values.value = "; ".join(
                f"{name} = {value:.10g}" for name, value in curve.parameters.items()
            )
            attempt(self._preview, self.report)

    def _read_formula(self, strict: bool) -> Formula:
        """A name that has a value is a parameter, so even the preview needs the names."""
        values = {}
        for entry in filter(str.strip, self.values.value.replace(", ", ";").split(";")):
            name, equals, number = entry.partition("=")
            if strict and not equals:
                raise ValueError(f"values must look like D = 10; b = 0.3, got {entry.strip()!r}")
            values[name.strip()] = typed_number(name.strip(), number) if strict else 1.0
        return with_defaults(self.formula.value, values, may_be_constant=self.role.value is not None)

    def _preview(self) -> None:
        self.typeset.value = ""
        if self.formula.value.strip():
            self.typeset.value = html.escape(typeset(self._read_formula(strict=False)))

    def _use_formula(self) -> None:
        self._use(self._read_formula(strict=True), "Your formula")

    def _take_file(self, name: str, data: bytes) -> None:
        self._file_name.value = text(name)
        self.table.take(name, data)
        self._own = self._own - self._used  # a new file is a new problem
        self._use_table()

    def _use_coordinate(self) -> None:
        """The start stays, if it has a place there."""
        scenario, coordinate = self.model.scenario, self.coordinate.chosen()
        if isinstance(coordinate, Radial) and scenario.start == "packet" and scenario["packet.x0"] <= 0:
            proposed = propose(scenario.potential, scenario.mass, scenario.units, coordinate)
            scenario = proposed.replace(title=scenario.title)
        window = None if isinstance(coordinate, Ring) else scenario.window
        self.model.load(dataclasses.replace(scenario.replace(coordinate=coordinate), window=window, note=""))

    def _use_window(self) -> None:
        typed = self.window.value.replace(";", ", ").strip("() ")
        parts = typed.split(", " if ", " in typed else ",")
        ends = [part.strip() for part in parts if part.strip()]
        infinite = {"inf": math.inf, "-inf": -math.inf, "−inf": -math.inf}
        window = tuple(infinite.get(end) or typed_number("each end of the window", end) for end in ends)
        for_both = len(window) == 4 and self._link.in_plane
        self.model.window = (window[:2], window[2:]) if for_both else window or None

    def _use_table(self, several: bool = False) -> None:
        """The last problem's units and mass must not pass for this one's."""
        if self.table.file is None:
            raise ValueError("choose a file first")
        if self.role.value and not several:  # it joins the present problem, in that one's units
            self._use(self.table.curve(self.table.points(), self.model.units)[0], "")
            return
        with self._quietly():
            if self.units.value == SCALED and "units" not in self._own:
                self.units.value = MOLECULAR
                self._own.discard("mass")
            if "mass" not in self._own:
                self._ask_mass(self.units.value)
            self.role.index = 0
        units = self.units.value
        curve, reading = self.table.curves(units) if several else self.table.curve(self.table.points(), units)
        self._use(curve, self.table.file[0], reading)
        self._own, self._used = {"units", "mass"}, {"units", "mass"}

    def _use(self, potential: Potential, title: str, reading: str = "") -> None:
        if self.role.value:
            self.model.load(self.role.value.change(self.model.scenario, potential))
            return
        if not self.mass.value.strip():
            unit = self.units.value.symbol("mass") or "scaled units"
            raise ValueError(f"The curve is read. Now enter the (reduced) mass in {unit}, and press Use.")
        first, *second = (typed_number("the mass", mass) for mass in self.mass.value.split(";", 1))
        if second and not is_planar(potential):
            raise ValueError("two masses are for a formula in x and y: enter one")
        scenario = propose(
            potential, (first, second[0]) if second else first, self.units.value, self.coordinate.chosen()
        )
        if isinstance(potential, Coupled):
            scenario = unconnected(scenario, potential)
        self.model.load(scenario.replace(title=title, note=f"{scenario.note} {reading}".strip()))
