"""Answers in the plane that share no code with the package."""

import numpy as np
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
