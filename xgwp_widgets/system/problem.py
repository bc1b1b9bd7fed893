"""A problem on a line, converted from the caller's units to the paper's scaled ones, in which every solver works.

With L = √2 × width and ω₀ = ħ/(m L²), lengths are in L, times in 1/ω₀ and energies in ħω₀.
The Hamiltonian is then p²/2 + U(x, t), and the packet's oscillator states are hₙ(x − x0).
"""

import copy
import math

import numpy as np

from ..base import checks
from ..base.checks import Array, Numbers
from ..base.lazy import lazy
from ..base.piecewise import Piecewise
from ..base.units import Units, suffix
from .conditions import NO_CONDITIONS, Conditions
from .conversion import in_units
from .coordinates import Centrifugal, Radial, effective, period_of, wrapped
from .coupled import adiabatic_curves, curve_index, curve_names, matrices_on
from .drive import changing_terms
from .formula import Formula, has_plain_form, is_polynomial
from .packet import Mixture, Packet, Start, as_start, first_packet, shape_of
from .potential import Expansion, Function, InTime, PlainFunction, Potential, field_free, is_plain, leaves
from .step_boundaries import find_step_boundaries

#: A basis may cut off the tail of a projected start, but must keep this much of its norm.
_LEAST_NORM_KEPT = 0.5
#: Where a plain function is sampled to notice a change: closely round the start, and out to 450 lengths.
_PROBES = 0.3 * np.sinh(np.linspace(-8, 8, 257))

#: Where a potential is watched through time, as shares of the way that the packet might go. None is a round number.
_WATCHED = np.sinh(np.linspace(-5.9, 6, 12)) / np.sinh(6)
_WHEN_PROBED = np.array([[0.0], [0.3183], [0.7071], [1.0]])  # as shares of the run
_MOST_SNAPSHOTS = 7
_WIDEST_ON_RING = 100  # periods, for a packet's width. Each of its images costs work


