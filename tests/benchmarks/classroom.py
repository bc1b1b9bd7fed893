"""What a class costs on ``xgwp-widgets serve``."""

import tempfile
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import psutil

from ..browser.lab import Screen, chromium, served

STUDENTS = 30
PAGES = "explorer", "lesson_3_convergence", "lesson_9_nai_crossing"


def _spent():
    """The megabytes and the processor seconds of the server and its kernels. Shared memory counts once."""
    (server,) = (child for child in psutil.Process().children() if "serve" in child.cmdline())
    processes = [server, *server.children(recursive=True)]
    megabytes = sum(process.memory_full_info().pss for process in processes) / 1e6
    return megabytes, sum(sum(process.cpu_times()[:2]) for process in processes)


def all_at_once(page):
    """The pages are fetched and not drawn, since each student's own machine would do that."""

    def fetch(_):
        whole = b"widget-view" in urllib.request.urlopen(address(page)).read()
        return whole, time.perf_counter() - start

    with (
        tempfile.TemporaryDirectory() as folder,
        served(folder) as address,
        ThreadPoolExecutor(STUDENTS) as pool,
    ):
        (_, idle), start = _spent(), time.perf_counter()
        whole, waits = zip(*pool.map(fetch, range(STUDENTS)), strict=True)
        megabytes, seconds = _spent()
    print(
        f"{page}: {sum(whole)} of {STUDENTS} pages, after {min(waits):.0f} to {max(waits):.0f} s on "
        f"{psutil.cpu_count()} cores. {megabytes / 1e3:.1f} GB, {(seconds - idle) / STUDENTS:.1f} processor s each",
        flush=True,
    )


def one_student():
    with tempfile.TemporaryDirectory() as folder, served(folder) as address, chromium() as browser:
        screen = Screen(browser.new_page())
        screen.page.goto(address("explorer"))
        screen.page.wait_for_selector("[data-film=ready]", timeout=90_000)
        screen.page.wait_for_timeout(3000)
        (before, start), depths = _spent(), range(11, 21)
        for depth in depths:
            screen.type_in("D", depth)
            screen.page.wait_for_timeout(3000)
        after, end = _spent()
    print(
        f"A change with its film: {(end - start) / len(depths):.2f} processor s. Ten add {after - before:.0f} MB"
    )


def measure():
    one_student()
    for page in PAGES:
        all_at_once(page)
