"""How far a run can be trusted, and what its caller should be warned of."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.checks import Array, frozen
from ..base.lazy import lazy
from ..base.units import suffix
from ..base.warnings import CONVERGED, SPLINES_DIFFER, WRONG, AccuracyWarning, ExtrapolationWarning
from ..solvers.grid.needs import RIPPLES
from ..solvers.states.initial import distortion
from ..solvers.states.measures import probability_between
from ..solvers.survey.start import Start
from ..system.cautions import BELOW_ZERO, IS_IT_RADIAL, cautions_for, ring_cautions
from ..system.formula import is_radial
from ..system.potential import domain, is_plain
from ..system.tabulated import doubt
from .instant import start_energy
from .observables import Observables
from .run import Run

#: The probability beyond a table's ends at which its extrapolation starts to matter.
BEYOND_TABLE = 1e-4
# Tuned on the accuracy sweep.
_PEAK_BETWEEN_STEPS = 2  # the error between two steps stays below this many times that at them
_ROUGHNESS = 3  # a solution's rough quadrature may understate a probability this many times
_GAP_PER_KINETIC = 4  # derived: a level's kinetic energy is a quarter of the gap
_NOTICEABLE_RETURN = 0.02  # into a window. The rough quadratures cannot tell less
_UNCUT = 1e-7  # the norm of the start that a wall may cut off unremarked
_TAIL_ENERGY = 0.01  # the share of the kinetic energy that such a cut may add unremarked
_DISTORTED = 0.01  # the norm by which a ring's levels may change to fit a run, unremarked
_SUBSTEPS, _CAUTION = 16, 0.9  # a crossing is looked for within a step, and placed a little early


class SavedAccuracy(NamedTuple):
    """What a file says of a run's error, since the run that checked it is not in the file."""

    error: Array
    trusted_until: float


