"""Ready-made scenarios: the Explorer's examples, and ``xw.PRESETS`` in code."""

from collections.abc import Mapping
from types import MappingProxyType

from ..scenarios.scenario import Finding, Scenario
from ..system.coupled import Coupled, curve_names
from .coupled import COUPLED
from .driven import DRIVEN
from .plane import PLANE
from .round import ROUND
from .static import STATIC

PRESETS: Mapping[str, Scenario] = MappingProxyType(
    {
        name: scenario.replace(note=Finding(scenario.note))
        for name, scenario in (STATIC | ROUND | DRIVEN | COUPLED | PLANE).items()
    }
)


def through_crossing(scenario: Scenario) -> Scenario | None:
    """The coupled model that goes on where NaI's one curve ends, with this scenario's curve and start."""
    coupled, system = PRESETS["nai_crossing"], PRESETS["nai_crossing"].potential
    if (
        scenario.boundary != PRESETS["nai"].boundary
        or scenario.units != coupled.units
        or curve_names(scenario.potential)
    ):
        return None
    assert isinstance(system, Coupled)
    start = {
        name: getattr(scenario, name) for name in ("packet", "start", "level", "temperature", "shift", "mass")
    }
    return coupled.replace(
        potential=Coupled({**system.curves, "covalent": scenario.potential}, system.couplings), **start
    )
