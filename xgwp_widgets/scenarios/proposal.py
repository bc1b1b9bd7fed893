"""A first scenario for a new potential."""

import contextlib
import math

import numpy as np

from ..base import checks
from ..base.limits import Limits
from ..base.units import SCALED, Units
from ..base.warnings import CONVERGED
from ..results.result import accuracy_of
from ..solvers.levels.well import Well
from ..system.packet import Packet
from ..system.potential import Potential, domain, in_units
from .ranges import rounded
from .scenario import Scenario


def propose(potential: object, mass: float = 1.0, units: Units = SCALED) -> Scenario:
    """A swing in the deepest well if there is one, or else a run at a barrier or down a slope."""
    curve = in_units(potential, units)
    kinetic = units.kinetic(checks.positive("mass", mass))
    try:
        well = Well(curve, None, kinetic)
        if well.count_below(well.rim) < 1.5:
            raise ValueError("too shallow to swing in")
    except ValueError:
        packet, duration, note = _unbound(curve, kinetic)
    else:
        packet, duration, note = _swing(well)
    width = rounded(packet.width)
    packet = Packet(rounded(packet.x0, width), rounded(packet.p0), width)
    full = Scenario(
        curve, packet, rounded(duration * units.hbar), basis_size=32, mass=mass, units=units, note=note
    )
    for share in 1, 0.5:
        trial = full.replace(t_final=rounded(share * full.t_final))
        with contextlib.suppress(ValueError):
            if (
                accuracy_of(trial.propagate(check=False, times=2, limits=Limits(seconds=1))).largest
                < CONVERGED
            ):
                return trial
    return full.replace(method="grid", tolerance=1e-3)


def _swing(well: Well) -> tuple[Packet, float, str]:
    """Durations here and below are in ħ per unit of energy."""
    quantum, floor = well.kinetic / well.length**2, float(well.potential(well.centre))
    height = floor + min(0.8 * quantum, 0.3 * (well.rim - floor))
    # On the softer side, so that the Gaussian's tail does not start far up a wall.
    high = np.flatnonzero(well.u > height)
    right, left = high[well.x[high] > well.centre][:1], high[well.x[high] < well.centre][-1:]
    x0 = max(well.x[np.append(right, left)], key=lambda x: abs(x - well.centre), default=well.centre)
    return Packet(x0, 0, well.length / math.sqrt(2)), 2 * math.pi / quantum, "The packet swings in the well."


def _unbound(curve: Potential, kinetic: float) -> tuple[Packet, float, str]:
    low, high = domain(curve)
    tabulated = math.isfinite(high - low)
    x = np.linspace(low, high, 2001) if tabulated else np.linspace(-40, 40, 8001)
    u = curve(x)
    if not np.isfinite(u).all() or abs(u[len(u) // 2]) > 1e8 * (1 + abs(u[-1])):
        # Singular: keep the packet well clear of x = 0.
        keep = np.isfinite(u) & (x >= min(16.0, x[-1] / 2))
        x, u = x[keep], u[keep]
    if len(x) < 3:
        raise ValueError(
            "potential must be finite somewhere between x = 16 and 40 for a start to be proposed: give a packet"
        )
    top, height = int(np.argmax(u)), float(u.max() - u[0])
    if height > 1e-9 * abs(u[0]) and u[top] - u[-1] > 0.01 * height and u[:top].min() > u[0] - height:
        foot, p0 = x[np.argmax(u - u[0] > 0.02 * height)], math.sqrt(2 * height / kinetic)
        x0 = foot - 4 * (width := 4 / p0)
        return Packet(x0, p0, width), 2 * (x[top] - x0) / (kinetic * p0), "The packet runs at the barrier."
    x0 = float(x[len(x) // 6] if tabulated else x[np.argmin(abs(x))])
    slope = abs(float(curve.derivative(x0)))
    airy = (kinetic / (2 * slope)) ** (1 / 3) if slope > 0 else math.inf
    width = min(airy, (x[-1] - x[0]) / 60 if tabulated else 2**-0.5)
    return (
        Packet(x0, 0, width),
        16 * width**2 / kinetic,
        "The packet starts at rest, and spreads as it slides.",
    )
