"""Served kernels as forks of one process, which has imported the libraries for all of them.

Importing is most of what a page costs to open. That process, the fork server, runs no notebook and makes no widget, so
a kernel inherits only modules. It reads one request a line, answers with the kernel's process id, and ends with its input.
"""

import gc
import importlib
import json
import os
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from typing import Any

_USUAL_KERNEL = [sys.executable, "-m", "ipykernel_launcher"]
#: Imported before any page is asked for. None of them may make a widget, start a thread or read the request.
MODULES = (
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    "threadpoolctl",
    f"{__package__}.views.explorer",
    f"{__package__}.course.lesson",
)


class Fork:
    """What Jupyter needs of a ``subprocess.Popen``, for a kernel that is the fork server's child and ends with it."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int, parent: "subprocess.Popen[bytes]") -> None:
        self.pid, self._parent, self._ended = pid, parent, False

    def poll(self) -> int | None:
        self.send_signal(0)
        return 0 if self._ended or self._parent.poll() is not None else None

    wait = poll  # Jupyter waits only for a process that has ended

    def send_signal(self, number: int) -> None:
        try:
            if not self._ended:  # or else the id may be another's
                os.kill(self.pid, number)
        except ProcessLookupError:
            self._ended = True

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)

    def terminate(self) -> None:
        self.send_signal(signal.SIGTERM)


class ForkServer:
    """The web server's handle on that process."""

    def __init__(self, folder: str) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-m", __name__],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=folder,
            env=os.environ | {"PYDEVD_DISABLE_FILE_VALIDATION": "1"},  # or the debugger warns in the log
            start_new_session=True,  # Ctrl+C is for the web server, which ends the kernels in order
        )

    def fork(self, command: Sequence[str], environment: Mapping[str, str], folder: str) -> Fork | None:
        """None if the command is not for this Python's usual kernel, or if no fork can be had."""
        requests, answers, usual = self._process.stdin, self._process.stdout, len(_USUAL_KERNEL)
        assert requests and answers
        if command[:usual] != _USUAL_KERNEL:
            return None
        request = {"arguments": command[usual:], "environment": dict(environment), "folder": folder}
        try:
            requests.write(f"{json.dumps(request)}\n".encode())
        except BrokenPipeError:
            return None
        return Fork(int(answer), self._process) if (answer := answers.readline().strip()) else None


def _next_kernel() -> dict[str, Any]:
    """Returns only in a fork, with its request."""
    with open(os.dup(0), "rb") as requests, open(os.dup(1), "wb", buffering=0) as answers:
        with open(os.devnull) as nothing:
            os.dup2(nothing.fileno(), 0)
        os.dup2(2, 1)  # whatever is printed goes to the log
        gc.disable()
        for module in MODULES:
            importlib.import_module(module)
        gc.freeze()  # a collection would visit all these objects, and so copy their memory for each kernel
        gc.enable()
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # a kernel that ends leaves no zombie
        for line in requests:
            try:
                pid = os.fork()
            except OSError:  # out of memory or of processes, which must not end the kernels that there are
                answers.write(b"\n")
                continue
            if not pid:
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                os.setsid()
                return json.loads(line)
            answers.write(b"%d\n" % pid)
    sys.exit()


def _run_kernel(parent: int, arguments: list[str], environment: dict[str, str], folder: str) -> None:
    import ipywidgets
    import numpy as np
    from ipykernel.kernelapp import IPKernelApp

    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    np.random.seed()  # noqa: NPY002 (every fork would draw the same numbers)
    kernel = IPKernelApp.instance(parent_handle=parent)
    kernel.initialize(arguments)
    ipywidgets.register_comm_target()  # which its import does only within a kernel
    kernel.start()


if __name__ == "__main__":
    _run_kernel(os.getpid(), **_next_kernel())
