"""A problem in the plane, in scaled units.

Each axis has a length of its own, which makes both masses 1. With the magnetic field in the symmetric gauge,

    H = (px + g y)²/2 + (py − g x)²/2 + U(x, y, t)

The start is as wide in x as it is narrow in y: its two widths multiply to 1/2.
"""

import math
from collections.abc import Callable

import numpy as np

from ..base import checks
from ..base.checks import Array, Numbers
from ..base.lazy import lazy
from ..base.units import Units, suffix
from .conditions import NO_CONDITIONS, Conditions
from .conversion import in_units
from .coupled import couplings_of, curve_index
from .packet import AnyStart, Packet2D
from .potential import PlainFunction, Potential, is_plain
from .problem import Problem
from .step_boundaries import find_step_boundaries

#: A mass, or in the plane one for x and one for y.
Mass = float | tuple[float, float]
#: Values at x, y and t, in a shape that broadcasts to theirs.
Surface = Callable[[Array, Array, Numbers], Array]

_MOST_SURFACES = 2
# Where a potential is watched, in scaled lengths from the start. None is a round number.
_WATCHED_X, _WATCHED_Y = 0.3 * np.sinh(np.linspace(-4.9, 5, 12)), (-2.3, 0.37, 7.1)


def scaled_surface(potential: Potential, lengths: Array, energy: float, time: float) -> Surface:
    """It is not finite where the potential is singular or undefined."""
    along_x, along_y = lengths.tolist()

    def surface(x: Array, y: Array, t: Numbers) -> Array:
        with np.errstate(all="ignore"):
            return potential._over(x * along_x, y * along_y, t * time) / energy

    return surface


class PlaneProblem(Problem):
    """It shares with a problem on a line all that does not speak of x: the scales of time and energy, and the drive.

    Attributes
    ----------
    lengths
        The scales of x and y, in the caller's units.
    centre, momentum, widths
        Those of the start, each for x and y.
    twist
        g, which is half the cyclotron frequency.
    bounds
        The window, with a row for each axis. It is infinite where there is none.
    surfaces, coupling
        U on each diabatic surface, and between the two if they are coupled.
    """

    levels = period = closed_form = None
    initial_error, steady, smooth = 0.0, False, False

    def __init__(
        self,
        potential: Potential | PlainFunction,
        packet: Packet2D,
        t_final: float,
        mass: Mass,
        units: Units,
        conditions: Conditions = NO_CONDITIONS,
    ) -> None:
        self.given = self.potential = in_units(potential, units)
        self.packet, self.units, self.conditions = packet, units, conditions  # type: ignore[assignment]
        self.mass = checks.one_or_two("mass", mass, checks.positive)  # type: ignore[assignment]
        self.t_final = checks.positive("t_final", t_final)
        self.curves, self.driven = len(self.given._curves), self.given._driven
        self.curve = curve_index(self.given, conditions.curve)
        _require_plane(conditions, self.curves)

        kinetic = np.array([units.kinetic(own) for own in checks.for_x_and_y(self.mass)])
        energy = math.sqrt(kinetic[0]) * math.sqrt(kinetic[1]) / 2 / packet.width_x / packet.width_y
        self._take_scales(energy, f"widths ({packet.width_x:g}, {packet.width_y:g})")
        self.lengths = np.sqrt(kinetic / energy)
        self.centre = np.array([packet.x0, packet.y0]) / self.lengths
        self.momentum = np.array([packet.px, packet.py]) * self.lengths
        self.widths = np.array([packet.width_x, packet.width_y]) / self.lengths
        self.twist = float(conditions.magnetic_field * self.lengths.prod() / 2)

        self.window = conditions.window
        self.bounds = np.broadcast_to(self.window or (-math.inf, math.inf), (2, 2)) / self.lengths[:, None]
        if not ((self.bounds[:, 0] < self.centre) & (self.centre < self.bounds[:, 1])).all():
            raise ValueError(f"window must hold the start, at {self.spot(*self.centre)}, got {self.window}")
        height = self.surfaces[self.curve](self.centre[:1], self.centre[1:], 0.0).item()
        if not math.isfinite(height):
            raise ValueError(
                f"the potential must be finite at the start, {self.spot(*self.centre)}, got {height:g}. "
                "The packet is in a wall, on a pole or where the potential is not defined: move it"
            )
        self._fingerprint = self._probe()
        self.motion_key = self.potential, self._fingerprint, packet, self.mass, self.t_final, conditions

    def surface_of(self, function: Potential, unit: float) -> Surface:
        """A function of the caller's x, y and t, as one of the scaled ones, in this unit."""
        return scaled_surface(function, self.lengths, unit, self.time)

    @lazy
    def surfaces(self) -> list[Surface]:
        return [self.surface_of(curve, self.energy) for curve in self.given._curves]

    @property
    def coupling(self) -> Surface | None:
        return next((self.surface_of(one, self.energy) for one in couplings_of(self.given)), None)

    def start_on(self, x: Array, y: Array) -> Array:
        """ψ at t = 0 for each x with each y, with the axes (surface, x, y)."""
        factors = (
            (2 * math.pi * width**2) ** -0.25 * np.exp(1j * p * u - ((u - centre) / (2 * width)) ** 2)
            for u, centre, p, width in zip((x, y), self.centre, self.momentum, self.widths, strict=True)
        )
        return (np.arange(self.curves) == self.curve)[:, None, None] * np.outer(*factors)

    @lazy
    def step_boundaries(self) -> Array:
        if not self.driven:
            return np.array([0, self.duration])
        probes = (self.centre[0] + _WATCHED_X) * self.lengths[0]
        lines = (self.given._along((self.centre[1] + y) * self.lengths[1]) for y in _WATCHED_Y)
        found = [find_step_boundaries(line, self.t_final, probes, self.conditions.breaks) for line in lines]
        return np.unique(np.concatenate(found) / self.time)

    def spot(self, x: float, y: float) -> str:
        """A scaled place as a message gives it."""
        across, up = np.round([x, y], 9) * self.lengths + 0.0
        return f"({across:.3g}, {up:.3g}){suffix('length', self.units)}"

    def _probe(self) -> bytes:
        if not is_plain(self.given):
            return b""
        x, y = self.centre[0] + _WATCHED_X[:, None], self.centre[1] + np.array(_WATCHED_Y)
        whole = self.surface_of(self.given, 1.0)
        return b"".join(whole(x, y, share * self.duration).tobytes() for share in (0, 0.3183, 1))


def _require_plane(conditions: Conditions, surfaces: int) -> None:
    if conditions.coordinate:
        raise ValueError(
            "a ring or a radius is one coordinate, and the plane has two of its own: leave it out"
        )
    if conditions.adiabatic is not None:
        raise ValueError(
            "an adiabatic start has no meaning in the plane, where an eigenvector changes its sign round a conical "
            "intersection: start on a diabatic curve"
        )
    if surfaces > _MOST_SURFACES:
        raise ValueError(f"the plane takes at most {_MOST_SURFACES} coupled surfaces, got {surfaces}")


def problem_for(
    potential: Potential | PlainFunction,
    packet: AnyStart,
    t_final: float,
    mass: Mass,
    units: Units,
    conditions: Conditions,
) -> Problem:
    """The start decides whether it is on a line or in the plane."""
    if isinstance(packet, Packet2D):
        return PlaneProblem(potential, packet, t_final, mass, units, conditions)
    return Problem(potential, packet, t_final, checks.positive("mass", mass), units, conditions)
