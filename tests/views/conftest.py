import pytest

import xgwp_widgets as xw


@pytest.fixture
def explorer():
    made = xw.Explorer()
    yield made
    made.close()


@pytest.fixture
def show():
    """Makes a panel, lets it settle, and closes it after the test."""
    panels = []

    def make(kind, model, *arguments):
        panels.append(kind(model, *arguments))
        model.settle()
        return panels[-1]

    yield make
    for panel in panels:
        panel.close()
