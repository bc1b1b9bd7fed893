"""Even points on finite elements of one length, so that an FFT can take over from the polynomials, and hand back."""

import math

import numpy as np
from scipy import fft, fftpack

from ...base.checks import Array
from ...base.piecewise import polynomials, times_real
from .mesh import Mesh, lobatto

#: Derived: elements hold waves of at most about two radians for each degree, and even points π each.
_POINTS_PER_DEGREE = 0.6
#: Tuned on the sweep. With the same points, a run and its check would lose the same waves.
_CLOSER = 1.1


def _points_in_element(degree: int) -> int:
    return int(2 * fft.next_fast_len(math.ceil(_POINTS_PER_DEGREE * degree / 2)))


def even_mesh(laid: Mesh, elements: float, coarser: Mesh | None) -> Mesh:
    """In place of one that was ``laid`` unevenly. Its even points lie closer than those of a ``coarser`` one."""
    (low, high), degree = laid.edges[[0, -1]], laid.degree
    if coarser:
        density = coarser.elements * _points_in_element(coarser.degree) / np.ptp(coarser.edges)
        elements = max(elements, _CLOSER * density * (high - low) / _points_in_element(degree))
    return laid.with_edges(np.linspace(low, high, fft.next_fast_len(math.ceil(elements)) + 1))


class EvenPoints:
    """From the mesh's first edge on, without its last. ψ on them has a row for each point, and is periodic.

    If ``mirrored``, the period is twice the mesh's length.
    """

    def __init__(self, mesh: Mesh, mirrored: bool = False) -> None:
        count, rule = _points_in_element(mesh.degree), lobatto(mesh.degree)
        self._mesh, elements = mesh, mesh.elements * (1 + mirrored)
        self.x = np.linspace(mesh.edges[0], mesh.edges[-1], count * mesh.elements, endpoint=False)
        self._table = polynomials(2 * np.arange(count) / count - 1, mesh.degree) @ rule.legendre.T
        # A wave's phase at a node is that of its whole turns across the element, times that of the rest.
        shares = (rule.nodes[:-1, None] + 1) / 2
        self._whole = np.exp(2j * np.pi * shares * fft.fftfreq(count, 1 / count)) / count
        self._rest = np.exp(2j * np.pi * shares * np.arange(elements) / elements)[..., None]

    def sampled(self, values: Array) -> Array:
        """ψ on the points, from the mesh's values."""
        nodal = values.reshape(len(self._mesh.x), -1) / self._mesh.roots[:, None]
        return times_real(self._table, nodal[self._mesh.index]).reshape(len(self.x), -1)

    def values(self, psi: Array) -> Array:
        """With a row for each node, from ψ on the points of a whole period."""
        mesh, spectrum = self._mesh, fftpack.fft(psi, axis=0)
        folded = (self._whole @ spectrum.reshape(self._whole.shape[1], -1)).reshape(
            mesh.degree, -1, psi.shape[1]
        )
        nodal = fftpack.ifft(folded * self._rest, axis=1)[:, : mesh.elements].swapaxes(0, 1)
        return np.vstack([nodal.reshape(-1, psi.shape[1]), 0 * psi[:1]])[: len(mesh.x)] * mesh.roots[:, None]
