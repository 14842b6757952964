"""Writes PNG. Pillow tries five filters on each row, where flat colours are best left unfiltered.

Without them a map is encoded in a fifth of the time, and is smaller.
"""

import struct
import zlib

import numpy as np

_INCH = 0.0254


def _chunk(kind: bytes, body: bytes) -> bytes:
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


def encode(rgba: np.ndarray, dpi: float, software: str) -> bytes:
    height, width, _ = rgba.shape
    rows = np.zeros((height, 1 + 4 * width), np.uint8)  # each begins with its filter: none
    rows[:, 1:] = rgba.reshape(height, -1)
    per_metre = round(dpi / _INCH)
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0),  # 8-bit RGBA
        b"pHYs": struct.pack(">IIB", per_metre, per_metre, 1),
        b"tEXt": b"Software\0" + software.encode("latin-1"),
        b"IDAT": zlib.compress(rows.data, 3),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(_chunk(*chunk) for chunk in chunks.items())
