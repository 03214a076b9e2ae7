"""The library's band index, under a MinHashLSH."""

import ctypes
import threading

from .. import _spans
from .._abi import Batch, Options
from .._handle import Handle
from .._library import check, library


class Bands:
    """Maps rows of bytes to numbers. Additions wait for the next query, and then go in together."""

    def __init__(self, bands: int) -> None:
        self.handle, self._lock = Handle(Options(metric=b"bands", bands=bands)), threading.Lock()
        self._waiting: list[tuple[int, bytes]] = []
        self._found, self._count = (ctypes.c_uint64 * 256)(), ctypes.c_size_t()

    def add(self, number: int, row: bytes) -> None:
        with self._lock:
            if self._waiting and (len(row) != len(self._waiting[0][1]) or len(self._waiting) >= 1 << 16):
                self._flush()
            self._waiting.append((number, row))

    def _flush(self) -> None:
        numbers, rows = zip(*self._waiting, strict=True)
        ids, data = (ctypes.c_uint64 * len(numbers))(*numbers), b"".join(rows)
        batch = Batch(count=len(rows), rows=_spans.address(data), row_bytes=len(rows[0]))
        check(library().simband_index_add(self.handle.number, ids, batch))
        self._waiting = []

    def delete(self, number: int) -> None:
        with self._lock:
            if self._waiting:
                self._flush()
            check(library().simband_index_delete(self.handle.number, ctypes.byref(ctypes.c_uint64(number)), 1, None))

    def candidates(self, row: bytes) -> list[int]:
        with self._lock:
            if self._waiting:
                self._flush()
            call, count = library().simband_index_candidates, self._count
            while True:
                check(call(self.handle.number, row, len(row), self._found, len(self._found), ctypes.byref(count)))
                if count.value <= len(self._found):
                    return list(self._found[: count.value])
                self._found = (ctypes.c_uint64 * (2 * count.value))()
