"""Breaks in x, where a potential is not smooth: kinks, jumps, hard walls, poles and the ends of its range."""

import math
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from ..base.checks import Array
from .formula import Formula, is_polynomial
from .potential import Potential
from .rounding import BLURRED, are_stairs, blurs
from .vanished import restored

#: A "pole" repels, or attracts no more than Coulomb's law. One that attracts more is a "collapse".
#: A "singularity" is weaker than 1/x, so that a wave passes it.
Kind = Literal["kink", "jump", "singularity", "wall", "pole", "collapse", "undefined"]

_MOST_SUSPECTS = 4000  # cells of a scan that are looked into, the roughest first
_STANDS_OUT, _AWAY = 8, 4  # a suspect is this many times as rough as the cell this many away, on either side
_ROUNDING = 1e-10  # of U: a smaller jump may be noise
_DECADES = 5  # of round numbers that are tried
_HALVINGS, _FOOT = 30, 1e-3  # in the search for a spike's foot, and its share of the height just within that
_OVERFLOW = 1e300
_SUBCELLS, _ZOOMS = 32, 15  # each zoom keeps three subcells, so these reach the last digit of x
_SMOOTH = 0.03  # a zoom leaves a hundredth of a curve's roughness, a tenth of a kink's, and all of a jump's
_NEAR, _FAR = 1e-12, 1e-10  # where U is read on each side of a break, relative to its x or to its cell
# How much U grows from far to near, if it goes as 1/x or faster, and as 1/x^1.5 or faster.
_POLE, _COLLAPSE = 0.9 * _FAR / _NEAR, (_FAR / _NEAR) ** 1.5
_SINGULAR = 1.1  # and if it goes as log x or faster
_LEVEL = 1e-3  # even log x changes by more when x doubles
_SIDES = np.array([-_FAR, -_NEAR, _NEAR, _FAR]) / _NEAR  # in gaps
_POLE_POINTS = 1000  # of a scan are enough to find the poles of a term whose coefficient is zero
_MOST_BLURRED = 24  # breaks beside which rounding is looked for, from the middle of the scan out


class Break(NamedTuple):
    """``left`` and ``right`` are U at the distance ``gap`` to either side."""

    x: float
    kind: Kind
    left: float
    right: float
    gap: float

    @property
    def closed(self) -> bool:
        """Whether no wave passes it."""
        return self.kind not in ("kink", "jump", "singularity")

    @property
    def sharp(self) -> bool:
        """Whether finite elements can take it, with an edge there, and no other solver can."""
        return self.kind in ("jump", "singularity", "wall", "pole")

    @property
    def unbounded(self) -> bool:
        return self.kind in ("singularity", "pole", "collapse")

    @property
    def name(self) -> str:
        return {
            "wall": "a hard wall",
            "collapse": "a pole",
            "undefined": "the end of the range where the potential is defined",
        }.get(self.kind, f"a {self.kind}")


def find_breaks(potential: Potential, x: Array, u: Array, energy: float | None = None) -> list[Break]:
    """Those within a scan, whose spacing may change slowly, and on which the potential has the values u.

    Steps far below the ``energy`` that matters are rounding, as in the tail of 1 − tanh x.
    A formula shows where its pieces join, however narrow they are. Anything else is found by zooming in on
    the cells where the values are rough, so a barrier within one cell can pass unseen, unless it is on a round number.
    A pole counts even if its coefficient is zero.
    """
    if isinstance(potential, Formula) and is_polynomial(potential):
        return []
    with np.errstate(all="ignore"):
        if (known := potential._corners(x)) is None:
            return []
        found = _seen_in_values(potential, x, u, known, energy)
        for pole in _vanished_poles(potential, x):
            there = [one for one in found if abs(one.x - pole.x) <= pole.gap + one.gap]
            walled = math.inf in (pole.left, pole.right)  # and not just where a divisor rounds to 0
            if not any(one.closed and (one.unbounded or (walled and one.kind == "wall")) for one in there):
                found = [pole, *(one for one in found if one not in there)]
    return sorted(found)


