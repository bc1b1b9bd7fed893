"""What every run of a problem shares: scans of U, the start's energies, and whether any break changes in time."""

from typing import NamedTuple

import numpy as np

from ...base.checks import Array
from ...base.lazy import lazy
from ...base.limits import Refusal
from ...system.breaks import Break
from ...system.coupled import couplings_of, curves_of, matrices_on
from ...system.drive import changing_terms, without_fields
from ...system.potential import field_free, is_driven, is_plain, leaves
from ...system.problem import Problem
from ...system.step_boundaries import crosses_jump
from ..states.elements import ElementState
from .energies import TAIL_MOMENTUM, Energies, energies_of
from .ring import is_periodic, scan_of
from .scan import Landscape, Scan, distinct, even_points, outward_points, scan_size
from .start import Start
from .timeline import Timeline

# A scan reaches this share further, and serves again for a range this many times shorter.
_SPARE, _MOST_SPARE = 0.2, 3
# A reference moment is looked for in this share of the run, at this many times.
_USUAL_WITHIN, _SAMPLED_TIMES = 0.1, 33
# Of the scan and mesh for a later state's energies.
_STATE_POINTS, _PAD, _RADIANS_PER_DEGREE = 2**12, 0.1, 1.3
_NEARLY_ALL, _OPAQUE = 0.05, 5  # a well confines all but this norm, behind twice these e-folds
_MOST_EPOCHS = 20  # between jumps in time, that are each looked at
_SAME_PLACE = 1e-9  # derived: in scaled lengths, two searches for one break agree to this


class Moment(NamedTuple):
    """When U is held still, and whether with its pulses."""

    time: float = 0.0
    with_fields: bool = False


