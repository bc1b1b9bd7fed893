"""What is measured on a run over its output times, in the caller's units."""

from dataclasses import dataclass

import numpy as np

from ..base.checks import Array, frozen
from ..base.lazy import lazy
from ..base.threads import one_thread
from ..core.wave_function import Moments
from ..solvers.states import measures
from . import spectrum
from .instant import Instant, measured
from .outflow import outflow
from .run import Run

_CLOSE_TIMES = 120


@dataclass(frozen=True, eq=False)
class Observables:
    """Read-only arrays over the times ``t``, each worked out when it is first read."""

    run: Run
    t: Array

    @lazy
    def moments(self) -> dict[str, Array]:
        """By the names in ``Moments``."""
        return dict(zip(Moments._fields, frozen(measured(self.run, self.t, Instant.moments).T), strict=True))

    @lazy
    def energy(self) -> Array:
        self.run.problem.require_unchanged()
        return frozen(measured(self.run, self.t, Instant.energy))

    @lazy
    def curve_populations(self) -> Array:
        """With the axes (diabatic or adiabatic, time, curve)."""
        both = measured(self.run, self.t, lambda now: [now.curve_populations(kind) for kind in (False, True)])
        return frozen(both.swapaxes(0, 1))

    def populations_on(self, adiabatic: bool) -> Array:
        return self.curve_populations[int(adiabatic)]

    @lazy
    def escaped(self) -> Array:
        if self.run.problem.window is None:
            return frozen(np.zeros(len(self.t)))
        return frozen(np.maximum(1 - self.moments["norm"], 0))

    @lazy
    @one_thread
    def outflow(self) -> Array:
        """With the axes (time, side, curve)."""
        if self.run.problem.window is None:
            return frozen(np.zeros((len(self.t), 2, self.run.problem.curves)))
        return frozen(outflow(self.run, self.run.scaled(self.t)))

    @lazy
    def autocorrelation(self) -> Array:
        start = self.run.start
        return frozen(measured(self.run, self.t, lambda now: measures.overlap(start, now.state)))

    @lazy
    @one_thread
    def own_amplitudes(self) -> Array | None:
        """aₙ with the axes (time, member, n), if the run was solved in the moving basis."""
        found = self.run.solution.amplitudes(self.run.scaled(self.t), self.run.budget())
        return found if found is None else frozen(found)

    @lazy
    def amplitudes(self) -> Array:
        own = self.own_amplitudes
        return frozen(measured(self.run, self.t, Instant.amplitudes)) if own is None else own

    @lazy
    def populations(self) -> Array:
        return frozen((abs(self.amplitudes) ** 2).sum(axis=1))

    @lazy
    def closely(self) -> "Observables":
        """The run at enough times to draw it, whatever ``t`` holds. They crowd where the solver's own do."""
        steps, t_final = self.run.step_times, self.run.problem.t_final
        crowded = np.interp(np.linspace(0, len(steps) - 1, _CLOSE_TIMES), np.arange(len(steps)), steps)
        return Observables(self.run, np.union1d(crowded, np.linspace(0, t_final, _CLOSE_TIMES)))

    @lazy
    def signal(self) -> "Observables":
        """The run at the times that its spectrum needs, whatever ``t`` holds."""
        problem = self.run.problem
        return Observables(self.run, spectrum.sample_times(self.run) * problem.time)

    @lazy
    def spectrum(self) -> spectrum.Spectrum:
        return spectrum.transform(self.run, self.signal.autocorrelation)