def _seen_in_values(
    potential: Potential, x: Array, u: Array, known: Array, energy: float | None
) -> list[Break]:
    """Those that the values of U show."""
    noise = _ROUNDING * (energy or min(1.0, np.max(abs(u[np.isfinite(u)]), initial=0)))
    suspects = np.setdiff1d(_rough_cells(u, noise), cells := x.searchsorted(known) - 1)
    spikes = _spikes(potential, x, u, np.append(suspects, cells), noise)
    beside = x.searchsorted(spikes)
    lows, highs = np.r_[x[suspects], x[beside - 1], spikes], np.r_[x[suspects + 1], spikes, x[beside]]
    if not len(places := np.concatenate([known, _zoom(potential, lows, highs)])) and not len(spikes):
        return []
    cells = np.clip(x.searchsorted(places) - 1, 0, len(x) - 2)
    gaps = _NEAR * np.maximum(abs(places), widths := x[cells + 1] - x[cells])
    readings = potential(places[:, None] + gaps[:, None] * np.append(_SIDES, [-2, 2]))
    # Just beside a tall jump, U is also far greater near than far. But there it is level.
    around, level = readings[:, :4], np.isclose(readings[:, 4:], readings[:, 1:3], _LEVEL, 0).all(axis=1)
    steps, zoomed = abs(around[:, 2] - around[:, 1]), np.arange(len(places)) >= len(known)
    stairs = zoomed & (steps > 0) & np.isfinite(steps)
    if stairs.any():
        stairs[stairs] = are_stairs(potential, places[stairs], widths[stairs], steps[stairs])
    found: list[Break] = []
    for k in np.argsort(places):
        kind = _kind(*around[k].tolist())
        repeated = found and places[k] - found[-1].x < 2 * gaps[k]
        spurious = {"jump": stairs[k], "kink": zoomed[k], "wall": False, "undefined": False}
        if kind and not repeated and not spurious.get(kind, level[k]):
            found.append(Break(float(places[k]), kind, around[k, 1], around[k, 2], gaps[k]))
    scanned = u[np.clip(cells[:, None] + np.array([-1, 2]), 0, len(x) - 1)]
    doubtful = _doubtful(around, scanned, steps * zoomed)
    powers = np.log2(around[:, 1:3] / readings[:, 4:]) / np.log2(around[:, 1:3] / around[:, [0, 3]])
    clean = (abs(powers * math.log2(_FAR / _NEAR) - 1) < _LEVEL).any(axis=1)  # U is one power of x
    doubtful = doubtful[~clean[doubtful]]
    if len(own := doubtful[np.argsort(abs(cells[doubtful] - len(x) / 2))[:_MOST_BLURRED]]):
        heights = np.fmin(abs(around[own]), np.inf).max(axis=1)
        own = own[np.argsort(-heights)]  # the tallest is nearest to a pole
        wider = blurs(potential, places[own], gaps[own], widths[own], x[-1] - x[0])
        found = _read_again(potential, found, places[own], wider)
    taken = x.searchsorted([one.x for one in found])
    for at, cell in zip(spikes, beside, strict=True):
        if cell not in taken:
            found += _flanks(potential, at, x[cell] - x[cell - 1])
    return found


def _doubtful(around: Array, scanned: Array, steps: Array) -> Array:
    """The places that rounding may blur: U towers there over the scan beside it, or jumps, or has a narrow hole."""
    finite = np.isfinite(around)
    highest = np.max(abs(scanned), axis=1, where=np.isfinite(scanned), initial=0)
    towers = (finite & (abs(around) > _STANDS_OUT * highest[:, None])).any(axis=1)
    holes = ~finite.all(axis=1) & (~finite.any(axis=1) | np.isfinite(scanned).all(axis=1))
    return np.flatnonzero(holes | towers | (steps > BLURRED * highest))


