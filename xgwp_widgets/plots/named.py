"""The pictures by the names that figures, movies and panels ask for them by."""

from collections.abc import Callable
from functools import partial

from ..results.result import run_of
from .averages import AveragesPicture
from .curve_populations import CurvePopulationPicture
from .density import DensityPicture
from .field import FieldPicture
from .levels import LevelsPicture
from .levels_in_time import LevelsInTimePicture
from .momentum import MomentumPicture
from .phase_space import PhaseSpacePicture
from .picture import Picture
from .plane_panels import (
    MarginalPicture,
    ModePopulationPicture,
    ModeSqueezingPicture,
    PlaneAveragesPicture,
    PurityPicture,
)
from .plane_stage import PlanePicture
from .populations import PopulationPicture
from .potential import PotentialPicture
from .scattering import EnergyPicture, SidesPicture
from .space_time import SpaceTimePicture
from .spectrum import SpectrumPicture
from .squeezing import SqueezingPicture

PANELS: dict[str, Callable[..., Picture]] = {
    "potential": PotentialPicture,
    "phase": lambda run: PotentialPicture(run, phase=run.psi(0.0) is not None),  # which refuses a mixture
    "classical": lambda run: PotentialPicture(run, swarm=run.classical()),
    "adiabatic": partial(PotentialPicture, adiabatic=True),
    "field": FieldPicture,
    "levels in time": LevelsInTimePicture,
    "curve populations": CurvePopulationPicture,
    "adiabatic populations": partial(CurvePopulationPicture, adiabatic=True),
    "density": lambda run: DensityPicture(run, heller=not run_of(run).solver.exact),
    "wave function": lambda run: DensityPicture(run, parts=run.psi(0.0) is not None, heller=False),
    "populations": PopulationPicture,
    "squeezing": SqueezingPicture,
    "energies": EnergyPicture,
    "sides": SidesPicture,
    "levels": LevelsPicture,
    "phase space": partial(PhaseSpacePicture, draggable=False),
    "momentum": MomentumPicture,
    "mean position": AveragesPicture,
    "mean momentum": partial(AveragesPicture, show="momentum"),
    "energy": partial(AveragesPicture, show="energy"),
    "spectrum": SpectrumPicture,
    "space-time": SpaceTimePicture,
}
PLANE_PANELS: dict[str, Callable[..., Picture]] = {
    "potential": PlanePicture,
    "phase": partial(PlanePicture, phase=True),
    "density": MarginalPicture,
    "density y": partial(MarginalPicture, axis=1),
    "populations": ModePopulationPicture,
    "squeezing": ModeSqueezingPicture,
    "purity": PurityPicture,
    "mean position": PlaneAveragesPicture,
    "energy": partial(PlaneAveragesPicture, show="energy"),
    **{name: PANELS[name] for name in ("curve populations", "adiabatic populations")},
}
