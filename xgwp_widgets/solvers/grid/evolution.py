"""A run on the grid: its legs, the values at every knot, and ψ at any time from those."""

import math
from dataclasses import dataclass, field

import numpy as np

from ...base.checks import Array
from ...base.piecewise import Piecewise
from ..control import Precision
from ..spaces.mesh import Mesh
from .legs import Leg

#: A time within this share of the run from a stored one counts as that one.
SAME_TIME = 1e-13


def stored_index(stored: Array, t: float) -> int | None:
    index = int(abs(stored - t).argmin())
    return index if abs(stored[index] - t) <= SAME_TIME * stored[-1] else None


@dataclass(eq=False)
class Evolution:
    """Each knot has its ``values`` on the mesh of its leg, which takes its ``counts`` of steps to the next.

    ``cut`` holds the norm that walls which jumped have taken away by each knot.
    """

    precision: Precision
    knots: Array
    counts: Array
    cut: Array
    legs: list[Leg] = field(default_factory=list)
    values: list[Array] = field(default_factory=list)

    def mesh(self, knot: int) -> Mesh:
        return self.legs[knot].stepper.mesh_at(self.knots[knot])

    def sharing_meshes(self) -> list[int]:
        """The knots at which a row of them that share one mesh begins."""
        legs = self.legs
        return [k for k, leg in enumerate(legs) if not k or leg is not legs[k - 1] or leg.moves]

    def values_at(self, t: float) -> tuple[Mesh, Array]:
        """From the knot before it, so that one time never changes the state at another."""
        if (k := stored_index(self.knots, t)) is not None:
            return self.mesh(k), self.values[k]
        k = int(self.knots.searchsorted(t)) - 1
        stepper, (begin, end) = self.legs[k].stepper, self.knots[k : k + 2]
        count = max(1, math.ceil(self.counts[k] * (t - begin) / (end - begin)))
        return stepper.mesh_at(t), next(stepper.through(self.values[k], np.array([begin, t]), [count]))

    def state_at(self, t: float) -> Piecewise:
        mesh, values = self.values_at(t)
        return mesh.function(values)
