"""Starts from the levels of a well."""

from typing import Any, NamedTuple

from ..base.units import Units
from ..solvers.levels.eigenstates import collecting, eigenstates, packet_of, thermal
from ..system.coordinates import Coordinate
from ..system.packet import Start
from ..system.potential import Potential


class WellStart(NamedTuple):
    """All that such a start depends on, before it is moved. By its ``kind``, a level, amplitudes or a temperature is ``chosen``."""

    well: Potential
    near: float | None
    mass: float
    units: Units
    coordinate: Coordinate | None
    kind: str
    chosen: Any

    def solve_quietly(self) -> tuple[Start, list[UserWarning]]:
        """With the warnings that ``solve`` would give."""
        caught: list[UserWarning] = []
        token = collecting.set(caught)
        try:
            return self.solve(), caught
        finally:
            collecting.reset(token)

    def solve(self) -> Start:
        well, near, mass, units, coordinate, kind, chosen = self
        if kind == "thermal":
            return thermal(
                well, units.boltzmann * chosen, near=near, mass=mass, units=units, coordinate=coordinate
            )
        if kind == "superposition" and not any(chosen):
            raise ValueError("superposition must give some level a size")
        level = chosen if kind == "level" else max(v for v, size in enumerate(chosen) if size)
        try:
            found = eigenstates(well, level + 1, near=near, mass=mass, units=units, coordinate=coordinate)
            return packet_of(found, level) if kind == "level" else found.superposition(chosen[: level + 1])
        except ValueError as error:
            raise ValueError(f"level {level} needs {level + 1} levels of the well: {error}") from None
