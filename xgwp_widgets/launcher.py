"""The ``xgwp-widgets`` command: open the course in JupyterLab, or serve the Explorer as a page."""

import argparse
import importlib.util
import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path


def _notebooks() -> Path:
    """In the wheel they lie within the package, and in a checkout beside it."""
    package = Path(__file__).parent
    return package / "notebooks" if (package / "notebooks").is_dir() else package.parent / "notebooks"


def _copy(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for source in sorted(_notebooks().glob("*.ipynb")):
        try:
            with source.open("rb") as original, (folder / source.name).open("xb") as copy:
                shutil.copyfileobj(original, copy)
            print(f"copied  {folder / source.name}")
        except FileExistsError:
            print(f"kept    {folder / source.name}")


def _start(module: str, arguments: list[str], folder: Path) -> int:
    if importlib.util.find_spec(module) is None:
        sys.exit(
            f"{module} is not installed. Install this package with its lab extra, or: pip install {module}"
        )
    command = [sys.executable, "-m", module, *arguments]
    os.chdir(folder)
    sys.stdout.flush()
    if os.name == "posix":  # become the server, so that Ctrl+C and other signals reach it
        os.execv(sys.executable, command)
    return subprocess.call(command)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="xgwp-widgets", description="Watch quantum wave packets move.")
    commands = parser.add_subparsers(dest="command", required=True)
    passed_on = "Other options, written as --port=8900, are passed on to the server."
    for name, purpose in (
        ("lab", "copy the notebooks to a folder and open JupyterLab there"),
        ("copy", "only copy them"),
    ):
        command = commands.add_parser(name, help=purpose, epilog=passed_on if name == "lab" else None)
        command.add_argument(
            "folder", nargs="?", default="xgwp-course", help="default: xgwp-course. No file is overwritten"
        )
    commands.add_parser("serve", help="serve the Explorer as a page without code", epilog=passed_on)
    options, extra = parser.parse_known_args(arguments)
    if options.command == "serve":
        # Unlike JupyterLab, Voilà asks for no token unless it is told to.
        return _start("voila", [str(_notebooks() / "explorer.ipynb"), "--token", *extra], Path.cwd())
    if options.command == "copy" and extra:
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    folder = Path(options.folder).expanduser()
    try:
        _copy(folder)
    except OSError as error:
        sys.exit(f"cannot copy the notebooks to {folder}: {error.strerror}")
    return 0 if options.command == "copy" else _start("jupyterlab", ["explorer.ipynb", *extra], folder)
