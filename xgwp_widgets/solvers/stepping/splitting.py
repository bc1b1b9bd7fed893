"""For a U that changes smoothly in x: kicks by its change, between flows of an H that stands still.

The coefficients are S₆ of S. Blanes and P. C. Moan, J. Comput. Appl. Math. 142, 313 (2002). It is of fourth order for any
two parts, and not only for a kinetic and a potential one.
"""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from ...base.checks import Array
from ...system.problem import Problem
from ..spaces.hamiltonian import Hamiltonian
from ..survey.scan import Landscape
from .kicks import Move, Scheme
from .rational import Rational
from .stepper import Size, Stepper

_a, _b = (0.0792036964311957, 0.353172906049774, -0.0420650803577195), (0.209515106613362, -0.143851773179818)
_KICKS = np.array([*_a, 1 - 2 * sum(_a), *_a[::-1]])
_FLOWS = np.array([*_b, 0.5 - sum(_b), 0.5 - sum(_b), *_b[::-1]])
_SCHEME = Scheme(_KICKS, _FLOWS)
# Tuned on the benchmark.
# A flow on so few rows becomes a matrix, after a use for every so many.
_MOST_TABULATED, _ROWS_PER_USE = 400, 20


class _Flow:
    """Forward or backward in time. H is real, so ψ* runs backward, and that way an absorber never amplifies."""

    def __init__(self, still: Rational, duration: float) -> None:
        self._still, self._flow, self._backward = still, still.flow(abs(duration)), duration < 0
        self._uses, self._matrix = 0, np.zeros(0)

    def __call__(self, values: Array) -> Array:
        if not self._matrix.size:
            self._uses += values.shape[1]
            if len(values) > min(_MOST_TABULATED, _ROWS_PER_USE * self._uses):
                return self._stepped(values)
            self._matrix = self._stepped(np.eye(len(values), dtype=complex))
        return self._matrix.dot(values)

    def _stepped(self, values: Array) -> Array:
        condensed = self._still.condensed(values.conj() if self._backward else values)
        values = self._still.expanded(self._flow(condensed))
        return values.conj() if self._backward else values


class Splitting(Stepper):
    """``still`` moves ψ on the ``landscape``, and the kicks add the rest of the problem's U."""

    def __init__(
        self, problem: Problem, landscape: Landscape, hamiltonian: Hamiltonian, still: Rational
    ) -> None:
        self._problem, self._still, self.mesh = problem, still, still.mesh
        self._coupled = hamiltonian.free[..., None] & hamiltonian.free[:, None]
        self._held = np.where(self._coupled, landscape(self.mesh.x), 0.0)

    setting_up = staticmethod(Rational.setting_up)

    @staticmethod
    def work(size: Size, radians: float, tolerance: float) -> float:
        flow = Rational.work(size, abs(_FLOWS).mean() * radians, tolerance) + 2e-5 + 1e-7 * size.rows
        if size.rows < _MOST_TABULATED:
            flow = min(flow, 1e-5 + 2.5e-10 * size.rows**2 * (1 + size.members))
        kick = (size.rows * size.members * 2e-8 + 3e-6) * size.curves**2
        return len(_FLOWS) * (flow + kick) + 5e-5

    @staticmethod
    def few_lengths(size: Size, steps: Array, lengths: Array) -> Array:
        """If each new length of step costs a table, all steps take one of two. ``lengths`` are those of the intervals."""
        longest = lengths.max()
        most = steps[lengths > 0.99 * longest].max() * (size.rows < _MOST_TABULATED) * lengths / longest
        return np.where(steps > most / 3, np.maximum(steps, most), most / 3)

    def through(self, values: Array, times: Array, counts: Iterable[int]) -> Iterator[Array]:
        potential = self._problem.matrices_on(self.mesh.x)

        def kicks(t: Array, h: float) -> Iterator[Move]:
            changes = np.where(self._coupled, potential(t[..., None]), 0.0) - self._held
            return _SCHEME.kicks(changes, len(t), h, self._still.tolerance)

        return _SCHEME.through(values, times, counts, partial(_Flow, self._still), kicks)
