"""A state at one time, in scaled units: as amplitudes in the moving basis, or as samples on a grid.

Both hold one row for each member of a mixture, and answer the same questions.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from . import hermite
from .checks import Array
from .frame import Frame
from .lazy import lazy
from .problem import Problem
from .splitting import phases


class Cloud(NamedTuple):
    """The probability on a set of points at one time."""

    time: float
    x: Array
    weights: Array


class Moments(NamedTuple):
    norm: float
    mean_x: float
    mean_p: float
    width: float
    momentum_width: float


def fourier_sum(coefficients: Array, angles: Array) -> Array:
    """Σⱼ cⱼ exp(i j angle) for each row, at any angles. Writing j = a m + b saves most exponentials."""
    rows, count = coefficients.shape
    m = math.isqrt(count - 1) + 1
    table = np.pad(coefficients, ((0, 0), (0, m * m - count))).reshape(rows, m, m)
    parts = []
    for block in np.array_split(angles, 1 + rows * m * len(angles) // 2**20):
        turns = 1j * np.outer(np.arange(m), block)
        parts.append((table @ np.exp(turns) * np.exp(m * turns)).sum(axis=1))
    return np.concatenate(parts, axis=1)


def support(x: Array, weights: Array, neglect: float) -> tuple[float, float]:
    """The narrowest range of these ordered points that leaves out at most ``neglect`` on each side."""
    low, high = int((weights.cumsum() > neglect).argmax()), int((weights[::-1].cumsum() > neglect).argmax())
    return float(x[max(low - 1, 0)]), float(x[-max(high, 1)])


@dataclass(frozen=True, eq=False)
class FockState:
    """ψ = ε^(−1/2) exp i[S + p0 s + Re(ε′/ε) s²/2] Σₙ aₙ exp(−i n arg ε) hₙ(s/|ε|), with s = x − x0."""

    frame: Frame
    amplitudes: Array

    def _rotated(self, angle: Array) -> Array:
        return self.amplitudes * np.exp(-1j * angle * np.arange(self.amplitudes.shape[1]))

    def _carrier(self, x: Array) -> tuple[Array, Array]:
        """y = s/|ε|, and the factor before the sum."""
        f = self.frame
        s, chirp = np.minimum(np.maximum(x - f.x0, -1e120), 1e120), (f.epsilon_dot / f.epsilon).real
        phase = f.action - 0.5 * f.angle + s * (f.p0 + 0.5 * chirp * s)
        return s / abs(f.epsilon), np.exp(1j * phase) / np.sqrt(abs(f.epsilon))

    def psi(self, x: Array) -> Array:
        y, carrier = self._carrier(x)
        return carrier * hermite.evaluate(self._rotated(self.frame.angle), y)

    def momentum_density(self, p: Array) -> Array:
        """The states keep their form in momentum, with ε′ in the place of ε."""
        rate = self.frame.epsilon_dot
        values = hermite.evaluate(self._rotated(np.angle(rate)), (p - self.frame.p0) / abs(rate))
        return (abs(values) ** 2).sum(axis=0) / abs(rate)

    def box(self) -> tuple[float, float, float, float]:
        """The ranges of x and p outside which the basis is negligible."""
        f, reach = self.frame, hermite.reach(self.amplitudes.shape[1])
        dx, dp = reach * abs(f.epsilon), reach * abs(f.epsilon_dot)
        return float(f.x0 - dx), float(f.x0 + dx), float(f.p0 - dp), float(f.p0 + dp)

    def moments(self) -> Moments:
        """From x = x0 + (ε* a + ε a†)/√2, and likewise p with ε′."""
        a, f = self.amplitudes, self.frame
        n = np.arange(a.shape[1])
        norm = float(np.linalg.norm(a)) ** 2
        lower = np.vdot(a[:, :-1], np.sqrt(n[1:]) * a[:, 1:]) / norm
        pair = np.vdot(a[:, :-2], np.sqrt(n[2:] * n[1:-1]) * a[:, 2:]) / norm
        number = np.vdot(a, (n + 0.5) * a).real / norm
        z = np.conj([f.epsilon, f.epsilon_dot])
        shift = math.sqrt(2) * (z * lower).real
        spread = np.sqrt((z * z * pair).real + abs(z) ** 2 * number - shift**2)
        return Moments(norm, f.x0 + shift[0], f.p0 + shift[1], spread[0], spread[1])

    @lazy
    def sampled(self) -> "GridState":
        """The sum alone, as a function of y: the state as the moving frame sees it."""
        reach = hermite.reach(self.amplitudes.shape[1])
        spacing = 0.5 * math.pi / reach
        y = np.arange(-reach, reach, spacing)
        return GridState(-reach, spacing, hermite.evaluate(self._rotated(self.frame.angle), y))

    def cloud(self) -> tuple[Array, Array]:
        x, weights = self.sampled.cloud()
        return self.frame.x0 + abs(self.frame.epsilon) * x, weights

    def momentum_cloud(self) -> tuple[Array, Array]:
        slow, fast = self.box()[2:]
        p, spacing = np.linspace(slow, fast, len(self.sampled.x), retstep=True)
        return p, self.momentum_density(p) * spacing

    def wigner(self, x: Array, p: Array, shift: Array) -> Array:
        """W(x[j], p[i] + shift[j]). The frame is a canonical map, so a needle costs no more than a disc."""
        f = self.frame
        spread, chirp = abs(f.epsilon), (f.epsilon_dot / f.epsilon).real
        return self.sampled.wigner(
            (x - f.x0) / spread, spread * p, spread * (shift - f.p0 - chirp * (x - f.x0))
        )


@dataclass(frozen=True, eq=False)
class GridState:
    """The band-limited function through ``values`` at left + j × spacing, and zero outside them."""

    left: float
    spacing: float
    values: Array

    @lazy
    def x(self) -> Array:
        return self.left + self.spacing * np.arange(self.values.shape[1])

    @lazy
    def k(self) -> Array:
        """The momenta, in rising order."""
        return 2 * np.pi * fft.fftshift(fft.fftfreq(len(self.x), self.spacing))

    @lazy
    def _coefficients(self) -> Array:
        return fft.fftshift(fft.fft(self.values, norm="forward"), axes=1)

    def psi(self, x: Array) -> Array:
        s = np.clip(x, self.left, self.x[-1]) - self.left
        values = fourier_sum(self._coefficients, (self.k[1] - self.k[0]) * s) * np.exp(1j * self.k[0] * s)
        return values * ((self.left <= x) & (x <= self.x[-1]))

    def momentum_density(self, p: Array) -> Array:
        values = fourier_sum(self.values, -self.spacing * p) * (abs(p) * self.spacing < np.pi)
        return (abs(values) ** 2).sum(axis=0) * self.spacing**2 / (2 * np.pi)

    def resampled(self, left: float, spacing: float, count: int) -> "GridState":
        """The same function on another grid, by Bluestein's chirp transform."""
        size, dk = len(self.x), self.k[1] - self.k[0]
        s = left - self.left + spacing * np.arange(count)
        chirp = phases(-0.5 * dk * spacing * np.arange(1.0 - size, max(count, size)) ** 2)
        ahead, length = chirp[size - 1 :], fft.next_fast_len(size + count)
        weighted = self._coefficients * np.exp(1j * dk * s[0] * np.arange(size)) * ahead[:size]
        kernel = fft.fft(chirp[: size + count - 1].conj(), length)
        values = fft.ifft(fft.fft(weighted, length) * kernel)[:, size - 1 : size - 1 + count]
        inside = (s > -self.spacing / 2) & (s < (size - 0.5) * self.spacing)
        return GridState(left, spacing, values * ahead[:count] * np.exp(1j * self.k[0] * s) * inside)

    def box(self) -> tuple[float, float, float, float]:
        return self.left, float(self.x[-1]), float(self.k[0]), float(-self.k[0])

    def cloud(self) -> tuple[Array, Array]:
        return self.x, (abs(self.values) ** 2).sum(axis=0) * self.spacing

    def momentum_cloud(self) -> tuple[Array, Array]:
        return self.k, (abs(self._coefficients) ** 2).sum(axis=0) * self.spacing * len(self.x)

    def moments(self) -> Moments:
        (x, in_x), (k, in_k) = self.cloud(), self.momentum_cloud()
        norm = in_x.sum()
        mean_x, mean_p = in_x @ x / norm, in_k @ k / norm
        spread_x, spread_p = np.sqrt([in_x @ (x - mean_x) ** 2 / norm, in_k @ (k - mean_p) ** 2 / norm])
        return Moments(norm, mean_x, mean_p, spread_x, spread_p)

    def wigner(self, x: Array, p: Array, shift: Array) -> Array:
        """W = (1/π) ∫ ψ*(x + s) ψ(x − s) exp(2ips) ds at x[j] and p[i] + shift[j]."""
        count, step = len(self.x), self.spacing / 2
        columns = np.flatnonzero((self.left <= x) & (x <= self.x[-1]))
        result, s = np.zeros((len(p), len(x))), step * np.arange(count)
        k = 2 * np.pi * fft.fftfreq(count, self.spacing)
        waves = phases(np.outer(-2 * p, s))
        for block in np.array_split(columns, 1 + len(columns) * count // 2**18):
            centre, product = x[block, None], np.zeros((len(block), count), complex)
            translate = phases(k * (self.left - centre))
            for row in self.values:
                # ψ(x + s) at half the spacing, with negative s wrapped round to the end.
                spectrum = np.zeros((len(block), 2 * count), complex)
                spectrum[:, np.rint(fft.fftfreq(count) * count).astype(int)] = (
                    fft.fft(row, norm="forward") * translate
                )
                psi = fft.ifft(spectrum, norm="forward")
                product += psi[:, :count].conj() * psi[:, -np.arange(count)]
            product *= phases(-2 * shift[block, None] * s) * (
                s <= np.minimum(centre - self.left, self.x[-1] - centre)
            )
            product[:, 0] /= 2
            result[:, block] = (waves @ product.T).real * (2 * step / np.pi)
        return result * (abs(p[:, None] + shift) * self.spacing < np.pi)

    def in_basis(self, frame: Frame, size: int) -> Array:
        """The projection on the moving basis."""
        basis = FockState(frame, np.zeros((1, size)))
        x, spacing = _common_points(self, basis)
        y, carrier = basis._carrier(x)
        overlaps = hermite.project(self.psi(x) * carrier.conj(), y, size) * spacing
        return overlaps * np.exp(1j * frame.angle * np.arange(size))


State = FockState | GridState


def _common_points(first: State, second: State) -> tuple[Array, float]:
    """Points on which the overlap of two states is a plain sum. None if they do not meet."""
    low, high = max(first.box()[0], second.box()[0]), min(first.box()[1], second.box()[1])
    (slow_1, fast_1), (slow_2, fast_2) = (_momenta(state, low, high) for state in (first, second))
    if low >= high or slow_1 >= fast_2 or slow_2 >= fast_1:
        return np.zeros(0), 1.0
    spacing = 2 * math.pi / max(fast_1 - slow_2, fast_2 - slow_1)
    return np.arange(low, high, spacing), spacing


def _momenta(state: State, low: float, high: float) -> tuple[float, float]:
    """The momenta that a state has between two positions: few, for a long needle seen through a slit."""
    slow, fast = state.box()[2:]
    if isinstance(state, FockState):
        f, reach = state.frame, hermite.reach(state.amplitudes.shape[1])
        ends = f.p0 + (f.epsilon_dot / f.epsilon).real * (np.array([low, high]) - f.x0)
        return max(slow, ends.min() - reach / abs(f.epsilon)), min(fast, ends.max() + reach / abs(f.epsilon))
    return slow, fast


def overlap(first: State, second: State) -> complex:
    """⟨first|second⟩, summed over the members."""
    x, spacing = _common_points(first, second)
    return complex(np.vdot(first.psi(x), second.psi(x)) * spacing) if len(x) else 0j


def probability(state: State, low: float, high: float) -> float:
    """The probability between two positions, by Gauss–Legendre panels that each span four of the state's points."""
    x, weights = state.cloud()
    first, last = support(x, weights, 1e-18)
    low, high = max(low, first), min(high, last)
    if low >= high:
        return 0.0
    edges, length = np.linspace(low, high, int((high - low) / (4 * (x[1] - x[0]))) + 2, retstep=True)
    nodes, shares = np.polynomial.legendre.leggauss(16)
    density = (abs(state.psi((edges[:-1, None] + length * (nodes + 1) / 2).ravel())) ** 2).sum(axis=0)
    return float((density.reshape(-1, 16) @ shares).sum() * length / 2)


def initial_state(problem: Problem) -> FockState:
    values = problem.x0, problem.p0, 1 + 0j, 1j, problem.x0 * problem.p0, 0.0
    x0, p0, epsilon, rate, action, angle = map(np.asarray, values)
    return FockState(Frame(x0, p0, epsilon, rate, action, angle), problem.initial)


def energy(state: State, problem: Problem) -> float:
    """⟨H⟩. Points with a negligible weight are left out, since U may be singular there."""
    moments, (x, weights) = state.moments(), state.cloud()
    values = problem.values(x)
    keep = (weights > 1e-16) & np.isfinite(values)
    if problem.series is None:  # a trace of numerical noise, far up a wall, would outweigh the packet
        rise = abs(values - values[np.argmax(weights * keep)])
        keep &= (weights > 1e-8) | (
            rise < 1e3 * (100 + moments.mean_p**2 + rise[keep & (weights > 1e-4)].max(initial=0))
        )
    return 0.5 * (moments.mean_p**2 + moments.momentum_width**2) + weights[keep] @ values[keep] / moments.norm
