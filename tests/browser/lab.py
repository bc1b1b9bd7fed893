"""A real JupyterLab on the loopback address, and the gestures of a user in it."""

import contextlib
import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import nbformat

ROOT = Path(__file__).parents[2]
EXPLORER = "import xgwp_widgets as xw\ne = xw.Explorer(); e"
FIGURES = ".bqplot svg.svg-figure"
KERNEL = "jupyterapp.shell.currentWidget.sessionContext.session.kernel"
#: Seconds after which a wait counts as a hang. It is no measure of speed, so it suits the slowest machine.
PATIENCE = 180
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

SLOW_LINK = """{
    const {send} = WebSocket.prototype, hear = Object.getOwnPropertyDescriptor(WebSocket.prototype, "onmessage");
    WebSocket.prototype.send = function (data) { setTimeout(() => this.readyState === 1 && send.call(this, data), DELAY); };
    Object.defineProperty(WebSocket.prototype, "onmessage", {
        set(handler) { hear.set.call(this, handler && (event => setTimeout(() => handler.call(this, event), DELAY))); },
    });
}"""


def find_chromium():
    names = os.environ.get("XGWP_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome"
    return next(filter(None, map(shutil.which, filter(None, names))), None)


@contextlib.contextmanager
def chromium():
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=1000 * PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET)
        yield browser
        browser.close()


@contextlib.contextmanager
def server(command, folder, options=("--no-browser",), host="127.0.0.1"):
    """Runs a Jupyter server command with settings of its own. Yields its port and its log file."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    home = Path(folder) / ".jupyter-home"
    settings = home / "lab" / "user-settings" / "@jupyterlab" / "apputils-extension"
    settings.mkdir(parents=True, exist_ok=True)
    (settings / "notification.jupyterlab-settings").write_text(
        '{"fetchNews": "false", "checkForUpdates": false}'
    )
    config = {
        "ServerApp": {"allow_root": True},
        "LabApp": {
            "expose_app_in_browser": True,
            "extension_manager": "readonly",
            "news_url": None,
            "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        },
    }
    (home / "jupyter_server_config.json").write_text(json.dumps(config))
    environment = os.environ | {"JUPYTER_CONFIG_DIR": str(home), "JUPYTER_RUNTIME_DIR": str(home / "run")}
    log = home / "server.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            [*command, *options, f"--port={port}"],
            cwd=folder,
            env=environment,
            stdout=output,
            stderr=output,
        )
    try:
        for _ in range(10 * PATIENCE):
            assert process.poll() is None, log.read_text()
            with socket.socket() as probe:
                if probe.connect_ex((host, port)) == 0:
                    break
            time.sleep(0.1)
        yield port, log
    finally:
        process.terminate()
        process.wait(30)


@contextlib.contextmanager
def jupyterlab(folder, python=sys.executable):
    token = secrets.token_hex(16)
    with server([python, "-m", "jupyterlab", f"--IdentityProvider.token={token}"], folder) as (port, log):
        yield Lab(Path(folder), f"http://127.0.0.1:{port}", token, log)


@contextlib.contextmanager
def served(folder, *options):
    """Runs ``xgwp-widgets serve``. Yields a function from a notebook's name and a query to its address."""
    token = secrets.token_hex(16)
    command = [sys.executable, "-m", "xgwp_widgets", "serve", f"--token={token}", *options]
    with server(command, folder) as (port, log):
        yield lambda name, query="": f"http://127.0.0.1:{port}/voila/render/{name}.ipynb?token={token}{query}"
        assert "xgwp_widgets/" not in log.read_text()  # as a traceback would have it


class Lab:
    def __init__(self, folder, address, token, log):
        self.folder, self.address, self.token, self.log = folder, address, token, log

    @contextlib.contextmanager
    def open(
        self, browser, *cells, notebook=None, size=(1366, 768), dark=False, round_trip=0, subshells=False
    ):
        """Runs these cells, or a copy of a notebook, in a window with its side bar closed.

        ``round_trip`` is a delay in milliseconds, as to a distant hub. With ``subshells``, widgets are
        answered in a thread of their own, as is the default in some releases of JupyterLab.
        """
        name = secrets.token_hex(4)
        path = self.folder / name / (Path(notebook).name if notebook else "test.ipynb")
        path.parent.mkdir()
        if notebook:
            shutil.copy(notebook, path)
        else:
            kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
            nbformat.write(
                nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)], metadata=kernel),
                path,
            )
        page = browser.new_page(viewport={"width": size[0], "height": size[1]})
        if round_trip:
            page.add_init_script(SLOW_LINK.replace("DELAY", str(round_trip / 2)))
        screen = Screen(page)
        try:
            page.goto(f"{self.address}/lab/workspaces/{name}/tree/{name}/{path.name}?token={self.token}")
            screen.wait_for_kernel()
            theme = f"JupyterLab {'Dark' if dark else 'Light'}"
            if page.evaluate("document.body.dataset.jpThemeName") != theme:
                screen.command("apputils:change-theme", {"theme": theme})
                page.wait_for_selector(f'body[data-jp-theme-name="{theme}"]', state="attached")
                page.wait_for_selector("#jupyterlab-splash", state="detached")
            page.evaluate("jupyterapp.shell.collapseLeft()")
            if subshells:
                page.evaluate(f"{KERNEL}.commsOverSubshells = 'perCommTarget'")
            screen.run_all()
            page.wait_for_selector(".jp-OutputArea .jupyter-widgets", state="attached")
            yield screen
        finally:
            with contextlib.suppress(Exception):
                page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
            page.close()


