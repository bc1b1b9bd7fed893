"""A scenario: everything that a user chose, as one immutable value."""

import dataclasses
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from ..base import checks
from ..base.units import SCALED, Units
from ..io.files import Target, write_bytes
from ..results.propagate import propagate
from ..results.result import Result
from ..solvers.levels.eigenstates import MAX_LEVELS, level_amplitudes
from ..solvers.settings import SETTINGS, UNNAMED, BasisSize, Settings
from ..system.conditions import Conditions, Window
from ..system.coordinates import Coordinate, Radial
from ..system.coupled import AdiabaticCurve, curve_index, curve_names, curves_of
from ..system.packet import AnyStart, Packet2D, Start, as_any_start, first_packet, moved
from ..system.plane import Mass, problem_for
from ..system.potential import Potential, as_potential, field_free
from ..system.problem import Problem
from .names import full_name, full_names
from .saved import scenario_bytes
from .starts import WellStart

CONDITIONS = Conditions._fields
#: The start that each of these fields asks for.
_ASKING = {"packet": "packet", "level": "level", "superposition": "superposition", "temperature": "thermal"}
STARTS = tuple(_ASKING.values())


class Finding(str):
    """A note that says what one run shows, and so does not pass to a scenario with other physics."""


@dataclass(frozen=True)
class Scenario:
    """A problem and how to solve and show it. Presets and shared files are scenarios.

    Parameters
    ----------
    potential, packet, t_final, basis_size, method, elements, taylor_order, tolerance, mass, units
        As for ``propagate``, except that the basis has 20 states by default.
    breaks, window, curve, coordinate, adiabatic, magnetic_field
        As for ``propagate``.
    start
        What to start from: the "packet", an energy "level" of a well, a "superposition" of its levels, or a "thermal"
        mixture of them. Left out, it is the start that one of the next three fields asks for, or else "packet".
    level
        The number of the level, from 0 for the lowest.
    superposition
        The amplitudes of the levels, from the lowest. They are normalised for you.
    temperature
        In kelvin, or kT in scaled units.
    shift
        The length by which a start from levels is moved. It takes its momentum from ``packet``.
    well, near
        The curve that holds those levels, if it is not ``potential``, and where to look for its well.
        By default it is the curve that the run starts on, as that is at t = 0 without any pulse.
    ranges
        Slider ranges, as {"D": (low, high)}.
    title, note
        A name, and a sentence on what to look for.
    boundary
        (x, text): the model fails to the right of x, for this reason.

    Examples
    --------
    The level v = 2 of an oscillator with ω = 2 has the energy (v + 1/2) ω.

    >>> from xgwp_widgets import Harmonic, Packet
    >>> scenario = Scenario(Harmonic(k=1), Packet(), t_final=1, level=2)
    >>> print(f"{scenario.replace(k=4).propagate().energy[0]:.3f}")
    5.000
    """

    potential: Potential
    packet: AnyStart
    t_final: float
    _: KW_ONLY
    basis_size: BasisSize = 20
    method: str = UNNAMED
    elements: str = "collocation"
    taylor_order: int | None = None
    tolerance: float | None = None
    mass: Mass = 1.0
    units: Units = SCALED
    start: str | None = None
    level: int = 0
    temperature: float = 0.0
    shift: float = 0.0
    well: Potential | None = None
    near: float | None = None
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict, hash=False)
    title: str = ""
    note: str = ""
    boundary: tuple[float, str] | None = None
    breaks: Sequence[float] = ()
    window: Window | None = None
    curve: str | None = None
    coordinate: Coordinate | None = None
    adiabatic: int | None = None
    superposition: Sequence[complex] = ()
    magnetic_field: float = 0.0
    # The default method equals "xgwp", but behaves otherwise, so the two scenarios must not be equal.
    _method_named: bool = field(init=False, repr=False, default=False)

    def __post_init__(self) -> None:
        as_any_start(self.packet)
        if self.start is None:
            names = "level", "superposition", "temperature", "shift"
            given = [name for name in names if check_field(name, getattr(self, name))]
            object.__setattr__(self, "start", start_for(given, "packet"))
        potential = as_potential(self.potential)
        checked = {name: check_field(name, getattr(self, name)) for name in FIELDS if name != "ranges"}
        ranges, named = _check_ranges(self.ranges), Settings(method=self.method).method_named
        checked["ranges"] = {
            full_name(name, potential.parameters, self.coordinate, self.packet): ends
            for name, ends in ranges.items()
        }
        for name, value in (checked | {"potential": potential, "_method_named": named}).items():
            object.__setattr__(self, name, value)

    def __getitem__(self, name: str) -> Any:
        """A number by its name: ``scenario["D"]``."""
        owner, _, own = name_in(self, name).rpartition(".")
        if owner == "potential":
            return self.potential.parameters[own]
        packet = self.packet if isinstance(self.packet, Packet2D) else first_packet(self.packet)
        return getattr({"packet": packet, "coordinate": self.coordinate, "": self}[owner], own)

    def replace(self, /, **changes: Any) -> "Scenario":
        """A copy with some settings changed.

        Parameters
        ----------
        **changes
            Fields, parameters of the potential, or numbers of the packet, such as x0 and amplitudes.
            Unless ``start`` is given too, a ``packet``, a ``level``, a ``superposition`` or a ``temperature``
            becomes the start. Each of ``curve`` and ``adiabatic`` takes the place of the other.
        """
        # These fields give way to a parameter of the same name, such as a formula's "window".
        hidden = self.potential.parameters.keys() & {*CONDITIONS, "superposition"}
        fields = (name for name in ("potential", "packet", *FIELDS) if name not in hidden)
        own = {name: changes.pop(name) for name in fields if name in changes}
        potential, packet = as_potential(own.get("potential", self.potential)), own.get("packet", self.packet)
        coordinate = own.get("coordinate", self.coordinate)
        for name, other in ("curve", "adiabatic"), ("adiabatic", "curve"):
            if own.get(name) is not None:
                own.setdefault(other, None)
        if "start" not in own:
            numbers = [
                name if name == "amplitudes" else full_name(name, potential.parameters, coordinate, packet)
                for name in changes
            ]
            own["start"] = start_for([*own, *numbers], str(self.start))
        if "amplitudes" in changes:
            if isinstance(packet, Packet2D):
                raise ValueError("amplitudes need a packet on a line: in the plane the start is a Gaussian")
            packet = dataclasses.replace(
                first_packet(packet), amplitudes=changes.pop("amplitudes"), remainder=None
            )
        for name, value in changes.items():
            owner, _, number = full_name(name, potential.parameters, coordinate, packet).partition(".")
            if owner == "potential":
                potential = potential.replace(**{number: value})
            elif owner == "coordinate":
                own["coordinate"] = Radial(value)
            else:
                packet = moved(packet, **{number: value})
        live = full_names(potential.parameters, coordinate, packet)
        own.setdefault("ranges", {name: ends for name, ends in self.ranges.items() if name in live})
        own.update(potential=potential, packet=packet)
        changed = dataclasses.replace(self, **own)
        if isinstance(self.note, Finding) and "note" not in own and physics_of(changed) != physics_of(self):
            return dataclasses.replace(changed, note="")
        return changed

    def initial_state(self) -> AnyStart:
        """The state that the run starts from."""
        return initial_state(self)

    def propagate(self, **keywords: Any) -> Result:
        """Solve it.

        Parameters
        ----------
        **keywords
            Those of ``propagate`` or of ``replace``, which override the scenario's own.
        """
        asked = {name: keywords.pop(name) for name in ("check", "times", "limits") if name in keywords}
        new = self.replace(**keywords) if keywords else self
        own = {name: getattr(new, name) for name in (*SETTINGS, *CONDITIONS, "mass", "units")}
        return propagate(new.potential, new.initial_state(), new.t_final, **own | asked)

    def save(self, path: Target) -> None:
        """Write the scenario to a JSON file, which ``load`` opens.

        Parameters
        ----------
        path
            The file's name, which usually ends in .json.
        """
        write_bytes(path, scenario_bytes(self))


