"""A first scenario for a potential in the plane, from a look along rays out of its middle.

As in the ideas for a line, ``kinetic`` is ħ²/m, momenta are in units of ħ, and times are in ħ per unit of energy.
"""

import math
from typing import NamedTuple

import numpy as np

from ..base import checks
from ..base.checks import Array
from ..base.units import Units
from ..system.conditions import Window
from ..system.coupled import curve_names, curves_of
from ..system.packet import Packet2D
from ..system.plane import Mass
from ..system.potential import Potential, field_free
from .ranges import rounded
from .scenario import Scenario

# All tuned by eye, on the potentials of a first course.
_RADII = np.geomspace(1e-3, 1e3, 400)
_RAYS = np.exp(2j * np.pi * (np.arange(24) + 1e-3) / 24)  # the first is along x, and the seventh along y
_SIZES = 1, 4, 16, 64  # of the squares in which a well is looked for
_SQUARE = np.linspace(-1, 1, 101) + 1e-4
_DEEP = 5  # times the energy of the lowest level, for a well to hold a packet
_WIDEST_RATIO = 4  # between the two widths in a well, beyond which it is a valley
_BOX_WIDTHS, _BOX_SPEED = 7.5, 1.6  # widths from the middle to the nearest wall, and p × width
_HUGE = 1e100


class _Idea(NamedTuple):
    packet: Packet2D
    duration: float
    note: str
    window: Window | None = None


def propose_in_plane(potential: Potential, mass: Mass, units: Units) -> Scenario:
    masses = checks.for_x_and_y(checks.one_or_two("mass", mass, checks.positive))
    land = _Land(field_free(curves_of(potential)[0], 0.0), units.kinetic(math.sqrt(masses[0] * masses[1])))
    idea = land.in_box() or land.round_pole() or land.in_well() or land.at_obstacle()
    width = min(idea.packet.width_x, idea.packet.width_y)
    numbers = {
        name: rounded(value, width if name.endswith("0") else None)
        for name, value in vars(idea.packet).items()
    }
    return Scenario(
        potential,
        Packet2D(**numbers),
        rounded(idea.duration * units.hbar),
        basis_size="auto",
        mass=mass,
        units=units,
        window=idea.window,
        note=idea.note + " What escapes is absorbed." * bool(idea.window),
        **{"method": "grid"} if curve_names(potential) else {},  # type: ignore[arg-type]
    )


