"""The times that no step may cross.

An adaptive solver takes long steps while nothing happens, and would stride over a short, late pulse. So would the
run that checks it. A pulse says where it is, and a formula where it jumps. All else that changes is sampled
closely, and cut into stretches on which it is a short polynomial: a step within one cannot miss anything.
"""

import contextlib
import inspect
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np

from ..base.checks import Array, Numbers, frozen
from ..base.piecewise import at_gauss_points, gauss, polynomials
from .breaks import find_breaks
from .fields import fields_in, waveforms_in
from .formula import driven_formulas, is_polynomial, parts_in_time, roots_in_time
from .potential import Function, Potential, leaves

#: Derived: a jump gets a step boundary this share of its time to each side, so that rounding puts no kick on the wrong one.
BESIDE_JUMP = 2e-14
# Tuned on the sweep, and on kicks as short as 1e-8 of the run.
_POINTS, _HALVINGS = 16, 11  # the scan has 2¹¹ panels of these points
_ZOOM, _ZOOMS, _MOST_ZOOMED = 4, 4, 64  # a rough panel is scanned again in 2⁴, unless there are too many such
_UNSEEN = 1e-11  # an area that may go unresolved, over the signal's height times the run's length
_JUMP_SCAN, _MOST_ANCHORS = 2**12, 16

#: Rows of values at some times.
_Signals = Callable[[Array], Array]


def find_step_boundaries(
    potential: Potential, t_final: float, probes: Array, breaks: Sequence[float]
) -> Array:
    """From 0 to ``t_final``. ``probes`` are the positions at which to watch what is not a function of t alone."""
    pulses, scan = waveforms_in(potential), np.linspace(0, t_final, _JUMP_SCAN)
    marks = [time for pulse in pulses for time in pulse._landmarks()]
    jumps = [*breaks, *(time for pulse in pulses for time in pulse._jumps())]
    with np.errstate(all="ignore"):
        anchors = roots_in_time(potential)
        rows = [one._on(probes[:, None]) for one in driven_formulas(potential) if not is_polynomial(one)]
        for signal in parts_in_time(potential):
            rows.append(signal._values)
            jumps += signal._corners(scan).tolist()
        for part in leaves(potential):
            if isinstance(part, Function) and part._driven:
                rows.append(watched := part._on(probes[:, None]))
                jumps += _jumps(watched, scan)
                anchors += [time for time in _numbers_in(part) if 0 < time < t_final][:_MOST_ANCHORS]
        jumps = [time for time in jumps if -BESIDE_JUMP * t_final <= time <= t_final * (1 + BESIDE_JUMP)]
        beside = [time + side * BESIDE_JUMP * max(time, 1e-6 * t_final) for time in jumps for side in (-1, 1)]
        fixed = np.unique(np.clip([0, t_final, *beside], 0, t_final))
        cuts = list(_cuts_between(fixed, lambda t: _stacked(rows, t), np.array(anchors))) if rows else []
    # A mark that all but meets another step boundary would add a useless step, or land on a jump.
    loose = np.unique(np.concatenate([marks, *cuts]))
    loose = loose[(loose > 0) & (loose < t_final) & (np.diff(loose, prepend=-np.inf) > 1e-13 * t_final)]
    after = fixed.searchsorted(loose)
    return np.union1d(
        fixed, loose[np.minimum(fixed[after] - loose, loose - fixed[after - 1]) > 1e-13 * t_final]
    )


def changing_signals(potential: Potential, t: Array) -> tuple[Array, Array]:
    """Rows of its fields, and of the parts of its formulas that depend on t alone. While they rest, so does it."""
    with np.errstate(all="ignore"):
        fields = [field._at(t) for field in fields_in(potential)]
        parts = [part._values(t) for part in parts_in_time(potential)]
    return np.vstack([0 * t, *fields]), np.nan_to_num(np.vstack([0 * t, *parts]), posinf=0, neginf=0)


def crosses_jump(begin: Numbers, end: Numbers, t_final: float) -> Array:
    """Whether a stretch is only that from one side of a jump in time to the other."""
    return np.asarray(end - begin < 4 * BESIDE_JUMP * np.maximum(end, 1e-6 * t_final))


