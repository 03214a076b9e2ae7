"""An index of the library's, for as long as this process and its owner live."""

import ctypes
import os
import weakref

from ._abi import Options
from ._errors import ForkError
from ._library import check, is_current, library


def _close(lib: ctypes.CDLL, number: int) -> None:
    if is_current(lib):
        lib.simband_index_close(number)


def path_of(path: str | os.PathLike[str]) -> bytes:
    if b"\0" in (raw := os.fsencode(path)):
        raise ValueError("the path has a NUL in it")
    return raw


class Handle:
    def __init__(self, options: Options, path: str | os.PathLike[str] | None = None, key: bytes | None = None) -> None:
        self._library, number = library(), ctypes.c_uint64()
        if path is None:
            check(self._library.simband_index_new(options, ctypes.byref(number)))
        else:
            check(self._library.simband_index_open(path_of(path), key, ctypes.byref(number)))
        self._number = number.value
        self.close = weakref.finalize(self, _close, self._library, self._number)

    def is_ours(self) -> bool:
        return is_current(self._library)

    @property
    def number(self) -> int:
        if not self.is_ours():
            raise ForkError(
                "the index belongs to the process that this one was forked from: "
                "save it there, and call simband.open in each worker"
            )
        return self._number