class Survey:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.start = problem, Start.of(problem)
        self._scans: dict[Moment, tuple[float, float, Scan]] = {}
        self._start_energies: dict[Moment, Energies] = {}
        self._outward: dict[tuple[Moment, float], Scan] = {}

    @lazy
    def step_boundaries(self) -> Array:
        """The problem's, without a formula's marks of when a moving break passes the places that are probed."""
        if self.breaks_change and not is_plain(self.problem.potential):
            return self.problem.step_boundaries_for(np.zeros(0))
        return self.problem.step_boundaries

    @lazy
    def timeline(self) -> Timeline:
        return Timeline.of(self.problem, self.step_boundaries, self.only_pulses)

    @lazy
    def only_pulses(self) -> bool:
        """Whether pulses are all that changes in time."""
        return not is_driven(without_fields(self.problem.potential))

    def landscape(self, moment: Moment) -> Landscape:
        problem, t = self.problem, moment.time * self.problem.time
        held = problem.potential.at(t) if moment.with_fields else field_free(problem.potential, t)
        return Landscape(held, problem.length, problem.energy)

    def outward(self, moment: Moment, centre: float) -> Scan:
        """A rough scan of all that a packet could reach."""
        if period := self.problem.period:
            return self.scan(moment, centre, -period / 2, period / 2)
        if (moment, centre) not in self._outward:
            self._outward[moment, centre] = Scan.outward(centre, self.landscape(moment))
        return self._outward[moment, centre]

    def scan(self, moment: Moment, centre: float, low: float, high: float) -> Scan:
        if self.problem.period and moment == Moment():
            return self.start.scan
        first, last, scan = self._scans.get(moment, (0, 0, None))
        if scan is None or low < first or last < high or last - first > _MOST_SPARE * (high - low):
            first, last = low - _SPARE * (high - low), high + _SPARE * (high - low)
            x = even_points(first, last, scan_size(self.problem.potential))
            scan = scan_of(centre, self.landscape(moment), x, self.problem.period)
            self._scans[moment] = first, last, scan
        return scan

    def start_energies(self, moment: Moment) -> Energies:
        if moment == Moment():
            return self.start.energies
        if moment not in self._start_energies:
            self._start_energies[moment] = self.start.energies_on(self.landscape(moment))
        return self._start_energies[moment]

    def energies(self, state: ElementState, moment: Moment, centre: float, abrupt: bool) -> Energies:
        """Those of a later state. After an ``abrupt`` change of U, they may be far beyond its own mesh."""
        edges, (low, high) = state.function.edges, state.extent()
        x = even_points(low - _PAD * (high - low), high + _PAD * (high - low), _STATE_POINTS)
        inside = centre if self.breaks_change else self.problem.x0
        scan = scan_of(inside, self.landscape(moment), x, self.problem.period)
        counts = np.interp(scan.x, [x[0], *edges, x[-1]], np.arange(len(edges) + 2))
        momenta = _RADIANS_PER_DEGREE * state.function.degree * np.diff(counts) / np.diff(scan.x)
        return energies_of(state.psi, scan, centre, (x[0], x[-1]), momenta + abrupt * TAIL_MOMENTUM)

    def confines(self) -> bool:
        """Whether it is U, and not the end of the run, that keeps nearly all of a steady problem's packet near."""
        if self.problem.period:
            return True
        rough, energy = self.outward(Moment(), self.problem.x0), self.start.energies.top(_NEARLY_ALL)
        ends = [
            rough.reach(self.problem.x0, side, energy, np.array([1, 100]) * self.problem.duration, _OPAQUE)
            for side in (-1, 1)
        ]
        return bool(np.ptp(ends, axis=1).max() == 0 and not np.isin(ends, rough.x[[0, -1]]).any())

    def reference_moment(self, begin: float, x: Array) -> Moment:
        """When to freeze U for the static part of H: it is then flat across these x, and near its median after ``begin``."""
        problem = self.problem
        if self.only_pulses:
            return Moment()
        ends = np.minimum(begin + np.array([_USUAL_WITHIN, 1]) * problem.duration, problem.duration)
        times = np.linspace(begin, ends, _SAMPLED_TIMES).T.ravel()
        with np.errstate(all="ignore"):
            potential = matrices_on(without_fields(problem.potential), x * problem.length)
            u = np.nan_to_num(potential(times[:, None] * problem.time), posinf=0, neginf=0)
        unusual = abs(u - np.median(u[:_SAMPLED_TIMES], axis=0)).mean(axis=1)
        return Moment(float(times[(np.ptp(u, axis=1) + unusual).sum(axis=(1, 2)).argmin()]))

    @lazy
    def _search_points(self) -> Array:
        if period := self.problem.period:
            return even_points(-period / 2, period / 2, _STATE_POINTS)
        return outward_points(self.problem.x0)

    @lazy
    def has_seam(self) -> bool:
        """Whether U on a ring is not smooth where the two ends meet, at some time."""
        problem = self.problem
        if not (period := problem.period):
            return False
        landscapes = (self.landscape(Moment(t, True)) for t in problem.sample_times)
        return not all(is_periodic(landscape, period) for landscape in landscapes)

    @lazy
    def _jumps(self) -> Array:
        """The times at which U jumps."""
        times = self.problem.step_boundaries
        return times[1:][crosses_jump(times[:-1], times[1:], self.problem.duration)]

    @lazy
    def _sampled_breaks(self) -> list[list[Break]]:
        """The sharp breaks at a few times, if any can change."""
        problem, found = self.problem, list[list[Break]]()
        if not (problem.driven and problem.detail_moves):
            return found
        x = self._search_points
        parts = (part for term in changing_terms(problem.potential) for part in leaves(term))
        profiles = (part for part in parts if not is_driven(part))
        if self.only_pulses and not any(
            b.sharp for own in profiles for b in self.landscape(Moment()).breaks(own, x)
        ):
            return found
        epochs = np.append(self._jumps, problem.duration)  # a break may last for one of these alone
        for t in *problem.sample_times, 0, *(epochs[:-1] + 0.4 * np.diff(epochs))[:_MOST_EPOCHS]:
            held = self.landscape(Moment(t, True))
            entries = *curves_of(held.potential), *couplings_of(held.potential)
            found.append([b for entry in entries for b in held.breaks(entry, x) if b.sharp])
        return found

    @lazy
    def breaks_change(self) -> bool:
        """Whether a jump or a wall moves or changes, or may do so at a jump in time."""
        if not any(self._sampled_breaks):
            return False
        self._require_followable()
        shapes = [
            np.array([(b.x, b.right - b.left if b.kind == "jump" else 0) for b in own])
            for own in self._sampled_breaks
        ]
        alike = all(
            own.shape == shapes[0].shape and np.allclose(own, shapes[0], 1e-7, _SAME_PLACE) for own in shapes
        )
        return not alike or len(self._jumps) > 0

    @property
    def only_walls(self) -> bool:
        """Whether the breaks that change are all hard walls."""
        return all(b.kind == "wall" for own in self._sampled_breaks for b in own)

    @lazy
    def lasting_breaks(self) -> list[float]:
        """Jumps and poles that were seen twice in one place, though they may vanish at other times."""
        places = np.sort(
            [b.x for own in self._sampled_breaks for b in distinct(own, _SAME_PLACE) if b.kind != "wall"]
        )
        again = places[1:][np.diff(places) < _SAME_PLACE]
        return again[np.diff(again, prepend=-np.inf) > _SAME_PLACE].tolist()

    def _require_followable(self) -> None:
        problem, knots = self.problem, np.linspace(0, self.problem.duration, _SAMPLED_TIMES)
        for found in (b for own in self._sampled_breaks for b in own if b.kind == "pole"):
            if not np.isclose(self.lasting_breaks, found.x, 0, _SAME_PLACE).any():
                raise Refusal(
                    f"a pole must stay in its place, but the one at {problem.place(found.x)} moves. "
                    "Round it off, as in 1/sqrt(x^2 + 0.1)"
                )
        if (shut := np.isposinf(problem.values(self._search_points, knots[:, None])).all(axis=-1)).any():
            raise Refusal(
                f"near t = {knots[shut.argmax()] * problem.time:.3g} the hard walls meet. Shorten t_final"
            )
