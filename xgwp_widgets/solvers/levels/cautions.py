"""What to warn of in the levels that were found."""

import math

import numpy as np

from ...base.checks import Array
from ...base.piecewise import Piecewise, gauss_points
from ...base.warnings import SPLINES_DIFFER, AccuracyWarning, ExtrapolationWarning
from ...system.cautions import BELOW_ZERO, IS_IT_RADIAL, ring_cautions
from ...system.formula import is_radial
from ...system.potential import domain
from ...system.tabulated import doubt
from ...system.vanished import may_hide_pole
from ..states.elements import ElementState
from ..states.measures import probability_between
from .ladder import Ladder
from .well import Well

#: The probability beyond a table at which a level's energy may be off by 0.1% of the gap, and the weight from
#: which that matters in a mixture.
_BEYOND_TABLE, _POPULATED = 0.01, 1e-3
#: Shares of the gap between levels, by which one may be uncertain before it is refused, and warned of.
_TOO_UNCERTAIN, UNCERTAIN = 0.05, 1e-4


def cautions(well: Well, found: Ladder, weights: Array) -> list[UserWarning]:
    """What to warn of, for the levels that matter by these weights. Those that are far from converged are refused."""
    level = int(np.argmax(weighted := found.uncertainty[: len(weights)] * weights))
    words = f"level {level} is uncertain by {found.uncertainty[level]:.1g} of the gap between levels"
    cause = "it leaks through the rim of the well, or the curve is too rough. Deepen or smooth it, or use fewer levels"
    if weighted[level] > _TOO_UNCERTAIN:
        raise ValueError(f"potential must have levels that can be converged, but {words}: {cause}")
    said = [f"{words}: {cause}"] * bool(weighted[level] > UNCERTAIN)
    energies = found.energies[: np.flatnonzero(weights > _POPULATED).max(initial=0) + 1]
    if energies[-1] > well.threshold:
        depth = well.rim - well.bottom
        said.append(
            f"from level {np.argmax(energies > well.threshold)} up, the levels are resonances, which leak: only a "
            f"barrier holds them, beyond which the curve lets out any energy above {round(well.threshold / depth, 6) * depth + 0.0:.4g}"
        )
    if others := [x for x, bottom in well.left_out if bottom < energies[-1]]:
        said.append(
            f"these are the levels of the well at x = {well.place} alone. Others, such as the one at "
            f"x = {well.shown(others[0])}, may have levels among them or below. Say which x the well is near, or "
            "put hard walls round a few wells of a lattice to solve them together"
        )
    if well.period:
        said += ring_cautions(well.potential, well.period, np.zeros(1))
    elif _passes_undefined_origin(well, found):
        said.append(
            "the potential is undefined at 0, and the levels pass through that point. If it is a pole whose "
            f"coefficient is zero, put a wall there, as in: U if r > 0 else inf. {IS_IT_RADIAL}"
        )
    elif is_radial(well.potential) and (below := _below_zero(found, weights)) > BELOW_ZERO:
        said.append(f"a level has a probability of {below:.2g} at r < 0. {IS_IT_RADIAL}")
    return [*map(AccuracyWarning, said), *table_cautions(well, found, weights)]


def _below_zero(found: Ladder, weights: Array) -> float:
    """The most that any level has there, times its weight."""
    rows = found.shapes.coefficients[: len(weights), None, None]
    states = (ElementState(Piecewise(found.shapes.edges, row)) for row in rows)
    return float(max(weights * [probability_between(state, -math.inf, 0.0) for state in states]))


def _passes_undefined_origin(well: Well, found: Ladder) -> bool:
    """A 0/0 is no wall, but at r = 0 one was probably meant."""
    if np.isfinite(well.potential(0.0)):
        return False
    beside = found.shapes(np.array([-1, 1]) * 1e-2 * well.length) ** 2 * well.length
    passes = bool(beside.min(axis=1).max() > UNCERTAIN)
    return passes and (is_radial(well.potential) or may_hide_pole(well.potential))


def table_cautions(well: Well, found: Ladder, weights: Array) -> list[UserWarning]:
    """Levels that reach beyond a table, or whose spacing depends on which spline goes through it."""
    if (ends := domain(well.potential)) == (-math.inf, math.inf):
        return []
    edges = np.union1d(found.shapes.edges, np.clip(ends, *found.shapes.edges[[0, -1]]))
    x, lengths = (values.ravel() for values in gauss_points(edges, 2 * found.shapes.degree))
    rows = found.shapes.coefficients[: len(weights) + 1]
    densities = Piecewise(found.shapes.edges, rows)(x) ** 2 * lengths
    warned: list[UserWarning] = []
    beyond = densities[: len(weights)] @ ((x < ends[0]) | (x > ends[1])) * (weights > _POPULATED)
    if (reaching := np.flatnonzero(beyond > _BEYOND_TABLE)).size:
        warned.append(
            ExtrapolationWarning(
                f"from level {reaching[0]} up, the levels reach beyond the table, which covers x = {ends[0]:g} to "
                f"{ends[1]:g}, and the curve is extrapolated there. Extend the table or ask for fewer levels"
            )
        )
    # A pair that tunnelling splits counts with the mean gap, and a lone level with twice its height.
    shifts, energies = densities @ (change := doubt(well.potential, x)), found.energies[: len(rows)]
    gaps = np.maximum(np.diff(energies), (energies[1:] - well.bottom) / np.arange(2, len(rows) + 1) / 2)
    shares = abs(np.diff(shifts)) / gaps if len(rows) > 1 else abs(shifts) / (2 * (energies - well.bottom))
    shares = shares * np.append(weights, weights[-1])[: len(shares)]
    if shares.max() > SPLINES_DIFFER:
        place = x[np.argmax(densities[shares.argmax()] * abs(change) / lengths)]
        words = f"two sound splines through it differ by {shares.max():.1%} in the gap above level {shares.argmax()}"
        warned.append(
            AccuracyWarning(f"the table has too few points near x = {place:.3g}: {words}. Add points there")
        )
    return warned