def _read_again(potential: Potential, found: list[Break], places: Array, gaps: Array) -> list[Break]:
    """With what lies at these places read from beyond the stairs that rounding makes, and without those."""
    done: list[tuple[float, float]] = []
    for gap, place in zip(gaps.tolist(), places.tolist(), strict=True):
        if not gap or any(abs(place - other) < gap + reach for other, reach in done):
            continue
        place = place if abs(place) > gap / 4 else 0.0
        around, between = np.split(potential(place + gap * np.append(_SIDES, [-10, 10])), [4])
        one = Break(place, _kind(*around.tolist()) or "kink", around[1], around[2], gap)
        is_power = np.isclose(between**2, around[1:3] * around[[0, 3]], 0.5, 0).any()
        is_slight = one.kind == "jump" and math.isclose(one.left, one.right, rel_tol=BLURRED)
        # Anything else is a true break, though U is noisy beside it.
        if one.kind == "kink" or is_slight or (one.unbounded and is_power):
            done.append((place, gap))
            found = [other for other in found if not _is_stair(other, place, gap)] + [one] * one.unbounded
    return found


def _is_stair(found: Break, place: float, gap: float) -> bool:
    """Stairs shrink at least as the distance grows."""
    distance, step = abs(found.x - place), abs(found.right - found.left)
    return distance < gap or (found.kind == "jump" and step * distance < BLURRED * abs(found.left) * gap)