#: The fields besides the potential and the packet.
FIELDS = tuple(field.name for field in dataclasses.fields(Scenario) if field.init)[2:]


def name_in(scenario: Scenario, name: str) -> str:
    """The full name of one of its numbers."""
    return full_name(name, scenario.potential.parameters, scenario.coordinate, scenario.packet)


def physics_of(scenario: Scenario) -> tuple[object, ...]:
    """All that the true motion depends on."""
    levels = well_start(scenario)
    start = scenario.start, scenario.packet, levels, levels and scenario.shift
    return scenario.potential, start, scenario.t_final, scenario.mass, scenario.units, conditions_of(scenario)


def conditions_of(scenario: Scenario) -> Conditions:
    return Conditions(*(getattr(scenario, name) for name in CONDITIONS))


def start_for(names: Collection[str], start: str) -> str:
    """The start after a change of these fields and numbers. A change that it would ignore is refused."""
    if len(asked := [name for name in _ASKING if name in names]) > 1:
        raise ValueError(f"start must be given, to choose between {' and '.join(asked)}")
    start = _ASKING[asked[0]] if asked else start
    if start == "packet" and "shift" in names:
        raise ValueError(
            "shift needs start='level', 'superposition' or 'thermal', got 'packet': a packet is moved by its x0"
        )
    for name in "packet.x0", "packet.width", "amplitudes":
        if start != "packet" and name in names:
            raise ValueError(f"{name} needs start='packet', got {start!r}: levels are moved by shift")
    return start


