"""Watch quantum wave packets move.

The method is that of B. M. Garraway, "Extended Gaussian wave packet dynamics".
The widget libraries are loaded only when a widget is first asked for.
"""

import importlib
from typing import TYPE_CHECKING, Any

from .core.doubts import AccuracyWarning, ExtrapolationWarning
from .core.inputs.curves import Exponential, Harmonic, LennardJones, Morse, Polynomial
from .core.inputs.packet import Mixture, Packet
from .core.inputs.potential import Potential
from .core.levels.eigenstates import eigenstates, thermal
from .core.limits import LimitError, Limits
from .core.runs.propagate import propagate
from .core.runs.result import Result
from .core.units import ATOMIC, MOLECULAR, SCALED, Units
from .core.xgwp.matrix_elements import exponential_elements, power_elements
from .io.formula import Formula
from .io.saving import export_csv, load
from .io.tabulated import Tabulated
from .presets import PRESETS
from .scenarios.convergence import convergence
from .scenarios.scenario import Scenario
from .scenarios.sweep import sweep

if TYPE_CHECKING:
    from .course.lesson import Lesson
    from .models.simulation import Simulation
    from .views.controls.packet import PacketControls
    from .views.controls.potential import PotentialControls
    from .views.controls.run import RunControls
    from .views.controls.slider import Slider
    from .views.controls.status_line import StatusLine
    from .views.controls.time import TimeControl
    from .views.explorer import Explorer
    from .views.panels.averages import AveragesPanel
    from .views.panels.convergence import ConvergencePanel
    from .views.panels.density import DensityPanel
    from .views.panels.map import MapPanel
    from .views.panels.momentum import MomentumPanel
    from .views.panels.phase_space import PhaseSpacePanel
    from .views.panels.population import PopulationPanel
    from .views.panels.potential import PotentialPanel
    from .views.panels.space_time import SpaceTimePanel
    from .views.panels.spectrum import SpectrumPanel
    from .views.panels.squeezing import SqueezingPanel

__version__ = "0.1.0"

_ON_DEMAND = {
    "Lesson": "course.lesson",
    "Simulation": "models.simulation",
    "Explorer": "views.explorer",
    "PacketControls": "views.controls.packet",
    "PotentialControls": "views.controls.potential",
    "RunControls": "views.controls.run",
    "Slider": "views.controls.slider",
    "StatusLine": "views.controls.status_line",
    "TimeControl": "views.controls.time",
    "AveragesPanel": "views.panels.averages",
    "ConvergencePanel": "views.panels.convergence",
    "DensityPanel": "views.panels.density",
    "MapPanel": "views.panels.map",
    "MomentumPanel": "views.panels.momentum",
    "PhaseSpacePanel": "views.panels.phase_space",
    "PopulationPanel": "views.panels.population",
    "PotentialPanel": "views.panels.potential",
    "SpaceTimePanel": "views.panels.space_time",
    "SpectrumPanel": "views.panels.spectrum",
    "SqueezingPanel": "views.panels.squeezing",
}

__all__ = [
    "ATOMIC",
    "MOLECULAR",
    "PRESETS",
    "SCALED",
    "AccuracyWarning",
    "AveragesPanel",
    "ConvergencePanel",
    "DensityPanel",
    "Explorer",
    "Exponential",
    "ExtrapolationWarning",
    "Formula",
    "Harmonic",
    "LennardJones",
    "Lesson",
    "LimitError",
    "Limits",
    "MapPanel",
    "Mixture",
    "MomentumPanel",
    "Morse",
    "Packet",
    "PacketControls",
    "PhaseSpacePanel",
    "Polynomial",
    "PopulationPanel",
    "Potential",
    "PotentialControls",
    "PotentialPanel",
    "Result",
    "RunControls",
    "Scenario",
    "Simulation",
    "Slider",
    "SpaceTimePanel",
    "SpectrumPanel",
    "SqueezingPanel",
    "StatusLine",
    "Tabulated",
    "TimeControl",
    "Units",
    "convergence",
    "eigenstates",
    "exponential_elements",
    "export_csv",
    "load",
    "power_elements",
    "propagate",
    "sweep",
    "thermal",
]


def __getattr__(name: str) -> Any:
    if name not in _ON_DEMAND:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_ON_DEMAND[name]}", __name__), name)


def __dir__() -> list[str]:
    return list(__all__)
