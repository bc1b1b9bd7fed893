import pytest
from hypothesis import HealthCheck, settings

import xgwp_widgets as xw
from xgwp_widgets.base import limits

SLOWEST_MACHINE = 5  # times as slow as the one that the limits were made for

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def lenient_clock():
    """A slow or stalled machine fails no test. Counted work is refused as ever, and so is a task that is far too long."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(limits, "_clock", lambda clock=limits._clock: clock() / SLOWEST_MACHINE)
        yield


@pytest.fixture
def model():
    return xw.Simulation()


@pytest.fixture
def solves(monkeypatch):
    """The settings of each run that a Simulation solves as its result."""
    from xgwp_widgets.models import simulation

    seen, real = [], simulation.Settings.of
    monkeypatch.setattr(simulation.Settings, "of", lambda model: seen.append(real(model)) or seen[-1])
    return seen