@dataclass(frozen=True, eq=False)
class Accuracy:
    run: Run
    outputs: Observables
    saved: SavedAccuracy | None = None

    @property
    def known(self) -> bool:
        """Whether the error is known, or would still cost a second run."""
        return self.run.solution.estimate is not None

    def _at(self, times: Array, amplitudes: Array | None = None) -> Array:
        return self.run.solution.estimate_error(self.run.budget()).at(times, self.run.budget(), amplitudes)

    @lazy
    def error(self) -> Array:
        """At the output times."""
        if self.saved:
            return self.saved.error
        return frozen(self._at(self.run.scaled(self.outputs.t), self.outputs.own_amplitudes))

    @lazy
    def step_errors(self) -> Array:
        return self._at(self.run.solution.times)

    @property
    def largest(self) -> float:
        """The largest error in the run, whatever the output times."""
        return float(max(self.step_errors.max(), self.error.max() if self._may_peak else 0))

    @property
    def _may_peak(self) -> bool:
        """Whether the error comes so near the trusted one that a peak between two steps might pass it."""
        if is_plain(self.run.problem.potential):  # an output time may hit a spike that every step missed
            return True
        errors, trusted = self.step_errors, self.run.settings.trusted_error
        return bool(
            errors[np.maximum.accumulate(errors) <= trusted].max(initial=0) > trusted / _PEAK_BETWEEN_STEPS
        )

    @lazy
    def trusted_until(self) -> float:
        if self.saved:
            return self.saved.trusted_until
        trusted, t = self.run.settings.trusted_error, self.outputs.t
        until = self._first_above(trusted, self._at, self.step_errors)
        if self._may_peak and (peaks := (self.error > trusted) & (t <= until)).any():
            return float(t[t < t[peaks].min()].max(initial=0.0))
        return until

    def exit_time(self, low: float = -math.inf, high: float = math.inf, limit: float = 0.01) -> float | None:
        """When a probability above ``limit`` first lies outside low < x < high. None if it never does.

        It looks at each of the solver's steps, so an excursion briefer than one can pass unseen.
        """
        ends, steps = np.array([low, high]) / self.run.problem.length, self.run.solution.times

        def outside(times: Array) -> Array:
            return np.array(
                [state.moments().norm - probability_between(state, *ends) for state in self.run.states(times)]
            )

        # The quadratures are rough but cheap, so they only say where to look.
        gone = np.zeros(len(steps))
        for k, (x, weights) in enumerate(self.run.quadratures):
            margin = np.diff(x).max()
            if weights[(x < ends[0] + margin) | (x > ends[1] - margin)].sum() > limit / _ROUGHNESS:
                (gone[k],) = outside(steps[k : k + 1])
                if gone[k] > limit:
                    if k:
                        gone[k - 1] = min(outside(steps[k - 1 : k])[0], limit)
                    return self._first_above(limit, outside, gone)
        return None

    def _first_above(self, level: float, measure: Callable[[Array], Array], at_steps: Array) -> float:
        """The time, in the caller's units, just before a measure first passes this level."""
        if at_steps.max() <= level:
            return self.run.problem.t_final
        steps, index = self.run.solution.times, int(np.argmax(at_steps > level))
        if index == 0:
            return 0.0
        times = np.linspace(steps[index - 1], steps[index], _SUBSTEPS + 1)
        values = np.concatenate(
            [at_steps[index - 1 : index], measure(times[1:-1]), at_steps[index : index + 1]]
        )
        k = int(np.argmax(values > level))
        share = _CAUTION * (level - values[k - 1]) / (values[k] - values[k - 1])
        return float((times[k - 1] + share * (times[1] - times[0])) * self.run.problem.time)

    @property
    def warnings(self) -> list[UserWarning]:
        return [warning for warning in (self._inaccuracy, *self.cautions) if warning]

    @property
    def cautions(self) -> list[UserWarning]:
        """What the error does not show."""
        of_files = map(AccuracyWarning, cautions_for(self.run.problem.potential, self.run.problem.units))
        return [*of_files, *filter(None, self._cautions_of_run())]

    def _cautions_of_run(self) -> Iterable[UserWarning | None]:
        yield from (self.extrapolation, self.sparse_table)
        yield from (self._narrow_window, self._wrong_coordinate, self._distorted_start)

    @lazy
    def _wrong_coordinate(self) -> AccuracyWarning | None:
        problem = self.run.problem
        if problem.period:
            period, t = problem.period * problem.length, problem.sample_times * problem.time
            return next(map(AccuracyWarning, ring_cautions(problem.potential, period, t)), None)
        if problem.conditions.coordinate is not None or not is_radial(problem.potential):
            return None
        # XGWP's own error may lie beyond a wall.
        if (
            time := self.exit_time(low=0.0, limit=max(BELOW_ZERO, 4 * min(self.largest, WRONG) ** 2))
        ) is None:
            return None
        unit = suffix("time", problem.units)
        return AccuracyWarning(f"from t = {time:.3g}{unit} the packet reaches r < 0. {IS_IT_RADIAL}")

    @lazy
    def energy_of_tail(self) -> AccuracyWarning | None:
        """A start that a wall cuts has a high-momentum tail. It is too faint to show in ψ, but adds to ⟨H⟩."""
        run, problem = self.run, self.run.problem
        if not run.solver.exact or problem.driven or (start := Start.of(problem)).beyond_walls < _UNCUT:
            return None
        points, weights = start.energies
        bulk = points <= start.energies.top(RIPPLES * start.beyond_walls)
        energy, moments = np.average(points[bulk], weights=weights[bulk]), start.state.moments()
        excess = start_energy(run) / problem.energy - energy
        if excess < _TAIL_ENERGY * (moments.mean_p**2 + moments.momentum_width**2) / 2:
            return None
        return AccuracyWarning(
            f"a wall or a pole cuts the start, and a faint fast tail from that adds {excess * problem.energy:.2g}"
            f"{suffix('energy', problem.units)} to the energy. Start further from it, or with a smaller width"
        )

    @lazy
    def _distorted_start(self) -> AccuracyWarning | None:
        if (changed := distortion(self.run.problem)) < _DISTORTED:
            return None
        return AccuracyWarning(
            f"the start's levels reach all round their ring, and had to change by {changed:.2g} to fit this run. They "
            "need the same Ring, a p0 that is a whole multiple of 2π/period, and an adiabatic curve whose "
            "eigenvector comes back with its own sign"
        )

    @lazy
    def _narrow_window(self) -> AccuracyWarning | None:
        """A wave that leaves the window and returns unabsorbed is right, but was missing from the results meanwhile."""
        run = self.run
        if run.problem.window is None or self._inaccuracy:
            return None
        within = np.array([weights.sum() for _, weights in run.quadratures])
        words = run.solution.diagnostic
        if (back := (within - np.minimum.accumulate(within)).max()) > _NOTICEABLE_RETURN:
            words = f"a probability of {back:.2g} leaves the window and would come back. Widen the window"
        elif not words or self.largest < CONVERGED / 10:
            return None
        return AccuracyWarning(words)

    @lazy
    def _inaccuracy(self) -> AccuracyWarning | None:
        run, trusted, unit = self.run, self.run.settings.trusted_error, suffix("time", self.run.problem.units)
        if run.solver.uncoupled or self.largest <= trusted:
            return None
        advice = run.solver.advice(run.settings)
        if run.solution.diagnostic:
            advice = run.solution.diagnostic
        elif run.problem.initial_error > trusted / 2:
            advice = "The initial state itself is no more accurate than that: raise tolerance, or neglect less of it"
        return AccuracyWarning(
            f"the run holds only until t = {self.trusted_until:.3g}{unit} of {run.problem.t_final:g}{unit}: "
            f"its error reaches {self.largest:.2g}, above {trusted:g}. {advice}"
        )

    @lazy
    def extrapolation(self) -> ExtrapolationWarning | None:
        (low, high), unit = domain(self.run.problem.potential), suffix("time", self.run.problem.units)
        if (low, high) == (-math.inf, math.inf) or (time := self.exit_time(low, high, BEYOND_TABLE)) is None:
            return None
        return ExtrapolationWarning(
            f"from t = {time:.3g}{unit} the packet reaches beyond the table, which covers x = {low:g} to "
            f"{high:g}, and the curve is extrapolated there. Extend the table or shorten t_final"
        )

    @lazy
    def sparse_table(self) -> AccuracyWarning | None:
        """Where another sound spline would change the packet's energies, and the run is long enough to show it."""
        run, problem = self.run, self.run.problem
        if domain(problem.potential) == (-math.inf, math.inf):
            return None
        curve = problem.at_start.potential
        x = np.concatenate([points for points, _ in run.quadratures]) * problem.length
        shares = np.gradient(run.solution.times) / problem.duration
        weights = np.concatenate(
            [share * own for share, (_, own) in zip(shares, run.quadratures, strict=True)]
        )
        if not (change := doubt(curve, x)).any():
            return None
        spread = math.sqrt(np.average((change - np.average(change, weights=weights)) ** 2, weights=weights))
        kinetic = start_energy(run) - np.average(curve(x), weights=weights)
        if (
            spread < _GAP_PER_KINETIC * SPLINES_DIFFER * kinetic
            or spread * problem.t_final < WRONG * problem.units.hbar
        ):
            return None
        return AccuracyWarning(
            f"the table has too few points near x = {x[np.argmax(weights * change**2)]:.3g}: two sound splines "
            f"through it differ by {spread:.2g}{suffix('energy', problem.units)} under the packet. Add points there"
        )
