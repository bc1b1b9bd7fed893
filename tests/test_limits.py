"""What a budget foresees from the pace of a task, on a clock that the test moves, and the limits on scales."""

import pytest

import xgwp_widgets as xw
from xgwp_widgets.base import limits


@pytest.fixture
def work(monkeypatch):
    """Does a task whose parts take these seconds, within 10. Returns how many were done."""
    elapsed = []
    monkeypatch.setattr(limits, "_clock", lambda: sum(elapsed))

    def do(parts):
        report = limits.Budget(xw.Limits(seconds=10)).pace("the task")
        for done, seconds in enumerate(parts):
            elapsed.append(seconds)
            try:
                report(done / len(parts))
            except xw.LimitError:
                return done
        return len(parts)

    return do


@pytest.mark.parametrize("before", [0, 1, 25])
def test_one_pause_is_not_taken_for_the_pace(work, before):
    assert work([0.01] * before + [0.4] + [0.01] * (399 - before)) == 400


def test_a_crawl_past_one_hard_place_is_not_taken_for_the_pace(work):
    assert work([0.001] * 100 + [0.3] * 4 + [0.001] * 296) == 400


def test_work_that_turns_slow_for_good_is_refused_well_before_the_limit(work):
    assert work([0.001] * 100 + [0.3] * 300) < 100 + 5 / 0.3


def test_slow_work_is_refused_within_a_second(work):
    assert work([0.1] * 400) < 10


def test_a_pause_that_passes_the_limit_is_refused_at_once(work):
    assert work([11, 0.01, 0.01]) == 0


@pytest.mark.parametrize("start", [xw.Packet(width=1e-80), xw.Packet2D(width_x=1e-80, width_y=1e-80)])
def test_scales_beyond_floating_point_are_refused_with_a_way_out(start):
    with pytest.raises(ValueError, match=r"1e-80.* energy scale of 5e\+159.*Choose units"):
        xw.propagate(xw.Harmonic(1), start, 1)
