"""The result of a run on a line, in the caller's units, whichever method solved it."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..base import checks
from ..base.checks import Array, Numbers
from ..base.lazy import lazy
from ..base.threads import one_thread
from ..solvers.levels.eigenstates import Eigenstates, shapes_of
from ..system.coupled import curve_index
from ..system.packet import Mixture
from ..system.potential import PlainFunction, Potential
from .accuracy import Accuracy
from .base_result import BaseResult
from .expectation import expectation, mean_on_line
from .frame import Frame, frame_at
from .instant import Instant, Part, measured, on_points
from .observables import Observables
from .outflow import SIDES
from .run import Run
from .spectrum import LINE_WIDTH, Spectrum, require_static
from .swarm import Swarm, swarm_of


@dataclass(frozen=True, eq=False, repr=False)
class Result(BaseResult):
    """What ``propagate`` returns. It is immutable, and works out each array when it is first asked for.

    Every number is in the run's ``units``, and a momentum is in ħ per length. Arrays run over ``times``.
    Methods take any time t in the run, or an array of times, which adds a first axis.
    A mixture has everything but ``psi`` and ``amplitudes``. A result in the plane has methods of x and y instead.

    Examples
    --------
    After half a period in a harmonic well, the packet is on the other side, with the energy x0²/2 + 1/2.

    >>> from xgwp_widgets import Harmonic, Packet, propagate
    >>> run = propagate(Harmonic(k=1), Packet(x0=2), t_final=math.pi)
    >>> print(f"{run.mean_x[-1]:.3f} {run.energy[-1]:.3f} {run.probability(high=-2):.3f}")
    -2.000 2.500 0.500
    """

    @property
    def basis_size(self) -> int:
        """N, the number of moving oscillator states. A run on the grid is projected on that many."""
        return self._run.solution.basis_size

    # At any time.

    def psi(self, x: ArrayLike, t: ArrayLike | None = None, *, curve: str | None = None) -> Array:
        """The wave function, per √length, global phase included.

        Parameters
        ----------
        x
            Positions, in an array of any shape.
        t
            A time or an array of times. By default it is the final time.
        curve
            On coupled curves: the name of the diabatic curve, which must be given.
        """
        self._require_pure("psi")
        index = self._curve_for("psi", curve)
        return on_points(self._run, checks.array("x", x), t, lambda now, points: now.psi(points)[0, index])

    def density(
        self,
        x: ArrayLike,
        t: ArrayLike | None = None,
        *,
        curve: str | None = None,
        adiabatic: int | None = None,
    ) -> Array:
        """|ψ|², the probability per unit length.

        Parameters
        ----------
        x
            Positions, in an array of any shape.
        t
            A time or an array of times. By default it is the final time.
        curve, adiabatic
            On coupled curves: the name of a diabatic curve, or the number of an adiabatic one, from 0 for the
            lowest. With neither, it is the sum over all.
        """
        part = Part.of(self._run, curve, adiabatic)
        return on_points(self._run, checks.array("x", x), t, lambda now, points: now.density(points, part))

    def momentum_density(self, p: ArrayLike, t: ArrayLike | None = None) -> Array:
        """The probability per unit momentum. On a ring it is a bar on each allowed p.

        Parameters
        ----------
        p
            Momenta in ħ per length, in an array of any shape.
        t
            A time or an array of times. By default it is the final time.
        """
        return on_points(self._run, checks.array("p", p), t, Instant.momentum_density)

    def probability(
        self,
        low: float = -math.inf,
        high: float = math.inf,
        t: ArrayLike | None = None,
        *,
        curve: str | None = None,
        adiabatic: int | None = None,
    ) -> Numbers:
        """The probability of low < x < high.

        Parameters
        ----------
        low, high
            Positions. Either may be infinite, and on a ring the range may run past ±period/2.
        t
            A time or an array of times. By default it is the final time.
        curve, adiabatic
            On coupled curves: the name of a diabatic curve, or the number of an adiabatic one, from 0 for the
            lowest. With neither, it is the sum over all.
        """
        part = Part.of(self._run, curve, adiabatic)
        checks.interval(low, high)
        return measured(self._run, t, lambda now: now.probability(low, high, part))

    def wigner(
        self, x: ArrayLike, p: ArrayLike, t: ArrayLike | None = None, *, moving: bool = False
    ) -> Array:
        """The Wigner function, of shape (len(p), len(x)), with ∬ W dx dp = 1.

        Parameters
        ----------
        x, p
            Flat arrays of positions, and of momenta in ħ per length.
        t
            A time or an array of times. By default it is the final time.
        moving
            Whether x and p are the frame's own dimensionless coordinates, in which Heller's Gaussian is a fixed
            disc: (x − x0)/(L|ε|), and L|ε| times the momentum less the frame's own momentum at that x.
        """
        points = checks.vector("x", x), checks.vector("p", p)
        return measured(
            self._run, t, lambda now: now.wigner_in_frame(*points) if moving else now.wigner(*points)
        )

    def frame_at(self, t: ArrayLike | None = None) -> Frame:
        """The classical path and the squeezing parameters, as in ``frame``, at any times.

        Parameters
        ----------
        t
            A time or an array of times. By default it is the final time.
        """
        return frame_at(self._run, t)

    def populations_at(self, t: ArrayLike | None = None) -> Array:
        """|aₙ|² of the moving oscillator states at any times, with n on the last axis.

        Parameters
        ----------
        t
            A time or an array of times. By default it is the final time.
        """
        return measured(self._run, t, Instant.populations)

    def populations_in(
        self, levels: Eigenstates, t: ArrayLike | None = None, *, curve: str | None = None
    ) -> Array:
        """|⟨level|ψ⟩|² for each energy level, on the last axis.

        These are not ``populations``, whose oscillator states move with the packet.

        Parameters
        ----------
        levels
            What ``eigenstates`` found, on any potential.
        t
            A time or an array of times. By default it is the final time.
        curve
            On coupled curves: the name of the diabatic curve, which must be given.
        """
        shapes = shapes_of(levels, self.units, self._run.problem.conditions.coordinate)
        index = self._curve_for("populations_in", curve)
        return measured(self._run, t, lambda now: now.populations_in(shapes, index))

    @one_thread
    def evolution_matrix(self, t: float | None = None) -> Array:
        """The N × N matrix that takes any a(0) to a(t).

        From XGWP it is unitary, and built from this run's steps. The run's error speaks for its own start alone,
        and columns near N are never converged. Where the grid has stood in for XGWP, each column is solved anew,
        and lacks what has left the basis.

        Parameters
        ----------
        t
            One time. By default it is the final time.
        """
        return self._run.evolution_matrix(float(self._run.scaled(t if t is None else checks.real("t", t))))

    # Over the output times.

    @lazy
    def frame(self) -> Frame:
        """The classical path and the squeezing parameters at ``times``."""
        return self.frame_at(self.times)

    @property
    def amplitudes(self) -> Array:
        """aₙ, of shape (times, N). From the grid, they are the projection on the moving basis."""
        self._require_pure("amplitudes")
        return self._observables.amplitudes[:, 0]

    @property
    def populations(self) -> Array:
        """|aₙ|², of shape (times, N). From the grid, what they lack of 1 has escaped the basis."""
        return self._observables.populations

    @property
    def billing_amplitudes(self) -> Array:
        """Billing's cₙ = (ε*/ε)^(n/2 + 1/4) aₙ, of shape (times, N)."""
        return self.amplitudes * np.exp(-1j * np.outer(self.frame.angle, np.arange(self.basis_size) + 0.5))

    @property
    def mean_p(self) -> Array:
        """⟨p⟩, in ħ per length."""
        return self._observables.moments["mean_p"]

    @property
    def width(self) -> Array:
        """Δx, a length: the standard deviation of the density. On a ring, distances are by the shorter way round."""
        return self._observables.moments["width"]

    @property
    def momentum_width(self) -> Array:
        """Δp, in ħ per length."""
        return self._observables.moments["momentum_width"]

    def escaped_by(self, side: str | None = None, *, curve: str | None = None) -> Array:
        """The part of ``escaped`` that has left on one side or on one curve, at each of ``times``.

        Parameters
        ----------
        side
            "left" or "right". By default it is both.
        curve
            The name of a diabatic curve. By default it is all of them.
        """
        if side is None and curve is None:
            return self.escaped
        sides = slice(None) if side is None else [SIDES.index(checks.choice("side", side, SIDES))]
        curves = slice(None) if curve is None else [curve_index(self.potential, curve)]
        return checks.frozen(self._observables.outflow[:, sides][..., curves].sum(axis=(1, 2)))

    def expectation(self, f: Potential | PlainFunction) -> Array:
        """⟨f(x)⟩ at each of ``times``, in the unit of f.

        Parameters
        ----------
        f
            A formula, a table or a plain function of x. It may be complex, or take t too.
        """
        return expectation(self._run, self.times, f, mean_on_line)

    # The whole run.

    @property
    def resolution(self) -> float:
        """The full width at half height of a sharp line in ``spectrum()``: the energy 9.42 ħ/t_final."""
        require_static(self._run)
        return LINE_WIDTH * self.units.hbar / self.t_final

    def spectrum(self) -> Spectrum:
        """The energies in the packet and their intensities, with unit area, whatever ``times`` holds.

        It is the Fourier transform of the autocorrelation, tapered by exp(−8 t²/t_final²).
        """
        for warning in self._accuracy.warnings:
            warnings.warn(warning, stacklevel=2)
        return self._observables.spectrum

    def classical(self, count: int = 2000, seed: int = 0) -> Swarm:
        """A swarm of classical particles from the same start, on the same curve.

        They sample the start's Wigner function, with negative weights where that is negative.

        Parameters
        ----------
        count
            The number of particles.
        seed
            The seed of the sample. The same seed gives the same swarm.

        Returns
        -------
        Swarm
            It has ``times``, ``mean_x``, ``width``, ``escaped``, ``density`` and ``probability``, as the run has.
        """
        return swarm_of(self._run, self.times, count, seed)

    def _require_pure(self, name: str) -> None:
        if isinstance(self.packet, Mixture):
            raise ValueError(
                f"a mixture has no single {name}: use density and populations, or propagate one of its packets"
            )


# The way in for other layers, which keeps these parts out of a result's public names.


def run_of(result: Result) -> Run:
    return result._run


def accuracy_of(result: Result) -> Accuracy:
    return result._accuracy


def observables_of(result: Result) -> Observables:
    return result._observables


def has_one_psi(result: Result) -> bool:
    return not isinstance(result.packet, Mixture) and result._run.problem.curves == 1
