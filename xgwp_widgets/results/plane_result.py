"""The result of a run in the plane."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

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
from ..system.conversion import in_units
from ..system.coupled import curve_index, curve_names
from ..system.plane import PlaneProblem
from ..system.potential import PlainFunction, Potential
from ..system.problem import Problem
from .accuracy import Accuracy, SavedAccuracy
from .base_result import BaseResult
from .expectation import expectation
from .observables import Observables
from .plane_run import PlaneAccuracy, PlaneObservables, PlaneRun
from .result import Result, run_of
from .run import Run

_SCATTERED_AT_ONCE = 2000  # points

#: What only a result on a line has: why, and what to use instead.
_ON_A_LINE = {
    "width": "a packet there has two. Use width_x and width_y",
    "mean_p": "its momentum has two parts. They are the masses times the slopes of mean_x and mean_y",
    **dict.fromkeys(
        ("momentum_width", "momentum_density"), "its momentum has two parts. Take a Fourier transform of psi"
    ),
    "wigner": "the Wigner function has four dimensions there. Use density, or a Fourier transform of psi",
    "populations_in": "energy levels are found on a line only. Integrate psi with a state of your own",
    "evolution_matrix": "the start there is always a Gaussian. Use amplitudes, which are its one column",
    "billing_amplitudes": "the frame turns one mode into the other, and has no single angle. Use amplitudes",
    "escaped_by": "a window there has no left and right alone. Use escaped",
    **dict.fromkeys(
        ("spectrum", "resolution"),
        "spectra are found on a line only. Take a Fourier transform of autocorrelation",
    ),
    "classical": "the swarm moves on a line only. With XGWP, frame has the classical path",
}


class OnALineOnly(AttributeError, ValueError):
    """A result in the plane was asked for what only one on a line has."""


@dataclass(frozen=True, eq=False)
class PlaneFrame:
    """The frame in the plane, at one time or at an array of times.

    Attributes
    ----------
    x0, y0, px, py
        The classical path: two lengths, and two momenta in ħ per length.
    r
        The squeezing strengths of the two modes, on a last axis, the larger first.
    """

    x0: Array
    y0: Array
    px: Array
    py: Array
    r: Array


# It counts as a Result, but does not inherit from it: its methods take other arguments, and it lacks some.
@Result.register
@dataclass(frozen=True, eq=False, repr=False)
class PlaneResult(BaseResult):
    """What ``propagate`` returns for a ``Packet2D``. It is immutable, and every number is in the run's ``units``.

    Arrays run over ``times``. Methods take any time t in the run, or an array of times, which adds a first axis.
    """

    _run: PlaneRun
    _observables: PlaneObservables

    @property
    def basis_size(self) -> Shape | None:
        """The number of states for each mode, or None on the grid."""
        return self._run.solution.shape

    def psi(self, x: ArrayLike, y: ArrayLike, t: ArrayLike | None = None, curve: str | None = None) -> Array:
        """The wave function, per length, global phase included.

        Parameters
        ----------
        x, y
            Positions, in arrays that broadcast.
        t
            A time or an array of times. By default it is the final time.
        curve
            On coupled surfaces: the name of the diabatic surface, which must be given.
        """
        return self._on_points(x, y, t)[self._curve_for("psi", curve)]

    def density(
        self, x: ArrayLike, y: ArrayLike, t: ArrayLike | None = None, curve: str | None = None
    ) -> Array:
        """|ψ|², the probability per unit area.

        Parameters
        ----------
        x, y
            Positions, in arrays that broadcast.
        t
            A time or an array of times. By default it is the final time.
        curve
            The name of a diabatic surface. By default it is the sum over all.
        """
        each = abs(self._on_points(x, y, t)) ** 2
        return each.sum(axis=0) if curve is None else each[curve_index(self.potential, curve)]

    def probability(
        self, region: Potential | PlainFunction, t: ArrayLike | None = None, curve: str | None = None
    ) -> Numbers:
        """The probability within a region.

        Parameters
        ----------
        region
            A formula or a function that is true there, such as ``lambda x, y: x > 1``.
        t
            A time or an array of times. By default it is the final time.
        curve
            The name of a diabatic surface. By default it is the sum over all.
        """
        if not callable(region) or curve_names(function := in_units(region, self.units)):
            raise TypeError(
                f"region must be a function such as lambda x, y: x > 1, got {checks.shown(region)}"
            )
        surface = None if curve is None else curve_index(self.potential, curve)
        return self._run.integrals(function, t, surface)[..., 0][()]

    def expectation(self, f: Potential | PlainFunction) -> Array:
        """⟨f(x, y)⟩ at each of ``times``, in the unit of f.

        Parameters
        ----------
        f
            A formula or a plain function of x and y. It may be complex, or take t too.
        """
        return expectation(self._run, self.times, f, PlaneRun.mean)

    def frame_at(self, t: ArrayLike | None = None) -> PlaneFrame:
        """The classical path and the squeezing, as in ``frame``, at any times.

        Parameters
        ----------
        t
            A time or an array of times. By default it is the final time.
        """
        problem, times = self._run.problem, self._run.scaled(t)
        frame = self._moving_basis().at(times.ravel())[np.arange(times.size).reshape(times.shape)]
        path = frame.centre * problem.lengths, frame.momentum / problem.lengths
        x0, y0, px, py = (frozen(pair[..., axis]) for pair in path for axis in (0, 1))
        return PlaneFrame(x0, y0, px, py, frozen(frame.squeezing(problem.widths)))

    def populations_at(self, t: ArrayLike | None = None) -> Array:
        """The ``populations`` at any times, with n₁ and n₂ on the last two axes.

        Parameters
        ----------
        t
            A time or an array of times. By default it is the final time.
        """
        return abs(self._amplitudes_at(t)) ** 2

    @lazy
    def frame(self) -> PlaneFrame:
        """The classical path and the squeezing at ``times``."""
        return self.frame_at(self.times)

    @lazy
    def amplitudes(self) -> Array:
        """The amplitudes of the moving states |n₁, n₂⟩, of shape (times, N₁, N₂). The first mode lies along x."""
        return frozen(self._amplitudes_at(self.times))

    @property
    def populations(self) -> Array:
        """The squared moduli of ``amplitudes``."""
        return frozen(abs(self.amplitudes) ** 2)

    @property
    def mean_y(self) -> Array:
        """⟨y⟩, a length."""
        return self._observables.moments["mean_y"]

    @property
    def width_x(self) -> Array:
        """Δx, a length: the standard deviation of the density along x."""
        return self._observables.moments["width_x"]

    @property
    def width_y(self) -> Array:
        """Δy, a length: the standard deviation of the density along y."""
        return self._observables.moments["width_y"]

    @property
    def purity(self) -> Array:
        """Tr ρ² for the state of x alone. It is 1 for ψ = f(x) g(y), and falls as x becomes entangled with the rest."""
        return self._observables.purity

    if not TYPE_CHECKING:  # or a type checker would pass any name

        def __getattr__(self, name: str) -> object:
            if name in _ON_A_LINE:
                raise OnALineOnly(f"a result in the plane has no {name}: {_ON_A_LINE[name]}")
            return super().__getattribute__(name)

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
        run.require_room_at(t, points, 32.0)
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


def is_in_plane(result: BaseResult | None) -> bool:
    return isinstance(result, PlaneResult)


def as_plane_result(result: BaseResult) -> PlaneResult:
    assert isinstance(result, PlaneResult)
    return result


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
        return cast(Result, PlaneResult(outputs.run, PlaneAccuracy(outputs.run, outputs, saved), outputs))
    own = Observables(Run(problem, settings, solution, limits), t)
    return Result(own.run, Accuracy(own.run, own, saved), own)
