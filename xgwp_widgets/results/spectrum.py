"""The spectrum: σ(E) = (1/2πħ) ∫ ⟨ψ(0)|ψ(t)⟩ w(t) exp(iEt/ħ) dt over −t_final < t < t_final."""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..base.checks import Array, frozen
from ..solvers.survey.start import Start
from ..system.coupled import adiabatic_curves
from .run import Run

#: The taper is w = exp(−8 t²/t_final²), so a line is a Gaussian whose full width is this many ħ/t_final.
LINE_WIDTH = 4 * math.sqrt(8 * math.log(2))


class Spectrum(NamedTuple):
    """Absolute energies, and the intensity per unit energy, which has unit area."""

    energies: Array
    intensities: Array


def require_static(run: Run) -> None:
    if run.problem.driven:
        raise ValueError(
            "a driven run has no spectrum: its energy is not conserved, so its autocorrelation is no sum over levels. "
            "Follow populations_in(levels, t), or take the spectrum of a run on potential.at(t)"
        )


def _band(run: Run) -> tuple[float, float]:
    """Scaled energies between which all but about 1e-8 of the initial state lies."""
    require_static(run)
    start, problem = run.start, run.problem.at_start
    margin = 1 + 24 / problem.duration  # six standard deviations of a line
    if run.problem.curves > 1:  # a coupling gives the start a share of the other curves' energies
        x, weights = start.quadrature()
        matrices = run.problem.matrices_on(x := x[weights > 1e-9])(0.0)
        apart = abs(adiabatic_curves(matrices)[0] - problem.values(x)[:, None])
        margin += float(np.max(apart, where=apart < 1e100, initial=0))
    if len(start.joins()):  # beside a wall or a pole, momenta and heights have no end though the energies do
        own = Start.of(problem)
        low, high = own.energies.band(max(1e-4, 2 * own.beyond_walls))
        return low - margin - (high - low) / 10, high + margin
    x, weights = start.quadrature()
    u = np.nan_to_num(problem.values(x), nan=np.inf)
    order = np.argsort(u)
    cumulative = np.cumsum(weights[order])
    low, high = u[order][np.searchsorted(cumulative, [1e-9, cumulative[-1] - 1e-8])]
    slow, fast = start.momentum_quadrature().support(1e-8)
    if not np.isfinite(high - low):
        raise ValueError(
            "the spectrum needs a potential that is finite wherever the initial packet is: move the start"
        )
    return low + 0.5 * max(slow, -fast, 0.0) ** 2 - margin, high + 0.5 * max(-slow, fast) ** 2 + margin


def sample_times(run: Run) -> Array:
    """Even times, so close that no energy of the packet is aliased."""
    (low, high), problem = _band(run), run.problem
    count = math.ceil(problem.duration * (high - low) / (2 * math.pi))
    run.budget().memory(2000.0 * count, f"a spectrum from {count} times")
    return np.linspace(0, problem.duration, count + 1)


def transform(run: Run, autocorrelation: Array) -> Spectrum:
    """The spectrum from the autocorrelation at ``sample_times``."""
    count, low, problem = len(autocorrelation) - 1, _band(run)[0], run.problem
    times, dt = np.linspace(0, problem.duration, count + 1, retstep=True)
    signal = autocorrelation * np.exp(-8 * (times / problem.duration) ** 2 + 1j * low * times)
    size = fft.next_fast_len(max(1024, 8 * count))
    # C(−t) = C(t)*, which hfft supplies: a one-sided transform would give lines of the wrong shape.
    intensities = fft.hfft(signal.conj(), size) * dt / (2 * math.pi)
    energies = low + 2 * math.pi / (size * dt) * np.arange(size)
    return Spectrum(frozen(energies * problem.energy), frozen(intensities / problem.energy))
