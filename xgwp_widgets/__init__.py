"""Watch quantum wave packets move.

The method is that of B. M. Garraway, "Extended Gaussian wave packet dynamics".
The widget libraries are loaded only when a widget is first asked for.
"""

import importlib
from typing import TYPE_CHECKING, Any

from .core.accuracy import AccuracyWarning, ExtrapolationWarning
from .core.convergence import convergence
from .core.curves import Exponential, Harmonic, LennardJones, Morse, Polynomial
from .core.eigenstates import eigenstates, thermal
from .core.limits import LimitError, Limits
from .core.matrix_elements import exponential_elements, power_elements
from .core.packet import Mixture, Packet
from .core.potential import Potential
from .core.propagate import propagate
from .core.result import Result
from .core.scenario import Scenario
from .core.units import ATOMIC, MOLECULAR, SCALED, Units
from .io.formula import Formula
from .io.saving import export_csv, load
from .io.sweep import sweep
from .io.tabulated import Tabulated
from .presets import PRESETS

if TYPE_CHECKING:
    from .course.lesson import Lesson
    from .models.simulation import Simulation
    from .views.averages_panel import AveragesPanel
    from .views.controls import PacketControls, PotentialControls, RunControls
    from .views.convergence_panel import ConvergencePanel
    from .views.density_panel import DensityPanel
    from .views.explorer import Explorer
    from .views.map_panel import MapPanel
    from .views.momentum_panel import MomentumPanel
    from .views.phase_space_panel import PhaseSpacePanel
    from .views.population_panel import PopulationPanel
    from .views.potential_panel import PotentialPanel
    from .views.slider import Slider
    from .views.space_time_panel import SpaceTimePanel
    from .views.spectrum_panel import SpectrumPanel
    from .views.squeezing_panel import SqueezingPanel
    from .views.status_line import StatusLine
    from .views.time_control import TimeControl

__version__ = "0.1.0"

_ON_DEMAND = {
    "Lesson": "course.lesson",
    "Simulation": "models.simulation",
    "AveragesPanel": "views.averages_panel",
    "ConvergencePanel": "views.convergence_panel",
    "DensityPanel": "views.density_panel",
    "Explorer": "views.explorer",
    "MapPanel": "views.map_panel",
    "MomentumPanel": "views.momentum_panel",
    "PacketControls": "views.controls",
    "PhaseSpacePanel": "views.phase_space_panel",
    "PopulationPanel": "views.population_panel",
    "PotentialControls": "views.controls",
    "PotentialPanel": "views.potential_panel",
    "RunControls": "views.controls",
    "Slider": "views.slider",
    "SpaceTimePanel": "views.space_time_panel",
    "SpectrumPanel": "views.spectrum_panel",
    "SqueezingPanel": "views.squeezing_panel",
    "StatusLine": "views.status_line",
    "TimeControl": "views.time_control",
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
