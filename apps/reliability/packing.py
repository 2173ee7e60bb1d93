"""Every node's results as compact bytes: a site keeps them for each date that has a record."""

import json
import math
import zlib
from collections.abc import Iterator, Mapping
from operator import attrgetter
from typing import Any

import numpy as np

from apps.reliability.engine.assessment import RESULT_FIELDS, NodeResult

_BASES = ("group", "rated", "handbook", "missing")
_READERS: dict[str, Any] = {
    "basis": lambda value: _BASES[int(value)],
    "red_flags": int,
    "incomplete": bool,
    "handbook_incomplete": bool,
}


def pack(nodes: Mapping[str, NodeResult]) -> bytes:
    """Deflated: one line of JSON with the fields and the codes, then each field's values as little-endian doubles."""
    columns: list[Any] = list(zip(*map(attrgetter(*RESULT_FIELDS), nodes.values()), strict=True))
    basis = RESULT_FIELDS.index("basis")
    columns[basis] = [_BASES.index(each) for each in columns[basis]]
    header = json.dumps({"fields": RESULT_FIELDS, "codes": list(nodes)}).encode()
    return zlib.compress(header + b"\n" + np.array(columns, dtype="<f8").tobytes())


class PackedNodes(Mapping[str, NodeResult]):
    """Results by node code, in outline order. Only those that are asked for are built."""

    def __init__(self, packed: bytes) -> None:
        line, _, values = zlib.decompress(packed).partition(b"\n")
        header = json.loads(line)
        self._fields = header["fields"]
        self._columns = {code: index for index, code in enumerate(header["codes"])}
        self._values = np.frombuffer(values, dtype="<f8").reshape(len(self._fields), -1)

    def __getitem__(self, code: str) -> NodeResult:
        values = zip(self._fields, self._values[:, self._columns[code]].tolist(), strict=True)
        fields: dict[str, Any] = {
            name: None if math.isnan(value) else _READERS.get(name, float)(value) for name, value in values
        }
        return NodeResult(**fields)

    def __contains__(self, code: object) -> bool:
        return code in self._columns

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)
