"""The numeric arrays in a MAT-file of version 5 to 7.

SciPy's reader is not used, since a damaged file can crash the interpreter in it.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from arraysynth.text import MAX_DATA_BYTES

_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_MATRIX, _COMPRESSED = 14, 15
_NUMERIC_CLASSES, _IS_COMPLEX = range(6, 16), 0x800


def numeric_arrays(data: bytes) -> dict[str, Any]:
    """By name. Raises ValueError, or an error of struct or zlib, if the file is damaged."""
    order, found, room = {b"IM": "<", b"MI": ">"}[data[126:128]], {}, MAX_DATA_BYTES
    for kind, body in _elements(data[128:], order):
        if kind == _COMPRESSED:
            body = zlib.decompressobj().decompress(body, room + 1)
            if (room := room - len(body)) < 0:
                raise ValueError(f"unpacked, it is over the limit of {MAX_DATA_BYTES // 2**20} MB")
            kind, body = next(_elements(body, order))
        parts = _elements(body, order)
        flags = struct.unpack_from(f"{order}I", next(parts)[1])[0] if kind == _MATRIX else 0
        if flags & 0xFF in _NUMERIC_CLASSES:
            shape, name = np.frombuffer(next(parts)[1], f"{order}i4"), next(parts)[1]
            real, *imag = (np.frombuffer(part, order + _TYPES[code]) for code, part in parts)
            values = real + 1j * imag[0].reshape(len(real)) if flags & _IS_COMPLEX else real
            found[name.decode("latin-1")] = values.reshape(shape, order="F")
    return found


def _elements(data: bytes, order: str) -> Iterator[tuple[int, bytes]]:
    """Each has a type and a length, which share four bytes if it is short."""
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        start, step = at + 8, 8 + size + (-size % 8) * (kind != _COMPRESSED)
        if kind >> 16:
            kind, size, start, step = kind & 0xFFFF, kind >> 16, at + 4, 8
        if start + size > len(data):
            raise ValueError("it ends early")
        yield kind, data[start : start + size]
        at += step
