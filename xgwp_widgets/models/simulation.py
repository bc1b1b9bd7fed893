"""The model that every control writes to and every panel draws."""

import contextlib
import os
import threading
import weakref
from collections.abc import Iterator
from typing import Any

import traitlets

from ..base import checks
from ..base.limits import Limits
from ..base.threads import one_thread
from ..base.units import SCALED, Units
from ..io.files import Target
from ..presets import PRESETS
from ..results.result import Result, run_of
from ..scenarios.loading import load
from ..scenarios.names import ANGULAR_MOMENTUM, full_name
from ..scenarios.proposal import propose
from ..scenarios.ranges import default_range
from ..scenarios.scenario import FIELDS, Scenario, check_field, physics_of, problem_of
from ..scenarios.starts import WellStart
from ..scenarios.subject import Subject, as_scenario, scenario_in
from ..solvers.settings import BasisSize, Settings, Unnamed
from ..system.conditions import Window
from ..system.coordinates import Coordinate, Radial
from ..system.packet import AnyStart, Packet, Packet2D, Start
from ..system.plane import Mass
from ..system.potential import Potential
from .companions import Search, classical_swarm, exact_answer, worth_comparing
from .job import Job, message, outcome_of
from .parts import BadValue, Checked, Model, PotentialModel, packet_model
from .solving import SOLVING, Solving, longer

_IN_BACKGROUND = 5  # times the model's limit, for what is found in the background
_OWN = ("limits", "show_exact", "show_classical", "time", "marker")  # the traits that no scenario has
_WORDS_ONLY = ("ranges", "title", "note", "boundary")  # the fields that change no run


def _field(name: str) -> Checked[Any]:
    return Checked(check_field, getattr(PRESETS["morse"], name))


def _named(name: Target) -> Scenario | Result:
    """A preset, or what a file holds."""
    if isinstance(name, str) and not name.lower().endswith((".json", ".npz")):
        return PRESETS[checks.choice("the preset", name, PRESETS)]
    return load(name)


def _scenario(
    potential: Subject | Target | None,
    packet: AnyStart | None,
    t_final: float | None,
    keywords: dict[str, Any],
) -> Scenario:
    """Whatever is not given comes from the paper's Morse example, a preset, or a proposal for the potential."""
    if potential is None or isinstance(potential, str | os.PathLike):
        potential = _named(potential or "morse")
    if scenario_in(potential) is None and (packet is None or t_final is None):
        units = keywords.get("units") or getattr(potential, "units", None) or SCALED
        if units != SCALED and "mass" not in keywords:
            raise ValueError(f"mass must be given, in {units.symbol('mass')}, for a curve in real units")
        mass, planar = keywords.get("mass", 1.0), isinstance(packet, Packet2D)
        potential = propose(potential, mass, units, keywords.get("coordinate"), planar)
        if packet is not None:  # the note and the window were chosen for another start
            potential = potential.replace(note="", window=None)
    return as_scenario(potential, packet, t_final, keywords)