def _vanished_poles(potential: Potential, x: Array) -> list[Break]:
    """Those that would be there with any coefficient but 0. That of 1/(1 + bx) is not one: it moves with b."""
    if not (first := restored(potential, 1.0)) or not (second := restored(potential, 1 / math.e)):
        return []
    x = np.append(x[: -1 : len(x) // _POLE_POINTS + 1], x[-1])
    poles = []
    for one in _seen_in_values(first, x, first(x), np.zeros(0), None):
        near = one.x + one.gap * _SIDES
        if one.unbounded and _kind(*second(near).tolist()) in ("pole", "collapse"):
            left, right = np.fmin(potential(near[1:3]), np.inf)
            poles.append(one._replace(kind="pole", left=left, right=right))
    return poles


def breaks_at(potential: Potential, x: Array, times: Array, energy: float) -> list[Break]:
    """Those of every curve and coupling at any of these times. One that stays put may be listed again."""
    entries = potential._parts() if len(potential._curves) > 1 else (potential,)
    still = [entry._at(t) for entry in entries for t in (times if entry._driven else times[:1])]
    return [found for curve in still for found in find_breaks(curve, x, curve(x), energy)]


def _flanks(potential: Potential, peak: float, spacing: float) -> list[Break]:
    """The feet of a smooth spike. They count as kinks, so that it gets an element of its own."""
    distances = 2 * spacing * 0.5 ** np.arange(_HALVINGS)
    feet = []
    for side in -1, 1:
        u = potential(peak + side * distances)
        inside = int(np.argmax(abs(u - u[0]) > _FOOT * abs(u[-1] - u[0])))
        feet.append(Break(peak + side * distances[max(inside - 2, 0)], "kink", u[0], u[0], 0.0))
    return feet


@lru_cache(maxsize=16)
def _round_numbers(decade: int) -> Array:
    """Just to each side of 0, and of the numbers of two figures that are below this power of ten."""
    sizes = np.outer(10.0 ** np.arange(decade - _DECADES, decade), np.arange(10, 100) / 10).ravel()
    near = np.append(sizes[0] * _FAR, np.outer(sizes, [1 - _FAR, 1 + _FAR]))
    return np.append(-near[::-1], near)


def _spikes(potential: Potential, x: Array, u: Array, explained: Array, noise: float) -> Array:
    """Round numbers at which U is unlike the scan's points on both sides. People put thin barriers there."""
    probes = _round_numbers(math.ceil(math.log10(max(-x[0], x[-1]))))
    probes = probes[(probes > x[1]) & (probes < x[-2])]
    cells = x.searchsorted(probes) - 1
    heights, near = potential(probes), u[cells[:, None] + np.arange(-1, 3)]
    odd = abs(heights - near[:, 1]) > _STANDS_OUT * np.ptp(near, axis=1) + _ROUNDING * abs(near[:, 1])
    odd &= abs(heights - near[:, 1]) > noise
    odd &= ~np.isin(cells, explained)
    return probes[odd][np.unique(cells[odd], return_index=True)[1]]


def _rough_cells(u: Array, noise: float) -> Array:
    """Where U stops being finite, or its third difference stands out."""
    finite = np.isfinite(u)
    roughness = np.zeros(len(u) - 1 + 2 * _AWAY)
    roughness[_AWAY + 1 : -_AWAY - 1] = abs(np.diff(u, 3))
    roughness[~np.isfinite(roughness)] = np.inf
    own, beside = roughness[_AWAY:-_AWAY], np.minimum(roughness[: -2 * _AWAY], roughness[2 * _AWAY :])
    rough = (own > _STANDS_OUT * beside) & (own > noise + _ROUNDING * abs(u[1:])) & (u[1:] != u[:-1])
    rough[1:-1] |= rough[:-2] & rough[2:]  # by symmetry, a pole in mid-cell has none
    cells = np.flatnonzero(rough | (finite[1:] != finite[:-1]))
    return cells[np.argsort(-own[cells])[:_MOST_SUSPECTS]]


def _zoom(potential: Potential, low: Array, high: Array) -> Array:
    """The roughest point of each cell, unless U is seen to be smooth there."""
    shares, before = np.linspace(0, 1, _SUBCELLS + 1), np.zeros((2, len(low)))
    for _ in range(_ZOOMS):
        if not len(rows := np.arange(len(low))):
            break
        x = low[:, None] + (high - low)[:, None] * shares
        u = potential(x)
        finite = np.isfinite(u)
        rises = np.where(finite[:, 1:] & finite[:, :-1], np.diff(u), 0.0)
        unusual = abs(rises - np.sort(rises)[:, _SUBCELLS // 2, None])
        unusual[finite[:, 1:] != finite[:, :-1]] = np.inf
        k = unusual.argmax(axis=1)
        rough = ~((unusual[rows, k] < _SMOOTH * before[1]) & (before[1] < _SMOOTH * before[0]))
        low, high = x[rows, np.maximum(k - 1, 0)][rough], x[rows, np.minimum(k + 2, _SUBCELLS)][rough]
        before = np.array([before[1], unusual[rows, k]])[:, rough]
    return (low + high) / 2


def _kind(far_left: float, left: float, right: float, far_right: float) -> Kind | None:
    """None where U is not finite on either side, or merely overflows or underflows, or is level."""
    sides = [(near, far) for near, far in ((left, far_left), (right, far_right)) if np.isfinite(near)]
    if not sides or any(_OVERFLOW < abs(far) <= abs(near) < 2 * abs(far) for near, far in sides):
        return None
    if any(near < _COLLAPSE * far < 0 for near, far in sides):
        return "collapse"
    if any(abs(near) > _POLE * abs(far) > 0 for near, far in sides):
        return "pole"
    if len(sides) == 1:
        return "wall" if np.inf in (left, right) else "undefined"
    if far_left == left == right == far_right or max(abs(left), abs(right)) < 1 / _OVERFLOW:
        return None
    if all(abs(near) > _SINGULAR * abs(far) > 0 for near, far in sides):
        return "singularity"
    drift = max(abs(far_left - left), abs(far_right - right))
    return "jump" if abs(right - left) > max(drift / 2, _ROUNDING * abs(left)) else "kink"