class Problem:
    """A potential, an initial state and a duration, checked and scaled.

    Solvers know the potential through ``values`` and ``expansion``, which are of the curve that the packet
    starts on, and through ``matrices_on``.

    Attributes
    ----------
    given, potential
        The caller's potential, and the effective one along its coordinate.
    length, energy, time
        The scales L, ħω₀ and 1/ω₀, in the caller's units.
    x0, p0, duration
        The start's centre and momentum, and the final time, all scaled.
    initial
        A row of amplitudes for each member of a mixture, times the root of its weight, and one row for a
        packet. Densities are sums over rows, so the solvers treat both alike.
    initial_error
        What those amplitudes miss of the state that they stand for.
    levels, neglected
        The same rows as functions of x, if they are levels of one well, and the weight that a mixture left out.
    curves, curve
        How many curves there are, and the index of the start's. An adiabatic start has most of its weight there.
    period
        That of a ring, scaled, or None. x0 is then within half of it from 0.
    window
        The scaled range beyond which ψ is absorbed, or None.
    driven, steady
        Whether U changes with time; and whether it is one curve that does not, with no window.
    closed_form
        The potential as powers and exponentials, in the caller's units, or None.
    smooth
        Whether it is sure to have no narrow feature in x.
    motion_key
        All that the classical motion depends on.
    """

    def __init__(
        self,
        potential: Potential | PlainFunction,
        packet: Start,
        t_final: float,
        mass: float,
        units: Units,
        conditions: Conditions = NO_CONDITIONS,
    ) -> None:
        self.packet, self.given, self.units = as_start(packet), in_units(potential, units), units
        self.mass, self.t_final = checks.positive("mass", mass), checks.positive("t_final", t_final)
        _require_line(self.given, conditions)
        mixture = packet if isinstance(packet, Mixture) else Mixture([packet], [1.0])
        first = mixture.packets[0]

        self.length = math.sqrt(2) * first.width
        self._take_scales(units.kinetic(self.mass) / self.length / self.length, f"width {first.width:g}")
        self.x0, self.period = first.x0 / self.length, period_of(conditions.coordinate)
        if self.period:
            self.period /= self.length
            self.x0 = float(wrapped(self.x0, self.period))
        _require_fitting_coordinate(first, conditions)
        self.p0 = first.p0 * self.length

        rows = np.zeros((len(mixture.packets), max(len(p.amplitudes) for p in mixture.packets)), complex)
        for row, member, weight in zip(rows, mixture.packets, mixture.weights, strict=True):
            row[: len(member.amplitudes)] = math.sqrt(weight) * np.array(member.amplitudes)
        self.initial: Array = rows[:, : np.flatnonzero(rows.any(axis=0))[-1] + 1]
        remainders = np.array([member.remainder or 0.0 for member in mixture.packets])
        self.initial_error = math.sqrt(remainders**2 @ mixture.weights) + mixture.neglected
        self.levels, self.neglected = _levels(mixture, self.x0), mixture.neglected
        self._projected = all(member.remainder is not None for member in mixture.packets)

        self.potential = effective(self.given, conditions.coordinate, units.kinetic(self.mass))
        self.conditions, window = conditions, conditions.window
        self.curve = _starting_curve(self.given, conditions, self.x0 * self.length)
        self.window = window and (window[0] / self.length, window[1] / self.length)
        if self.window and not self.window[0] < self.x0 < self.window[1]:
            raise ValueError(f"window must hold the start, x0 = {first.x0:g}, got {window}")
        self._take(self.potential)
        if not math.isfinite(height := float(self.values(np.array([self.x0]))[0])):
            places = {math.inf: "on or in a wall", -math.inf: "on a pole"}
            where = places.get(height, "where it is not defined (in NumPy, inf × 0 is nan: use np.where)")
            raise ValueError(
                f"the potential must be finite at the start, x0 = {first.x0:g}, and real, got {height:g}. "
                f"The packet is {where}: move x0"
            )
        self._fingerprint = self._probe()
        motion = self.length, self.energy, self.x0, self.p0, self.duration, conditions
        self.motion_key: tuple[object, ...] = self.potential, self._fingerprint, *motion

    def _take_scales(self, energy: float, widths: str) -> None:
        if not 1e-100 < energy < 1e100:
            raise ValueError(
                f"the {widths} and the mass {checks.in_figures(self.mass, 6)} give an energy scale of {energy:.3g}, "
                "which is beyond the range from 1e-100 to 1e100. Choose units in which they are nearer to 1"
            )
        self.energy, self.time = energy, self.units.hbar / energy
        self.duration = self.t_final / self.time

    def _take(self, potential: Potential) -> None:
        self.potential, self.curves, self.driven = potential, len(potential._curves), potential._driven
        self._own = potential._curves[self.curve]
        self.steady = self.curves == 1 and not self.driven and self.window is None
        self.closed_form = potential._closed_form()
        self.smooth = all(map(_is_smooth, leaves(potential)))

    @property
    def detail_moves(self) -> bool:
        """Whether a part that may have narrow features also changes with time."""
        return not all(_is_smooth(leaf) for part in changing_terms(self.potential) for leaf in leaves(part))

    def __getstate__(self) -> dict[str, object]:
        """Without the closures, which cannot be pickled."""
        return {name: value for name, value in vars(self).items() if name not in ("expansion", "surfaces")}

    def held(self, time: float, curve: int | None = None) -> "Problem":
        """The steady problem of the same start on one curve, as that is at this scaled time."""
        return self.on(self.potential._curves[self.curve if curve is None else curve]._at(time * self.time))

    def on(self, potential: Potential) -> "Problem":
        """The same start on another curve, with no window."""
        if potential is self.potential and self.steady:
            return self
        other = copy.copy(self)
        for name in "step_boundaries", "at_start":
            vars(other).pop(name, None)
        other.conditions = Conditions(coordinate=self.conditions.coordinate if self.period else None)
        other.given, other.window, other.curve = potential, None, 0
        other._take(potential)
        other._fingerprint = other._probe()
        other.motion_key = potential, other._fingerprint, *self.motion_key[2:]
        return other

    def until(self, t_final: float) -> "Problem":
        """The same with another end, in the caller's units."""
        return Problem(self.given, self.packet, t_final, self.mass, self.units, self.conditions)

    def from_basis(self, size: int) -> "Problem":
        """The same from an even mixture of its oscillator's first states."""
        first = first_packet(self.packet)
        states = [Packet(first.x0, first.p0, first.width, row) for row in np.eye(size).tolist()]
        start = Mixture(states, [1 / size] * size)
        return Problem(self.given, start, self.t_final, self.mass, self.units, self.conditions)

    def from_levels(self, levels: Piecewise) -> "Problem":
        """With these as the ``levels`` that its amplitudes stand for."""
        other = copy.copy(self)
        other.levels = levels
        return other

    @lazy
    def at_start(self) -> "Problem":
        return self.held(0.0)

    @lazy
    def step_boundaries(self) -> Array:
        """The scaled times that no step may cross, from 0 to the duration."""
        if not self.driven:
            return np.array([0, self.duration])
        if self.period:
            return self.step_boundaries_for(self.period * np.linspace(-0.47, 0.46, len(_WATCHED)))
        way = min(4 + (1 + abs(self.p0)) * self.duration, 200)
        return self.step_boundaries_for(self.x0 + way * _WATCHED)

    def step_boundaries_for(self, probes: Array) -> Array:
        """Those that follow if U is watched at these places."""
        x, given_jumps = probes * self.length, self.conditions.breaks
        return np.unique(find_step_boundaries(self.potential, self.t_final, x, given_jumps) / self.time)

    def progress(self, time: float) -> float:
        """Roughly the share of the work that is done by this scaled time. Most of it lies where the step boundaries are."""
        if len(boundaries := self.step_boundaries) == 2:
            return time / self.duration
        passed = float(np.interp(time, boundaries, np.linspace(0, 1, len(boundaries))))
        return 0.2 * time / self.duration + 0.8 * passed

    @property
    def sample_times(self) -> Array:
        """A few scaled times that show what shapes U takes, with more of them where it changes fast."""
        if not self.driven:
            return np.zeros(1)
        places = np.linspace(0.41, len(self.step_boundaries) - 1.37, _MOST_SNAPSHOTS)
        return np.interp(places, np.arange(len(self.step_boundaries)), self.step_boundaries)

    def values(self, x: Array, t: Numbers = 0.0, curve: int | None = None) -> Array:
        """U at scaled positions. It is not finite where U is singular or undefined."""
        with np.errstate(all="ignore"):
            own = self._own if curve is None else self.potential._curves[curve]
            return own._on(x * self.length)(t * self.time) / self.energy

    def matrices_on(self, x: Array) -> InTime:
        """The function of scaled times that gives U at these points, with two more axes for the curves."""
        with np.errstate(all="ignore"):
            unscaled = matrices_on(self.potential, wrapped(x, self.period) * self.length)

        def scaled(t: Numbers) -> Array:
            with np.errstate(all="ignore"):
                return unscaled(t * self.time) / self.energy

        return scaled

    @lazy
    def expansion(self) -> Expansion:
        """The function of x and t that gives U, U′ and U″."""
        expand = self._own._expansion(self.length, self.energy)
        return (lambda x, t: expand(x, t * self.time)) if self.driven else expand

    def derivative(self, x: Array, t: Array, order: int, part: Potential) -> Array:
        """A higher derivative of U, or of one of its terms, scaled."""
        if part._driven:
            pairs = zip(x.ravel() * self.length, t.ravel() * self.time, strict=True)
            each = [part._at(now)._derivative(np.asarray(at), order) for at, now in pairs]
            unscaled = np.reshape(each, x.shape)
        else:
            unscaled = part._derivative(x * self.length, order)
        return unscaled * (np.float64(self.length) ** order / self.energy)

    def place(self, x: float) -> str:
        """A scaled x as a message gives it, without the rounding noise of a search."""
        return f"x = {round(x, 9) * self.length + 0.0:.4g}{suffix('length', self.units)}"

    def amplitudes(self, size: int) -> Array:
        """The initial rows in a basis of this size."""
        count = self.initial.shape[1]
        kept = np.linalg.norm(self.initial[:, :size])
        if count > size and not (self._projected and kept > _LEAST_NORM_KEPT):
            needed = self.size_for(0.01)
            raise ValueError(
                f"basis_size must be at least {needed} to hold the initial amplitudes, got {size}"
            )
        rows = np.zeros((len(self.initial), size), complex)
        rows[:, :count] = self.initial[:, :size] / kept
        return rows

    def size_for(self, error: float) -> int:
        """The smallest basis that holds the initial state within this error."""
        tails = np.cumsum((abs(self.initial[:, ::-1]) ** 2).sum(axis=0))
        return max(1, int((tails > error**2).sum())) if self._projected else len(tails)

    def _probe(self) -> bytes:
        if not is_plain(self.potential):
            return b""
        return self.matrices_on(self.x0 + _PROBES)(self.duration * _WHEN_PROBED).tobytes()

    @property
    def unchanged(self) -> bool:
        """A plain function can read a variable that has changed since the run, as in a loop."""
        return self._probe() == self._fingerprint

    def require_unchanged(self) -> None:
        if not self.unchanged:
            raise ValueError(
                "the potential function no longer returns what it did for this run. Bind its variables, "
                "as in `lambda x, k=k: ...`, or propagate again"
            )


