"""The Explorer in a real JupyterLab."""

import csv
import io

import numpy as np
import pytest

import xgwp_widgets as xw

from .lab import ROOT

PANELS = "Density", "Fock populations", "Squeezing"


def test_the_notebook_fits_its_window_and_follows_each_slider_in_mid_drag(lab, browser):
    with lab.open(browser, notebook=ROOT / "notebooks" / "explorer.ipynb") as screen:
        screen.sees("error about 2e-3 with 20 states")
        screen.until(lambda: any(screen.curves("Squeezing")))
        box, panel = (screen.page.locator(name).first.bounding_box() for name in (".xw", ".jp-NotebookPanel"))
        assert box["y"] + box["height"] <= panel["y"] + panel["height"]
        for label, fraction, moving in (
            ("D", 0.4, 3),
            ("β", 0.3, 3),
            ("x₀", 0.15, 3),
            ("Basis size", 0.05, 2),
            ("a₁", 0.6, 2),
        ):
            screen.page.wait_for_timeout(700)
            before = {title: screen.curves(title) for title in PANELS[:moving]}
            screen.drag(label, fraction, release=False)
            screen.until(
                lambda before=before: all(screen.curves(title) != old for title, old in before.items())
            )
            screen.page.mouse.up()
        assert "NaN" not in screen.page.locator(".xw").first.inner_html()
        assert screen.errors == []


def test_the_browser_changes_no_value_that_code_has_set(screen):
    for name in "nai", "double_well", "mirror", "free", "h2", "squeezed", "oh", "i2_b", "eckart", "morse":
        screen.python(f"e.model.load({name!r})")
        screen.page.wait_for_timeout(700)
        assert (
            screen.python(f"print(e.model.scenario == xw.PRESETS[{name!r}], e.model.time == e.model.t_final)")
            == "True True"
        )
    screen.python(
        "for x0 in 20.123, 150.456, 21.789: e.model.packet.x0 = x0\ne.model.packet.amplitudes = [1, 0.123j]"
    )
    screen.page.wait_for_timeout(700)
    assert screen.python("print(e.model.packet.x0, e.model.packet.amplitudes)") == "21.789 ((1+0j), 0.123j)"
    screen.slider("D").locator(".noUi-handle").press("ArrowRight")
    screen.until(lambda: screen.python("print(e.model['D'])") == "10.1")


def test_a_typed_number_replaces_the_old_one_and_counts_without_enter(screen):
    keyboard = screen.page.keyboard
    screen.unfold()
    for label, typed, leave, value in ("x₀", "22,5", "Tab", 22.5), ("p₀", "−1", "Enter", -1):
        screen.slider(label).locator(".widget-readout").click()
        screen.until(lambda: screen.page.evaluate("getSelection().toString()"))
        keyboard.type(typed)
        keyboard.press(leave)
        name = label.replace("₀", "0")
        screen.until(
            lambda name=name, value=value: float(screen.python(f"print(e.model[{name!r}])")) == value
        )
    screen.slider("Width").locator(".widget-readout").click()
    keyboard.press("Tab")
    screen.page.wait_for_timeout(500)
    assert screen.python("print(e.model['width'] == 2**-0.5)") == "True"


def test_a_menu_keeps_its_keys_from_the_notebook(screen):
    screen.unfold()
    screen.page.get_by_title("Start from oscillator states").focus()
    screen.page.keyboard.press("ArrowDown")
    screen.slider("Level v").wait_for()
    screen.page.keyboard.press("a")
    screen.slider("T").wait_for()
    assert screen.page.locator(".jp-Cell").count() == 1


def test_a_wrong_or_unsolvable_picture_says_so_and_recovers(screen):
    screen.type_in("a₀", 0)
    screen.sees("amplitudes must not all be zero")
    screen.until(lambda: screen.page.locator(".xw-stale").count() == 4)
    screen.type_in("a₀", 1)
    screen.type_in("x₀", 45)
    screen.sees("holds only until")
    screen.sees("not trusted")
    screen.until(lambda: screen.python("print(e.model.exact and e.model.exact.packet.x0)") == "45.0")
    screen.page.get_by_text("Use the exact grid").click()
    screen.sees("on the grid")
    screen.sees("Sides of")
    screen.until(lambda: screen.page.locator(".xw-stale:visible").count() == 0)


def test_ticks_and_menus_keep_up_with_the_example(screen):
    screen.python("e.model.load('argon')")
    screen.page.get_by_title("Show the moving basis").click()
    ticks = screen.figure("Squeezing").locator(".tick text")
    screen.until(lambda: "0.3" in ticks.all_text_contents())
    screen.page.wait_for_timeout(800)
    screen.until(lambda: {"0.1", "0.2", "0.3", "0.4"} <= set(ticks.all_text_contents()))
    assert screen.page.locator(".xw select:visible").evaluate_all(
        "all => all.every(menu => menu.selectedIndex >= 0)"
    )


def test_play_runs_through_time(screen):
    screen.python("times = []; e.model.observe(lambda change: times.append(change.new), 'time')")
    screen.page.locator(".widget-play button").first.click()
    screen.until(lambda: screen.python("print(any(0 < t < 60 for t in times))") == "True")
    screen.until(lambda: screen.python("print(e.model.time)") == "70.0")


