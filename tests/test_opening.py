"""What makes a served page quick to open: work that is done once for all pages, and imports that are never made."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import nbformat
import pytest
from jinja2 import Environment
from nbconvert import HTMLExporter

from xgwp_widgets import forking, server

from .browser import lab

on_linux = pytest.mark.skipif(not server._FORKS, reason="kernels are forked only on Linux")


def printed(code):
    return json.loads(subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()[-1])


def family(pid):
    """The living children of a process."""
    found = set()
    for status in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):
            state, parent = status.read_text().rpartition(")")[2].split()[:2]
            if int(parent) == pid and state != "Z":
                found.add(int(status.parent.name))
    return found


def ends(pid):
    """Whether it does within a minute."""
    for _ in range(600):
        try:
            if Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z":
                return True
        except (FileNotFoundError, ProcessLookupError):
            return True
        time.sleep(0.1)
    return False


@pytest.fixture
def serving(tmp_path):
    """The ids of a web server and of its fork server, and a function that opens the Explorer with a query."""
    others = family(os.getpid())
    command = [sys.executable, "-m", "xgwp_widgets", "serve", "--token=t"]
    with lab.server(command, tmp_path) as (port, _):

        def opens(query=""):
            address = f"http://127.0.0.1:{port}/voila/render/explorer.ipynb?token=t{query}"
            return b"widget-view" in urllib.request.urlopen(address).read()

        (web,) = family(os.getpid()) - others
        (forks,) = family(web)
        yield web, forks, opens


def test_the_web_server_loads_no_physics():
    loaded = printed("import json, sys, xgwp_widgets.server; print(json.dumps([*sys.modules]))")
    assert {"numpy", "scipy", "pandas"}.isdisjoint(loaded)


def test_loading_a_name_leaves_the_garbage_collector_as_it_was():
    code = """import gc, json, xgwp_widgets as xw
xw.Limits; on = gc.isenabled()
gc.disable(); xw.Units
print(json.dumps([on, gc.isenabled()]))"""
    assert printed(code) == [True, False]


def test_the_fork_server_imports_all_that_an_explorer_needs_and_makes_nothing_that_kernels_would_share():
    code = f"""import importlib, json, sys, threading
for module in {forking.MODULES}:
    importlib.import_module(module)
import ipywidgets, xgwp_widgets as xw
shared = len(ipywidgets.widgets.widget._instances), threading.active_count()
before = set(sys.modules)
xw.Explorer()
print(json.dumps([shared, [*before], sorted(set(sys.modules) - before)]))"""
    shared, before, later = printed(code)
    assert shared == [0, 1]
    assert [name for name in later if name.partition(".")[0] not in sys.stdlib_module_names] == []
    assert {"sympy", "matplotlib", "scipy.optimize", "scipy.interpolate", "scipy.stats"}.isdisjoint(before)


def test_a_second_page_compiles_no_template(monkeypatch):
    def render():
        exporter = HTMLExporter(preprocessors=[server._CompiledTemplates], template_name="basic")
        return exporter.from_notebook_node(nbformat.v4.new_notebook())[0]

    first = render()
    monkeypatch.delattr(Environment, "compile")
    assert render() == first


@on_linux
def test_kernels_are_forks_that_end_with_a_server_that_is_killed(serving):
    web, forks, opens = serving
    assert opens()
    assert opens("&preset=barrier")
    assert (family(web), len(kernels := family(forks))) == ({forks}, 2)
    os.kill(web, signal.SIGKILL)
    assert all(map(ends, {forks, *kernels}))


@on_linux
def test_pages_open_in_the_usual_way_once_the_fork_server_has_ended(serving):
    web, forks, opens = serving
    assert opens()
    (kernel,) = family(forks)
    os.kill(forks, signal.SIGKILL)
    assert ends(kernel)
    assert opens()
    assert family(web)


@on_linux
def test_another_pythons_kernel_is_not_forked(tmp_path):
    forks = forking.ForkServer(str(tmp_path))
    with forks._process:
        assert forks.fork(["/another/python", "-m", "ipykernel_launcher"], {}, str(tmp_path)) is None
