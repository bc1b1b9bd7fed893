"""ψ at any time on a mesh, in one of two ways.

A diagonalisation costs N³, and then serves any packet for any time. Implicit steps cost N each, and are the
quicker way for a large mesh that the packet crosses only once or twice. A bound packet with a faint unbound
part takes both.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from ...base.checks import Array
from ...base.piecewise import Piecewise
from .hamiltonian import Hamiltonian, Modes

_OVERSAMPLING = 1.6  # tuned on the benchmark: samples for each turn of the phase across the band of energies


class Evolution(Protocol):
    def at(self, times: Array) -> Piecewise:
        """With the axes (time, member, element, degree)."""

    def arrays(self) -> dict[str, Array]: ...


@dataclass(frozen=True, eq=False)
class InModes:
    """Σₖ cₖ exp(−iEₖt) φₖ, with a row of ``amplitudes`` cₖ for each member."""

    modes: Modes
    amplitudes: Array

    @classmethod
    def of(cls, start: Piecewise, modes: Modes, neglect: float) -> "InModes":
        """It leaves out the emptiest modes, up to the norm ``neglect``."""
        shapes = modes.shapes.coefficients
        own = start.coefficients[..., : shapes.shape[-1]].reshape(len(start.coefficients), -1)
        amplitudes = times_real(own, shapes.reshape(len(shapes), -1).T)
        weights = (abs(amplitudes) ** 2).sum(axis=0)
        order = np.argsort(weights)
        kept = np.sort(order[min(np.cumsum(weights[order]).searchsorted(neglect**2), len(order) - 1) :])
        return cls(Modes(modes.energies[kept], Piecewise(start.edges, shapes[kept])), amplitudes[:, kept])

    def at(self, times: Array) -> Piecewise:
        energies, shapes = self.modes
        turned = self.amplitudes * np.exp(-1j * times[:, None, None] * energies)
        summed = times_real(turned.reshape(-1, len(energies)), shapes.coefficients.reshape(len(energies), -1))
        return Piecewise(shapes.edges, summed.reshape(*turned.shape[:2], *shapes.coefficients.shape[1:]))

    def arrays(self) -> dict[str, Array]:
        energies, shapes = self.modes
        return {
            "element_edges": shapes.edges,
            "mode_energies": energies,
            "mode_shapes": shapes.coefficients,
            "mode_amplitudes": self.amplitudes,
        }


def times_real(rows: Array, matrix: Array) -> Array:
    """NumPy would first make a complex copy of the matrix."""
    product = np.concatenate([rows.real, rows.imag]) @ matrix
    return product[: len(rows)] + 1j * product[len(rows) :]


class Stepping(NamedTuple):
    """Steps of this ``length`` by the Padé approximant of this ``order``, with the phase of ``energy`` taken out.

    They run ``margin`` steps beyond each end, for the interpolation there.
    """

    energy: float
    length: float
    order: int
    margin: int

    @classmethod
    def of(cls, low: float, high: float, duration: float, tolerance: float) -> "Stepping":
        """For energies between ``low`` and ``high``."""
        length = min(2 * math.pi / (_OVERSAMPLING * (high - low)), duration)
        phase, order = (high - low) * length / 2, 2
        while duration / length * _pade_error(order) * phase ** (2 * order + 1) > tolerance:
            order += 1
        return cls((low + high) / 2, length, order, math.ceil(-math.log(tolerance) / _guard_band(1)))

    def count(self, duration: float) -> int:
        return math.floor(duration / self.length) + 2 * self.margin + 1


def _pade_error(order: int) -> float:
    return math.factorial(order) ** 2 / (math.factorial(2 * order) * math.factorial(2 * order + 1))


def _guard_band(margin: int) -> float:
    """The phase, over this many steps, between the band's edge and the highest frequency that they can hold."""
    return margin * math.pi * (1 - 1 / _OVERSAMPLING)


@dataclass(frozen=True, eq=False)
class InSteps:
    """ψ after each step. It holds a limited band of energies, so Shannon's interpolation gives it in between."""

    stepping: Stepping
    samples: Piecewise

    @classmethod
    def of(
        cls,
        start: Piecewise,
        hamiltonian: Hamiltonian,
        stepping: Stepping,
        zero: float,
        duration: float,
        report: Callable[[float], None],
    ) -> "InSteps":
        energy, length, order, margin = stepping
        # exp(w) ≈ Π (r − w)/(r + w), over the roots r of the Padé numerator. Here w = −i(H − E)Δt.
        powers = range(order, -1, -1)
        roots = np.roots([math.comb(order, k) / math.perm(2 * order, k) for k in powers])
        factors = [(2j * r / length, hamiltonian.resolvent(energy - 1j * r / length)) for r in roots]

        def step(vectors: Array) -> Array:
            for weight, resolvent in factors:
                vectors = weight * resolvent(vectors) - vectors
            return vectors

        first = hamiltonian.nearest(start)
        samples = np.empty((count := stepping.count(duration), *first.shape), complex)
        vectors = first.conj()
        for k in range(margin - 1, -1, -1):  # H is real, so ψ* runs backward
            samples[k] = hamiltonian.function(vectors := step(vectors)).coefficients.conj()
        samples[margin] = hamiltonian.function(vectors := first).coefficients
        for k in range(margin + 1, count):
            report(k / count)
            samples[k] = hamiltonian.function(vectors := step(vectors)).coefficients
        return cls(stepping._replace(energy=energy + zero), Piecewise(start.edges, samples))

    def at(self, times: Array) -> Piecewise:
        (energy, length, _, margin), samples = self.stepping, self.samples.coefficients
        places = times / length + margin
        first = np.minimum(places.astype(int), len(samples) - margin - 1) - margin + 1
        offsets = (places - first)[:, None] - np.arange(2 * margin)
        kaiser = special.i0(_guard_band(margin) * np.sqrt(np.maximum(1 - (offsets / margin) ** 2, 0)))
        weights = np.sinc(offsets) * kaiser / special.i0(_guard_band(margin))
        flat = samples.reshape(len(samples), -1).view(float)
        rows = np.array([row @ flat[k : k + 2 * margin] for k, row in zip(first, weights, strict=True)])
        rows *= np.linalg.norm(flat[margin]) / np.linalg.norm(rows, axis=1, keepdims=True)  # as the steps do
        turned = rows.view(complex) * np.exp(-1j * energy * times)[:, None]
        return Piecewise(self.samples.edges, turned.reshape(len(times), *samples.shape[1:]))

    def arrays(self) -> dict[str, Array]:
        return {
            "element_edges": self.samples.edges,
            "stepping": np.array(self.stepping),
            "step_shapes": self.samples.coefficients,
        }


@dataclass(frozen=True, eq=False)
class InParts:
    """The ``bound`` levels, on the few elements that hold them, and the ``rest`` in steps.

    The rest is so faint that long, rough steps will do for it.
    """

    bound: InModes
    rest: InSteps

    def at(self, times: Array) -> Piecewise:
        whole, part = self.rest.at(times), self.bound.at(times)
        first = whole.edges.searchsorted(part.edges[0])
        whole.coefficients[:, :, first : first + len(part.edges) - 1] += part.coefficients
        return whole

    def arrays(self) -> dict[str, Array]:
        return self.bound.arrays() | self.rest.arrays() | {"mode_edges": self.bound.modes.shapes.edges}