def click(screen, title, across, up):
    box = screen.figure(title).locator(".plotarea_background").bounding_box()
    screen.page.mouse.click(box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"])


def test_clicks_and_drags_on_the_panels_reach_the_model(screen):
    page, read = screen.page, lambda expression: float(screen.python(f"print({expression})"))
    screen.tab("Convergence")
    points = screen.figure("Error by basis size").locator(".dot")
    screen.until(lambda: points.count() > 10)
    points.last.click()
    screen.sees("with 128 states")
    screen.python("e.model.reset()")

    screen.tab("Space–time")
    screen.sees("classical path")
    page.wait_for_timeout(500)
    click(screen, "space and time", 0.305, 0.9)
    screen.until(lambda: read("e.model.time") == pytest.approx(0.305 * 70))

    screen.tab("Phase space")
    screen.figure("Wigner").locator(".dot").hover()
    start = screen.figure("Wigner").locator(".dot").bounding_box()
    page.mouse.down()
    page.mouse.move(start["x"] + 30, start["y"] - 40, steps=4)
    page.mouse.up()
    screen.until(lambda: read("e.model['x0']") > 25 and read("e.model['p0']") > 0.5)
    screen.python("e.model.reset()")

    screen.tab("Map")
    page.get_by_text("Draw the map", exact=True).click()
    screen.sees("Click a cell to load it")
    page.wait_for_timeout(500)
    click(screen, "converged", 4.5 / 11, 8.5 / 9)
    screen.until(lambda: (read("e.model['x0']"), read("e.model['D']")) == (40, 30))


def upload(screen, button, name, data):
    with screen.page.expect_file_chooser() as chooser:
        screen.page.get_by_text(button).first.click()
    chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": data})


def download(screen, act):
    with screen.page.expect_download() as started:
        act()
    return started.value.path().read_bytes()


def test_a_formula_and_a_table_get_moving_and_are_saved(screen):
    page = screen.page
    screen.tab("Your potential")
    screen.type_over(page.get_by_label("U(x, t) ="), "k x² + (")
    page.get_by_text("Use formula").click()
    screen.sees("the formula ends")
    screen.type_over(page.get_by_label("U(x, t) ="), "k x² + λ x⁴/100")
    page.get_by_label("U(x, t) =").press("Tab")
    page.locator(".widget-htmlmath mjx-container").wait_for()
    page.get_by_text("Use formula").click()
    screen.slider("λ").wait_for()
    screen.sees("Fock populations")

    x = np.arange(0.8, 4, 0.05)
    table = "R (Å);E (eV)\r\n" + "".join(
        f"{a:.2f};{5 * (1 - np.exp(2.6 - 2 * a)) ** 2:.6f}\r\n" for a in x
    ).replace(".", ",")
    screen.tab("Your potential")
    upload(screen, "Choose a file", "scan.csv", table.encode("cp1252"))
    screen.sees("Now enter the (reduced) mass in amu")
    screen.type_over(page.get_by_label("Mass (amu)"), "6,5")
    page.get_by_text("Use table").click()
    screen.sees("64 points from lines 2 to 65")

    screen.tab("Files")
    saved = download(screen, page.get_by_text("Save scenario").click)
    assert (xw.load(saved).mass, len(xw.load(saved).potential.x)) == (6.5, len(x))
    assert xw.load(download(screen, page.get_by_text("Save result").click)).mass == 6.5
    screen.python("e.model.load('nai')")
    upload(screen, "Open scenario", "broken.json", saved[:-40])
    screen.sees("is damaged")
    assert screen.python("print(e.model.scenario == xw.PRESETS['nai'])") == "True"
    upload(screen, "Open scenario", "good.json", saved)
    screen.until(lambda: screen.python("print(e.model.title)") == "scan.csv")


def test_a_panel_exports_as_png_svg_and_csv(screen):
    def export(label):
        return download(
            screen, lambda: screen.page.locator("select", has_text="Export…").select_option(label=label)
        )

    assert export("Density as PNG").startswith(b"\x89PNG")
    assert b"Gaussian" in export("Density as SVG")
    rows = list(csv.reader(io.StringIO(export("Density as CSV").decode("utf-8-sig"))))
    assert rows[0][:2] == ["x", "XGWP: |ψ|²"]
    assert max(float(row[1]) for row in rows[1:]) == pytest.approx(0.0334, abs=2e-4)


def test_a_typed_barrier_splits_the_packet_and_a_click_starts_from_a_level(screen):
    screen.tab("Your potential")
    screen.type_over(screen.page.get_by_label("U(x, t) ="), "V if |x| < a/2 else 0")
    screen.page.get_by_role("button", name="Use formula").click()
    screen.sees("The packet runs at the barrier")
    screen.sees("Sides of x = 0.5")
    screen.tab("Map")
    screen.page.get_by_role("button", name="Transmission against energy").click()
    screen.sees("top of the barrier")

    screen.python("e.model.load('box')")
    screen.tab("Levels")
    screen.sees("Level 5 has the energy 177.6529")
    label = screen.figure("Energy levels").locator("text.label", has_text="10: 597").bounding_box()
    screen.page.mouse.click(label["x"] - 150, label["y"] + label["height"] / 2)
    screen.sees("Level 10 has the energy 597.1111, and holds 100% of the packet")
    assert screen.errors == []
