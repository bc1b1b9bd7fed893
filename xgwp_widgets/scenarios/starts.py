"""Starts from the levels of a well."""

from typing import NamedTuple

from ..base.units import Units
from ..solvers.levels.eigenstates import collecting, eigenstates, packet_of, thermal
from ..system.packet import Start
from ..system.potential import Potential


class WellStart(NamedTuple):
    """All that such a start depends on, before it is moved. It has a ``level`` or a ``temperature``."""

    well: Potential
    near: float | None
    mass: float
    units: Units
    level: int | None
    temperature: float

    def solve_quietly(self) -> tuple[Start, list[UserWarning]]:
        """With the warnings that ``solve`` would give."""
        caught: list[UserWarning] = []
        token = collecting.set(caught)
        try:
            return self.solve(), caught
        finally:
            collecting.reset(token)

    def solve(self) -> Start:
        well, near, mass, units, level, temperature = self
        if level is None:
            return thermal(well, units.boltzmann * temperature, near=near, mass=mass, units=units)
        try:
            return packet_of(eigenstates(well, level + 1, near=near, mass=mass, units=units), level)
        except ValueError as error:
            raise ValueError(f"level {level} needs {level + 1} levels of the well: {error}") from None
