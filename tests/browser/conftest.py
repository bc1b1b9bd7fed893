import os

import pytest

from . import lab as tools


@pytest.fixture(scope="package")
def browser():
    """Not for the whole test run: while Playwright lives, its event loop counts as running in every other test."""
    if tools.find_chromium() is None:
        reason = "no Chromium on PATH: install it, or name it in XGWP_CHROMIUM"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    with tools.chromium() as running:
        yield running


@pytest.fixture(scope="package")
def lab(browser, tmp_path_factory):
    with tools.jupyterlab(tmp_path_factory.mktemp("lab")) as running:
        yield running
        assert "xgwp_widgets/" not in running.log.read_text()  # as a traceback would have it


@pytest.fixture(scope="package")
def notebook(lab, browser):
    with lab.open(browser, tools.EXPLORER) as opened:
        yield opened


@pytest.fixture
def screen(notebook):
    """A new Explorer. The window and kernel are shared, since starting them costs six times as much."""
    notebook.python("e.close()")
    notebook.command("notebook:clear-all-cell-outputs")
    notebook.errors.clear()
    notebook.run_all()
    notebook.sees("Converged")
    notebook.until(lambda: any(notebook.curves("Squeezing")))
    yield notebook
    assert notebook.errors == []
