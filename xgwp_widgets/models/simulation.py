"""The model that every control writes to and every panel draws."""

import contextlib
import threading
import weakref
from collections.abc import Iterator
from typing import Any

import traitlets

from ..core import checks
from ..core.inputs.packet import Packet
from ..core.inputs.settings import Settings
from ..core.limits import Budget, Limits
from ..core.runs.propagate import run
from ..core.runs.result import Result
from ..core.threads import one_thread
from ..core.units import SCALED
from ..presets import PRESETS
from ..scenarios.names import full_name
from ..scenarios.proposal import propose
from ..scenarios.ranges import default_range
from ..scenarios.scenario import FIELDS, Scenario, as_scenario, check_field, scenario_in
from .exact import ExactSearch
from .job import Job, message
from .parts import BadValue, Checked, Model, PacketModel, PotentialModel

_TIMES = 101
_WORDS_ONLY = ("ranges", "title", "note", "boundary")


def _field(name: str) -> Checked:
    return Checked(check_field, getattr(PRESETS["morse"], name))


def _scenario(potential: Any, packet: Any, t_final: Any, keywords: dict[str, Any]) -> Scenario:
    """Whatever is not given comes from the paper's Morse example, a preset, or a proposal for the potential."""
    if potential is None or isinstance(potential, str):
        potential = PRESETS[checks.choice("the preset", potential or "morse", PRESETS)]
    if scenario_in(potential) is None and (packet is None or t_final is None):
        units = keywords.get("units") or getattr(potential, "units", None) or SCALED
        if not units._scaled and "mass" not in keywords:
            raise ValueError(f"mass must be given, in {units.symbol('mass')}, for a curve in real units")
        potential = propose(potential, keywords.get("mass", 1.0), units)
        keywords = keywords | ({} if packet is None else {"note": ""})
    return as_scenario(potential, packet, t_final, keywords)


