"""The panels by the names that lessons and the Motion tab ask for them by."""

from collections.abc import Callable

from ...models.simulation import Simulation
from .convergence import ConvergencePanel
from .density import DensityPanel
from .levels import LevelsPanel
from .map import MapPanel
from .panel import Panel
from .phase_space import PhaseSpacePanel
from .plain import (
    AveragesPanel,
    CurvesPanel,
    DensityInYPanel,
    EnergiesPanel,
    FieldPanel,
    LevelsInTimePanel,
    MomentumPanel,
    PopulationPanel,
    PurityPanel,
    SidesPanel,
    SpectrumPanel,
    SqueezingPanel,
)
from .space_time import SpaceTimePanel
from .stage import PotentialPanel

PANELS: dict[str, Callable[[Simulation], Panel]] = {
    "potential": PotentialPanel,
    "density": DensityPanel,
    "density y": DensityInYPanel,
    "purity": PurityPanel,
    "populations": PopulationPanel,
    "squeezing": SqueezingPanel,
    "convergence": ConvergencePanel,
    "map": MapPanel,
    "phase space": PhaseSpacePanel,
    "momentum": MomentumPanel,
    "mean position": lambda model: AveragesPanel(model, "position"),
    "mean momentum": lambda model: AveragesPanel(model, "momentum"),
    "energy": lambda model: AveragesPanel(model, "energy"),
    "spectrum": SpectrumPanel,
    "space-time": SpaceTimePanel,
    "levels": LevelsPanel,
    "energies": EnergiesPanel,
    "sides": SidesPanel,
    "field": FieldPanel,
    "levels in time": LevelsInTimePanel,
    "curve populations": CurvesPanel,
    "adiabatic populations": lambda model: CurvesPanel(model, adiabatic=True),
}
