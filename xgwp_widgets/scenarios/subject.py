"""What a caller may give in place of a scenario, and the scenario that it stands for."""

import dataclasses
from collections.abc import Mapping
from typing import Any, Protocol

from ..base import checks
from ..results.result import Result, run_of
from ..system.packet import AnyStart, as_any_start
from ..system.potential import PlainFunction, Potential, as_potential
from .scenario import Scenario


class HasScenario(Protocol):
    @property
    def scenario(self) -> Scenario: ...


#: What may stand for the potential, with the packet and the final time then left out.
Subject = Potential | PlainFunction | Scenario | Result | HasScenario


def scenario_in(source: object) -> Scenario | None:
    """A scenario itself, or that of a result or a model."""
    if isinstance(source, Result):
        settings = dataclasses.asdict(run_of(source).settings) | run_of(source).problem.conditions._asdict()
        return Scenario(
            source.potential, source.packet, source.t_final, mass=source.mass, units=source.units, **settings
        )
    found = getattr(source, "scenario", source)
    return found if isinstance(found, Scenario) else None


def as_scenario(
    potential: Subject, packet: AnyStart | None, t_final: float | None, keywords: Mapping[str, Any]
) -> Scenario:
    """The arguments of ``propagate``, or in their place anything that has a scenario."""
    if (given := scenario_in(potential)) is None:
        start = as_any_start(packet)
        return Scenario(as_potential(potential), start, checks.positive("t_final", t_final), **keywords)
    overrides = {
        name: value for name, value in (("packet", packet), ("t_final", t_final)) if value is not None
    }
    return given.replace(**overrides, **keywords)
