"""Answers that share no code with the package: closed forms, a Chebyshev propagator and finite differences."""

import itertools
import math

import numpy as np
from scipy import fft, linalg, special
from scipy.integrate import solve_ivp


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


def _stages(times, marks, step, least):
    """Yoshida's triple jump, as (midpoint, length, whether an output follows). No step crosses a mark."""
    outer = 1 / (2 - 2 ** (1 / 3))
    ends = np.union1d(times, [mark for mark in marks if 0 < mark < times[-1]])
    for begin, end in itertools.pairwise(ends):
        count = least * math.ceil(max((end - begin) / step, 8))
        h = (end - begin) / count
        for k in range(count):
            t = begin + k * h
            yield t + outer * h / 2, outer * h, False
            yield t + h / 2, (1 - 2 * outer) * h, False
            yield t + h - outer * h / 2, outer * h, k == count - 1 and end in times


def split_operator(curves, couplings, psi, x, times, marks, step, refinement):
    """ψ with the axes (time, curve, x), from times[0] = 0, by fixed steps of fourth order on a periodic grid.

    Each curve is a function of x and t. So is each coupling, by its pair of indices.
    """
    kinetic, found = (2 * np.pi * fft.fftfreq(len(x), x[1] - x[0])) ** 2 / 2, [psi]
    for t, h, output in _stages(times, marks, step, refinement):
        phases = np.exp(-0.5j * h * np.array([curve(x, t) + 0 * x for curve in curves]))
        turns = [(list(pair), h / 2 * coupling(x, t)) for pair, coupling in couplings.items()]
        psi = fft.ifft(np.exp(-1j * h * kinetic) * fft.fft(_turned(psi * phases, turns)))
        psi = _turned(psi, turns[::-1]) * phases
        found += [psi] * output
    return np.array(found)


def _turned(psi, turns):
    for pair, angle in turns:
        psi[pair] = np.cos(angle) * psi[pair] - 1j * np.sin(angle) * psi[pair[::-1]]
    return psi


def sines(x, length, count):
    """The levels of a box from 0 to ``length``, as rows."""
    return np.sqrt(2 / length) * np.sin(np.outer(np.arange(1, count + 1), np.pi * x / length))


def in_sines(profile, low, high, length, count):
    """The matrix of a function that is smooth between low and high, and zero elsewhere."""
    points, weights = special.roots_legendre(2 * count + 20)
    x = low + (high - low) * (points + 1) / 2
    rows = sines(x, length, count)
    return rows * (weights * (high - low) / 2 * profile(x)) @ rows.T


def driven_box(length, still, moving, signal, amplitudes, times, step, refinement):
    """Amplitudes of the sines at each time, in a box with the potential matrix still + moving × signal(t)."""
    levels = (np.pi * np.arange(1, len(still) + 1) / length) ** 2 / 2
    energies, to_sines = linalg.eigh(np.diag(levels) + still)
    strengths, own = linalg.eigh(to_sines.T @ moving @ to_sines)
    own, psi, found = own + 0j, to_sines.T @ amplitudes, [amplitudes]
    for t, h, output in _stages(times, (), step, refinement):
        flow = np.exp(-0.5j * h * energies)
        psi = flow * (own @ (np.exp(-1j * h * signal(t) * strengths) * (flow * psi @ own)))
        if output:
            found.append(to_sines @ psi)
    return np.array(found)


def piston(length, speed, force, t_final, count):
    """The amplitudes on the levels of the moment, from the lowest, between walls at 0 and ``length(t)``.

    The potential within is ``force`` times x.
    """
    n = np.arange(1, count + 1)
    drag = (-1.0) ** (n[:, None] + n) * 2 * np.outer(n, n) / (n[:, None] ** 2 - n**2 + np.diag(np.inf * n))
    position, energies = in_sines(lambda x: x, 0, 1, 1, count), (np.pi * n) ** 2 / 2

    def slope(t, c):
        size = length(t)
        return -1j * (energies / size**2 * c + force * size * (position @ c)) - speed(t) / size * (drag @ c)

    return solve_ivp(slope, (0, t_final), (n == 1) + 0j, "DOP853", [t_final], rtol=1e-6, atol=1e-7).y[:, 0]