class Simulation(Model):
    """A scenario that solves itself again whenever one of its settings changes. Controls and panels share it.

    Each field of a ``Scenario`` is a trait: an attribute that widgets can watch. A value that is wrong in itself
    raises. A combination that cannot be solved sets ``problem`` to a message and leaves the last good ``result``.

    Parameters
    ----------
    potential
        A potential, or else a scenario, a result, a preset's name or a saved file's path, which bring all their
        settings. By default it is the paper's Morse example.
    packet, t_final
        The start, and the duration in the unit of time. For a potential alone, they are proposed.
    **keywords
        Those of ``Scenario``, and ``limits``, ``time``, ``marker``, ``show_exact`` and ``show_classical``.

    Attributes
    ----------
    result, problem
        The last good result, which is current when an assignment returns, and why the present settings have none.
    time
        The moment on show, in the unit of time. It stays at the end when t_final changes, if it was there.
    marker
        The x on each side of which the probability is read out. With None it follows the barrier.
    show_exact, exact
        Whether to solve on the grid too once the settings stop changing, and that result or None.
    show_classical
        Whether the panels draw a swarm of classical particles.
    limits
        Tight, so that no setting freezes the page. The exact answer may take five times as long, and a run
        that is driven, coupled, in the plane or has a window 15 times, since views solve those in the background.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> model = xw.Simulation(xw.Harmonic(k=1), xw.Packet(x0=2), t_final=1)
    >>> model.potential.k = 4
    >>> print(model.result.mean_x[-1].round(3))  # x₀ cos 2t
    -0.832
    """

    potential = Checked(
        lambda _, value: value if isinstance(value, PotentialModel) else PotentialModel(value)
    )
    packet = Checked(packet_model)
    t_final: Checked[float] = _field("t_final")
    mass: Checked[Mass] = _field("mass")
    units: Checked[Units] = _field("units")
    basis_size: Checked[BasisSize] = _field("basis_size")
    method: Checked[str] = _field("method")
    elements: Checked[str] = _field("elements")
    taylor_order: Checked[int | None] = _field("taylor_order")
    tolerance: Checked[float | None] = _field("tolerance")
    start: Checked[str] = _field("start")
    level: Checked[int] = _field("level")
    temperature: Checked[float] = _field("temperature")
    shift: Checked[float] = _field("shift")
    well: Checked[Potential | None] = _field("well")
    near: Checked[float | None] = _field("near")
    ranges: Checked[dict[str, tuple[float, float]]] = _field("ranges")
    title: Checked[str] = _field("title")
    note: Checked[str] = _field("note")
    boundary: Checked[tuple[float, str] | None] = _field("boundary")
    breaks: Checked[tuple[float, ...]] = _field("breaks")
    window: Checked[Window | None] = _field("window")
    curve: Checked[str | None] = _field("curve")
    coordinate: Checked[Coordinate | None] = _field("coordinate")
    adiabatic: Checked[int | None] = _field("adiabatic")
    superposition: Checked[tuple[complex, ...]] = _field("superposition")
    magnetic_field: Checked[float] = _field("magnetic_field")
    limits = Checked(
        lambda name, value: checks.instance(name, value, Limits), Limits(seconds=4, megabytes=150)
    )
    time = Checked(checks.real, 0.0)
    marker = Checked(lambda name, value: value if value is None else checks.real(name, value), None)
    show_exact = traitlets.Bool(True)
    show_classical = traitlets.Bool(False)

    result = traitlets.Instance(Result, allow_none=True, read_only=True)
    exact = traitlets.Instance(Result, allow_none=True, read_only=True)
    problem = traitlets.Unicode(read_only=True)
    #: Goes up once after each change has run its course. Views observe this alone.
    _revision = traitlets.Int(read_only=True)
    #: What a solve in the background is doing, and the share of that which is done.
    _progress = traitlets.Any(("", 0.0))

    def __init__(
        self,
        potential: Subject | Target | None = None,
        packet: AnyStart | None = None,
        t_final: float | None = None,
        **keywords: Any,
    ) -> None:
        self._lock, self._held, self._loads = threading.RLock(), 1, 0
        self._jobs: weakref.WeakSet[Job] = weakref.WeakSet()
        self._exact_search = Search(self._job(), exact_answer, self._found_exact)
        self._swarm_search = Search(self._job(), classical_swarm, self._revise)
        self._solving = Solving(self._job(), lambda *progress: setattr(self, "_progress", progress))
        self._key: object = None
        self._shown: object = None
        self._in_well: tuple[WellStart, Start, list[UserWarning]] | None = None
        self._end: float | None = None
        self._withheld = False
        own = {name: keywords.pop(name) for name in _OWN if name in keywords}
        scenario = _scenario(potential, packet, t_final, keywords)
        super().__init__()
        self.observe(self._watch_part, ["potential", "packet"])
        self.observe(self._changed, ["potential", "packet", *FIELDS, *_OWN])
        self.load(scenario)
        for name, value in own.items():
            setattr(self, name, value)
        self._held = 0
        self._changed()

    @property
    def scenario(self) -> Scenario:
        """The present settings as one immutable value."""
        return self._with(self.packet._value)

    def load(self, scenario: Scenario | str) -> None:
        """Take over all settings at once, with one solve. ``reset`` comes back to them.

        Parameters
        ----------
        scenario
            A ``Scenario``, or a preset's name.
        """
        if isinstance(scenario, str):
            scenario = PRESETS[checks.choice("the preset", scenario, PRESETS)]
        self._loaded = checks.instance("scenario", scenario, Scenario)
        with self.hold_trait_notifications():
            self.marker = None
            self._take(scenario)

    def _take(self, scenario: Scenario) -> None:
        with self.hold_trait_notifications():
            for name in ("potential", "packet", *FIELDS):
                setattr(self, name, getattr(scenario, name))
            self.time = self._end = scenario.t_final

    def reset(self) -> None:
        """Go back to the settings that were last loaded, or that the model was made with."""
        self.load(self._loaded)

    def __getitem__(self, name: str) -> Any:
        """A number by its name: ``model["D"]``, ``model["x0"]`` or ``model["t_final"]``."""
        return getattr(*self._owner(name))

    def __setitem__(self, name: str, value: object) -> None:
        if self._full_name(name) == ANGULAR_MOMENTUM:
            self.coordinate = Radial(value)  # type: ignore[arg-type]
        else:
            setattr(*self._owner(name), value)

    def settle(self) -> None:
        """Finish now what would be done in the background, such as ``exact``. A script needs this."""
        while sum(job.finish() for job in list(self._jobs)):
            pass

    @contextlib.contextmanager
    def hold_trait_notifications(self) -> Iterator[None]:
        """Make several changes, to the potential and the packet too, with one solve at the end."""
        with self._lock:  # a slider's handler may run in another thread, beside the cell that holds
            self._held += 1
            try:
                with super().hold_trait_notifications():
                    yield
            finally:
                self._held -= 1
                self._changed()

    def __setattr__(self, name: str, value: object) -> None:
        with contextlib.nullcontext() if name.startswith("_") else self._lock:
            super().__setattr__(name, value)

    # Views reach what follows through a ``Link``.

    def _job(self) -> Job:
        self._jobs.add(job := Job(self._lock))
        return job

    def _full_name(self, name: str) -> str:
        return full_name(name, self.potential._traits_by_name, self.coordinate, self.packet._base)

    def _owner(self, name: str) -> tuple[object, str]:
        part, _, own = self._full_name(name).rpartition(".")
        if part == "potential":
            return self.potential, self.potential._traits_by_name[own]
        return getattr(self, part) if part else self, own

    def _range(self, name: str) -> tuple[float, float]:
        name = self._full_name(name)
        given = {self._full_name(key): ends for key, ends in self._live_ranges().items()}
        own = self.packet
        packet = own._value if isinstance(own._base, Packet2D) else Packet(own.x0, own.p0, own.width)
        return given.get(name) or default_range(self._with(packet), name)

    def _live_ranges(self) -> dict[str, tuple[float, float]]:
        """Without those of a potential that has since been replaced."""
        live = {}
        for name, ends in self.ranges.items():
            with contextlib.suppress(ValueError):
                live[self._full_name(name)] = ends
        return live

    def _with(self, packet: AnyStart) -> Scenario:
        fields = {name: getattr(self, name) for name in FIELDS}
        fields["ranges"] = self._live_ranges()
        return Scenario(self.potential._value, packet, **fields)

    @traitlets.validate("time")
    def _within_run(self, proposal: traitlets.Bunch) -> float:
        if not 0 <= proposal.value <= self.t_final and not (self._held and proposal.value == self._end):
            raise BadValue(f"time must be between 0 and t_final = {self.t_final:g}, got {proposal.value:g}")
        return float(proposal.value)

    def _watch_part(self, change: traitlets.Bunch) -> None:
        if isinstance(change.old, Model):
            with contextlib.suppress(KeyError, ValueError):
                change.old.unobserve(self._changed)
        change.new.observe(self._changed)
        self._loads += 1

    def _changed(self, _: object = None) -> None:
        with self._lock, one_thread:
            if self._held:
                return
            self._held += 1
            try:
                self.time = self.t_final if self.time == self._end else min(self.time, self.t_final)
                self._end = self.t_final
                self._keep_note_true()
                # An observer of the result may itself change a setting.
                while (key := self._inputs() | {"potential": self.potential._value}) != self._key:
                    self._key = key
                    self._solve()
                patient = longer(self.limits, _IN_BACKGROUND)
                exact = self.show_exact and worth_comparing(self.result)
                for search, wanted in (self._exact_search, exact), (self._swarm_search, self.show_classical):
                    if wanted and self.result and not self.problem:
                        search.start(self.result, patient)
                    else:
                        search.stop()
            except KeyboardInterrupt:
                self._key = None
                self.set_trait("problem", "Interrupted. Change any setting to solve again.")
                raise
            finally:
                self._held -= 1
                words = [getattr(self, name) for name in _WORDS_ONLY]
                looks = self.time, self.marker, self.show_exact, self.show_classical
                shown = self._key, self._loads, looks, words
                if shown != self._shown:
                    self._shown = shown
                    self._revise()

    def _keep_note_true(self) -> None:
        """A preset's note goes when the physics leaves the preset's, and comes back with it."""
        preset = next((preset for preset in PRESETS.values() if preset.title == self.title), None)
        if preset and self.note in ("", preset.note) and (self.note or self._withheld):
            try:
                true = physics_of(self.scenario) == physics_of(preset)
            except ValueError:  # as with no amplitudes
                true = False
            self.note, self._withheld = preset.note if true else "", not true

    def _revise(self) -> None:
        self.set_trait("_revision", self._revision + 1)

    def _inputs(self) -> dict[str, object]:
        potential, packet = self.potential, self.packet
        found = {name: getattr(self, name) for name in (*FIELDS, "limits") if name not in _WORDS_ONLY}
        found |= {f"potential.{n}": getattr(potential, own) for n, own in potential._traits_by_name.items()}
        found |= {f"packet.{name}": value for name, value in packet.trait_values().items()}
        if isinstance(self.coordinate, Radial):
            found |= {"coordinate": Radial, ANGULAR_MOMENTUM: self.coordinate.l}
        unnamed = isinstance(self.method, Unnamed)
        return found | {"potential": potential._base, "packet": packet._base, "unnamed": unnamed}

    def _stop(self) -> None:
        for work in self._exact_search, self._swarm_search, self._solving:
            work.stop()

    def _solve(self) -> None:
        self._stop()
        if isinstance(
            problem := outcome_of(lambda: problem_of(self.scenario, self._start_in_well)), Exception
        ):
            self._solved(problem)
            return
        self._solving.start(problem, Settings.of(self), self.limits, self.result, self._solved)
        if self._solving.busy and not self._solving.coarse:
            self._progress = "", 0.0
            self._publish(exact=None, problem=SOLVING)

    def _solved(self, outcome: Result | Exception) -> None:
        if isinstance(outcome, Exception):
            self._publish(exact=None, problem=message(outcome))
        else:
            self._exact_search.follow(outcome, outcome if run_of(outcome).solver.exact else None)
            self._swarm_search.follow(outcome)
            self._publish(result=outcome, exact=self._exact_search.found, problem="")
        self._shown = None
        self._changed()

    def _start_in_well(self, levels: WellStart) -> Start:
        """Solved again only when the well or the levels change."""
        if self._in_well is None or self._in_well[0] != levels:
            self._in_well = levels, *levels.solve_quietly()
        return self._in_well[1]

    def _publish(self, **values: object) -> None:
        """Set read-only traits together, so that an observer of one finds the others current."""
        with super().hold_trait_notifications():
            for name, value in values.items():
                self.set_trait(name, value)

    def _found_exact(self) -> None:
        self.set_trait("exact", self._exact_search.found)
        self._revise()
