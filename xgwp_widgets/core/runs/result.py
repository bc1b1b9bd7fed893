"""The result of a run, in the caller's units, whichever method solved it."""

import math
import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array, frozen
from ..grid.evolution import GridEvolution
from ..inputs.packet import Mixture
from ..lazy import lazy, shared
from ..threads import one_thread
from ..xgwp.frame import Frame
from ..xgwp.state import initial_state
from ..xgwp.stepper import march
from .measures import State, density, energy_ceiling, mean_energy, overlap, probability_between
from .spectrum import LINE_WIDTH, Spectrum, sample_times, transform
from .trust import Judged


@dataclass(frozen=True, eq=False, repr=False)
class Result(Judged):
    """What ``propagate`` returns. It is immutable, and works out each array when it is first asked for.

    Methods take any time t in the run, or an array of times, which adds a first axis. Their default is
    the final time. Arrays run over ``times``. A mixture has everything but ``psi`` and ``amplitudes``.
    """

    #: Writes a result to a file. The core does no output, so the package's io layer fills this in.
    _writer: ClassVar[Callable[["Result", str | os.PathLike[str]], None]]

    def psi(self, x: ArrayLike, t: ArrayLike | None = None) -> Array:
        """The wave function, global phase included."""
        self._require_pure("psi")
        length = self._problem.length
        values = self._on(checks.array("x", x) / length, t, lambda state, y: state.psi(y)[0])
        return values / math.sqrt(length)

    def density(self, x: ArrayLike, t: ArrayLike | None = None) -> Array:
        """The probability per unit length."""
        length = self._problem.length
        return self._on(checks.array("x", x) / length, t, density) / length

    def momentum_density(self, p: ArrayLike, t: ArrayLike | None = None) -> Array:
        """The probability per unit momentum, with p in ħ per length."""
        length = self._problem.length
        return self._on(checks.array("p", p) * length, t, lambda state, k: state.momentum_density(k)) * length

    def probability(self, low: float = -math.inf, high: float = math.inf, t: ArrayLike | None = None) -> Any:
        """The probability of low < x < high."""
        checks.interval(low, high)
        length = self._problem.length
        return self._each(t, lambda state, _: probability_between(state, low / length, high / length))

    def wigner(
        self, x: ArrayLike, p: ArrayLike, t: ArrayLike | None = None, *, moving: bool = False
    ) -> Array:
        """The Wigner function, of shape (len(p), len(x)), with ∬ W dx dp = 1.

        With ``moving``, x and p are the frame's own coordinates, in which Heller's Gaussian is a fixed disc:
        (x − x0)/(L|ε|), and L|ε| times the momentum less the frame's own momentum at that x.
        """
        xs, ps, length = checks.vector("x", x), checks.vector("p", p), self._problem.length

        def at(state: State, time: float) -> Array:
            if not moving:
                return state.wigner(xs / length, ps * length, np.zeros_like(xs))
            f = self._frames(np.array([time]))[0]
            s = abs(f.epsilon) * xs
            return state.wigner(f.x0 + s, ps / abs(f.epsilon), f.p0 + f._chirp * s)

        return self._each(t, at)

    @lazy
    def frame(self) -> Frame:
        """The classical path and the squeezing parameters at ``times``."""
        return self.frame_at(self.times)

    def frame_at(self, t: ArrayLike | None = None) -> Frame:
        """The frame at any times."""
        times = self._scaled(t)
        frame = self._frames(times.ravel())[np.arange(times.size).reshape(times.shape)]
        return frame._unscaled(self._problem.length)

    @property
    def amplitudes(self) -> Array:
        """aₙ, of shape (times, N). From the grid, they are the projection on the moving basis."""
        self._require_pure("amplitudes")
        return self._rows[:, 0]

    @lazy
    def populations(self) -> Array:
        """|aₙ|², of shape (times, N). From the grid, what they lack of 1 has escaped the basis."""
        return frozen((abs(self._rows) ** 2).sum(axis=1))

    def populations_at(self, t: ArrayLike | None = None) -> Array:
        """|aₙ|² at any times."""
        return self._each(t, lambda state, time: (abs(self._in_basis(state, time)) ** 2).sum(axis=0))

    @property
    def billing_amplitudes(self) -> Array:
        """Billing's cₙ = (ε*/ε)^(n/2 + 1/4) aₙ, of shape (times, N)."""
        return self.amplitudes * np.exp(-1j * np.outer(self.frame.angle, np.arange(self.basis_size) + 0.5))

    @one_thread
    def evolution_matrix(self, t: float | None = None) -> Array:
        """The unitary N × N matrix that takes any a(0) to a(t).

        It is built from this run's steps. The run's error speaks for its own start alone, and columns
        near N are never converged.
        """
        run, identity = self._solution.evolution, np.eye(self.basis_size, dtype=complex)
        if isinstance(run, GridEvolution):
            raise ValueError("evolution_matrix needs method 'xgwp' or 'gwp', got 'grid'")
        time = float(self._scaled(t if t is None else checks.real("t", t)))
        if run.residual is None or time == 0:
            return identity
        self._problem.require_unchanged()
        steps = np.append(run.times[run.times < time], time)
        return march(run.path, run.residual, identity, steps, self._budget()).amplitudes[-1].T

    @property
    def norm(self) -> Array:
        """⟨ψ|ψ⟩. Every method keeps it at 1, right or wrong, so it is no test."""
        return self._moments[0]

    @property
    def mean_x(self) -> Array:
        return self._moments[1]

    @property
    def mean_p(self) -> Array:
        return self._moments[2]

    @property
    def width(self) -> Array:
        """Δx, the standard deviation of the density."""
        return self._moments[3]

    @property
    def momentum_width(self) -> Array:
        """Δp, in ħ per length."""
        return self._moments[4]

    @lazy
    def energy(self) -> Array:
        """⟨H⟩, with the whole potential."""
        self._problem.require_unchanged()
        ceiling = energy_ceiling(self._problem)
        energies = self._each(self.times, lambda state, _: mean_energy(state, self._problem, ceiling))
        return frozen(energies * self._problem.energy)

    @lazy
    def autocorrelation(self) -> Array:
        """⟨ψ(0)|ψ(t)⟩, averaged over a mixture."""
        return frozen(self._overlaps(self.times))

    @property
    def resolution(self) -> float:
        """The full width at half height of a sharp line in ``spectrum()``: 9.42 ħ/t_final."""
        return LINE_WIDTH * self.units.hbar / self.t_final

    def spectrum(self) -> Spectrum:
        """The energies in the packet and their intensities, with unit area, whatever ``times`` holds.

        It is the Fourier transform of the autocorrelation under the window exp(−8 t²/t_final²).
        """
        for doubt in self._doubts:
            warnings.warn(doubt, stacklevel=2)
        return self._spectrum

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result to an .npz file, which ``load`` opens."""
        Result._writer(self, path)

    def __repr__(self) -> str:
        what = "mixture" if isinstance(self.packet, Mixture) else "packet"
        unit = self.units._suffix("time")
        text = f"Result: a {what} of mass {self.mass:g}{self.units._suffix('mass')} in {checks.clipped(repr(self.potential))},\n"
        text += f"  solved {self._route}, to t = {self.t_final:g}{unit} ({len(self.times)} output times)"
        if not self._judged:
            return text + ",\n  error not estimated yet: read .error"
        trust = (
            "throughout"
            if self.trusted_until == self.t_final
            else f"only until t = {self.trusted_until:.3g}{unit}"
        )
        return text + f",\n  error up to {self._worst:.1e}, trusted {trust}"

    @property
    def _route(self) -> str:
        """The method in words."""
        states = f"{self.basis_size} state" + "s" * (self.basis_size > 1)
        routes = {"xgwp": f"with {states}", "gwp": "in Heller's approximation", "grid": "on the grid"}
        return routes[self.method]

    def _at(self, times: ArrayLike) -> "Result":
        """The same run with other output times."""
        return replace(self, times=frozen(np.array(times, float, ndmin=1)))

    def _require_pure(self, name: str) -> None:
        if isinstance(self.packet, Mixture):
            raise ValueError(
                f"a mixture has no single {name}: use density and populations, or propagate one of its packets"
            )

    def _on(self, points: Array, t: ArrayLike | None, measure: Callable[[State, Array], Array]) -> Array:
        self._budget().memory(
            16.0 * points.size * np.size(0 if t is None else t), f"{points.size} points at each time"
        )
        return self._each(t, lambda state, _: measure(state, points.ravel()).reshape(points.shape))

    @lazy
    def _resolved(self) -> "Result":
        """The same run with enough even output times to follow each of its oscillations."""
        return self._at(np.linspace(0, self.t_final, int(np.clip(5 * self._path.nodes.angle[-1], 200, 900))))

    @lazy
    def _moments(self) -> Array:
        length = self._problem.length
        moments = self._each(self.times, lambda state, _: state.moments())
        return frozen((moments * [1, length, 1 / length, length, 1 / length]).T)

    def _overlaps(self, t: Array) -> Array:
        start = initial_state(self._problem)
        return self._each(t, lambda state, _: overlap(start, state))

    @shared
    def _spectrum(self) -> Spectrum:
        return transform(self._problem, self._signal[1])

    @shared
    def _signal(self) -> tuple[Array, Array]:
        """The times, in the caller's units, and the autocorrelation that the spectrum comes from."""
        t = sample_times(self._problem, self._budget()) * self._problem.time
        return t, self._overlaps(t)