def _numbers_in(part: Function) -> list[float]:
    """Those that it names or writes out. A pulse too short for the scan is likely to be centred on one."""
    found: list[object] = list(part.parameters.values())
    with contextlib.suppress(TypeError, ValueError, AttributeError):
        named = inspect.getclosurevars(part.function)
        found += [*named.nonlocals.values(), *named.globals.values(), *part.function.__code__.co_consts]
    return sorted({float(one) for one in found if isinstance(one, int | float) and abs(one) < 1e300})[::-1]


def _stacked(rows: list[_Signals], t: Array) -> Array:
    values = np.vstack([row(t) + np.zeros(len(t)) for row in rows])
    return np.where(np.isfinite(values), values, 0.0)


def _jumps(watched: _Signals, scan: Array) -> list[float]:
    heights = abs(values := _stacked([watched], scan)).max(axis=1)
    weights = np.sqrt(np.arange(2, len(heights) + 2)) / np.maximum(heights, 1e-300)  # so that no two cancel
    mixed = Function(lambda t: weights @ _stacked([watched], t))
    return [found.x for found in find_breaks(mixed, scan, weights @ values) if found.kind == "jump"]


def _cuts_between(fixed: Array, signals: _Signals, anchors: Array) -> Iterator[Array]:
    lengths = np.diff(fixed)
    halvings = np.maximum(np.ceil(_HALVINGS + np.log2(lengths / fixed[-1])), 0).astype(int)
    wide = lengths > 4 * BESIDE_JUMP * fixed[-1]
    for count in np.unique(halvings[wide]):
        own = wide & (halvings == count)
        yield _cuts(signals, fixed[:-1][own], fixed[1:][own], count, anchors, _UNSEEN * fixed[-1])


@cache
def _tables() -> tuple[Array, Array, Array]:
    """For values at Gauss points: to the highest coefficients, from two halves to the whole, and back."""
    points, weights = gauss(_POINTS)
    own = at_gauss_points(_POINTS, _POINTS - 1)
    split = (weights[:, None] * own) @ polynomials(np.append(points - 1, points + 1) / 2, _POINTS - 1).T
    merge = split.T * np.tile(weights, 2)[:, None] / (2 * weights)
    return frozen(weights[:, None] * own[:, -2:]), frozen(merge), frozen(split)


def _cuts(
    signals: _Signals,
    starts: Array,
    ends: Array,
    halvings: int,
    anchors: Array,
    area: float,
    heights: Array | float = 1e-300,
    zooms: int = _ZOOMS,
) -> Array:
    """Where to cut these stretches. Neighbouring panels merge for as long as one polynomial fits both."""
    highest, merge, split = _tables()
    edges = np.linspace(starts, ends, 2**halvings + 1, axis=1)
    lows, lengths = edges[:, :-1].ravel(), np.diff(edges).ravel()
    values = signals((lows[:, None] + lengths[:, None] * (gauss(_POINTS)[0] + 1) / 2).ravel())
    heights = np.maximum(heights, abs(values).max(axis=1, keepdims=True))
    values, rows = values / heights, len(values)

    def fits(misfit: Array) -> Array:
        return abs(misfit).reshape(rows, len(lows), -1).max(axis=(0, 2)) * lengths < area

    smooth, cuts = fits(values.reshape(-1, _POINTS) @ highest), [np.zeros(0)]
    suspect = ~smooth | (abs(anchors[:, None] - lows - lengths / 2) <= 0.51 * lengths).any(axis=0)
    if zooms and 0 < suspect.sum() <= _MOST_ZOOMED:
        inner = _cuts(
            signals, lows[suspect], (lows + lengths)[suspect], _ZOOM, anchors, area, heights, zooms - 1
        )
        smooth[lows.searchsorted(inner) - 1] = False
        cuts.append(inner)
    for _ in range(halvings):
        middles, lows, lengths = lows[1::2], lows[::2], 2 * lengths[::2]
        halves = values.reshape(-1, 2 * _POINTS)
        values = halves @ merge
        smooth = smooth[::2] & smooth[1::2] & fits(values @ split - halves)
        cuts.append(middles[~smooth])
    return np.concatenate(cuts)
