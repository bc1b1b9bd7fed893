"""What the presets in the plane say of themselves, against theory."""

import functools

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import xgwp_widgets as xw
from xgwp_widgets.models.verdict import verdict


@functools.cache
def solved(name, **changes):
    preset = xw.PRESETS[name].replace(**changes)
    return (preset.replace(tolerance=0.01) if preset.method == "grid" else preset).propagate()


def ball(run, t):
    """Newton's path from the packet's centre, as x and y."""
    packet, masses, h = run.packet, np.broadcast_to(run.mass, 2), 1e-5

    def rates(_, z):
        force = [
            run.potential(z[0] - a, y=z[1] - b) - run.potential(z[0] + a, y=z[1] + b)
            for a, b in h * np.eye(2)
        ]
        return [*(z[2:] / masses), *(np.array(force) / (2 * h))]

    start = [packet.x0, packet.y0, packet.px, packet.py]
    return solve_ivp(rates, (0, t[-1]), start, t_eval=t, rtol=1e-7, atol=1e-9).y[:2]


@pytest.mark.parametrize(("d", "px"), [(4, 3.5), (3, 3.5), (4, 4.5)])
def test_the_double_slit_is_dark_where_the_ways_differ_by_half_a_wavelength(d, px):
    """Far away the pattern is that of k_y = k sin θ, and the ways differ by d sin θ."""
    run, k_y = solved("double_slit", d=d, px=px), np.linspace(0, 1.5 * np.pi / d, 151)
    x, y = np.linspace(2, 8, 25)[:, None], np.linspace(-8, 8, 161)
    far = (abs(run.psi(x, y, 8 / px) @ np.exp(-1j * np.outer(y, k_y))) ** 2).sum(axis=0)
    assert k_y[far.argmin()] * d == pytest.approx(np.pi, rel=0.05)
    assert far.min() < far[0] / 100


def test_the_billiard_starts_as_a_ball_and_later_fills_the_table_with_speckle():
    run = solved("billiard", t_final=20)
    early = run.times < 1
    assert run.mean_x[early] == pytest.approx(-3 + 2.5 * run.times[early], abs=0.05)
    assert run.mean_y[early] == pytest.approx(1.5 * run.times[early], abs=0.05)
    x, y = np.linspace(-8, 8, 81)[:, None], np.linspace(-4, 4, 41)
    table = np.hypot(np.maximum(abs(x) - 4, 0), y) < 4
    density = run.density(x, y) * table
    quarters = [density[(i * x > 0) & (j * y > 0)].sum() / density.sum() for i in (-1, 1) for j in (-1, 1)]
    assert min(quarters) > 0.1
    # A sum of many waves with random phases has a density whose deviation equals its mean.
    assert density[table].std() / density[table].mean() == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize(("field", "force"), [(1, 0), (1, 0.3), (2, 0), (0.5, -0.2)])
def test_in_a_magnetic_field_the_packet_circles_and_drifts_and_its_width_comes_back(field, force):
    run = solved("magnetic", magnetic_field=field, E=force)
    t, drift = run.times, -1j * force / field
    velocity = -2j - 2j * field  # the momentum, less the vector potential at x = 4
    centre = 4 + drift * t + (velocity - drift) * (1 - np.exp(-1j * field * t)) / (1j * field)
    assert run.mean_x + 1j * run.mean_y == pytest.approx(centre, abs=1e-5)
    assert run.width_x == pytest.approx(
        np.hypot(np.cos(field * t / 2), np.sin(field * t / 2) / field), abs=1e-5
    )
    assert run.basis_size == (1, 1)


def test_two_oscillators_hand_over_their_swing_and_their_squeezing():
    run = solved("two_mode")
    rates = np.array([[0, 0, 1, 0], [0, 0, 0, 1], [-1, -0.2, 0, 0], [-0.2, -1, 0, 0]])
    flows = np.array([expm(rates * t) for t in run.times])[:, :2]
    widths = np.sqrt(flows**2 @ [0.4**2, 0.5, 1 / 0.8**2, 0.5])
    assert np.c_[run.mean_x, run.mean_y] == pytest.approx(4 * flows[..., 0], abs=1e-5)
    assert np.c_[run.width_x, run.width_y] == pytest.approx(widths, abs=1e-5)
    halfway, back = abs(run.times - np.pi / 0.2) < 2, run.times > 27
    assert abs(run.mean_x[halfway]).max() < 1 < 3.8 < abs(run.mean_y[halfway]).max()
    assert run.width_y[halfway].min() < 0.45 < 0.65 < run.width_x[halfway].min()
    assert abs(run.mean_x[back]).max() > 3.8
    assert run.basis_size == (1, 1)


@pytest.mark.parametrize(("changes", "gaussian"), [({}, False), ({"lambda": 0}, True)])
def test_henon_and_heiles_terms_entangle_the_packet_and_spoil_its_gaussian(changes, gaussian):
    run, x = solved("henon_heiles", **changes), np.linspace(-8, 8, 81)
    weights = run.density(x[:, None], x).ravel()
    weights, points = weights / weights.sum(), np.array(np.meshgrid(x, x, indexing="ij")).reshape(2, -1)
    away = points - (points @ weights)[:, None]
    fit = np.exp(-0.5 * (away * np.linalg.solve(away * weights @ away.T, away)).sum(axis=0))
    misfit = abs(weights - fit / fit.sum()).sum()
    assert (misfit < 0.01 and run.purity[-1] > 0.999) if gaussian else (misfit > 0.3 and run.purity[-1] < 0.6)


