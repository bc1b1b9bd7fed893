"""The ``xgwp-widgets`` command: open the course in JupyterLab, serve it as pages, or mark it."""

import argparse
import importlib.util
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

# The servers' options that take no value.
_FLAG = re.compile(
    r"--(?:|no-.*|help.*|debug|allow-root|collaborative|watch|.*-mode|expose-.*|show-config.*|autoreload)"
)


def _notebooks() -> Path:
    """In the wheel they lie within the package, and in a checkout beside it."""
    package = Path(__file__).parent
    return package / "notebooks" if (package / "notebooks").is_dir() else package.parent / "notebooks"


def _by_number(path: Path) -> str:
    """A key that puts lesson 10 after lesson 9."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(4), path.name)


def _copy(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for source in sorted(_notebooks().glob("*.ipynb"), key=_by_number):
        try:
            with source.open("rb") as original, (folder / source.name).open("xb") as copy:
                shutil.copyfileobj(original, copy)
            print(f"copied  {folder / source.name}")
        except FileExistsError:
            print(f"kept    {folder / source.name}")


def _require(module: str) -> None:
    if importlib.util.find_spec(module) is None:
        sys.exit(
            f"{module} is not installed. Install this package with its lab extra, or: pip install {module}"
        )


def _lab(arguments: list[str], folder: Path) -> int:
    _require("jupyterlab")
    command = [sys.executable, "-m", "jupyterlab", "explorer.ipynb", *arguments]
    os.chdir(folder)
    sys.stdout.flush()
    if os.name == "posix":  # become the server, so that Ctrl+C and other signals reach it
        os.execv(sys.executable, command)
    return subprocess.call(command)


def _serve(arguments: list[str]) -> int:
    _require("voila")
    from .server import serve

    serve(_notebooks(), arguments)
    return 0


def _mark(folder: Path, output: Path) -> int:
    from .course.marking import Marks
    from .io.files import write_bytes

    try:
        if output.suffix.lower() != ".csv":
            raise ValueError(f"--output must end in .csv, got {output}")
        write_bytes(output, (marks := Marks(folder)).table())
    except (ValueError, OSError) as error:
        sys.exit(f"cannot mark the answers: {error}")
    summary, encoding = f"{marks.summary()}\nThe table is in {output}.", sys.stdout.encoding or "utf-8"
    print(summary.encode(encoding, "replace").decode(encoding))
    return 0


def _joined(arguments: Sequence[str]) -> list[str]:
    """With "--port 8900" as "--port=8900", so that the value is not taken for the folder."""
    joined: list[str] = []
    for argument in arguments:
        last = joined[-1] if joined else ""
        waiting = last.startswith("--") and "=" not in last and not _FLAG.fullmatch(last)
        if waiting and not argument.startswith("--"):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="xgwp-widgets", description="Watch quantum wave packets move.")
    commands = parser.add_subparsers(dest="command", required=True)
    passed_on = "Other options, such as --port 8900 and --ip 0.0.0.0, are passed on to the server."
    for name, purpose in (
        ("lab", "copy the notebooks to a folder and open JupyterLab there"),
        ("copy", "only copy them"),
    ):
        command = commands.add_parser(name, help=purpose, epilog=passed_on if name == "lab" else None)
        command.add_argument(
            "folder", nargs="?", default="xgwp-course", help="default: xgwp-course. No file is overwritten"
        )
    commands.add_parser(
        "serve", help="serve the Explorer and the lessons as pages without code", epilog=passed_on
    )
    command = commands.add_parser("mark", help="make one table of marks from a folder of students' answers")
    command.add_argument("folder", help="it holds the .json files that were handed in, in folders or not")
    command.add_argument("--output", default="marks.csv", help="default: marks.csv")
    options, extra = parser.parse_known_args(_joined(sys.argv[1:] if arguments is None else arguments))
    if options.command == "serve":
        return _serve(extra)
    if options.command != "lab" and extra:
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    folder = Path(options.folder).expanduser()
    if options.command == "mark":
        return _mark(folder, Path(options.output).expanduser())
    try:
        _copy(folder)
    except OSError as error:
        sys.exit(f"cannot copy the notebooks to {folder}: {error.strerror}")
    return 0 if options.command == "copy" else _lab(extra, folder)
