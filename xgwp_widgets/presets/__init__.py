"""Ready-made scenarios: the Explorer's examples, and ``xw.PRESETS`` in code."""

from collections.abc import Mapping
from types import MappingProxyType

from ..scenarios.scenario import Finding, Scenario
from .coupled import COUPLED
from .driven import DRIVEN
from .static import STATIC

PRESETS: Mapping[str, Scenario] = MappingProxyType(
    {
        name: scenario.replace(note=Finding(scenario.note))
        for name, scenario in (STATIC | DRIVEN | COUPLED).items()
    }
)
