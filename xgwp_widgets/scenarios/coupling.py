"""Building coupled curves one part at a time, as the Explorer's editor does."""

from ..system.coupled import Coupled
from ..system.potential import Potential
from .ranges import quantum_of, rounded
from .scenario import Scenario

_NAMES = "one", "two", "three", "four"
_COUPLING_RANGE = 4  # in quanta of the packet's own oscillator
UNCOUPLED = (
    "No coupling moves the packet to the new curve yet: raise V, or give a coupling under Your potential."
)


def with_curve(scenario: Scenario, curve: Potential) -> Scenario:
    """It has a constant coupling to the curve before it, which is 0 at first."""
    old = scenario.potential
    curves, couplings = (
        (dict(old.curves), dict(old.couplings)) if isinstance(old, Coupled) else ({_NAMES[0]: old}, {})
    )
    name = next(name for name in _NAMES[len(curves) :] + _NAMES if name not in curves)
    return unconnected(
        scenario, Coupled(curves | {name: curve}, {**couplings, (list(curves)[-1], name): 0.0})
    )


def unconnected(scenario: Scenario, system: Coupled) -> Scenario:
    """With a slider of a useful range for each coupling that is still 0."""
    quantum = quantum_of(scenario)
    zeros = [name for name, value in system.parameters.items() if name.partition("_")[0] == "V" and not value]
    changed = on_grid(scenario, system).replace(note=UNCOUPLED)
    ranges = {f"potential.{name}": (0, rounded(_COUPLING_RANGE * quantum)) for name in zeros}
    return changed.replace(ranges={**ranges, **changed.ranges})


def with_coupling(pair: tuple[str, str], scenario: Scenario, coupling: Potential) -> Scenario:
    old = scenario.potential
    assert isinstance(old, Coupled)
    others = {between: own for between, own in old.couplings.items() if set(between) != set(pair)}
    return on_grid(scenario, Coupled(old.curves, others | {pair: coupling}))


def in_place_of(name: str, scenario: Scenario, curve: Potential) -> Scenario:
    old = scenario.potential
    assert isinstance(old, Coupled)
    return on_grid(scenario, Coupled({**old.curves, name: curve}, old.couplings))


def on_grid(scenario: Scenario, system: Potential, title: str = "Your curves") -> Scenario:
    """A range stays where its name still stands for the same value."""
    before, after = scenario.potential.parameters, system.parameters
    changed = {f"potential.{name}" for name, value in before.items() if after.get(name) != value}
    ranges = {name: ends for name, ends in scenario.ranges.items() if name not in changed}
    return scenario.replace(
        potential=system, method="grid", ranges=ranges, title=title, note="", boundary=None
    )
