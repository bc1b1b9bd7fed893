from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import xgwp_widgets as xw
from xgwp_widgets.base import limits

SLOWEST_MACHINE = 5  # times as slow as the one that the limits were made for

# What --quick runs besides the doctests: about 100 processor seconds, which touch every layer.
# An entry is a file in this folder, or a file and the beginning of some tests' names.
QUICK_IN_FULL = (
    "physics/test_closed_forms.py",
    "physics/test_error_shares.py",
    "physics/test_lopsided.py",
    "physics/test_observables.py",
    "plots/test_meaning.py",
    "plots/test_scales.py",
    "test_unit_factors.py",
)
QUICK_IN_FIRST_CASE = (  # of each test that has several
    "io/test_reading.py",
    "io/test_released_results.py",
    "io/test_saving.py",
    "io/test_saving_plane.py",
    "models/test_simulation.py",
    "physics/test_coordinates.py",
    "physics/test_plane.py::test_a_driven_well",
    "physics/test_plane.py::test_the_adiabatic",
    "physics/test_sampled_pulses.py",
    "physics/test_starts.py",
    "physics/test_superpositions_and_outflow.py::test_any_function",
    "physics/test_superpositions_and_outflow.py::test_an_expectation",
    "physics/test_superpositions_and_outflow.py::test_what_escapes",
    "physics/test_swarm.py",
    "scenarios/test_scenario.py",
    "system/test_dimensions.py",
    "test_course.py::test_the_launcher",
    "test_handing_in.py::test_a_folder_of_answers",
    "test_opening.py::test_a_second_page",
    "test_project.py::test_imports",
    "views/test_first_screen.py",
    "views/test_pictures.py",
    "views/test_plane.py::test_the_",
)
QUICK = [entry.partition("::") for entry in QUICK_IN_FULL + QUICK_IN_FIRST_CASE]
HERE = Path(__file__).parent

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="run only a few tests of every layer")


def pytest_configure(config):
    for file, _, name in QUICK if config.getoption("quick") else ():
        if not (HERE / file).exists() or f"def {name}" not in (HERE / file).read_text("utf-8"):
            raise pytest.UsageError(f"--quick finds no test in {file} {name}: mend its list in {__file__}")


def pytest_ignore_collect(collection_path, config):
    """Importing the other files would take seconds."""
    if config.getoption("quick") and collection_path.match("test_*.py"):
        return all(collection_path != HERE / file for file, _, _ in QUICK) or None
    return None


def pytest_collection_modifyitems(config, items):
    if not config.getoption("quick"):
        return
    kept = {}
    for item in items:
        name = item.nodeid.removeprefix("tests/")
        if name.startswith(("xgwp_widgets/", *QUICK_IN_FULL)):
            kept[name] = item
        elif name.startswith(QUICK_IN_FIRST_CASE):
            kept.setdefault(name.partition("[")[0], item)
    items[:] = kept.values()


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
