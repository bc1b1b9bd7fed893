"""A class on ``xgwp-widgets serve``: nothing is shared, lost, left running or left dead."""

import asyncio
import json
import re
import sys
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.error import HTTPError

import pytest

from xgwp_widgets import server as server_module

from .lab import FIGURES, PATIENCE, ROOT, Screen, served, server
from .test_explorer import download

LESSON = "lesson_7_barriers_and_boxes"
# The page stalls just as the first of our scripts begins to load, as a slow laptop's may.
PAUSE = """{
    const make = URL.createObjectURL;
    URL.createObjectURL = (blob) => {
        if (blob.type.includes("javascript") && !window.paused) {
            window.paused = true;
            setTimeout(() => { for (const end = performance.now() + 2500; performance.now() < end; ); });
        }
        return make(blob);
    };
}"""


@pytest.fixture
def new_tab(browser):
    """Opens an address in a browser of its own, as another student would."""
    pages = []

    def open_at(address, script=""):
        pages.append(page := browser.new_page())
        page.add_init_script(script)
        screen = Screen(page)
        page.goto(address)
        return screen

    yield open_at
    for page in pages:
        page.close()


@pytest.fixture
def patient_kernels(tmp_path, monkeypatch):
    """They never give up waiting for the page's script, so a click counts only if that works."""
    script, mark = tmp_path / "startup.py", tmp_path / "patient"
    script.write_text(
        f"import xgwp_widgets.views.page as page; page._LONGEST_WAIT *= {PATIENCE}; open({str(mark)!r}, 'w').close()"
    )
    monkeypatch.setenv("PYTHONSTARTUP", str(script))
    yield
    assert mark.exists()


def soon(condition):
    """Whether it comes true in time."""
    return any(condition() or time.sleep(0.2) for _ in range(5 * PATIENCE))


def tunnelling(screen):
    screen.page.wait_for_selector(FIGURES)
    return screen.page.locator(".xw-exercise", has_text="ends up beyond the barrier")


def kernel_of(address, html):
    """The address at which the server tells of a page's kernel."""
    kernel = re.search(r'"kernelId": "([-\w]+)"', html)[1]
    return re.sub(r"voila/render/[^?]*", f"api/kernels/{kernel}", address)


def runs(kernel):
    try:
        return urllib.request.urlopen(kernel).status == 200
    except HTTPError as error:
        assert error.code == 404
        return False


@pytest.mark.usefixtures("patient_kernels")
def test_a_lesson_works_after_a_pause_in_loading_and_a_page_that_is_left_ends_its_kernel(new_tab, tmp_path):
    with served(tmp_path) as address:
        screen = new_tab(address("index"), PAUSE)
        page = screen.page
        page.get_by_role("link", name="7. Barriers").click()
        exercise = tunnelling(screen)
        screen.until(lambda: screen.stalled)
        screen.type_over(page.get_by_label("Your name").first, "Student A")
        screen.type_over(exercise.get_by_role("textbox"), "1/5")
        exercise.get_by_text("Check").click()
        exercise.get_by_text("Right").wait_for()
        page.wait_for_selector("[data-film=ready]")

        screen.type_over(page.locator(".xw-exercise", has_text="How many times").get_by_role("textbox"), "9")
        handed_in = json.loads(download(screen, page.get_by_text("Download my answers").last.click))
        assert handed_in["student"] == "Student A"
        page.get_by_text(re.compile("not checked earns nothing.*How many times higher", re.S)).wait_for()
        with page.expect_download() as report:
            page.get_by_text("Download my report").first.click()
        assert report.value.suggested_filename == "lesson_7_Student_A_report.html"
        assert report.value.path().read_text("utf-8").count("<img") == 5
        assert page.get_by_text("xgwp_widgets").count() == 0

        kernel = kernel_of(address(LESSON), page.content())
        assert runs(kernel)
        page.reload()
        exercise.get_by_text("Right").wait_for()
        screen.until(lambda: not runs(kernel))
        assert screen.errors == []


def test_preheated_kernels_share_no_answers_and_follow_links(new_tab, tmp_path):
    only_two = f"--VoilaKernelManager.preheat_denylist=^(?!.*/({LESSON}|explorer).ipynb)"
    with served(tmp_path, "--preheat_kernel=True", only_two) as address:
        log = tmp_path / ".jupyter-home" / "server.log"
        assert soon(lambda: log.read_text().count("is filled") == 2)
        first = new_tab(address(LESSON))
        exercise = tunnelling(first)
        first.type_over(first.page.get_by_label("Your name").first, "Student A")
        first.type_over(exercise.get_by_role("textbox"), "1/5\n")
        first.until(lambda: "1/5" in first.page.evaluate("JSON.stringify(sessionStorage)"))
        assert list((ROOT / "notebooks").glob("*.json")) == []

        second = new_tab(address(LESSON))
        assert tunnelling(second).get_by_role("textbox").input_value() == ""
        assert second.page.get_by_label("Your name").first.input_value() == ""

        linked = new_tab(address("explorer", "&preset=barrier&V=2.5e+0&redirects=1&utm_source=mail"))
        linked.until(lambda: linked.page.get_by_text("on the grid").count())
        assert float(linked.slider("V").locator(".widget-readout").inner_text()) == 2.5
        assert linked.page.locator(".xw-error").count() == 0
        assert log.read_text().count("Using pre-heated kernel") == 3


def test_a_page_that_is_left_before_it_connects_loses_its_kernel_too(tmp_path):
    code = "from xgwp_widgets import launcher, server; server._LONGEST_LOAD = 4; launcher.main()"
    command = [sys.executable, "-c", code, "serve", "--token=t", "--MappingKernelManager.cull_interval=1"]
    with server(command, tmp_path) as (port, log):
        address = f"http://127.0.0.1:{port}/voila/render/index.ipynb?token=t"
        kernel = kernel_of(address, urllib.request.urlopen(address).read().decode())
        if server_module._UNIX_SOCKETS:
            assert list(Path(re.search(r"connection files in (\S+)\.", log.read_text())[1]).glob("*-ipc-*"))
        assert soon(lambda: not runs(kernel)), log.read_text()


def test_a_busy_server_loses_none_of_a_kernels_messages(tmp_path):
    """A lesson's widgets, asked for one by one, answer with about this many. None is read until all are sent."""
    count = 3000

    async def received():
        kernels = server_module.Kernels(connection_dir=str(tmp_path), root_dir=str(tmp_path))
        kernel = kernels.get_kernel(await kernels.start_kernel())
        client = kernel.client(context=kernel.context)
        client.start_channels()
        try:
            await client.wait_for_ready(PATIENCE)
            await client.execute(f"for k in range({count}): display('x' * 5000)", reply=True)
            kinds = []
            while "error" not in kinds:  # which marks the end, and is asked for until one gets through
                await client.execute("1 / 0", stop_on_error=False, reply=True)
                while await client.iopub_channel.msg_ready():
                    kinds.append((await client.get_iopub_msg())["msg_type"])
            return kinds
        finally:
            client.stop_channels()
            await kernels.shutdown_all(now=True)

    with ThreadPoolExecutor() as thread:  # Playwright runs a loop in this one
        assert thread.submit(asyncio.run, received()).result().count("display_data") == count