def chance_to_pass(height):
    """From the standing waves of x − y, whose mass is ½ and whose momentum is 2 ± 1/(2.4 √2)."""
    k = np.linspace(0.6, 3.4, 57)

    def rates(r, z):
        return np.r_[z[len(k) :], (height * np.exp(-(r**2)) - k**2) * z[: len(k)]]

    psi, slope = solve_ivp(rates, (5, -5), np.r_[k**0, 1j * k], rtol=1e-7).y[:, -1].reshape(2, -1)
    return np.average(4 / abs(psi + slope / (1j * k)) ** 2, weights=np.exp(-((2.4 * (k - 2)) ** 2)))


@pytest.mark.parametrize("height", [2, 4, 6])
def test_a_collisions_purity_follows_from_the_chances_to_pass_and_to_bounce(height):
    run, passes = solved("collision", V=height), chance_to_pass(height)
    assert run.probability(lambda x, y: x > y) == pytest.approx(passes, abs=0.01)
    assert run.purity[[0, -1]] == pytest.approx([1, passes**2 + (1 - passes) ** 2], abs=0.035)


def test_the_collision_as_it_opens_ends_with_a_purity_of_about_a_half():
    assert solved("collision").purity[-1] == pytest.approx(0.5, abs=0.03)


def test_both_morse_bonds_break_and_the_packet_grows_twentyfold():
    run = solved("two_morse")
    x, y = ball(run, run.times)
    assert (run.mean_x[-1], run.mean_y[-1]) == pytest.approx((x[-1], y[-1]), rel=0.03)
    assert min(np.diff(x)[-1], np.diff(y)[-1]) > 0
    assert run.probability(lambda x, y: (x > 60 + 3 / 0.02) & (y > 60 + 3 / 0.02)) > 0.99
    assert all(20 < width[-1] / width[0] < 25 for width in (run.width_x, run.width_y))


def test_each_morse_bond_alone_is_the_papers():
    x = np.linspace(10, 300, 30)
    pair, one = xw.PRESETS["two_morse"].potential, xw.PRESETS["morse"].potential
    assert pair(x, y=60) == pytest.approx(one(x))
    assert pair(60, y=x) == pytest.approx(one(x))


def test_chlorine_leaves_nocl_in_40_fs_and_the_no_bond_goes_on_vibrating():
    run = solved("nocl", t_final=2500)
    assert xw.PRESETS["nocl"].t_final * 0.0241888 == pytest.approx(40, abs=0.5)
    x, y = np.linspace(3.5, 7.5, 160)[:, None], np.linspace(1.7, 2.8, 32)
    kx, ky = (2 * np.pi * np.fft.fftfreq(own.size, own.flat[1] - own.flat[0]) for own in (x, y))
    kick = np.exp(-2.5j * run.potential(x, y=y))
    flight = np.exp(-2.5j * (kx[:, None] ** 2 / 29446.7 + ky**2 / 13610.9))
    psi = np.exp(-(((x - 4.315) / 0.16) ** 2) - ((y - 2.155) / 0.134) ** 2)
    for _ in range(1650 // 5):  # Strang's splitting
        psi = kick * np.fft.ifft2(flight * np.fft.fft2(kick * psi))
    reached = (x * abs(psi) ** 2).sum() / (abs(psi) ** 2).sum()
    assert np.interp(1650, run.times, run.mean_x) == pytest.approx(reached, abs=0.01)
    assert reached > 4.315 + 1
    t, y = run.times[late := run.times > 1500], run.mean_y[late]
    rising = np.diff(y) > 0
    turns = t[1:-1][rising[1:] != rising[:-1]]
    # Free NO has V = 0.6816 (y − 2.136)² near its bottom.
    assert np.diff(turns).mean() == pytest.approx(np.pi * np.sqrt(13610.9 / (2 * 0.6816)), rel=0.1)
    assert np.ptp(y) > 0.04


def test_at_the_conical_intersection_most_drops_and_what_changes_surface_has_a_node():
    run, x = solved("conical", t_final=2), np.linspace(-8, 8, 81)
    lower = run.adiabatic_populations[[0, -1], 0]
    # Landau and Zener's chance to stay diabatic is exp(−2π y²/(4 × speed)), and y has the variance ½.
    speed = np.sqrt(5**2 - 2**2)
    assert lower == pytest.approx([0, (1 + np.pi / (2 * speed)) ** -0.5], abs=0.04)
    on_axis, beside = (run.density(x, y, 2, curve="two").max() for y in (0, 1))
    assert on_axis < 1e-9 * beside


@pytest.mark.parametrize(
    ("name", "number", "end"),
    [("billiard", "potential.L", 0), ("two_morse", "packet.x0", 1), ("two_morse", "packet.y0", 1)],
)
def test_the_hardest_ends_of_the_ranges_are_converged(name, number, end):
    preset = xw.PRESETS[name]
    model = xw.Simulation(preset.replace(**{number: preset.ranges[number][end]}))
    assert verdict(model).level == "Converged"
