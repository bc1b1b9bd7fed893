"""Symmetric splittings, kick first: kick, flow, kick, …, kick.

The coefficients are SRKN₆ᵇ and SRKN₁₁ᵇ of S. Blanes and P. C. Moan, J. Comput. Appl. Math. 142, 313 (2002).
"""

import numpy as np

from .checks import Array

_b = (0.0829844064174052, 0.396309801498368, -0.0390563049223486)
_a = (0.245298957184271, 0.604872665711080)
#: Fourth order, six flows: for the amplitudes and for the grid.
KICKS = np.array([*_b, 1 - 2 * sum(_b), *_b[::-1]])
FLOWS = np.array([*_a, 0.5 - sum(_a), 0.5 - sum(_a), *_a[::-1]])
#: When each kick falls, as a fraction of the step.
KICK_TIMES = np.array([0.0, *np.cumsum(FLOWS[:-1]), 1.0])

_d = [0.0414649985182624, 0.198128671918067, -0.0400061921041533, 0.0752539843015807, -0.0115113874206879]
_c = [0.123229775946271, 0.290553797799558, -0.127049212625417, -0.246331761062075, 0.357208872795928]
_d.append(0.5 - sum(_d))
#: Sixth order, eleven flows, as (kick, flow after it): for the classical trajectory.
TRAJECTORY_STAGES = tuple(zip([*_d, *_d[::-1]], [*_c, 1 - 2 * sum(_c), *_c[::-1], 0.0], strict=True))


def phases(angles: Array) -> Array:
    """exp(−i angles), from one tangent each. NumPy takes up to four times as long over the complex exponential."""
    tangent = np.tan(-0.5 * angles)
    scale, result = 2 / (1 + tangent * tangent), np.empty(angles.shape, complex)
    np.subtract(scale, 1, out=result.real)
    np.multiply(scale, tangent, out=result.imag)
    return result