def check_field(name: str, value: object) -> object:
    """One of ``FIELDS``, checked and in its stored form."""
    if name in SETTINGS:
        return getattr(Settings(**{name: value}), name)  # type: ignore[arg-type]
    if name in CONDITIONS:
        return getattr(Conditions.of(**{name: value}), name)  # type: ignore[arg-type]
    if value is None and name in ("well", "near", "boundary"):
        return None
    match name:
        case "t_final":
            return checks.positive(name, value)
        case "mass":
            return checks.one_or_two(name, value, checks.positive)
        case "temperature" if checks.real(name, value) < 0:
            raise ValueError(f"temperature must not be negative, got {value}")
        case "temperature" | "shift" | "near":
            return checks.real(name, value)
        case "level":
            return checks.integer(name, value, 0, MAX_LEVELS - 1)
        case "superposition":
            return () if isinstance(value, tuple | list) and not value else level_amplitudes(name, value)
        case "start":
            return checks.choice(name, value, STARTS)
        case "units":
            return checks.instance(name, value, Units)
        case "well":
            return as_potential(value)
        case "ranges":
            return _check_ranges(value)
        case "boundary":
            if not isinstance(value, tuple | list) or len(value) != 2:
                raise TypeError(f"boundary must be (x, text), got {checks.shown(value)}")
            x, text = value
            return checks.real("the boundary's x", x), checks.instance("the boundary's text", text, str)
        case _:
            return checks.instance(name, value, str)


def _check_ranges(ranges: object) -> dict[str, tuple[float, float]]:
    return {key: check_range(key, ends) for key, ends in checks.mapping("ranges", ranges).items()}


def check_range(name: str, ends: object) -> tuple[float, float]:
    values = checks.vector(f"the range of {name}", ends).tolist()
    if len(values) != 2 or not 0 < values[1] - values[0] < 1e300:
        raise ValueError(f"the range of {name} must be (low, high) with low < high, got {checks.shown(ends)}")
    return values[0], values[1]


def well_start(scenario: Scenario) -> WellStart | None:
    """The levels that it starts from. None if it starts from its packet."""
    if scenario.start == "packet":
        return None
    if isinstance(scenario.packet, Packet2D):
        raise ValueError(
            "energy levels are found on a line only, so a run in the plane must start from its packet"
        )
    system, index = field_free(scenario.potential, 0.0), scenario.adiabatic
    if index is not None and index < len(curve_names(system)):
        own: Potential = AdiabaticCurve(system, index)
    else:
        own = curves_of(system)[curve_index(system, scenario.curve)]
    (chosen,) = (getattr(scenario, name) for name, start in _ASKING.items() if start == scenario.start)
    place = scenario.near, checks.positive("mass", scenario.mass), scenario.units, scenario.coordinate
    return WellStart(scenario.well or own, *place, str(scenario.start), chosen)


def initial_state(scenario: Scenario, solve: Callable[[WellStart], Start] = WellStart.solve) -> AnyStart:
    if (levels := well_start(scenario)) is None:
        return scenario.packet
    state = solve(levels)
    return moved(state, x0=first_packet(state).x0 + scenario.shift, p0=first_packet(scenario.packet).p0)


def problem_of(scenario: Scenario, solve: Callable[[WellStart], Start] = WellStart.solve) -> Problem:
    """``solve`` finds a start from levels, and may remember the last."""
    start, conditions = initial_state(scenario, solve), conditions_of(scenario)
    return problem_for(scenario.potential, start, scenario.t_final, scenario.mass, scenario.units, conditions)
