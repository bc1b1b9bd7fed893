"""The result of a run in the plane."""

import math
from typing import NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ..base import checks
from ..base.checks import Array, Numbers, frozen
from ..base.lazy import lazy
from ..base.limits import Limits
from ..base.threads import one_thread
from ..core_plane.amplitudes import Shape
from ..core_plane.trajectory import Trajectory
from ..solvers.interface import Solution
from ..solvers.settings import Settings
from ..solvers.states.plane import PlaneState
from ..system.coupled import curve_index, curve_names
from ..system.plane import PlaneProblem
from ..system.potential import PlainFunction, Potential, in_units
from ..system.problem import Problem
from .accuracy import Accuracy, SavedAccuracy
from .expectation import expectation
from .observables import Observables
from .plane_run import PlaneAccuracy, PlaneObservables, PlaneRun
from .result import Result, run_of
from .run import Run

_SCATTERED_AT_ONCE = 2000  # points

#: What only a result on a line has, and why.
_ON_A_LINE = {
    "width": "a packet there has two: use width_x and width_y",
    "mean_p": "its momentum has two parts. They are the masses times the slopes of mean_x and mean_y",
    "momentum_width": "its momentum has two parts",
    "momentum_density": "its momentum has two parts. For those, take a Fourier transform of psi",
    "wigner": "the Wigner function has four dimensions there",
    "populations_in": "energy levels are found on a line only",
    "evolution_matrix": "the amplitudes have two indices there, and the start is always a Gaussian",
    "billing_amplitudes": "the frame turns one mode into the other, and has no single angle",
    "escaped_by": "a window there has no left and right alone: use escaped",
    "resolution": "spectra are found on a line only",
    "spectrum": "spectra are found on a line only. For one, take a Fourier transform of autocorrelation",
    "classical": "the swarm moves on a line only. With XGWP, frame has the classical path",
}


class PlaneFrame(NamedTuple):
    """The classical path in the run's units, and the squeezing ``r`` of the two modes on a last axis, the larger first."""

    x0: Array
    y0: Array
    px: Array
    py: Array
    r: Array


