"""Reading a file up to a limit, and writing one whole or not at all."""

import contextlib
import os
import secrets
import shutil
from pathlib import Path
from typing import IO

from ..base import checks

Target = str | os.PathLike[str]
Source = Target | bytes | memoryview | IO[bytes] | IO[str]


def read_bytes(source: Source, limit: int, what: str) -> bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        data = bytes(source[: limit + 1])
    elif isinstance(source, str | os.PathLike):
        with Path(source).expanduser().open("rb") as file:
            data = file.read(limit + 1)
    elif hasattr(source, "read"):
        content = source.read(limit + 1)
        data = content.encode() if isinstance(content, str) else content
    else:
        raise TypeError(f"path must be a path, an open file or bytes, got {checks.shown(source)}")
    if len(data) > limit:
        raise ValueError(f"{what} must be at most {limit / 1e6:g} MB, and this file is larger")
    return data


def write_bytes(path: Target, data: bytes) -> None:
    """Write beside the target and rename, so that a failure leaves an older file as it was."""
    target = Path(path).expanduser().resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"path must be in a folder that exists, got {os.fspath(path)!r}")
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):  # there is no older file, or a network drive refuses chmod
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
