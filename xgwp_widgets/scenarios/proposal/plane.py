"""First runs in the plane, from a look along rays out of the potential's middle."""

import math

import numpy as np
import scipy

from ...base.checks import Array
from ...system.packet import Packet2D
from ...system.potential import Potential
from ..ranges import rounded
from .basin import HUGE
from .plan import NOWHERE_FINITE, Plan

# All tuned by eye, on the potentials of a first course.
_RADII = np.geomspace(1e-3, 1e3, 400)
_RAYS = np.exp(2j * np.pi * (np.arange(24) + 1e-3) / 24)  # the first is along x, and the seventh along y
_SIZES = 1, 4, 16, 64  # of the squares in which a well is looked for
_SQUARE = np.linspace(-1, 1, 101) + 1e-4
_DEEP = 3  # times the energy of the lowest level, for a well to hold a packet
_WIDEST_RATIO = 4  # between the two widths in a well, beyond which it is a valley
_BOX_WIDTHS, _BOX_SPEED = 7.5, 1.6  # widths from the middle to the nearest wall, and p × width
_AHEAD, _ABREAST = np.linspace(-16, 16, 401), np.linspace(-4, 4, 101)  # where an obstacle is looked for
# The wave numbers of a packet that is thrown at one, and its distance in widths.
_SLOWEST, _FASTEST, _RUN_UP = 2, 3, 6
_ORBIT = 28  # an angular momentum that keeps a packet off a pole


def in_plane(surface: Potential, kinetic: float) -> Plan:
    """The first kind of run that suits this surface."""
    scan = _Scan(surface, kinetic)
    return scan.in_box() or scan.round_pole() or scan.in_well() or scan.at_obstacle() or scan.on_slope()


class _Scan:
    """Places are complex numbers, x + iy."""

    def __init__(self, surface: Potential, kinetic: float) -> None:
        self._surface, self._kinetic = surface, kinetic
        self._squares = [size * (_SQUARE[:, None] + 1j * _SQUARE).ravel() for size in _SIZES]
        if not (free := np.concatenate([own[self._at(own) < HUGE] for own in self._squares])).size:
            raise ValueError(NOWHERE_FINITE)
        self._nearest = complex(free[abs(free).argmin()])

    def _at(self, places: Array | complex) -> Array:
        """Where it is undefined it counts as a wall."""
        values = np.asarray(self._surface(places.real, y=places.imag))
        return np.nan_to_num(values, nan=HUGE).clip(-HUGE, HUGE)

    def _along_rays(self, middle: complex) -> Array:
        return self._at(middle + np.outer(_RAYS, _RADII)) - self._at(middle)

    def in_box(self) -> Plan | None:
        """A level floor with a step up or a wall on every side."""
        middle = self._nearest
        for _ in range(8):  # towards its middle
            rises = self._along_rays(middle)
            if (edges := (rises != 0).argmax(axis=1)).min() == 0 and middle != self._nearest:
                return None
            middle += complex((_RADII[edges] * _RAYS).mean())
        width = _RADII[edges].min() / _BOX_WIDTHS
        p = _BOX_SPEED / width
        if not edges.min() or rises[np.arange(len(_RAYS)), edges].min() < self._kinetic * p**2 / 2:
            return None
        packet = Packet2D(middle.real, middle.imag, p, p / 2, width, width)
        return Plan(
            packet, 2.5 * _RADII[edges].min() / (self._kinetic * p), "The packet bounces off the walls."
        )

    def round_pole(self) -> Plan | None:
        """A circular orbit, if U falls without end towards the origin."""
        heights = self._at(np.outer(_RAYS, _RADII))
        inner, outer = np.diff(heights[:, [0, 50, 100]]).T
        momenta = _RADII * np.sqrt(np.gradient(heights[0], np.log(_RADII)).clip(0) / self._kinetic)
        if not ((inner > 0.9 * outer) & (outer > 0)).all() or momenta.max() < _ORBIT:
            return None
        radius = _RADII[(momenta >= _ORBIT).argmax()]
        packet = Packet2D(radius, 0, 0, _ORBIT / radius, radius / 8, radius / 8)
        quarter_turn = math.pi / 2 * radius**2 / (_ORBIT * self._kinetic)
        return Plan(packet, quarter_turn, "The packet orbits, and spreads along its way.")

    def in_well(self) -> Plan | None:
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
            energy = self._kinetic / (2 * np.median(turning) ** 2)
            round_enough = _RADII[0] < turning.min() > turning.max() / _WIDEST_RATIO
            if round_enough and rises[:, -1].min() > _DEEP * energy:
                width_x, width_y = ((turning[k] + turning[k + 12]) / math.sqrt(8) for k in (0, 6))
                room = min(4 * energy, rises[:, -1].min() / 5)
                across = _RADII[(rises[0] >= room).argmax()]
                packet = Packet2D(
                    bottom.real + across, bottom.imag, 0, math.sqrt(room / self._kinetic), width_x, width_y
                )
                return Plan(packet, 1.5 * math.pi / energy, "The packet swings round the well.")
        return None

    def at_obstacle(self) -> Plan | None:
        """Thrown along x from level ground, at whatever lies about the middle."""
        relief = abs(self._at(_AHEAD[:, None] + 1j * _ABREAST) - self._at(_AHEAD[0] + 0j))
        height = min(relief.max(), self._kinetic * _FASTEST**2)
        front = _AHEAD[(relief > height / 20).any(axis=1).argmax()]
        if front < 0.75 * _AHEAD[0] or self._at(_AHEAD[0] + 0j) >= HUGE:
            return None
        p = max(math.sqrt(height / self._kinetic), _SLOWEST)
        width = _FASTEST / p
        start = front - _RUN_UP * width
        edge = rounded(max(-start, 0) + 4 * width)
        packet = Packet2D(start, 0, p, 0, width, 1.5 * width)
        duration = (edge / 2 - start) / (self._kinetic * p)
        return Plan(packet, duration, "The packet is thrown at the obstacle.", window=(-edge, edge))

    def on_slope(self) -> Plan:
        """As far from any wall as it needs, with the width of a level in a well as steep."""
        square, rises = self._squares[2], abs(self._along_rays(self._nearest))
        steepest = np.where(rises < HUGE / 2, rises, 0).max(axis=0)
        radius = _RADII[steepest < self._kinetic / (2 * _RADII**2)].max(initial=_RADII[0])
        width = min(float(radius), 2) / math.sqrt(2)
        start = complex(-2 * width)
        if (walls := square[self._at(square) >= HUGE]).size:
            places = square[::7][np.argsort(abs(square[::7]))]
            tree = scipy.spatial.KDTree(np.c_[walls.real, walls.imag])
            clear, _ = tree.query(np.c_[places.real, places.imag])
            start = complex(places[(clear >= min(_RUN_UP * width, clear.max())).argmax()])
        packet = Packet2D(start.real, start.imag, 1 / width, 0, width, width)
        return Plan(packet, 8 * width**2 / self._kinetic, "The packet moves over the surface.")
