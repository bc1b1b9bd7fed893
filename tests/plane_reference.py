"""Answers in the plane that share no code with the package."""

import numpy as np
from scipy import fft
from scipy.special import jn_zeros, jv


def gaussian(x, y, start):
    """``start`` is (x0, y0, px, py, width_x, width_y)."""
    x0, y0, px, py, width_x, width_y = start
    bell = np.exp(-(((x - x0) / (2 * width_x)) ** 2) - ((y - y0) / (2 * width_y)) ** 2)
    return bell * np.exp(1j * (px * x + py * y)) / np.sqrt(2 * np.pi * width_x * width_y)


def in_a_circle(radius, start, times, highest):
    """By the series in Bessel functions, up to this wave number: x, y and weights of a polar mesh, and ψ there."""
    nodes, weights = np.polynomial.legendre.leggauss(int(highest * radius) + 20)
    r, turns = radius * (nodes + 1) / 2, 2 * int(highest * radius) + 2
    weights, angle = weights * r * radius / 2, 2 * np.pi * np.arange(turns) / turns
    x, y = np.outer(r, np.cos(angle)), np.outer(r, np.sin(angle))
    parts, moved = np.fft.fft(gaussian(x, y, start)), np.zeros((len(times), *x.shape), complex)
    for m in range(turns // 2):
        k = jn_zeros(m, int(highest * radius / np.pi) + 1) / radius
        modes = jv(m, np.outer(k := k[k < highest], r))
        modes /= np.sqrt(modes**2 @ weights)[:, None]
        for own in {m, -m}:
            moved[..., own] = (
                np.exp(-0.5j * np.outer(times, k**2)) * (modes @ (weights * parts[:, own])) @ modes
            )
    return x, y, weights[:, None] * 2 * np.pi / turns, np.fft.ifft(moved)


def on_a_grid(potential, start, times, reach, spacing, masses=(1, 1), field=0.0, ceiling=150):
    """By a Chebyshev series in H, which is applied by FFTs: x, y, the area of a cell, and ψ by (time, surface, x, y).

    ``potential`` gives U, or for two surfaces their U and the coupling.
    """
    count = 2 * fft.next_fast_len(round(reach / spacing), real=True)
    line, step = np.linspace(-reach, reach, count, endpoint=False, retstep=True)
    k = 2 * np.pi * fft.fftfreq(count, step)
    x, y, kx, ky = line[:, None], line[None], k[:, None], k[None]
    along_x, along_y = (
        (kx + field * y / 2) ** 2 / (2 * masses[0]),
        (ky - field * x / 2) ** 2 / (2 * masses[1]),
    )
    given = potential(x + 0 * y, y + 0 * x)
    u, coupling = (np.array(given[:2]), given[2]) if isinstance(given, tuple) else (given[None], 0.0)
    u, spread = u.clip(max=ceiling), np.abs(coupling).max()
    low, high = u.min() - spread, u.max() + spread + along_x.max() + along_y.max()
    middle, half = (high + low) / 2, (high - low) / 2

    def scaled(psi):
        kinetic = fft.ifft(along_x * fft.fft(psi, axis=1), axis=1) + fft.ifft(along_y * fft.fft(psi))
        return (kinetic + (u - middle) * psi + coupling * psi[::-1]) / half

    found = [gaussian(x, y, start) * (np.arange(len(u)) == 0)[:, None, None]]
    for dt in np.diff(times):
        weights = jv(np.arange(int(half * dt + 8 * (half * dt) ** (1 / 3)) + 10), half * dt)
        older, old = found[-1], scaled(found[-1])
        total = weights[0] * older - 2j * weights[1] * old
        for n, weight in enumerate(weights[2:], 2):
            older, old = old, 2 * scaled(old) - older
            total += 2 * (-1j) ** (n % 4) * weight * old
        found.append(total * np.exp(-1j * middle * dt))
    return x, y, step**2, np.array(found)
