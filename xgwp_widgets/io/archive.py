"""An .npz archive of plain arrays, with a JSON document as its header. Nothing in it is unpickled."""

import contextlib
import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping

import numpy as np

from ..base import checks
from ..base.checks import Array
from . import document
from .document import Entries

MAX_UNPACKED = 500_000_000
SIGNATURE = b"PK"

_DAMAGE = zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, KeyError, TypeError, MemoryError


class Archive:
    """The header, and arrays that are checked as they are taken."""

    def __init__(self, header: Entries, arrays: Mapping[str, Array]) -> None:
        self.header, self._arrays = header, arrays

    def __contains__(self, name: str) -> bool:
        return name in self._arrays

    def take(self, name: str, *shape: int, dtype: type = float) -> Array:
        """A finite array of this shape, in which −1 stands for any length."""
        values = checks.array(name, self._arrays[name], dtype)
        fits = values.ndim == len(shape) and all(
            m in (n, -1) for n, m in zip(values.shape, shape, strict=True)
        )
        if not fits or not values.size:
            raise ValueError(f"{name} must have shape {shape}, got {values.shape}")
        return checks.frozen(values)

    def times(self, name: str, end: float) -> Array:
        """Times that rise from 0 to ``end``."""
        times = self.take(name, -1).copy()
        if times[0] != 0 or (np.diff(times) <= 0).any() or abs(times[-1] / end - 1) > 1e-6:
            raise ValueError(f"{name} must rise from 0 to t_final")
        times[-1] = end  # another SciPy may have other last digits in its constants
        return times


def pack(kind: str, header: Entries, arrays: Mapping[str, Array], version: int) -> bytes:
    entries = {"header": np.frombuffer(document.dump(kind, header, version), np.uint8), **arrays}
    _require_small(kind, sum(array.nbytes + 1000 for array in entries.values()))
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **entries)  # type: ignore[arg-type]
    return buffer.getvalue()


@contextlib.contextmanager
def unpack(data: bytes, kind: str) -> Iterator[Archive]:
    """Whatever goes wrong while the archive is open is reported as damage to the file."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _require_small(kind, sum(entry.file_size for entry in archive.infolist()))
            if "header.npy" not in archive.namelist():
                raise ValueError(
                    f"the file is an archive, but not a saved {kind}: choose one that this package saved"
                )
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            header = document.parse(arrays["header"].tobytes(), kind)
            try:
                yield Archive(header, arrays)
            except ValueError as error:
                raise ValueError(f"the saved {kind} is damaged: {error}. {document.CURE}") from None
    except _DAMAGE as error:
        raise ValueError(f"the saved {kind} is damaged: {error}. {document.CURE}") from None


def _require_small(kind: str, size: int) -> None:
    if size > MAX_UNPACKED:
        raise ValueError(
            f"a saved {kind} must unpack to at most {MAX_UNPACKED / 1e6:g} MB, got {size / 1e6:.0f} MB. "
            "Save its scenario instead, or a shorter run"
        )
