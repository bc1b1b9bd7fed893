"""What a class costs on ``xgwp-widgets serve``."""

import tempfile
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import psutil

from ..browser.lab import Screen, chromium, served
from .peers import timed
from .solvers import yardstick

#: How many students open each page. The heaviest lesson is tried with a few, for its cost alone.
STUDENTS = {"explorer": 30, "lesson_3_convergence": 30, "lesson_9_nai_crossing": 4}


def _spent():
    """The megabytes and the processor seconds of the server and its kernels. Shared memory counts once."""
    (server,) = (child for child in psutil.Process().children() if "serve" in child.cmdline())
    processes = [server, *server.children(recursive=True)]
    megabytes = sum(process.memory_full_info().pss for process in processes) / 1e6
    return megabytes, sum(sum(process.cpu_times()[:2]) for process in processes)


def all_at_once(page, students):
    """The pages are fetched and not drawn, since each student's own machine would do that."""

    def fetch(_):
        whole = b"widget-view" in urllib.request.urlopen(address(page)).read()
        return whole, time.perf_counter() - start

    with (
        tempfile.TemporaryDirectory() as folder,
        served(folder) as address,
        ThreadPoolExecutor(students) as pool,
    ):
        (_, idle), start = _spent(), time.perf_counter()
        whole, waits = zip(*pool.map(fetch, range(students)), strict=True)
        megabytes, seconds = _spent()
    print(
        f"{page}: {sum(whole)} of {students} pages, after {min(waits):.0f} to {max(waits):.0f} s on "
        f"{psutil.cpu_count()} cores. {megabytes / 1e3:.1f} GB, {(seconds - idle) / students:.1f} processor s each",
        flush=True,
    )


def one_student():
    with tempfile.TemporaryDirectory() as folder, served(folder) as address, chromium() as browser:
        screen = Screen(browser.new_page())
        screen.page.goto(address("explorer"))
        screen.page.wait_for_selector("[data-film=ready]", timeout=90_000)
        screen.page.wait_for_timeout(3000)
        (before, start), depths = _spent(), range(11, 16)
        for depth in depths:
            screen.type_in("D", depth)
            screen.page.wait_for_timeout(5000)
        after, end = _spent()
    print(
        f"A change with its film: {(end - start) / len(depths):.2f} processor s. Five add {after - before:.0f} MB"
    )


def measure():
    print(f"One fitted-grid solve at 1e-6: {1e3 * timed(yardstick()):.0f} ms")
    one_student()
    for page, students in STUDENTS.items():
        all_at_once(page, students)
