"""For a large H that stands still, or one with an absorber: implicit steps, whose cost grows only as the mesh does.

The inside of each finite element is diagonalised once. By static condensation, 1/(H − s) then takes only a small
banded system on the edges, and those of all the poles s are solved as one.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.linalg import lapack

from ...base.checks import Array
from ...base.piecewise import TOGETHER, times_real
from ..spaces.bands import Bands
from ..spaces.hamiltonian import Hamiltonian
from .approximant import Approximant, effort
from .stepper import Size, Stepper, rounded

#: The amplitudes of each element's inner modes, and the values on the edges. A ring's last edge repeats its first.
Condensed = tuple[Array, Array]


class Rational(Stepper):
    """It errs by ``tolerance`` in a unit of time, within the ``band`` of energies."""

    def __init__(
        self, hamiltonian: Hamiltonian, damping: Array | None, band: tuple[float, float], tolerance: float
    ) -> None:
        self.mesh, self.curves = hamiltonian.mesh, hamiltonian.curves
        self.band, self.tolerance = band, tolerance
        edges = np.append(np.arange(self.mesh.elements), self.mesh.index[-1, -1] // self.mesh.degree)
        self.bands = Bands(np.column_stack([edges[:-1], edges[1:]]), self.curves)
        self._kept: tuple[float, Flow] | None = None
        blocks = hamiltonian.blocks if damping is None else hamiltonian.absorbing(damping)
        inner, ends = slice(self.curves, -self.curves), np.r_[: self.curves, -self.curves : 0]
        insides, ties = blocks[:, inner, inner], blocks[:, ends, inner].real
        levels, self._modes = hamiltonian.inner_modes(tolerance)
        self.levels, self.outward = levels.astype(complex), (ties @ self._modes).astype(complex)
        self.inward, self.corners = self.outward.copy(), blocks[:, ends[:, None], ends]
        # The modes of an element in an absorber are complex, and not orthogonal.
        self._damped = damped = np.flatnonzero(insides.imag.any(axis=(1, 2)))
        self.levels[damped], self._from_damped = np.linalg.eig(insides[damped])
        self._to_damped = np.linalg.inv(self._from_damped)
        self.outward[damped] = ties[damped] @ self._from_damped
        self.inward[damped] = ties[damped] @ self._to_damped.swapaxes(1, 2)

    @staticmethod
    def work(size: Size, radians: float, tolerance: float) -> float:
        poles, repeats = effort(radians, tolerance)
        return 4e-5 + repeats * (1.5e-5 + poles * size.rows * (size.curves + 1) * (size.members + 1) * 2e-9)

    @staticmethod
    def setting_up(size: Size) -> float:
        return size.elements * (2e-5 + 1.5e-7 * (size.degree * size.curves) ** 2)

    @staticmethod
    def memory(size: Size) -> float:
        return size.rows * size.curves * (30 * size.degree + 200) + 600 * size.rows

    def flow(self, duration: float) -> "Flow":
        return Flow(self, Approximant.of(self.band, duration, self.tolerance * duration))

    def _kept_flow(self, duration: float) -> "Flow":
        """Steps mostly have the length of the last, and so do those to evenly spaced times between the knots."""
        if (kept := self._kept) is None or kept[0] != duration:
            kept = self._kept = duration, self.flow(duration)
        return kept[1]

    def through(self, values: Array, times: Array, counts: Iterable[int]) -> Iterator[Array]:
        condensed = self.condensed(values)
        together, durations = max(1, TOGETHER // values.size), np.diff(times).tolist()
        for first in range(0, len(durations), together):
            found = [
                condensed := self._kept_flow(rounded(duration))(condensed)
                for duration in durations[first : first + together]
            ]
            inner, edges = (np.concatenate(part, axis=-1) for part in zip(*found, strict=True))
            yield from (
                self.expanded((inner, edges)).reshape(len(values), len(found), -1).swapaxes(0, 1).copy()
            )

    def condensed(self, values: Array) -> Condensed:
        if self.mesh.closed:
            values = np.vstack([values, values[: self.curves]])
        rows = values[: -self.curves].reshape(len(self.levels), -1, values.shape[1])
        inner = times_real(self._modes.swapaxes(1, 2), own := rows[:, self.curves :])
        if len(self._damped):
            inner[self._damped] = self._to_damped @ own[self._damped]
        return inner, np.concatenate([rows[:, : self.curves], values[None, -self.curves :]])

    def expanded(self, condensed: Condensed) -> Array:
        inner, edges = condensed
        own = times_real(self._modes, inner)
        if len(self._damped):
            own[self._damped] = self._from_damped @ inner[self._damped]
        rows = np.empty((len(edges), self.curves + own.shape[1], own.shape[2]), complex)
        rows[:, : self.curves], rows[:-1, self.curves :] = edges, own
        return rows.reshape(-1, own.shape[2])[: len(self.mesh.x) * self.curves]


class Flow:
    """One step of a fixed length. In partial fractions, its factor is phase + Σ residue/(H − s)."""

    def __init__(self, stepper: Rational, approximant: Approximant) -> None:
        poles, self._phase, self._repeats = approximant
        curves, elements, count = stepper.curves, len(stepper.levels), len(poles)
        gaps = poles[:, None] - poles + np.eye(count)
        self._residues = self._phase * ((poles[:, None] - poles.conj()) / gaps).prod(axis=1)
        self._inverses = inverses = 1 / (stepper.levels[:, None] - poles[:, None])  # by (element, pole, mode)
        self._own = self._phase + (self._residues @ inverses)[:, None]
        self._outward, self._inward = stepper.outward[:, :, None], stepper.inward[:, :, None]
        # The Schur complement: what is left of H − s on the edges, once the insides are eliminated.
        pairs = (self._outward * stepper.inward[:, None]).reshape(elements, 4 * curves**2, -1)
        through = (inverses @ pairs.swapaxes(1, 2)).reshape(elements, count, 2 * curves, -1)
        self._bands, self._closed, width = stepper.bands, stepper.mesh.closed, stepper.bands.width
        bands = self._bands.general((stepper.corners[:, None] - through).swapaxes(0, 1))
        bands[..., 2 * width] -= poles[:, None]
        matrix = bands.reshape(-1, bands.shape[-1]).T
        self._factors, self._pivots, _ = lapack.zgbtrf(matrix, width, width, overwrite_ab=True)

    def _on_edges(self, loads: Array, curves: int) -> Array:
        """The solutions for loads with the axes (pole, edge, curve and member), with a row for each pole."""
        count, bands = len(loads), self._bands
        columns = loads[:, : bands.size // curves].reshape(count, bands.size, -1)[:, bands.order]
        solved = lapack.zgbtrs(
            self._factors, bands.width, bands.width, columns.reshape(count * bands.size, -1), self._pivots
        )[0].reshape(columns.shape)[:, bands.places]
        return (np.hstack([solved, solved[:, :curves]]) if self._closed else solved).reshape(count, -1)

    def __call__(self, condensed: Condensed) -> Condensed:
        (inner, edges), (elements, count, modes) = condensed, self._inverses.shape
        inner, curves = inner.swapaxes(1, 2), edges.shape[1]  # the longest axis last is far quicker
        for _ in range(self._repeats):
            tied = (self._outward * inner[:, None]).reshape(elements, -1, modes)
            pulls = (self._inverses @ tied.swapaxes(1, 2)).reshape(elements, count, 2, -1)
            loads = edges.reshape(elements + 1, 1, -1).repeat(count, axis=1)
            loads[:-1] -= pulls[:, :, 0]
            loads[1:] -= pulls[:, :, 1]
            if self._closed:
                loads[0] -= pulls[-1, :, 1]
            solved = self._on_edges(loads.swapaxes(0, 1), curves) * self._residues[:, None]
            beside = solved.T.reshape(elements + 1, -1, count)
            pushes = np.concatenate([beside[:-1], beside[1:]], axis=1) @ self._inverses
            pushes = pushes.reshape(elements, 2 * curves, -1, modes)
            pushes *= self._inward
            inner = self._own * inner
            for side in range(2 * curves):
                inner -= pushes[:, side]
            edges = self._phase * edges + solved.sum(axis=0).reshape(edges.shape)
        return inner.swapaxes(1, 2), edges
