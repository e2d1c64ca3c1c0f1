"""Gwyddion's own format. Debian has no Python library for it.

A file is GWYP and one object. An object is its type's name, its size and its components; a
component is a name, a letter for its type, and a little-endian value. Capitals are arrays.
"""

import re
import struct
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from .scan import Scan, choose

_NUMBERS = {"b": "?", "c": "B", "i": "i", "q": "q", "d": "d"}


class _Reader:
    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 4

    def number(self, code: str) -> Any:
        value, = struct.unpack_from("<" + code, self.data, self.at)
        self.at += struct.calcsize("<" + code)
        return value

    def text(self) -> str:
        start, self.at = self.at, self.data.index(0, self.at) + 1
        return self.data[start:self.at - 1].decode(errors="replace")

    def value(self, kind: str) -> Any:
        if kind in _NUMBERS:
            return self.number(_NUMBERS[kind])
        if kind in "so":
            return self.text() if kind == "s" else self.object()
        count = self.number("I")
        if kind in "SO":
            return [self.value(kind.lower()) for _ in range(count)]
        array = np.frombuffer(self.data, "<" + _NUMBERS[kind.lower()], count, self.at)
        self.at += array.nbytes
        return array

    def object(self) -> dict[str, Any]:
        self.text()
        size = self.number("I")
        end, components = self.at + size, {}
        while self.at < end:
            name = self.text()
            components[name] = self.value(chr(self.number("B")))
        return components


def read(path: Path, channel: str | None) -> Scan:
    data = path.read_bytes()
    if not data.startswith(b"GWYP"):
        raise InputError(f"{path} is not in Gwyddion's format; save it with Gwyddion 2")
    root = _Reader(data).object()
    fields: dict[str, Any] = {}
    for key in sorted(filter(re.compile(r"/\d+/data").fullmatch, root), key=lambda k: (len(k), k)):
        title = root.get(key + "/title", "untitled")
        fields[f"{title} ({len(fields) + 1})" if title in fields else title] = root[key]
    name, field = choose(fields, channel, path)
    lateral, unit = (field.get(key, {}).get("unitstr", "") for key in ("si_unit_xy", "si_unit_z"))
    scan = Scan(field["data"].reshape(field["yres"], field["xres"]), f"channel '{name}'",
                1.0 if unit == "m" else None, "" if unit == "m" else unit)
    return scan.spread_over([field["xreal"], field["yreal"]]) if lateral == "m" else scan
