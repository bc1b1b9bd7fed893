"""Colours as a PNG, which a browser paints far quicker than cells."""

import struct
import zlib

import numpy as np

from ...base.checks import Array

_PALETTE_SIZE, _WITH_PALETTE, _WITH_RGBA = 256, 3, 6  # as the format has them
_EFFORTS = {_WITH_PALETTE: 6, _WITH_RGBA: 1}  # of zlib


def png(rgba: Array) -> bytes:
    """From colours of 0 to 1, top row first. If they are few enough for a palette, a pixel takes one byte and not four."""
    height, width, _ = rgba.shape
    pixels = (255 * rgba + 0.5).astype(np.uint8, order="C")
    colours = pixels.view("<u4")
    kind, tables = _WITH_RGBA, []
    if len(palette := np.unique(colours)) <= _PALETTE_SIZE:
        pixels, entries = np.searchsorted(palette, colours).astype(np.uint8), palette[:, None].view(np.uint8)
        kind, tables = _WITH_PALETTE, [b"PLTE" + entries[:, :3].tobytes(), b"tRNS" + entries[:, 3].tobytes()]
    rows = np.pad(pixels.reshape(height, -1), ((0, 0), (1, 0)))
    chunks = (
        b"IHDR" + struct.pack(">2I5B", width, height, 8, kind, 0, 0, 0),
        *tables,
        b"IDAT" + zlib.compress(rows.tobytes(), _EFFORTS[kind]),
        b"IEND",
    )
    body = b"".join(struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + body
