"""The result of a run, in the caller's units, whichever method solved it."""

import math
import os
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from . import accuracy, checks, states
from .accuracy import AccuracyWarning, Estimate, ExtrapolationWarning
from .checks import Array, frozen
from .frame import Frame, Path
from .grid import GridEvolution
from .lazy import lazy
from .limits import Budget, Limits
from .packet import Mixture, Packet
from .potential import Potential
from .problem import Problem
from .settings import Settings
from .solver import Solution, path_for
from .spectrum import LINE_WIDTH, Spectrum, sample_times, transform
from .states import State
from .stepper import FockEvolution, march
from .units import Units


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What ``propagate`` returns. It is immutable, and works out each array when it is first asked for.

    Methods take any time t in the run, or an array of times, which adds a first axis. Their default is
    the final time. Arrays run over ``times``. A mixture has everything but ``psi`` and ``amplitudes``.
    """

    times: Array
    _problem: Problem
    _settings: Settings
    _solution: Solution
    _limits: Limits

    #: Writes a result to a file. The core does no output, so the package's io layer fills this in.
    _writer: ClassVar[Callable[["Result", str | os.PathLike[str]], None]]

    @property
    def potential(self) -> Potential:
        return self._problem.potential

    @property
    def packet(self) -> Packet | Mixture:
        return self._problem.packet

    @property
    def t_final(self) -> float:
        return self._problem.t_final

    @property
    def mass(self) -> float:
        return self._problem.mass

    @property
    def units(self) -> Units:
        return self._problem.units

    @property
    def method(self) -> str:
        """The method that ran: "xgwp", "gwp" or "grid"."""
        return self._solution.method

    @property
    def basis_size(self) -> int:
        return self._solution.size

    def psi(self, x: ArrayLike, t: ArrayLike | None = None) -> Array:
        """The wave function, global phase included."""
        self._require_pure("psi")
        length = self._problem.length
        return self._on(checks.array("x", x) / length, t, lambda state, y: state.psi(y)[0]) / math.sqrt(
            length
        )

    def density(self, x: ArrayLike, t: ArrayLike | None = None) -> Array:
        """The probability per unit length."""
        length = self._problem.length
        return (
            self._on(checks.array("x", x) / length, t, lambda s, y: (abs(s.psi(y)) ** 2).sum(axis=0)) / length
        )

    def momentum_density(self, p: ArrayLike, t: ArrayLike | None = None) -> Array:
        """The probability per unit momentum, with p in ħ per length."""
        length = self._problem.length
        return self._on(checks.array("p", p) * length, t, lambda state, k: state.momentum_density(k)) * length

    def probability(self, low: float = -math.inf, high: float = math.inf, t: ArrayLike | None = None) -> Any:
        """The probability of low < x < high."""
        for name, end in ("low", low), ("high", high):
            if end not in (-math.inf, math.inf):
                checks.real(name, end)
        if low > high:
            raise ValueError(f"low must not be above high, got {low:g} and {high:g}")
        length = self._problem.length
        return self._each(t, lambda state, _: states.probability(state, low / length, high / length))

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
            f = self._path.at(np.array([time]))[0]
            s = abs(f.epsilon) * xs
            return state.wigner(f.x0 + s, ps / abs(f.epsilon), f.p0 + (f.epsilon_dot / f.epsilon).real * s)

        return self._each(t, at)

    @lazy
    def frame(self) -> Frame:
        """The classical path and the squeezing parameters at ``times``."""
        return self.frame_at(self.times)

    def frame_at(self, t: ArrayLike) -> Frame:
        """The frame at any times."""
        times = self._scaled(t)
        return self._path.at(times.ravel())[np.arange(times.size).reshape(times.shape)]._unscaled(
            self._problem.length
        )

    @property
    def amplitudes(self) -> Array:
        """aₙ, of shape (times, N). From the grid, they are the projection on the moving basis."""
        self._require_pure("amplitudes")
        return self._rows[:, 0]

    @lazy
    def populations(self) -> Array:
        """|aₙ|², of shape (times, N). From the grid, what they lack of 1 has escaped the basis."""
        return frozen((abs(self._rows) ** 2).sum(axis=1))

    def populations_at(self, t: ArrayLike) -> Array:
        """|aₙ|² at any times."""
        return self._each(t, lambda state, time: (abs(self._in_basis(state, time)) ** 2).sum(axis=0))

    @property
    def billing_amplitudes(self) -> Array:
        """Billing's cₙ = (ε*/ε)^(n/2 + 1/4) aₙ, of shape (times, N)."""
        return self.amplitudes * np.exp(-1j * np.outer(self.frame.angle, np.arange(self.basis_size) + 0.5))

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
        return frozen(
            self._each(self.times, lambda s, _: states.energy(s, self._problem)) * self._problem.energy
        )

    @lazy
    def autocorrelation(self) -> Array:
        """⟨ψ(0)|ψ(t)⟩, averaged over a mixture."""
        return frozen(self._overlaps(self._scaled(self.times)))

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

    @lazy
    def error(self) -> Array:
        """The estimated L2 distance from the true ψ, from truncation and time steps together."""
        rows = self._rows if self.method != "grid" else None
        return frozen(self._estimate.at(self._scaled(self.times), self._budget(), rows))

    @lazy
    def trusted_until(self) -> float:
        """The time up to which the error stays within the tolerance, or within 0.05 if none was given."""
        threshold = self._settings.threshold
        until = self._first(
            lambda t: self._estimate.at(t, self._budget()) > threshold, self._step_errors > threshold
        )
        if (late := (self.error > threshold) & (self.times <= until)).any():  # a peak between two steps
            earlier = self.times[self.times < self.times[late].min()]
            return float(earlier.max(initial=0.0))
        return until

    def exit_time(
        self, low: float = -math.inf, high: float = math.inf, probability: float = 0.01
    ) -> float | None:
        """When more than this probability first lies outside low < x < high. None if it never does."""
        self.probability(low, high, [])
        ends, limit = (
            np.array([low, high]) / self._problem.length,
            checks.positive("probability", probability),
        )

        def outside(x: Array, weights: Array) -> bool:
            total = np.cumsum(weights)
            below, inside = np.interp(ends, x, total - weights / 2, left=0, right=total[-1])
            return bool(below + total[-1] - inside > limit)

        gone = np.array([outside(cloud.x, cloud.weights) for cloud in self._clouds])
        if not gone.any():
            return None
        return self._first(lambda t: np.array([outside(*state.cloud()) for state in self._states(t)]), gone)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result to an .npz file, which ``load`` opens."""
        Result._writer(self, path)

    def __repr__(self) -> str:
        what = "mixture" if isinstance(self.packet, Mixture) else "packet"
        how = {
            "xgwp": f"XGWP with {self.basis_size} states",
            "gwp": "Heller's approximation",
            "grid": "the grid",
        }
        unit = f" {self.units.symbol('time')}".rstrip()
        text = f"Result: a {what} in {checks.clipped(repr(self.potential))},\n"
        text += f"  by {how[self.method]}, to t = {self.t_final:g}{unit} ({len(self.times)} output times)"
        if "error" not in self.__dict__:
            return text + ",\n  error not estimated yet: read .error"
        trust = (
            "throughout"
            if self.trusted_until == self.t_final
            else f"only until t = {self.trusted_until:.3g}{unit}"
        )
        return text + f",\n  error up to {self._worst:.1e}, trusted {trust}"

    # Below, times and states are scaled.

    def _budget(self) -> Budget:
        return Budget(self._limits)

    def _require_pure(self, name: str) -> None:
        if isinstance(self.packet, Mixture):
            raise ValueError(
                f"a mixture has no single {name}: use density and populations, or propagate one of its packets"
            )

    def _scaled(self, t: ArrayLike | None) -> Array:
        times = checks.array("t", self.t_final if t is None else t)
        if (outside := (times < 0) | (times > self.t_final * (1 + 1e-12))).any():
            raise ValueError(f"t must be between 0 and t_final = {self.t_final:g}, got {times[outside][0]:g}")
        return np.minimum(times, self.t_final) / self._problem.time

    def _states(self, times: Array) -> Iterator[State]:
        run = self._solution.evolution
        if len(times) == 1 and times[0] in self._latest:  # every panel asks for the same moment
            return iter([self._latest[times[0]]])
        if not np.isin(times, (0, self._problem.duration)).all():
            self._problem.require_unchanged()
        if len(times) != 1:
            return run.states(times, self._budget())
        state = next(run.states(times, self._budget()))
        self._latest.clear()
        self._latest[times[0]] = state
        return iter([state])

    def _state(self, t: float) -> State:
        return next(self._states(self._scaled(t).reshape(1)))

    @lazy
    def _latest(self) -> dict[float, State]:
        return {}

    def _each(self, t: ArrayLike | None, measure: Callable[[State, float], Any]) -> Any:
        times = self._scaled(t)
        report = self._budget().pace(f"evaluating the run at {times.size} times")
        values: list[Any] = []
        for time, state in zip(times.ravel(), self._states(times.ravel()), strict=True):
            report(len(values) / times.size)
            values.append(measure(state, time))
        return np.array(values).reshape(times.shape + np.shape(values[0] if values else 0))[()]

    def _on(self, points: Array, t: ArrayLike | None, measure: Callable[[State, Array], Array]) -> Array:
        self._budget().memory(
            16.0 * points.size * np.size(0 if t is None else t), f"{points.size} points at each time"
        )
        return self._each(t, lambda state, _: measure(state, points.ravel()).reshape(points.shape))

    @lazy
    def _path(self) -> Path:
        run = self._solution.evolution
        if isinstance(run, FockEvolution):
            return run.path
        self._problem.require_unchanged()
        return path_for(self._problem, self._settings, self._budget())

    def _in_basis(self, state: State, time: float) -> Array:
        if isinstance(state, states.FockState):
            return state.amplitudes
        return state.in_basis(self._path.at(np.array([time]))[0], self.basis_size)

    @lazy
    def _rows(self) -> Array:
        run, times = self._solution.evolution, self._scaled(self.times)
        if isinstance(run, GridEvolution):
            return frozen(self._each(self.times, self._in_basis))
        self._problem.require_unchanged()
        return frozen(run.at(times, self._budget()))

    @lazy
    def _moments(self) -> Array:
        length = self._problem.length
        moments = self._each(self.times, lambda state, _: state.moments())
        return frozen((moments * [1, length, 1 / length, length, 1 / length]).T)

    @lazy
    def _clouds(self) -> list[states.Cloud]:
        return self._solution.evolution.clouds()

    def _overlaps(self, times: Array) -> Array:
        start = states.initial_state(self._problem)
        return self._each(times * self._problem.time, lambda state, _: states.overlap(start, state))

    @lazy
    def _spectrum(self) -> Spectrum:
        return transform(self._problem, self._signal[1])

    @lazy
    def _signal(self) -> tuple[Array, Array]:
        """The times, in the caller's units, and the autocorrelation that the spectrum comes from."""
        times = sample_times(self._problem, self._budget())
        return times * self._problem.time, self._overlaps(times)

    @lazy
    def _estimate(self) -> Estimate:
        if self._solution.estimate is not None:
            return self._solution.estimate
        self._problem.require_unchanged()
        assert isinstance(self._solution.evolution, FockEvolution)
        return accuracy.estimate(self._problem, self._solution.evolution, self._settings.aim, self._budget())

    @lazy
    def _step_errors(self) -> Array:
        return self._estimate.at(self._solution.evolution.times, self._budget())

    @property
    def _worst(self) -> float:
        """The largest error in the run, whatever the output times."""
        return float(max(self._step_errors.max(), self.error.max()))

    def _first(self, happened: Callable[[Array], Array], at_steps: Array) -> float:
        """The last time, in the caller's units, before something first happens."""
        if not at_steps.any():
            return self.t_final
        steps, index = self._solution.evolution.times, int(np.argmax(at_steps))
        times = np.linspace(steps[max(index - 1, 0)], steps[index], 17)
        return float(times[np.argmax(np.append(happened(times[1:-1]), True))] * self._problem.time)

    @lazy
    def _doubts(self) -> list[UserWarning]:
        """What a caller should be warned of."""
        doubts: list[UserWarning] = []
        unit = f" {self.units.symbol('time')}".rstrip()
        if self.method != "gwp" and self._worst > self._settings.threshold:
            doubts.append(
                AccuracyWarning(
                    f"the run holds only until t = {self.trusted_until:.3g}{unit} of {self.t_final:g}{unit}: its error "
                    f"reaches {self._worst:.2g}, above {self._settings.threshold:g}. {self._advice()}"
                )
            )
        low, high = self.potential._domain()
        if (low, high) != (-math.inf, math.inf) and (time := self.exit_time(low, high, 1e-4)) is not None:
            doubts.append(
                ExtrapolationWarning(
                    f"from t = {time:.3g}{unit} the packet reaches beyond the table, which covers x = {low:g} to "
                    f"{high:g}, and the curve is extrapolated there. Extend the table or shorten t_final"
                )
            )
        return doubts

    def _advice(self) -> str:
        settings = self._settings
        if self._problem.initial_error > settings.threshold / 2:
            return "The initial state itself is no more accurate than that: raise tolerance, or neglect less of it"
        if self.method == "grid":
            return "The potential is too rough for the grid to do better: raise tolerance or shorten t_final"
        if settings.taylor_order is not None:
            return "Raise taylor_order or set it to None, raise basis_size, or use method='grid'"
        if settings.basis_size == "auto":
            return "No basis will do: use method='grid', or shorten t_final"
        return "Raise basis_size or set it to 'auto', or use method='grid'"
