import pytest
from hypothesis import HealthCheck, settings

import xgwp_widgets as xw

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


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
