"""Nothing that a scenario is given goes unused, and what follows from one: ranges, and when its boundary is passed."""

import numpy as np
import pytest

import xgwp_widgets as xw
from xgwp_widgets.results.result import accuracy_of
from xgwp_widgets.scenarios.ranges import default_range

WELL = xw.Scenario(xw.Harmonic(4), xw.Packet(x0=1, width=0.5), 1)


def test_a_level_or_a_temperature_becomes_the_start():
    warm = 1 / np.tanh(1 / 0.8)
    for changes, energy in ({"level": 3}, 7), ({"temperature": 0.8}, warm), ({"level": 1, "shift": 1}, 5):
        made = xw.Scenario(WELL.potential, WELL.packet, 1, **changes)
        assert made == WELL.replace(**changes)
        assert made.propagate().energy[0] == pytest.approx(energy, abs=1e-3)
    assert WELL.replace(level=3).replace(packet=WELL.packet).initial_state() == WELL.packet
    assert WELL.replace(level=3, start="packet").initial_state() == WELL.packet


@pytest.mark.parametrize(
    ("scenario", "changes", "words"),
    [
        (WELL, {"shift": 1}, "shift needs start='level'"),
        (WELL, {"level": 1, "temperature": 1}, "choose between level and temperature"),
        (WELL.replace(level=1), {"x0": 2}, "x0 needs start='packet', got 'level'"),
        (WELL.replace(temperature=1), {"width": 2}, "width needs start='packet', got 'thermal'"),
    ],
)
def test_a_change_that_the_start_would_ignore_is_refused(scenario, changes, words):
    with pytest.raises(ValueError, match=words):
        scenario.replace(**changes)
    with pytest.raises(ValueError, match=words):
        xw.sweep(scenario, over={name: [value] for name, value in changes.items()})


def test_propagate_takes_any_change():
    run = WELL.propagate(t_final=np.pi, k=1, times=3)
    assert run.mean_x == pytest.approx([1, 0, -1], abs=1e-6)


def test_a_result_can_be_taken_up_again():
    nai = xw.PRESETS["nai"]
    model = xw.Simulation(nai.propagate(), basis_size=9)
    assert (model.mass, model.units, model["beta"], model.result.basis_size) == (nai.mass, nai.units, 4.08, 9)


@pytest.mark.parametrize("pulse", [xw.Laser(800, 1e12, 10, 30), xw.Pulse(0.1, 30, 10, frequency=2)])
def test_each_number_of_a_pulse_gets_a_slider_range_that_holds_it(pulse):
    driven = xw.Scenario(xw.Formula("x") * pulse, xw.Packet(), 60, units=xw.MOLECULAR)
    for name, value in driven.potential.parameters.items():
        low, high = default_range(driven, f"potential.{name}")
        assert low < value < high


def test_a_packet_in_the_plane_is_seen_to_pass_a_boundary():
    """At a speed of 2, the first 1% of a packet that stays about 1 wide is some 2.4 ahead of its centre."""
    run = xw.propagate(xw.Formula("y^2/2"), xw.Packet2D(px=2, width_x=1), 2, method="grid")
    assert accuracy_of(run).exit_time(high=4) == pytest.approx(0.8, abs=0.3)
    assert accuracy_of(run).exit_time(low=-4) is None
