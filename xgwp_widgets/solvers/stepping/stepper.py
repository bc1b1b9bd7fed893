"""What every stepper offers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ...base.checks import Array
from ..spaces.mesh import Mesh


class NotFinite(Exception):
    """U has become infinite or undefined where the mesh was made for it to be finite."""


def rounded(duration: float) -> float:
    """So that steps which differ only by rounding share their factors."""
    fraction, exponent = math.frexp(duration)
    return math.ldexp(round(fraction * 2**42), exponent - 42)


class Size(NamedTuple):
    """What the work of a step depends on."""

    elements: float
    degree: int
    curves: int
    members: int

    @property
    def rows(self) -> float:
        return self.elements * self.degree * self.curves


class Stepper(ABC):
    """It moves ψ on one ``mesh``, unless it has a ``mesh_at`` of its own, which follows jumps and walls."""

    mesh: Mesh

    @staticmethod
    def setting_up(size: Size) -> float:
        """The work that is counted before the first step."""
        return 0.0

    @staticmethod
    @abstractmethod
    def work(size: Size, radians: float, tolerance: float) -> float:
        """Counted for a step of this error, over which the ends of the band turn by this much against its centre."""

    def mesh_at(self, t: float) -> Mesh:
        return self.mesh

    @abstractmethod
    def through(self, values: Array, times: Array, counts: Iterable[int]) -> Iterator[Array]:
        """From the values at the first time, those at each later one. Where U changes, ``counts`` steps lie between."""