class Screen:
    def __init__(self, page):
        self.page, self.errors, self.stalled = page, [], False
        page.set_default_timeout(1000 * PATIENCE)
        page.on("pageerror", lambda error: self._hear(str(error)))

    def _hear(self, error):
        """anywidget complains of any page that stalls for 2 s while a script loads. Ours work all the same."""
        if error == "[anywidget] Failed to initialize model.":
            self.stalled = True
        else:
            self.errors.append(error)

    def command(self, name, arguments=None):
        self.page.evaluate(
            "([name, args]) => jupyterapp.commands.execute(name, args).then(() => 0)", [name, arguments or {}]
        )

    def wait_for_kernel(self):
        ready = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
        self.page.wait_for_function(ready)

    def run_all(self):
        self.wait_for_kernel()
        self.command("notebook:run-all-cells")

    def scroll_to(self, target):
        """JupyterLab lays out only the cells near the window, so this goes there from the top, as a reader does."""
        notebook = self.page.locator(".jp-WindowedPanel-outer")
        for top in [0, *range(0, 20_000, 300)] * 2:
            notebook.evaluate(f"e => {{ e.scrollTop = {top} }}")
            self.page.wait_for_timeout(300)
            if (
                target.is_visible()
                and 100 < target.bounding_box()["y"] < self.page.viewport_size["height"] - 250
            ):
                return
        raise AssertionError("it never came into view")

    def python(self, code):
        """What this code prints in the notebook's kernel."""
        script = """code => new Promise(done => {
            const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel;
            const request = kernel.requestExecute({code}); let text = "";
            request.onIOPub = m => { text += m.content.text ?? m.content.evalue ?? ""; };
            request.done.then(() => done(text)); })"""
        return self.page.evaluate(script, code).strip()

    def slider(self, label):
        return (
            self.page.locator(".widget-slider:visible")
            .filter(has=self.page.get_by_text(label, exact=True))
            .first
        )

    def unfold(self):
        self.page.get_by_role("button", name="More settings").click()
        self.slider("Marker").or_(self.page.get_by_text("Marker (")).first.wait_for()

    def drag(self, label, fraction, release=True):
        slider = self.slider(label)
        slider.scroll_into_view_if_needed()
        track = slider.locator(".noUi-base").bounding_box()
        slider.locator(".noUi-handle").hover()
        self.page.mouse.down()
        self.page.mouse.move(
            track["x"] + fraction * track["width"], track["y"] + track["height"] / 2, steps=5
        )
        if release:
            self.page.mouse.up()

    def type_in(self, label, value):
        """As the lessons say: click the number, type, and press Enter."""
        self.slider(label).locator(".widget-readout").click()
        self.page.keyboard.type(f"{value}\n")

    def type_over(self, box, keys):
        """With a click and real keys. Playwright's ``fill`` sends none, and so misses a box that takes none."""
        box.click()
        self.page.keyboard.press("Control+a")
        self.page.keyboard.type(keys)

    def tab(self, title):
        self.page.locator(".xw-tabs .lm-TabBar-tab", has_text=title).click()

    def example(self, title):
        """Choose it by its whole title, in the Explorer's chooser."""
        self.page.get_by_role("button", name="Examples", exact=True).click()
        self.page.get_by_role("dialog").get_by_role("button", name=title, exact=True).click()

    def figure(self, title):
        return (
            self.page.locator(".bqplot:visible")
            .filter(has=self.page.locator("text.label", has_text=title))
            .first
        )

    def curves(self, title):
        return (
            self.figure(title)
            .locator("path.line")
            .evaluate_all("paths => paths.map(p => p.getAttribute('d'))")
        )

    def until(self, condition, complaint=lambda: "the page never got there"):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, complaint()
            self.page.wait_for_timeout(50)

    def sees(self, words):
        self.page.get_by_text(words).locator("visible=true").first.wait_for()
