"""A sum of blocks, one for each element, as the banded matrix that LAPACK takes."""

import numpy as np

from ...base.checks import Array


class Bands:
    """Each row of ``index`` holds the nodes of one element, and each node has a row of the matrix for each curve.

    On a ring the last element ends on the first node. The nodes are then taken from its two halves in turn, which
    keeps all neighbours near, and only doubles the ``width`` of the band on each side of the diagonal.

    Attributes
    ----------
    order, places
        The indices that put a vector's rows in the matrix's order, and that put them back.
    """

    def __init__(self, index: Array, curves: int) -> None:
        nodes = np.arange(index.max() + 1)
        self.order: Array | slice = slice(None)
        self.places: Array | slice = slice(None)
        if closed := index[-1, -1] == 0:
            nodes = np.minimum(2 * nodes, 2 * (len(nodes) - nodes) - 1)
        rows = curves * nodes[:, None] + np.arange(curves)
        if closed:
            self.order, self.places = np.argsort(rows.ravel()), rows.ravel()
        self._rows, self.size = rows[index].reshape(len(index), -1), rows.size
        self.width = int(np.ptp(self._rows, axis=1).max())

    def lower(self, blocks: Array) -> Array:
        """Of real symmetric blocks, for a Cholesky factor."""
        first, second = np.tril_indices(blocks.shape[1])
        rows, columns = self._rows[:, first], self._rows[:, second]
        places = np.minimum(rows, columns) * (self.width + 1) + abs(rows - columns)
        sums = np.bincount(places.ravel(), blocks[:, first, second].ravel(), self.size * (self.width + 1))
        return sums.reshape(self.size, -1).T

    def general(self, blocks: Array) -> Array:
        """With room for an LU factor, and the axes (..., column, band). The diagonal is the band 2 × ``width``."""
        width, others = self.width, blocks.shape[:-3]
        places = 2 * width + self._rows[..., None] + 3 * width * self._rows[:, None]
        bands = np.zeros((*others, self.size * (3 * width + 1)), complex)
        for apart in slice(0, -1, 2), slice(1, -1, 2), slice(-1, None):  # elements that share no node
            bands[..., places[apart]] += blocks[..., apart, :, :]
        return bands.reshape(*others, self.size, -1)
