"""What a result on a line and a result in the plane both have."""

import warnings
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..base import checks
from ..base.checks import Array
from ..base.units import Units, suffix
from ..io.files import Target, write_bytes
from ..system.coupled import curve_index, curve_names
from ..system.packet import Mixture, Start
from ..system.potential import Potential
from .accuracy import Accuracy
from .observables import Observables
from .run import Run
from .saved import result_bytes

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class BaseResult(ABC):
    _run: Run
    _accuracy: Accuracy
    _observables: Observables

    # What was solved.

    @property
    def potential(self) -> Potential:
        """The potential that was solved."""
        return self._run.problem.given

    @property
    def packet(self) -> Start:
        """The state at t = 0."""
        return self._run.problem.packet

    @property
    def t_final(self) -> float:
        """The time at which the run ends."""
        return self._run.problem.t_final

    @property
    def mass(self) -> float:
        """The particle's mass. In the plane it may be a pair, for x and y."""
        return self._run.problem.mass

    @property
    def units(self) -> Units:
        """The units of every length, energy, time and mass. A momentum is in ħ per length."""
        return self._run.problem.units

    @property
    def method(self) -> str:
        """The method that ran: "xgwp", "gwp" or "grid"."""
        return self._run.solver.method

    @property
    @abstractmethod
    def basis_size(self) -> object: ...

    @property
    def times(self) -> Array:
        """The output times, over which every other array runs."""
        return self._observables.t

    # How well.

    @property
    def error(self) -> Array:
        """The estimated L2 distance from the true ψ, from truncation and time steps together. It is at most 2."""
        return self._accuracy.error

    @property
    def trusted_until(self) -> float:
        """The time up to which the error stays within the tolerance, or within 0.05 if none was given."""
        return self._accuracy.trusted_until

    # Over the output times.

    @property
    def norm(self) -> Array:
        """⟨ψ|ψ⟩. Without a window every method keeps it at 1, right or wrong, so it is no test."""
        return self._observables.moments["norm"]

    @property
    def escaped(self) -> Array:
        """The probability that has left the window. ψ is zero there, and averages are over what is still within."""
        return self._observables.escaped

    @property
    def curve_populations(self) -> Array:
        """The probability on each diabatic curve, of shape (times, curves). With ``escaped``, they add up to 1."""
        return self._observables.populations_on(adiabatic=False)

    @property
    def adiabatic_populations(self) -> Array:
        """The probability on each adiabatic curve, lowest first, of shape (times, curves).

        The curves are those of the potential at each moment, without its pulses.
        """
        return self._observables.populations_on(adiabatic=True)

    @property
    def mean_x(self) -> Array:
        """⟨x⟩, a length. On a ring it is the direction of the centre of mass, from −period/2 to period/2."""
        return self._observables.moments["mean_x"]

    @property
    def energy(self) -> Array:
        """⟨H⟩, an energy, with the whole potential as it is at each moment."""
        if warning := self._accuracy.energy_of_tail:
            warnings.warn(warning, stacklevel=2)
        return self._observables.energy

    @property
    def autocorrelation(self) -> Array:
        """The complex number ⟨ψ(0)|ψ(t)⟩, averaged over a mixture."""
        return self._observables.autocorrelation

    # The whole run. plots/ takes both kinds of result as a Result, so a type checker is told no more than Any.

    def plot(self: Any, *panels: str, t: float | None = None) -> "Figure":
        """Draw the run as a matplotlib figure.

        Parameters
        ----------
        *panels
            Names such as "potential", "density" and "energy". By default they are those of the Explorer's Motion tab.
        t
            The time to show. By default it is the final time.
        """
        from ..plots import figures

        return figures.plot(self, panels, t)

    def animate(
        self: Any, path: Target, *panels: str, frames: int = 80, fps: float = 16, progress: bool = True
    ) -> None:
        """Write a movie of the run.

        Parameters
        ----------
        path
            A file that ends in .gif or .html, or in .mp4 where ffmpeg is installed.
        *panels
            As for ``plot``.
        frames
            The number of frames, evenly spaced in time.
        fps
            Frames per second. A GIF plays at most 50. Above that it has fewer frames, and lasts as long.
        progress
            Whether to show a progress bar.
        """
        from ..plots import figures

        figures.animate(self, path, panels, frames, fps, progress)

    def save(self, path: Target) -> None:
        """Write the result to a file, which ``load`` opens.

        Parameters
        ----------
        path
            The file's name, which usually ends in .npz.
        """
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