class PlaneResult(Result):
    """What ``propagate`` returns for a ``Packet2D``. Methods take x and y, which broadcast, where a line has x."""

    _run: PlaneRun
    _observables: PlaneObservables

    @property
    def basis_size(self) -> Shape | None:  # type: ignore[override]
        """The number of states for each mode, or None on the grid."""
        return self._run.solution.shape

    def psi(self, x: ArrayLike, y: ArrayLike, t: ArrayLike | None = None, curve: str | None = None) -> Array:  # type: ignore[override]
        """The wave function, global phase included. On coupled surfaces it is that on one diabatic ``curve``."""
        return self._on_points(x, y, t)[self._curve_for("psi", curve)]

    def density(  # type: ignore[override]
        self, x: ArrayLike, y: ArrayLike, t: ArrayLike | None = None, curve: str | None = None
    ) -> Array:
        """The probability per unit area: in all, or on one diabatic ``curve``."""
        each = abs(self._on_points(x, y, t)) ** 2
        return each.sum(axis=0) if curve is None else each[curve_index(self.potential, curve)]

    def probability(  # type: ignore[override]
        self, region: Potential | PlainFunction, t: ArrayLike | None = None, curve: str | None = None
    ) -> Numbers:
        """The probability where ``region`` is true, as for ``lambda x, y: x > 1``: in all, or on one ``curve``."""
        if not callable(region) or curve_names(function := in_units(region, self.units)):
            raise TypeError(
                f"region must be a function such as lambda x, y: x > 1, got {checks.shown(region)}"
            )
        surface = None if curve is None else curve_index(self.potential, curve)
        return self._run.mean_of(function, t, surface)[..., 0][()]

    def expectation(self, f: Potential | PlainFunction) -> Array:
        """⟨f(x, y)⟩ at each of ``times``, for a formula or a plain function, which may be complex or take t too."""

        def of_real(run: Run, t: Array, function: Potential) -> Array:
            total, norm = self._run.mean_of(function, t).T
            return total / np.maximum(norm, 1e-300)

        return frozen(expectation(self._run, self.times, f, of_real))

    def frame_at(self, t: ArrayLike | None = None) -> PlaneFrame:  # type: ignore[override]
        """The frame at any times."""
        problem, times = self._run.problem, self._run.scaled(t)
        frame = self._moving_basis().at(times.ravel())[np.arange(times.size).reshape(times.shape)]
        centre, momentum = frozen(frame.centre * problem.lengths), frozen(frame.momentum / problem.lengths)
        return PlaneFrame(
            centre[..., 0],
            centre[..., 1],
            momentum[..., 0],
            momentum[..., 1],
            frozen(frame.squeezing(problem.widths)),
        )

    @lazy
    def amplitudes(self) -> Array:
        """Those of the moving states |n₁, n₂⟩, of shape (times, N₁, N₂). The first mode lies along x."""
        return frozen(self._amplitudes_at(self.times))

    @property
    def populations(self) -> Array:
        return frozen(abs(self.amplitudes) ** 2)

    def populations_at(self, t: ArrayLike | None = None) -> Array:
        return abs(self._amplitudes_at(t)) ** 2

    @property
    def mean_y(self) -> Array:
        return self._observables.moments["mean_y"]

    @property
    def width_x(self) -> Array:
        """Δx, the standard deviation of the density."""
        return self._observables.moments["width_x"]

    @property
    def width_y(self) -> Array:
        return self._observables.moments["width_y"]

    @property
    def purity(self) -> Array:
        """Tr ρ² for the state of x alone. It is 1 for ψ = f(x) g(y), and falls as x becomes entangled with the rest."""
        return self._observables.purity

    def _moving_basis(self) -> Trajectory:
        if (path := self._run.solution.path) is None:
            raise ValueError("a run on the plane's grid has no moving basis: solve it by XGWP for one")
        return path

    @one_thread
    def _amplitudes_at(self, t: ArrayLike | None) -> Array:
        self._moving_basis()
        self._run.problem.require_unchanged()
        times = self._run.scaled(t)
        found = np.asarray(self._run.solution.amplitudes(times.ravel(), self._run.budget()))
        return found.reshape(*times.shape, *found.shape[1:])

    def _on_points(self, x: ArrayLike, y: ArrayLike, t: ArrayLike | None) -> Array:
        """ψ with the surfaces on a first axis. Points that form a mesh, in any order, are far quicker than others."""
        run, lengths = self._run, self._run.problem.lengths
        across, up = checks.array("x", x) / lengths[0], checks.array("y", y) / lengths[1]
        points = math.prod(shape := np.broadcast_shapes(across.shape, up.shape))
        run.require_room(points, f"{points} points")
        run.budget().memory(32.0 * points * np.size(0 if t is None else t), f"{points} points at each time")
        (xs, i), (ys, j) = (np.unique(own.ravel(), return_inverse=True) for own in (across, up))
        i, j = (
            np.broadcast_to(index.reshape(own.shape), shape).ravel() for index, own in ((i, across), (j, up))
        )

        def psi(state: PlaneState, _: float) -> Array:
            if not points:
                return np.zeros((run.problem.curves, 0), complex)
            if len(xs) * len(ys) <= points:
                return state.psi(xs, ys[None])[:, i, j]
            blocks = np.array_split(np.arange(points), 1 + points // _SCATTERED_AT_ONCE)
            return np.hstack([state.psi(xs[i[k]], ys[j[k], None])[..., 0] for k in blocks])

        found = np.moveaxis(run.measured(t, psi), -2, 0) / math.sqrt(lengths.prod())
        return found.reshape(*found.shape[:-1], *shape)


def _refusing(name: str, reason: str) -> property:
    class OnALine(ValueError, AttributeError):
        """As an ``AttributeError`` too, it lets tools look over a result's attributes."""

    def refuse(_: PlaneResult) -> NoReturn:
        raise OnALine(f"a result in the plane has no {name}: {reason}")

    return property(refuse)


for _name, _reason in _ON_A_LINE.items():
    setattr(PlaneResult, _name, _refusing(_name, _reason))


def is_in_plane(result: Result | None) -> bool:
    return isinstance(result, PlaneResult)


def plane_run_of(result: Result) -> PlaneRun:
    run = run_of(result)
    assert isinstance(run, PlaneRun)
    return run


def result_for(
    problem: Problem,
    settings: Settings,
    solution: Solution,
    limits: Limits,
    t: Array,
    saved: SavedAccuracy | None = None,
) -> Result:
    """On a line or in the plane, with these output times."""
    if isinstance(problem, PlaneProblem):
        outputs = PlaneObservables(PlaneRun(problem, settings, solution, limits), t)
        return PlaneResult(outputs.run, PlaneAccuracy(outputs.run, outputs, saved), outputs)
    own = Observables(Run(problem, settings, solution, limits), t)
    return Result(own.run, Accuracy(own.run, own, saved), own)
