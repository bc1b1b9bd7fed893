"""Watch quantum wave packets move.

The method is that of B. M. Garraway, "Extended Gaussian wave packet dynamics".
Each name is loaded when it is first asked for, so the widget libraries load only for a widget.
"""

import gc
import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .base.limits import LimitError, Limits
    from .base.units import ATOMIC, MOLECULAR, SCALED, Units
    from .base.warnings import AccuracyWarning, ExtrapolationWarning
    from .course.lesson import Lesson
    from .models.simulation import Simulation
    from .presets import PRESETS
    from .results.export import export_csv
    from .results.propagate import propagate
    from .results.result import Result
    from .scenarios.convergence import convergence
    from .scenarios.loading import load
    from .scenarios.scenario import Scenario
    from .scenarios.sweep import sweep
    from .solvers.levels.eigenstates import eigenstates, thermal
    from .solvers.xgwp.matrix_elements import exponential_elements, power_elements
    from .system.coordinates import Radial, Ring
    from .system.coupled import Coupled
    from .system.curves import Exponential, Harmonic, LennardJones, Morse
    from .system.formula import Formula
    from .system.packet import Mixture, Packet, Packet2D
    from .system.potential import Polynomial, Potential
    from .system.pulses import Laser, Pulse
    from .system.sampled_pulse import SampledPulse
    from .system.tabulated import Tabulated
    from .views.controls.packet import PacketControls
    from .views.controls.potential import PotentialControls
    from .views.controls.run import RunControls
    from .views.controls.slider import Slider
    from .views.controls.status_line import StatusLine
    from .views.controls.time import TimeControl
    from .views.explorer import Explorer
    from .views.gallery import gallery
    from .views.panels.convergence import ConvergencePanel
    from .views.panels.density import DensityPanel
    from .views.panels.levels import LevelsPanel
    from .views.panels.map import MapPanel
    from .views.panels.phase_space import PhaseSpacePanel
    from .views.panels.plain import (
        AveragesPanel,
        CurvesPanel,
        EnergiesPanel,
        FieldPanel,
        LevelsInTimePanel,
        MomentumPanel,
        PopulationPanel,
        SidesPanel,
        SpectrumPanel,
        SqueezingPanel,
    )
    from .views.panels.space_time import SpaceTimePanel
    from .views.panels.stage import PotentialPanel

__version__ = "0.1.0"

_ON_DEMAND = {
    "LimitError": "base.limits",
    "Limits": "base.limits",
    "ATOMIC": "base.units",
    "MOLECULAR": "base.units",
    "SCALED": "base.units",
    "Units": "base.units",
    "AccuracyWarning": "base.warnings",
    "ExtrapolationWarning": "base.warnings",
    "PRESETS": "presets",
    "export_csv": "results.export",
    "propagate": "results.propagate",
    "Result": "results.result",
    "convergence": "scenarios.convergence",
    "load": "scenarios.loading",
    "Scenario": "scenarios.scenario",
    "sweep": "scenarios.sweep",
    "eigenstates": "solvers.levels.eigenstates",
    "thermal": "solvers.levels.eigenstates",
    "exponential_elements": "solvers.xgwp.matrix_elements",
    "power_elements": "solvers.xgwp.matrix_elements",
    "Radial": "system.coordinates",
    "Ring": "system.coordinates",
    "Coupled": "system.coupled",
    "Exponential": "system.curves",
    "Harmonic": "system.curves",
    "LennardJones": "system.curves",
    "Morse": "system.curves",
    "Formula": "system.formula",
    "Mixture": "system.packet",
    "Packet": "system.packet",
    "Packet2D": "system.packet",
    "Polynomial": "system.potential",
    "Potential": "system.potential",
    "Laser": "system.pulses",
    "Pulse": "system.pulses",
    "SampledPulse": "system.sampled_pulse",
    "Tabulated": "system.tabulated",
    "Lesson": "course.lesson",
    "Simulation": "models.simulation",
    "Explorer": "views.explorer",
    "gallery": "views.gallery",
    "PacketControls": "views.controls.packet",
    "PotentialControls": "views.controls.potential",
    "RunControls": "views.controls.run",
    "Slider": "views.controls.slider",
    "StatusLine": "views.controls.status_line",
    "TimeControl": "views.controls.time",
    "AveragesPanel": "views.panels.plain",
    "ConvergencePanel": "views.panels.convergence",
    "LevelsInTimePanel": "views.panels.plain",
    "CurvesPanel": "views.panels.plain",
    "FieldPanel": "views.panels.plain",
    "DensityPanel": "views.panels.density",
    "EnergiesPanel": "views.panels.plain",
    "LevelsPanel": "views.panels.levels",
    "MapPanel": "views.panels.map",
    "MomentumPanel": "views.panels.plain",
    "PhaseSpacePanel": "views.panels.phase_space",
    "PopulationPanel": "views.panels.plain",
    "PotentialPanel": "views.panels.stage",
    "SidesPanel": "views.panels.plain",
    "SpaceTimePanel": "views.panels.space_time",
    "SpectrumPanel": "views.panels.plain",
    "SqueezingPanel": "views.panels.plain",
}

__all__ = [
    "ATOMIC",
    "MOLECULAR",
    "PRESETS",
    "SCALED",
    "AccuracyWarning",
    "AveragesPanel",
    "ConvergencePanel",
    "Coupled",
    "CurvesPanel",
    "DensityPanel",
    "EnergiesPanel",
    "Explorer",
    "Exponential",
    "ExtrapolationWarning",
    "FieldPanel",
    "Formula",
    "Harmonic",
    "Laser",
    "LennardJones",
    "Lesson",
    "LevelsInTimePanel",
    "LevelsPanel",
    "LimitError",
    "Limits",
    "MapPanel",
    "Mixture",
    "MomentumPanel",
    "Morse",
    "Packet",
    "Packet2D",
    "PacketControls",
    "PhaseSpacePanel",
    "Polynomial",
    "PopulationPanel",
    "Potential",
    "PotentialControls",
    "PotentialPanel",
    "Pulse",
    "Radial",
    "Result",
    "Ring",
    "RunControls",
    "SampledPulse",
    "Scenario",
    "SidesPanel",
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
    "gallery",
    "load",
    "power_elements",
    "propagate",
    "sweep",
    "thermal",
]


def __getattr__(name: str) -> object:
    if name not in _ON_DEMAND:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    collecting = gc.isenabled()
    gc.disable()  # importing makes many objects and little garbage, which the collector would seek again and again
    try:
        globals()[name] = getattr(importlib.import_module(f".{_ON_DEMAND[name]}", __name__), name)
    finally:
        if collecting:
            gc.enable()
    return globals()[name]


def __dir__() -> list[str]:
    return list(__all__)
