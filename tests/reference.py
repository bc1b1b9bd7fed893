"""Answers that share no code with the package: closed forms, a Chebyshev propagator and finite differences."""

import itertools
import math

import numpy as np
from scipy import fft, linalg, special


def distance(first, second, x):
    return np.sqrt(np.sum(abs(first - second) ** 2, axis=-1) * (x[1] - x[0]))


def oscillator_state(n, y):
    return (
        special.eval_hermite(n, y)
        * np.exp(-(y**2) / 2)
        / math.sqrt(2.0**n * math.factorial(n) * math.sqrt(math.pi))
    )


def packet(x, x0=0.0, p0=0.0, width=2**-0.5, amplitudes=(1,)):
    length = math.sqrt(2) * width
    total = sum(a * oscillator_state(n, (x - x0) / length) for n, a in enumerate(amplitudes))
    return total * np.exp(1j * p0 * x) / math.sqrt(length) / np.linalg.norm(amplitudes)


def free_gaussian(x, t, x0, p0, width):
    spread = 1 + 1j * t / (2 * width**2)
    exponent = -((x - x0 - p0 * t) ** 2) / (4 * width**2 * spread) + 1j * p0 * (x - p0 * t / 2)
    return np.exp(exponent) / np.sqrt(spread) / (2 * np.pi * width**2) ** 0.25


def falling_gaussian(x, t, x0, p0, width, slope):
    """In U = slope × x: the free packet, seen from an accelerated frame."""
    return free_gaussian(x + slope * t**2 / 2, t, x0, p0, width) * np.exp(
        -1j * slope * t * (x + slope * t**2 / 6)
    )


def oscillator_gaussian(x, t, x0, p0, width, k):
    """In U = k x²/2, for either sign of k: the Gaussian integral over Mehler's kernel."""
    omega, a = np.sqrt(complex(k)), 1 / (2 * width**2)
    history = np.linspace(0, t, 2001)
    cos, sin = np.cos(omega * history).real, (np.sin(omega * history) / omega).real
    z = cos + 1j * a * sin
    root = np.sqrt(abs(z[-1])) * np.exp(0.5j * np.unwrap(np.angle(z))[-1])
    b = a * x0 + 1j * p0
    exponent = (-(a * cos[-1] + 1j * k * sin[-1]) * x**2 / 2 + b * x + 0.5j * b**2 * sin[-1]) / z[
        -1
    ] - a * x0**2 / 2
    return (a / np.pi) ** 0.25 * np.exp(exponent) / root


def chebyshev(u, psi, x, times, mass=1.0):
    """ψ at rising times on a periodic grid, exact in time. ħ = 1."""
    kinetic = (2 * np.pi * fft.fftfreq(len(x), x[1] - x[0])) ** 2 / (2 * mass)
    centre, radius = (u.max() + kinetic.max() + u.min()) / 2, (u.max() + kinetic.max() - u.min()) / 2
    u, kinetic, found = (u - centre) / radius, kinetic / radius, []
    for dt in np.diff(times, prepend=0):
        order = np.arange(int(radius * dt + 12 * (radius * dt) ** (1 / 3)) + 10)
        weights = 2 * special.jv(order, radius * dt) * (-1j) ** (order % 4)
        older, old = psi, fft.ifft(kinetic * fft.fft(psi)) + u * psi
        total = weights[0] / 2 * older + weights[1] * old
        for weight in weights[2:]:
            older, old = old, 2 * (fft.ifft(kinetic * fft.fft(old)) + u * old) - older
            total += weight * old
        found.append(psi := total * np.exp(-1j * centre * dt))
    return np.array(found)


def ladder(size):
    """The lowering operator."""
    return np.diag(np.sqrt(np.arange(1.0, size)), 1)


def differences(plain, box, count, modes):
    """The lowest states of the three-point Hamiltonian. A point on a jump gets the mean of its two sides."""
    x, h = np.linspace(*box, count + 1, retstep=True)
    u = (plain(x[1:-1] - 1e-9) + plain(x[1:-1] + 1e-9)) / 2
    energies, vectors = linalg.eigh_tridiagonal(
        u + h**-2, np.full(count - 2, -0.5 / h**2), select="i", select_range=(0, modes - 1)
    )
    return x, energies, np.pad(vectors.T, ((0, 0), (1, 1))) / math.sqrt(h)


def between_walls(plain, start, box, count, modes, times):
    """x, ψ at these times, and how far that may be off, by finite differences with Richardson's extrapolation.

    Every jump must lie on one of the ``count`` + 1 points. ``start`` is a function of x.
    """
    levels = []
    for refinement in 1, 2, 4:
        x, energies, vectors = differences(plain, box, refinement * count, modes)
        if levels:
            vectors *= np.sign((vectors[:, ::refinement] * levels[0][2]).sum(axis=1))[:, None]
        levels.append((energies, vectors @ start(x) * (x[1] - x[0]), vectors[:, ::refinement]))
    x, found = x[::4], []
    for coarse, fine in itertools.pairwise(levels):
        energies, amplitudes, vectors = ((4 * new - old) / 3 for old, new in zip(coarse, fine, strict=True))
        found.append((amplitudes * np.exp(-1j * np.outer(times, energies))) @ vectors)
    missed = distance(amplitudes @ vectors, start(x), x)
    return x, found[1], distance(*found, x) / 4 + missed


def transmission(pieces, k):
    """|t|² for a plane wave. ``pieces`` are (length, U) from left to right, and the last goes on for ever."""
    *inner, (_, beyond) = pieces
    far = np.sqrt(k**2 - 2 * beyond + 0j)
    psi, slope = np.ones_like(far), 1j * far
    for length, height in reversed(inner):
        q = np.sqrt(k**2 - 2 * height + 0j)
        cos, sin_over_q = np.cos(q * length), length * np.sinc(q * length / np.pi)
        psi, slope = psi * cos - slope * sin_over_q, slope * cos + psi * q**2 * sin_over_q
    return far.real / k / abs((psi + slope / (1j * k)) / 2) ** 2


def packet_transmission(pieces, p0, width, highest=np.inf):
    """That, averaged over a Gaussian's momenta up to the highest."""
    k, step = np.linspace(1e-6, min(p0 + 5 / width, highest), 200_001, retstep=True)
    return (
        transmission(pieces, k) @ np.exp(-2 * (width * (k - p0)) ** 2) * step * width * math.sqrt(2 / np.pi)
    )
