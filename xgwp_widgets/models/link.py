"""What a view needs of a model, besides the traits that are the user's."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, replace

from traitlets import Bunch

from ..results.swarm import Swarm
from ..scenarios.names import start_numbers
from ..scenarios.scenario import Scenario
from ..system.packet import Packet2D
from ..system.potential import Potential
from .job import Job
from .simulation import Simulation


@dataclass(frozen=True)
class Link:
    """These stand apart from ``Simulation`` so that they are no part of its public names."""

    model: Simulation

    def watch(self, handler: Callable[[Bunch], None]) -> None:
        """Call ``handler`` once after each change has run its course. Given twice, it is kept once."""
        self.model.observe(handler, "_revision")

    def unwatch(self, handler: Callable[[Bunch], None]) -> None:
        with contextlib.suppress(KeyError, ValueError):
            self.model.unobserve(handler, "_revision")

    def watch_progress(self, handler: Callable[[Bunch], None], watching: bool = True) -> None:
        """Its changes are (what a solve in the background is doing, the share of that which is done)."""
        (self.model.observe if watching else self.model.unobserve)(handler, "_progress")

    @property
    def seconds_to_solve(self) -> float:
        return self.model._solving.seconds

    @property
    def lock(self) -> contextlib.AbstractContextManager[object]:
        """Held while the model changes."""
        return self.model._lock

    @property
    def loads(self) -> int:
        """Goes up whenever the potential or the packet is replaced as a whole."""
        return self.model._loads

    @property
    def loaded(self) -> Scenario:
        """What ``reset`` goes back to."""
        return self.model._loaded

    @property
    def baseline(self) -> Scenario:
        """What was loaded, but with the present potential and coordinate, which code may have replaced since."""
        potential, ranges = self.loaded_potential, self.model._live_ranges()
        return replace(self.loaded, potential=potential, coordinate=self.model.coordinate, ranges=ranges)

    @property
    def loaded_potential(self) -> Potential:
        """The potential before any slider moved."""
        return self.model.potential._base

    @property
    def in_plane(self) -> bool:
        return isinstance(self.model.packet._base, Packet2D)

    @property
    def start_numbers(self) -> tuple[str, ...]:
        return start_numbers(self.model.start, self.model.packet._base)

    @property
    def coarse(self) -> bool:
        """Whether the result is a first, coarse one, and a better one is on its way."""
        return self.model._solving.busy and self.model._solving.coarse

    @property
    def exact_out_of_reach(self) -> bool:
        return bool(self.model._exact_search.problem)

    @property
    def swarm(self) -> tuple[Swarm | None, str]:
        """The classical one, once it has been found, or else the reason why there is none."""
        return self.model._swarm_search.found, self.model._swarm_search.problem

    @property
    def start_warnings(self) -> list[str]:
        """Those on the levels that the run starts from."""
        found = self.model._in_well
        return [str(warning) for warning in found[2]] if found and self.model.start != "packet" else []

    @property
    def ranged(self) -> list[str]:
        """The full names of the numbers that were given a range, which are likely those that matter most."""
        return list(self.model._live_ranges())

    @property
    def inputs(self) -> dict[str, object]:
        """All that a run depends on, with each number under its full name. It is far quicker than ``scenario``."""
        return self.model._inputs()

    def full_name(self, name: str) -> str:
        return self.model._full_name(name)

    def slider_range(self, name: str) -> tuple[float, float]:
        return self.model._range(name)

    def take(self, scenario: Scenario) -> None:
        """Like ``load``, but ``reset`` still goes back to what was loaded before."""
        self.model._take(scenario)

    def job(self) -> Job:
        """For background work, which ``settle`` then finishes too."""
        return self.model._job()

    def stop_solving(self) -> None:
        self.model._stop()