def _require_line(potential: Potential, conditions: Conditions) -> None:
    if potential._planar:
        raise ValueError("the potential depends on y, so it needs a Packet2D as its start, or a value for y")
    if conditions.magnetic_field or np.ndim(conditions.window or ()) > 1:
        raise ValueError("a magnetic field, or a window for each of x and y, needs a Packet2D as the start")


def _require_fitting_coordinate(start: Packet, conditions: Conditions) -> None:
    period = period_of(conditions.coordinate)
    if isinstance(conditions.coordinate, Radial) and start.x0 <= 0:
        raise ValueError(f"x0 must be above 0 on a radius, which has no r below that, got {start.x0:g}")
    if period and conditions.window:
        raise ValueError(
            f"window must be left out on a ring, which nothing can leave, got {conditions.window}"
        )
    if period and start.width > _WIDEST_ON_RING * period:
        raise ValueError(
            f"width must be at most {_WIDEST_ON_RING} times the ring's period of {period:g}, got {start.width:g}"
        )


def _starting_curve(potential: Potential, conditions: Conditions, x0: float) -> int:
    if conditions.adiabatic is None:
        return curve_index(potential, conditions.curve)
    if conditions.curve is not None:
        raise ValueError(
            "give curve to start on a diabatic curve or adiabatic for an adiabatic one, and not both"
        )
    if not (names := curve_names(potential)):
        raise ValueError(
            f"adiabatic needs a Coupled potential, but this one is a single curve, got {conditions.adiabatic}"
        )
    index = checks.integer("adiabatic", conditions.adiabatic, 0, len(names) - 1)
    return int(abs(adiabatic_curves(np.asarray(field_free(potential, 0.0)(x0)))[1][:, index]).argmax())


def _is_smooth(part: Potential) -> bool:
    if isinstance(part, Formula):
        return is_polynomial(part)
    return bool(part._parts()) or (not isinstance(part, Function) and part._closed_form() is not None)


def hides_no_detail(potential: Potential) -> bool:
    """Whether a search for its breaks is sure to find all that is narrow in it."""
    return all(
        has_plain_form(part)
        if isinstance(part, Formula)
        else isinstance(part, Centrifugal) or _is_smooth(part)
        for part in leaves(potential)
    )


def _levels(mixture: Mixture, x0: float) -> Piecewise | None:
    found = [shape.function for packet in mixture.packets if (shape := shape_of(packet))]
    if len(found) < len(mixture.packets) or not all(np.array_equal(f.edges, found[0].edges) for f in found):
        return None
    rows = np.sqrt(mixture.weights)[:, None, None] * np.array([level.coefficients for level in found])
    return Piecewise(found[0].edges + x0, rows)
