"""A problem's start, where that is more than its amplitudes: a level, a packet on an adiabatic curve, or one on a ring."""

import math

import numpy as np

from ...base.checks import Array
from ...base.piecewise import Piecewise, gauss_points, subdivided
from ...system.coordinates import sum_of_images, wrapped
from ...system.coupled import adiabatic_curves
from ...system.packet import first_packet, shape_of
from ...system.potential import field_free
from ...system.problem import Problem
from .adiabatic import turning_points
from .fock import initial_state
from .measures import density, points_between
from .ring import element_state
from .state import State

# Derived: a wave that turns through this phase in an element, times a level's own polynomial, is held to rounding.
_RADIANS, _POINTS = 4, 43
_PACKET_RADIANS = 24  # and the wave alone
_SAME_EDGE = 1e-13  # of the period
_CANCELLED = 1e-3  # the norm left of a sum of images, below which it is not what was meant


def exact_start(problem: Problem) -> tuple[State, float]:
    """With the norm that it lacks of the state that it stands for.

    A level is taken as it was found, and not from its amplitudes, which converge slowly at a wall.
    """
    error = problem.initial_error if problem.levels is None else problem.neglected
    if problem.levels is None and problem.period is None and problem.conditions.adiabatic is None:
        return initial_state(problem), error
    function = _on_line(problem)
    if problem.conditions.adiabatic is not None:
        function = _on_adiabatic_curve(function, problem, problem.conditions.adiabatic)
    if problem.period:
        function, growth = _on_ring(function, problem, problem.period)
        error *= growth if problem.levels is None else 1
    return element_state(function, problem), error


def distortion(problem: Problem) -> float:
    """How far the size of the start lies from that of the ring's levels that it stands for, as a norm.

    Those fit only their own ring, and only with a phase that comes back to itself, wherever they reach all round.
    """
    shape = shape_of(first_packet(problem.packet))
    if problem.levels is None or shape is None or shape.period is None:
        return 0.0
    x, weights = points_between(start := exact_start(problem)[0], -math.inf, math.inf)
    y, own = wrapped(x - problem.x0, problem.period), density(start, x)
    images = sum_of_images(problem.levels, tuple(problem.levels.edges[[0, -1]]), shape.period, y + problem.x0)
    rows = abs(images) ** 2 * (abs(y) <= shape.period / 2)
    shares = (abs(problem.levels.coefficients) ** 2).sum(axis=(1, 2))
    meant = shares / np.maximum(rows @ weights, 1e-300) @ rows
    return math.sqrt((np.sqrt(meant) - np.sqrt(own)) ** 2 @ weights)


def _fitted(edges: Array, values: Array) -> Piecewise:
    """``values`` are at the points that ``_points`` gives."""
    return Piecewise.through(edges, values.reshape(*values.shape[:-1], -1, _POINTS), _POINTS - 1)


def _points(edges: Array) -> Array:
    return gauss_points(edges, _POINTS)[0].ravel()


def _on_line(problem: Problem) -> Piecewise:
    """With the axes (member, 1, element, degree)."""
    if (levels := problem.levels) is None:
        state = initial_state(problem)
        edges = subdivided(np.array(state.extent()), _PACKET_RADIANS / max(map(abs, state.momentum_extent())))
        return _fitted(edges, state.psi(_points(edges)))
    moving = boosted(levels, problem.p0)
    return Piecewise(moving.edges, moving.coefficients[:, None].astype(complex))


def boosted(function: Piecewise, momentum: float) -> Piecewise:
    """Times exp(i p x)."""
    if not momentum:
        return function
    x = _points(edges := subdivided(function.edges, _RADIANS / abs(momentum)))
    return _fitted(edges, function(x) * np.exp(1j * momentum * x))


def _on_adiabatic_curve(function: Piecewise, problem: Problem, index: int) -> Piecewise:
    """Times the real eigenvector that is continuous in x, and whose largest part is positive at x0."""
    curves, length, period = field_free(problem.potential, 0.0), problem.length, problem.period
    if period:
        turns = np.arange(math.floor(function.edges[0] / period), math.ceil(function.edges[-1] / period) + 1)
        cell = np.linspace(-period / 2, period / 2, 5)
        cuts = np.append(cell[1:], turning_points(curves, length, tuple(cell))) + period * turns[:, None]
    else:
        cuts = turning_points(curves, length, tuple(function.edges))
    x = _points(edges := np.union1d(function.edges, cuts.clip(*function.edges[[0, -1]])))
    vectors = adiabatic_curves(curves(wrapped(x, period) * length))[1][..., index]
    vectors[1:] *= np.cumprod(np.where((vectors[1:] * vectors[:-1]).sum(axis=1) < 0, -1, 1))[:, None]
    vectors *= np.sign(max(vectors[abs(x - problem.x0).argmin()], key=abs))
    return _fitted(edges, function(x) * vectors.T)


def _on_ring(function: Piecewise, problem: Problem, period: float) -> tuple[Piecewise, float]:
    """Each member's normalised sum of images, and the most by which normalising has magnified one."""
    inner = np.sort(wrapped(function.edges, period))
    apart = np.diff(inner, prepend=-period / 2) > _SAME_EDGE * period
    edges = np.r_[-period / 2, inner[apart & (inner < (0.5 - _SAME_EDGE) * period)], period / 2]
    images = _fitted(edges, sum_of_images(function, tuple(function.edges[[0, -1]]), period, _points(edges)))
    before, after = (np.sqrt((abs(f.coefficients) ** 2).sum(axis=(1, 2, 3))) for f in (function, images))
    growth, packet = before / np.maximum(after, 1e-300), first_packet(problem.packet)
    if growth.max() > 1 / _CANCELLED:
        raise ValueError(
            f"the packet's images round the ring must not cancel, but do with a width of {packet.width:g}. "
            f"Make it narrower, or p0 a whole multiple of {2 * math.pi / (period * problem.length):.4g}"
        )
    # The problem's x0 is within the range on show, and the packet's own may be whole turns away.
    phase = np.exp(1j * problem.p0 * (packet.x0 / problem.length - problem.x0))
    scaled = images.coefficients * (phase * growth)[:, None, None, None]
    return Piecewise(edges, scaled), max(1.0, float(growth.max()))
