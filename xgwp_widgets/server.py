"""Voilà, made fit for a class: it asks for a token, opens on the Explorer, and ends the kernels that nobody uses."""

import atexit
import contextlib
import html
import os
import sys
import tempfile
import threading
import webbrowser
from collections import Counter
from pathlib import Path
from typing import Any, ClassVar
from urllib.parse import urlencode

from jinja2.bccache import Bucket, BytecodeCache
from jupyter_client.provisioning import LocalProvisioner
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager, ServerKernelManager
from nbconvert.preprocessors import Preprocessor
from tornado.web import RedirectHandler
from traitlets import default
from voila.app import Voila
from voila.tornado.handler import TornadoVoilaHandler

from .forking import ForkServer

_LONGEST_LOAD = 180  # seconds from a page's last cell until it connects to its kernel
# Kernels that start together can take each other's TCP ports, and the loser's page then loads for ever. Unix sockets
# have no such race, but their paths must be short.
_UNIX_SOCKETS = sys.platform == "linux" and len(tempfile.gettempdir()) <= 40
# Windows cannot fork, and the system libraries of macOS do not survive it.
_FORKS = sys.platform == "linux"
# The package computes on one thread. BLAS would start one for each processor, and each spins for a while.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"), "1")
_DEFAULTS = (
    f"--KernelManager.transport={'ipc' if _UNIX_SOCKETS else 'tcp'}",
    f"--VoilaConfiguration.multi_kernel_manager_class={__name__}.Kernels",
    # A page that is left says so. One that crashes or loses its network does not, and gets 20 minutes to come back.
    "--MappingKernelManager.cull_idle_timeout=1200",
    "--MappingKernelManager.cull_interval=30",
    # When a whole class opens a page at once, Voilà's own 4 s and 60 s run out, and every page comes without widgets.
    "--VoilaExecutor.iopub_timeout=600",
    "--VoilaExecutor.startup_timeout=600",
)


class ForkingManager(ServerKernelManager):
    """Forks its kernel, unless the kernel's specification has a command, an environment or a provisioner of its own."""

    fork_server: ClassVar[ForkServer | None] = None

    async def _async_launch_kernel(self, kernel_cmd: list[str], **options: Any) -> None:
        local, forks = self.provisioner, self.fork_server
        if forks and type(local) is LocalProvisioner and self.kernel_spec and not self.kernel_spec.env:
            fork: Any = forks.fork(kernel_cmd, options["env"], options["cwd"])
            if fork:
                local.process, local.pid, local.pgid = fork, fork.pid, fork.pid
                return
        await super()._async_launch_kernel(kernel_cmd, **options)


class Kernels(AsyncMappingKernelManager):
    """Ends a kernel by the time for which no page has been connected to it.

    Jupyter counts from its last message, and would end that of a student who was only reading when the network blinked.
    """

    def __init__(self, **traits: Any) -> None:
        super().__init__(**traits)
        self._claimed: set[str] = set()
        self._seconds_alone: Counter[str] = Counter()
        # A page that has waited 4 s for its widgets asks for them one by one. ZeroMQ would drop the answers that
        # overflow its queue while the server is busy, and the page would stay blank.
        self.context.rcvhwm = 0  # no limit

    @default("kernel_manager_class")
    def _default_kernel_manager_class(self) -> str:
        return f"{__name__}.{ForkingManager.__name__}"

    def notify_connect(self, kernel_id: str) -> None:
        self._claimed.add(kernel_id)
        super().notify_connect(kernel_id)

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        """A preheated kernel comes here only once it is given to a page, so its time in the pool does not count."""
        kernel, claimed = self.kernel_model(kernel_id), kernel_id in self._claimed
        if kernel["connections"] or kernel["execution_state"] != "idle":
            self._seconds_alone[kernel_id] = 0
            # This ends it only if an option such as cull_connected asks.
            await super().cull_kernel_if_idle(kernel_id)
        elif self._seconds_alone[kernel_id] < (self.cull_idle_timeout if claimed else _LONGEST_LOAD):
            self._seconds_alone[kernel_id] += self.cull_interval
        else:  # if it was never claimed, its page was left while it loaded
            await self.shutdown_kernel(kernel_id)


class _CompiledTemplates(Preprocessor, BytecodeCache):
    """Voilà would compile its templates afresh for each page, in that page's own exporter.

    A preprocessor is the part of an exporter that can be configured, so this is one. It changes no notebook.
    """

    _compiled: ClassVar[dict[str, bytes]] = {}

    def preprocess(self, nb: Any, resources: Any) -> tuple[Any, Any]:
        exporter: Any = self.parent
        exporter.environment.bytecode_cache = self
        return nb, resources

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(self._compiled.get(bucket.key, b""))

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._compiled[bucket.key] = bucket.bytecode_to_string()


class _PageHandler(TornadoVoilaHandler):
    async def get(self, path: str | None = None) -> None:
        """Reading the XSRF token sets its cookie. Without that, a page's request to end its kernel is refused."""
        _ = self.xsrf_token
        await super().get(path)


class Server(Voila):
    """Voilà itself knows no --ip, and opens the browser without its token, so on a login page."""

    aliases: ClassVar = {**Voila.aliases, "ip": "Voila.ip", "browser": "Voila.browser"}

    def start(self) -> None:
        os.environ.update(_ONE_THREAD)
        ForkingManager.fork_server = ForkServer(self.root_dir) if _FORKS else None
        self.config.VoilaExporter.setdefault("preprocessors", [_CompiledTemplates])
        super().start()

    def init_handlers(self) -> list[tuple[object, ...]]:
        """The bare address leads to the Explorer, with its query, and not to a list of files."""
        explorer = {"url": f"{self.base_url}voila/render/explorer.ipynb", "permanent": False}
        handlers = [
            (pattern, _PageHandler if handler is TornadoVoilaHandler else handler, *options)
            for pattern, handler, *options in super().init_handlers()
        ]
        return [(self.server_url, RedirectHandler, explorer), *handlers]

    def launch_browser(self) -> None:
        host = (
            "localhost" if self.ip in ("", "0.0.0.0", "::") else f"[{self.ip}]" if ":" in self.ip else self.ip
        )
        query = urlencode({"token": self.identity_provider.token})
        _open_in_browser(f"http://{host}:{self.port}{self.server_url or self.base_url}?{query}", self.browser)


def _open_in_browser(address: str, browser: str) -> None:
    """Through a file that only this user can read, since anyone can read a command line."""
    with tempfile.NamedTemporaryFile("w", suffix=".html", delete=False, encoding="utf-8") as page:
        page.write(f'<meta http-equiv="refresh" content="0;url={html.escape(address)}">')
    atexit.register(Path(page.name).unlink, missing_ok=True)
    with contextlib.suppress(webbrowser.Error):  # the log has the address
        threading.Thread(
            target=webbrowser.get(browser or None).open, args=(Path(page.name).as_uri(), 2), daemon=True
        ).start()


def serve(notebooks: Path, arguments: list[str]) -> None:
    """Unlike JupyterLab, Voilà asks for no token unless it is told to."""
    given = {argument.partition("=")[0] for argument in arguments}
    defaults = [option for option in _DEFAULTS if option.partition("=")[0] not in given]
    token = [] if "--token" in given else ["--Voila.auto_token=True"]
    Server.launch_instance([str(notebooks), *token, *defaults, *arguments])
