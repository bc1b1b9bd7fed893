"""Closed forms for ⟨n|f(X)|m⟩, where X = (ε* a + ε a†)/√2 is the position in the squeezed basis.

Each is exp(i (n − m) arg ε) times a real symmetric matrix that depends on |ε| alone.
"""

import numpy as np
from scipy.special import gammaln, xlogy

from ...base import checks
from ...base.checks import Array
from ...base.hermite import MAX_BASIS
from ...base.limits import Refusal
from ...system.potential import MAX_ORDER


def exponential_elements(beta: float, epsilon: complex, size: int) -> Array:
    """The matrix elements ⟨n|exp(−βX)|m⟩ in the squeezed basis, where X = (ε* a + ε a†)/√2.

    For n ≥ m and η = βε/√2 they are √(m!/n!) exp(|η|²/2) (−η)ⁿ⁻ᵐ Lₘ⁽ⁿ⁻ᵐ⁾(−|η|²).

    Parameters
    ----------
    beta
        β, per scaled length. That length is √2 times the starting width.
    epsilon
        The frame's complex width parameter ε, as in ``run.frame.epsilon``. It is 1 at the start.
    size
        The number of states, from 1 to 1024.

    Returns
    -------
    A Hermitian matrix of shape (size, size).

    Examples
    --------
    >>> round(float(exponential_elements(2, 1, 3)[0, 0].real), 6)  # e, as exp(β²/4)
    2.718282
    """
    modulus, phases = _split(epsilon, size)
    with np.errstate(all="ignore"):
        matrix = real_exponential(np.array(checks.real("beta", beta) * modulus), size, np.zeros(()))
    if not np.isfinite(matrix).all():
        raise Refusal(
            f"beta × |epsilon| must be small enough for {size} states not to overflow, got {beta * modulus:g}"
        )
    return phases * matrix


def power_elements(power: int, epsilon: complex, size: int) -> Array:
    """The matrix elements ⟨n|X^power|m⟩ in the squeezed basis, where X = (ε* a + ε a†)/√2.

    X is in scaled lengths, which are √2 times the starting width.

    Parameters
    ----------
    power
        A whole number, from 0.
    epsilon
        The frame's complex width parameter ε, as in ``run.frame.epsilon``. It is 1 at the start.
    size
        The number of states, from 1 to 1024.

    Returns
    -------
    A Hermitian matrix of shape (size, size).

    Examples
    --------
    >>> power_elements(2, 1, 3).real.diagonal().round(12)  # n + ½
    array([0.5, 1.5, 2.5])
    """
    modulus, phases = _split(epsilon, size)
    return phases * modulus ** checks.integer("power", power, 0, MAX_ORDER) * real_power(power, size)


def _split(epsilon: complex, size: int) -> tuple[float, Array]:
    turn = np.exp(1j * np.angle(checks.array("epsilon", epsilon, complex).item()))
    phases = turn ** np.arange(checks.integer("size", size, 1, MAX_BASIS))
    return abs(epsilon), np.outer(phases, phases.conj())


def real_exponential(b: Array, size: int, log_factor: Array) -> Array:
    """exp(log_factor) ⟨n|exp(−b y)|m⟩, with a matrix for each b.

    The sum over k in the closed form is the product T Tᵀ with Tₙₖ = √(n!/k!) (−η)ⁿ⁻ᵏ/(n − k)!.
    Its terms all have one sign, and logarithms keep the factorials in range.
    """
    n = np.arange(size)
    gap, log_factorial = np.maximum(n[:, None] - n, 0), gammaln(n + 1)
    eta = b[..., None, None] / np.sqrt(2)
    logs = 0.5 * (log_factorial[:, None] - log_factorial) - log_factorial[gap] + xlogy(gap, abs(eta))
    factor = np.tril(np.exp(logs + 0.25 * eta**2 + 0.5 * log_factor[..., None, None]))
    factor *= np.where((eta > 0) & (gap % 2 == 1), -1.0, 1.0)
    return factor @ factor.swapaxes(-1, -2)


def real_power(q: int, size: int) -> Array:
    """⟨m+Δ|y^q|m⟩ = q! √((m+Δ)! m!) 2^(Δ/2 − q) Σₖ 2ᵏ / [k! (k+Δ)! (m−k)! ((q−Δ)/2 − k)!]."""
    matrix, log = np.zeros((size, size)), gammaln(np.arange(size + q + 1) + 1)
    for gap in range(q % 2, min(q, size - 1) + 1, 2):
        for k in range((q - gap) // 2 + 1):
            m = np.arange(k, size - gap)
            common = log[q] - log[k] - log[k + gap] - log[(q - gap) // 2 - k] + (k + gap / 2 - q) * np.log(2)
            matrix[m + gap, m] += np.exp(common + 0.5 * (log[m + gap] + log[m]) - log[m - k])
    return matrix + np.tril(matrix, -1).T
