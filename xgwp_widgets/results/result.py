"""The result of a run, in the caller's units, whichever method solved it."""

import math
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..base import checks
from ..base.checks import Array, Numbers
from ..base.lazy import lazy
from ..base.threads import one_thread
from ..base.units import Units, suffix
from ..io.files import Target, write_bytes
from ..solvers.levels.eigenstates import Eigenstates, shapes_of
from ..system.coupled import curve_index, curve_names
from ..system.packet import Mixture, Start
from ..system.potential import PlainFunction, Potential
from .accuracy import Accuracy
from .expectation import expectation
from .frame import Frame, frame_at
from .observables import Instant, Observables, Part, measured, on_points
from .outflow import SIDES
from .run import Run
from .saved import result_bytes
from .spectrum import LINE_WIDTH, Spectrum, require_static
from .swarm import Swarm, swarm_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What ``propagate`` returns. It is immutable, and works out each array when it is first asked for.

    Methods take any time t in the run, or an array of times, which adds a first axis. Their default is
    the final time. Arrays run over ``times``. A mixture has everything but ``psi`` and ``amplitudes``.
    """

    _run: Run
    _accuracy: Accuracy
    _observables: Observables

    # What was solved.

    @property
    def potential(self) -> Potential:
        return self._run.problem.given

    @property
    def packet(self) -> Start:
        return self._run.problem.packet

    @property
    def t_final(self) -> float:
        return self._run.problem.t_final

    @property
    def mass(self) -> float:
        return self._run.problem.mass

    @property
    def units(self) -> Units:
        return self._run.problem.units

    @property
    def method(self) -> str:
        """The method that ran: "xgwp", "gwp" or "grid"."""
        return self._run.solver.method

    @property
    def basis_size(self) -> int:
        return self._run.solution.basis_size

    @property
    def times(self) -> Array:
        return self._observables.t

    # How well.

    @property
    def error(self) -> Array:
        """The estimated L2 distance from the true ψ, from truncation and time steps together."""
        return self._accuracy.error

    @property
    def trusted_until(self) -> float:
        """The time up to which the error stays within the tolerance, or within 0.05 if none was given."""
        return self._accuracy.trusted_until

    # At any time.

    def psi(self, x: ArrayLike, t: ArrayLike | None = None, *, curve: str | None = None) -> Array:
        """The wave function, global phase included. On coupled curves it is that on one diabatic ``curve``."""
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
        """The probability per unit length: in all, on a diabatic ``curve``, or on an ``adiabatic`` one, counted from the lowest."""
        part = Part.of(self._run, curve, adiabatic)
        return on_points(self._run, checks.array("x", x), t, lambda now, points: now.density(points, part))

    def momentum_density(self, p: ArrayLike, t: ArrayLike | None = None) -> Array:
        """The probability per unit momentum, with p in ħ per length. On a ring it is a bar on each allowed p."""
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
        """The probability of low < x < high, in all or on one curve as for ``density``. On a ring it may span the seam."""
        part = Part.of(self._run, curve, adiabatic)
        checks.interval(low, high)
        return measured(self._run, t, lambda now: now.probability(low, high, part))

    def wigner(
        self, x: ArrayLike, p: ArrayLike, t: ArrayLike | None = None, *, moving: bool = False
    ) -> Array:
        """The Wigner function, of shape (len(p), len(x)), with ∬ W dx dp = 1.

        With ``moving``, x and p are the frame's own coordinates, in which Heller's Gaussian is a fixed disc:
        (x − x0)/(L|ε|), and L|ε| times the momentum less the frame's own momentum at that x.
        """
        points = checks.vector("x", x), checks.vector("p", p)
        return measured(
            self._run, t, lambda now: now.wigner_in_frame(*points) if moving else now.wigner(*points)
        )

    def frame_at(self, t: ArrayLike | None = None) -> Frame:
        """The frame at any times."""
        return frame_at(self._run, t)

    def populations_at(self, t: ArrayLike | None = None) -> Array:
        """|aₙ|² at any times."""
        return measured(self._run, t, Instant.populations)

    def populations_in(
        self, levels: Eigenstates, t: ArrayLike | None = None, *, curve: str | None = None
    ) -> Array:
        """|⟨level|ψ⟩|² for each of the energy ``levels`` that ``eigenstates`` found, on any potential.

        These are not ``populations``, whose oscillator states move with the packet. On coupled curves they are
        those on one diabatic ``curve``.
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
    def norm(self) -> Array:
        """⟨ψ|ψ⟩. Without a window every method keeps it at 1, right or wrong, so it is no test."""
        return self._observables.moments["norm"]

    @property
    def escaped(self) -> Array:
        """The probability that has left the window. ψ is zero there, and averages are over what is still within."""
        return self._observables.escaped

    def escaped_by(self, side: str | None = None, *, curve: str | None = None) -> Array:
        """The part of ``escaped`` that left on the "left" or the "right", and on one diabatic ``curve``. None takes all."""
        sides = slice(None) if side is None else [SIDES.index(checks.choice("side", side, SIDES))]
        curves = slice(None) if curve is None else [curve_index(self.potential, curve)]
        if side is None and curve is None:
            return self.escaped
        return checks.frozen(self._observables.outflow[:, sides][..., curves].sum(axis=(1, 2)))

    def expectation(self, f: Potential | PlainFunction) -> Array:
        """⟨f(x)⟩ at each of ``times``, for a formula, a table or a plain function, which may be complex or take t too."""
        return checks.frozen(expectation(self._run, self.times, f))

    @property
    def curve_populations(self) -> Array:
        """The probability on each diabatic curve, of shape (times, curves). With ``escaped``, they add up to 1."""
        return self._observables.populations_on(adiabatic=False)

    @property
    def adiabatic_populations(self) -> Array:
        """The same on the adiabatic curves, lowest first. Those are of the potential at each moment, without its pulses."""
        return self._observables.populations_on(adiabatic=True)

    @property
    def mean_x(self) -> Array:
        """⟨x⟩. On a ring it is the direction of the centre of mass, from −period/2 to period/2."""
        return self._observables.moments["mean_x"]

    @property
    def mean_p(self) -> Array:
        return self._observables.moments["mean_p"]

    @property
    def width(self) -> Array:
        """Δx, the standard deviation of the density. On a ring, distances are by the shorter way round."""
        return self._observables.moments["width"]

    @property
    def momentum_width(self) -> Array:
        """Δp, in ħ per length."""
        return self._observables.moments["momentum_width"]

    @property
    def energy(self) -> Array:
        """⟨H⟩, with the whole potential as it is at each moment."""
        if warning := self._accuracy.energy_of_tail:
            warnings.warn(warning, stacklevel=2)
        return self._observables.energy

    @property
    def autocorrelation(self) -> Array:
        """⟨ψ(0)|ψ(t)⟩, averaged over a mixture."""
        return self._observables.autocorrelation

    # The whole run.

    @property
    def resolution(self) -> float:
        """The full width at half height of a sharp line in ``spectrum()``: 9.42 ħ/t_final."""
        require_static(self._run)
        return LINE_WIDTH * self.units.hbar / self.t_final

    def spectrum(self) -> Spectrum:
        """The energies in the packet and their intensities, with unit area, whatever ``times`` holds.

        It is the Fourier transform of the autocorrelation under the window exp(−8 t²/t_final²).
        """
        for warning in self._accuracy.warnings:
            warnings.warn(warning, stacklevel=2)
        return self._observables.spectrum

    def classical(self, count: int = 2000, seed: int = 0) -> Swarm:
        """A swarm of ``count`` classical particles from the same start, on the same curve.

        They sample the start's Wigner function, with negative weights where that is negative.
        """
        return swarm_of(self._run, self.times, count, seed)

    def plot(self, *panels: str, t: float | None = None) -> "Figure":
        """A matplotlib figure of these panels, such as "potential" and "density". By default it is the Motion tab."""
        from ..plots import figures

        return figures.plot(self, panels, t)

    def animate(
        self, path: Target, *panels: str, frames: int = 80, fps: float = 16, progress: bool = True
    ) -> None:
        """Write a movie of the same, as .gif or .html, or as .mp4 where ffmpeg is installed.

        A GIF plays at most 50 frames a second. Above that it has fewer frames, and lasts as long.
        """
        from ..plots import figures

        figures.animate(self, path, panels, frames, fps, progress)

    def save(self, path: Target) -> None:
        """Write the result to an .npz file, which ``load`` opens."""
        write_bytes(path, result_bytes(self._accuracy))

    def __repr__(self) -> str:
        what, unit = "mixture" if isinstance(self.packet, Mixture) else "packet", suffix("time", self.units)
        along = f" with {coordinate}" if (coordinate := self._run.problem.conditions.coordinate) else ""
        mass = checks.in_figures(self.mass, 6) + suffix("mass", self.units)
        text = f"Result: a {what} of mass {mass} in {checks.clipped(repr(self.potential))}{along},\n"
        text += f"  solved {self._run.description}, to t = {self.t_final:g}{unit} ({len(self.times)} output times)"
        if not self._accuracy.known:
            return text + ",\n  error not estimated yet: read .error"
        until = self.trusted_until
        trust = "throughout" if until == self.t_final else f"only until t = {until:.3g}{unit}"
        return text + f",\n  error up to {self._accuracy.largest:.1e}, trusted {trust}"

    def _curve_for(self, name: str, curve: str | None) -> int:
        if curve is None and (names := curve_names(self.potential)):
            raise ValueError(f"{name} needs a curve, one of {', '.join(map(repr, names))}: each has its own")
        return curve_index(self.potential, curve)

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