class _Land:
    """Places are complex numbers, x + iy."""

    def __init__(self, surface: Potential, kinetic: float) -> None:
        self._surface, self._kinetic = surface, kinetic
        self._squares = [size * (_SQUARE[:, None] + 1j * _SQUARE).ravel() for size in _SIZES]
        if not (free := np.concatenate([own[self._at(own) < _HUGE] for own in self._squares])).size:
            raise ValueError("potential must be finite somewhere for a start to be proposed")
        self._nearest = complex(free[abs(free).argmin()])

    def _at(self, places: Array | complex) -> Array:
        """Where it is undefined it counts as a wall."""
        values = np.asarray(self._surface(np.real(places), y=np.imag(places)), float)
        return np.nan_to_num(values, nan=_HUGE).clip(-_HUGE, _HUGE)

    def _along_rays(self, middle: complex) -> Array:
        return self._at(middle + np.outer(_RAYS, _RADII)) - self._at(middle)

    def in_box(self) -> _Idea | None:
        """A level floor with a step up or a wall on every side."""
        middle = self._nearest
        for _ in range(4):  # towards its middle
            rises = self._along_rays(middle)
            if (edges := (rises != 0).argmax(axis=1)).min() == 0 and middle != self._nearest:
                return None
            middle += complex((_RADII[edges] * _RAYS).mean())
        width = _RADII[edges].min() / _BOX_WIDTHS
        p = _BOX_SPEED / width
        if not edges.min() or rises[np.arange(len(_RAYS)), edges].min() < self._kinetic * p**2 / 2:
            return None
        packet = Packet2D(middle.real, middle.imag, p, p / 2, width, width)
        return _Idea(
            packet, 2.5 * _RADII[edges].min() / (self._kinetic * p), "The packet bounces off the walls."
        )

    def round_pole(self) -> _Idea | None:
        """A circular orbit with an angular momentum of 16ħ, which keeps the packet off the pole."""
        heights = self._at(np.outer(_RAYS, _RADII))
        if not (heights[:, 0] < 3 * heights[:, 50]).all() or heights[:, 50].max() >= 0:
            return None
        momenta = _RADII * np.sqrt(np.gradient(heights[0], np.log(_RADII)).clip(0) / self._kinetic)
        if momenta.max() < 16:
            return None
        radius = _RADII[(momenta >= 16).argmax()]
        packet = Packet2D(radius, 0, 0, 16 / radius, radius / 6, radius / 6)
        return _Idea(
            packet,
            math.pi * radius**2 / (16 * self._kinetic),
            "The packet orbits, and spreads along its way.",
        )

    def in_well(self) -> _Idea | None:
        """Displaced along x and thrown along y, with the widths of the lowest level."""
        for square in self._squares:
            heights = self._at(square)
            tied = heights <= heights.min() + 1e-9 * abs(heights.min())
            bottom = complex(square[tied][abs(square[tied]).argmin()])
            for zoom in 1 / 20, 1 / 400:
                near = bottom + zoom * square
                bottom = complex(near[self._at(near).argmin()])
            # On each ray, the turning point of the lowest level of an oscillator, were the well one.
            rises = np.maximum.accumulate(self._along_rays(bottom), axis=1)
            turning = _RADII[(rises >= self._kinetic / (2 * _RADII**2)).argmax(axis=1)]
            energy = self._kinetic / (2 * turning.max() ** 2)
            if (
                rises[:, -1].min() > _DEEP * energy
                and turning.max() < _WIDEST_RATIO * turning.min() > _RADII[1] * _WIDEST_RATIO
            ):
                width_x, width_y = ((turning[k] + turning[k + 12]) / math.sqrt(8) for k in (0, 6))
                room = min(4 * energy, rises[:, -1].min() / 5)
                across = _RADII[(rises[0] >= room).argmax()]
                packet = Packet2D(
                    bottom.real + across, bottom.imag, 0, math.sqrt(room / self._kinetic), width_x, width_y
                )
                return _Idea(packet, 2 * math.pi / energy * 0.75, "The packet swings round the well.")
        return None

    def at_obstacle(self) -> _Idea:
        """Thrown along x at whatever lies about the middle, or else let go on the slope there."""
        rises = self._along_rays(-_RADII[-1] / 10 + 0j) + 0 * self._at(0j)
        far, heights = self._at(-_RADII[-1] + 0j), self._at(self._squares[2])
        level = (
            abs(rises[12]).max() <= 1e-2 * abs(heights.clip(max=np.median(heights) + 1e6) - far).max()
            and far < _HUGE
        )
        on_axis = abs(self._at(-_RADII[:, None] + 1j * _RADII[:, None] * np.linspace(-1, 1, 21)) - far).max(
            axis=1
        )
        if level and on_axis.any():
            height = min(
                np.median(on_axis[on_axis > on_axis.max() / 100]) if on_axis.max() > 1e3 else on_axis.max(),
                1e3,
            )
            size = _RADII[on_axis > height / 30].max()
            p = float(np.clip(math.sqrt(height / self._kinetic), 2 / max(size, 1), 4 / max(size, 1) ** 0.5))
            width = 3 / p
            start, window = -(size + 5 * width), rounded(size + 10 * width)
            packet = Packet2D(start, 0, p, 0, width, max(1.5 * width, min(size, 2 * width)))
            duration = (0.7 * window - start) / (self._kinetic * p)
            return _Idea(packet, duration, "The packet is thrown at the obstacle.", (-window, window))
        return self._on_slope()

    def _on_slope(self) -> _Idea:
        """As far from any wall as it needs, and until it has moved by several widths."""
        square = self._squares[2]
        walls, middle = square[self._at(square) >= _HUGE], 0j
        rises = abs(self._along_rays(self._nearest)).clip(max=_HUGE / 2)
        steepest = np.where(rises < _HUGE / 2, rises, 0).max(axis=0)
        width = min(
            _RADII[(np.append(steepest >= self._kinetic / (2 * _RADII**2), True)).argmax() - 1], 2
        ) / math.sqrt(2)
        if walls.size:
            places = square[::7][np.argsort(abs(square[::7]))]
            clear = abs(places[:, None] - walls[::5]).min(axis=1)
            middle = complex(places[(clear >= min(6 * width, clear.max())).argmax()])
        packet = Packet2D(middle.real - 2 * width * (not walls.size), middle.imag, 1 / width, 0, width, width)
        return _Idea(packet, 4 * width**2 / self._kinetic, "The packet moves over the surface.")
