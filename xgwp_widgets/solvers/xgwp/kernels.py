"""Laying out the method's steps so that they run fast. At these sizes the time goes into calling NumPy."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
from scipy.linalg.blas import dgemv

from ...base.checks import Array
from ...base.limits import Budget
from ...base.splitting import KICKS
from ...core.amplitudes import Kicks, factors, take_steps
from ...core.residual import Residual
from .residuals import ExactResidual

# Tuned on the benchmark.
_STEP_WORK, _ENTRY_WORK = 5e-5, 4e-9  # counted for a step, and for each entry of its matrices
_MEMBER_SHARE = 0.25  # of an entry's work, for each further member of a mixture
_CACHED_NUMBERS = 2**12  # for each kick, in a block of steps that stays in the processor's cache
_BY_COLUMNS = (
    80  # from this size, OpenBLAS is quicker over a real and an imaginary column alone than over both
)


def _product(matrix: Array, columns: Array, out: Array) -> Callable[[], object]:
    """The function that sets ``out`` to matrix @ columns."""
    if len(matrix) < _BY_COLUMNS or columns.shape[1] > 2:
        return partial(np.ndarray.dot, matrix, columns, out)
    transposed = not matrix.flags.f_contiguous
    multiply = partial(dgemv, 1.0, matrix.T if transposed else matrix, columns.ravel(), 0.0, out.ravel())

    def by_columns() -> None:
        for first in 0, 1:  # the offset and the stride of the column in each array, and then "overwrite"
            multiply(first, 2, first, 2, transposed, True)

    return by_columns


class _Workspace:
    """Seen as pairs of floats, complex columns meet the real matrix V at half the cost.

    ``vectors`` is one V for all kicks, or has a first axis with one for each.
    """

    to_points: Sequence[Callable[[], object]]
    to_states: Sequence[Callable[[], object]]

    def __init__(self, shape: tuple[int, ...], vectors: Array) -> None:
        self.on_states, self.on_points = np.empty(shape, complex), np.empty(shape, complex)
        states, points = self.on_states.view(float), self.on_points.view(float)
        if vectors.ndim == 2:
            self.to_points = [_product(vectors.T, states, points)] * len(KICKS)
            self.to_states = [_product(vectors, points, states)] * len(KICKS)
            self._last = vectors
        else:
            self.to_points = [partial(np.matmul, v.swapaxes(-1, -2), states, points) for v in vectors]
            self.to_states = [partial(np.matmul, v, points, states) for v in vectors]
            self._last = vectors[-1]

    def after_last_kick(self, on_points: Array) -> Array:
        if self._last.ndim > 2 or len(on_points) == 1:
            return (self._last @ on_points.view(float)).view(complex)
        side_by_side = np.ascontiguousarray(on_points.swapaxes(0, 1)).view(float)
        product = self._last @ side_by_side.reshape(len(self._last), -1)
        return product.reshape(side_by_side.shape).view(complex).swapaxes(0, 1)


def _steps(columns: Array, flows: Array, kicks: Array, vectors: Array) -> Array:
    return take_steps(columns, flows, kicks, _Workspace(columns.shape, vectors))


def _blocks(residual: Residual, count: int, members: int, budget: Budget) -> Iterator[slice]:
    length = max(1, _CACHED_NUMBERS // residual.size ** (2 if isinstance(residual, ExactResidual) else 1))
    report = budget.pace(task := f"{count} time steps with {residual.size} states")
    entries = residual.size ** (2 + isinstance(residual, ExactResidual)) * (1 + _MEMBER_SHARE * (members - 1))
    budget.spend(count * (_STEP_WORK + _ENTRY_WORK * entries), task)
    for start in range(0, count, length):
        report(start / count)
        yield slice(start, start + length)


def single_steps(residual: Residual, a: Array, schedule: Kicks, budget: Budget) -> Array:
    """Independent steps, one for each a[k] of shape (members, N)."""
    done, members = [], a.shape[1]
    for block in _blocks(residual, len(a), members, budget):
        flows, kicks, vectors = factors(residual, schedule.of_steps(block))
        if vectors.ndim > 2:  # as a stack of matrices
            (after,) = _steps(a[block].swapaxes(1, 2), flows[:, None], kicks[:, None], vectors)
            done.append(after.swapaxes(1, 2))
        else:  # side by side, since one large product is far quicker than many small ones
            flows, kicks = (f[:, None, ..., 0].swapaxes(2, 3).repeat(members, axis=3) for f in (flows, kicks))
            (after,) = _steps(a[block].reshape(-1, residual.size).T, flows, kicks, vectors)
            done.append(after.T.reshape(a[block].shape))
    return np.concatenate(done)


def consecutive_steps(residual: Residual, initial: Array, schedule: Kicks, budget: Budget) -> Array:
    """The amplitudes (time, member, n) at the start and after each step."""
    count = schedule.time.shape[1]
    a = np.empty((count + 1, *initial.shape), complex)
    columns, a[0] = a.swapaxes(1, 2), initial
    for block in _blocks(residual, count, len(initial), budget):
        flows, kicks, vectors = factors(residual, schedule.of_steps(block))
        if vectors.ndim == 2:
            columns[1:][block] = _steps(columns[block.start], flows, kicks, vectors)
        else:
            for k, step in enumerate(range(count)[block]):
                (columns[step + 1],) = _steps(
                    columns[step], flows[:, k, None], kicks[:, k, None], vectors[:, k]
                )
    return a