class Simulation(Model):
    """A scenario that solves itself again whenever one of its traits changes.

    It takes the arguments of ``Scenario``, or a scenario, a result or a preset's name in place of the
    first three.
    With no arguments it is the paper's Morse example, and with a potential alone it proposes the rest.

    ``result`` is current when an assignment returns. A value that is wrong in itself raises. A combination
    that cannot be solved sets ``problem`` to a message and leaves the last good ``result``.

    >>> model = Simulation()
    >>> model.packet.x0 = 45
    >>> bool(model.result.error[-1] > 0.05)
    True
    """

    potential = Checked(
        lambda _, value: value if isinstance(value, PotentialModel) else PotentialModel(value)
    )
    packet = Checked(lambda _, value: value if isinstance(value, PacketModel) else PacketModel(value))
    t_final, mass, units = _field("t_final"), _field("mass"), _field("units")
    basis_size, method, elements = _field("basis_size"), _field("method"), _field("elements")
    taylor_order, tolerance = _field("taylor_order"), _field("tolerance")
    start = _field("start")
    level = _field("level")
    temperature = _field("temperature")
    shift = _field("shift")
    well, near = _field("well"), _field("near")
    ranges, title, note, boundary = _field("ranges"), _field("title"), _field("note"), _field("boundary")
    #: Tight, so that no setting freezes the page. The exact answer may take five times as long.
    limits = Checked(
        lambda name, value: checks.instance(name, value, Limits), Limits(seconds=4, megabytes=150)
    )
    #: The moment on show. It stays at the end when t_final changes, if it was there.
    time = Checked(checks.real, 0.0)
    #: Whether to find ``exact`` once the settings rest.
    show_exact = traitlets.Bool(True)

    result: Any = traitlets.Instance(Result, allow_none=True, read_only=True)
    #: The grid's answer for the present settings, or None while there is none.
    exact: Any = traitlets.Instance(Result, allow_none=True, read_only=True)
    problem = traitlets.Unicode(read_only=True)
    #: Goes up once after each change has run its course. Views observe this alone.
    _revision = traitlets.Int(read_only=True)

    def __init__(
        self, potential: Any = None, packet: Any = None, t_final: float | None = None, **keywords: Any
    ) -> None:
        self._lock, self._held, self._setups = threading.RLock(), 1, 0
        self._jobs: weakref.WeakSet[Job] = weakref.WeakSet()
        self._search = ExactSearch(self._job(), self._found_exact)
        self._key: Any = None
        self._shown: Any = None
        self._start: tuple[Any, Any] = None, None
        self._gaussian: Result | None = None
        self._end: float | None = None
        own = {name: keywords.pop(name) for name in ("limits", "show_exact", "time") if name in keywords}
        scenario = _scenario(potential, packet, t_final, keywords)
        super().__init__()
        self.observe(self._watch_part, ["potential", "packet"])
        self.observe(self._changed, ["potential", "packet", *FIELDS, "limits", "show_exact", "time"])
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
        """Take over a scenario, or the preset of this name, with one solve. ``reset`` comes back to it."""
        if isinstance(scenario, str):
            scenario = PRESETS[checks.choice("the preset", scenario, PRESETS)]
        self._loaded = checks.instance("scenario", scenario, Scenario)
        self._take(scenario)

    def _take(self, scenario: Scenario) -> None:
        with self.hold_trait_notifications():
            for name in ("potential", "packet", *FIELDS):
                setattr(self, name, getattr(scenario, name))
            self.time = self._end = scenario.t_final

    def reset(self) -> None:
        self.load(self._loaded)

    def __getitem__(self, name: str) -> Any:
        """A number by its name: ``model["D"]``, ``model["x0"]`` or ``model["t_final"]``."""
        return getattr(*self._owner(name))

    def __setitem__(self, name: str, value: Any) -> None:
        setattr(*self._owner(name), value)

    def settle(self) -> None:
        """Finish now what would be done in the background, such as ``exact``. A script needs this."""
        while sum(job.finish() for job in list(self._jobs)):
            pass

    @contextlib.contextmanager
    def hold_trait_notifications(self) -> Iterator[None]:
        """Make several changes, to the potential and the packet too, with one solve at the end."""
        self._held += 1
        try:
            with super().hold_trait_notifications():
                yield
        finally:
            self._held -= 1
            self._changed()

    # What follows is for the views.

    def _job(self) -> Job:
        self._jobs.add(job := Job(self._lock))
        return job

    def _full_name(self, name: str) -> str:
        return full_name(name, self.potential._traits_by_name)

    def _owner(self, name: str) -> tuple[Any, str]:
        part, _, own = self._full_name(name).rpartition(".")
        if part == "potential":
            return self.potential, self.potential._traits_by_name[own]
        return self.packet if part else self, own

    def _range(self, name: str) -> tuple[float, float]:
        name = self._full_name(name)
        given = {self._full_name(key): ends for key, ends in self._live_ranges().items()}
        return given.get(name) or default_range(
            self._with(Packet(self.packet.x0, self.packet.p0, self.packet.width)), name
        )

    @property
    def _heller(self) -> Result | None:
        """The result with the residual neglected. None where the classical path cannot be followed."""
        if self._gaussian is None and self.result is not None:
            with contextlib.suppress(ValueError):
                settings = Settings(method="gwp", tolerance=self.result._settings.tolerance)
                self._gaussian = run(
                    self.result._problem, settings, 2, Budget(self.limits), self.result._path
                )
        return self._gaussian

    def _live_ranges(self) -> dict[str, Any]:
        """Without those of a potential that has since been replaced."""
        live = {}
        for name, ends in self.ranges.items():
            with contextlib.suppress(ValueError):
                live[self._full_name(name)] = ends
        return live

    def _with(self, packet: Any) -> Scenario:
        fields = {name: getattr(self, name) for name in FIELDS}
        fields["ranges"] = self._live_ranges()
        return Scenario(self.potential._value, packet, **fields)

    @traitlets.validate("time")
    def _within_run(self, proposal: Any) -> float:
        if not 0 <= proposal.value <= self.t_final and not (self._held and proposal.value == self._end):
            raise BadValue(f"time must be between 0 and t_final = {self.t_final:g}, got {proposal.value:g}")
        return float(proposal.value)

    def _watch_part(self, change: Any) -> None:
        if isinstance(change.old, Model):
            with contextlib.suppress(KeyError, ValueError):
                change.old.unobserve(self._changed)
        change.new.observe(self._changed)
        self._setups += 1

    def _changed(self, _: Any = None) -> None:
        with self._lock, one_thread:
            if self._held:
                return
            self._held += 1
            try:
                self.time = self.t_final if self.time == self._end else min(self.time, self.t_final)
                self._end = self.t_final
                # An observer of the result may itself change a setting.
                while (key := self._inputs()) != self._key:
                    self._key = key
                    self._solve()
                if self.show_exact and not self.problem:
                    self._search.start(self.result, Limits(5 * self.limits.seconds, self.limits.megabytes))
                else:
                    self._search.stop()
            except KeyboardInterrupt:
                self._key = None
                self.set_trait("problem", "Interrupted. Change any setting to solve again.")
                raise
            finally:
                self._held -= 1
                words = [getattr(self, name) for name in _WORDS_ONLY]
                shown = self._key, self._setups, self.time, self.show_exact, words
                if shown != self._shown:
                    self._shown = shown
                    self._revise()

    def _revise(self) -> None:
        self.set_trait("_revision", self._revision + 1)

    def _inputs(self) -> tuple[Any, ...]:
        parts = self.potential._value, self.packet._base, tuple(self.packet.trait_values().values())
        return *parts, self.limits, *(getattr(self, name) for name in FIELDS if name not in _WORDS_ONLY)

    def _solve(self) -> None:
        self._search.stop()
        try:
            scenario = self.scenario
            if scenario.start != "packet" and self._start[0] != scenario._well_key:
                self._start = scenario._well_key, scenario._in_well()
            problem = scenario._problem(scenario._placed(self._start[1]))
            path = self.result._path if self.result and self.result.method != "grid" else None
            result = run(problem, Settings.of(self), _TIMES, Budget(self.limits), path)
            result.trusted_until  # noqa: B018 - so that a failure of the estimate is a problem, too
        except Exception as error:  # a user's function may raise anything
            self._publish(exact=None, problem=message(error))
        else:
            self._gaussian = None
            self._search.follow(result)
            self._publish(result=result, exact=self._search.found, problem="")

    def _publish(self, **values: Any) -> None:
        """Set read-only traits together, so that an observer of one finds the others current."""
        with super().hold_trait_notifications():
            for name, value in values.items():
                self.set_trait(name, value)

    def _found_exact(self) -> None:
        self.set_trait("exact", self._search.found)
        self._revise()
