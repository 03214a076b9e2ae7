"""Loads the library when it is first needed, and calls it without the GIL."""

import ctypes
import operator
import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _abi
from ._errors import ForkError

_PATH = Path(__file__).with_name("libsimband" + {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so"))

_lock = threading.Lock()
_loaded: ctypes.CDLL | None = None
_inherited = False  # this process, or one that it was forked from, has begun to load it
_threads = 0


def _after_fork() -> None:
    global _lock, _loaded
    _lock, _loaded = threading.Lock(), None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


def _open_copy() -> ctypes.CDLL:
    """A fork has none of the Go runtime's threads. A copy of the file starts a runtime of its own."""
    try:
        copy = os.memfd_create("libsimband")  # it stays open: its number is the name that the loader knows
        with open(copy, "wb", closefd=False) as file:
            file.write(_PATH.read_bytes())
        return ctypes.CDLL(f"/proc/self/fd/{copy}")
    except (AttributeError, OSError) as error:
        raise ForkError(
            "simband was used before this process was forked, and cannot be loaded again here: start workers with "
            "multiprocessing.set_start_method('spawn'), or fork them before the first call to simband"
        ) from error


def library() -> ctypes.CDLL:
    """Returns the library of this process."""
    global _loaded, _inherited
    if _loaded is not None:
        return _loaded
    with _lock:
        if _loaded is None:
            inherited, _inherited = _inherited, True
            lib = _open_copy() if inherited else ctypes.CDLL(str(_PATH))
            for name, letters in _abi.FUNCTIONS.items():
                getattr(lib, "simband_" + name).argtypes = [_abi.TYPES[letter] for letter in letters]
            lib.simband_error.restype = lib.simband_tier.restype = ctypes.c_char_p
            lib.simband_threads(_threads)
            _loaded = lib
        return _loaded


def is_current(lib: ctypes.CDLL) -> bool:
    """Reports whether a library is this process's, and not that of its parent."""
    return lib is _loaded


def check(code: int) -> None:
    if code:
        raise _abi.ERRORS.get(code, RuntimeError)(library().simband_error().decode(errors="replace"))


def run(batch: _abi.Batch, call: Callable[[], int], long: bool) -> None:
    """Makes a call on a batch. A long one gets a thread, so that Ctrl-C can stop it."""
    if not long or threading.current_thread() is not threading.main_thread():
        return check(call())
    stop, done, errors = ctypes.c_int32(), threading.Event(), []
    batch.stop = ctypes.addressof(stop)

    def work(stop: ctypes.c_int32) -> None:  # which it keeps alive
        try:
            check(call())
        except Exception as error:
            errors.append(error)
        finally:
            done.set()

    threading.Thread(target=work, args=[stop]).start()
    try:
        while not done.wait(0.1):
            pass
    finally:
        stop.value = 1
        done.wait()
    if errors:
        raise errors[0]


def gather(batch: _abi.Batch, call: Callable[[Any], int], long: bool) -> NDArray[np.void]:
    """Returns the matches that a call gives its visitor."""
    found, errors = bytearray(), []

    def visit(_: object, matches: int, n: int) -> int:
        try:
            found.extend(ctypes.string_at(matches, n * _abi.MATCH.itemsize))
        except BaseException as error:  # ctypes would print it, and go on
            errors.append(error)
        return len(errors)

    try:
        run(batch, lambda: call(_abi.Visitor(visit)), long)
    except RuntimeError:
        if not errors:
            raise
    if errors:
        raise errors[0]
    return np.frombuffer(found, _abi.MATCH)


S = TypeVar("S", bound=_abi.Sized)


def fill(kind: type[S], **given: Any) -> S:
    """Makes a struct of a user's arguments. None is the default, so 0 would only hide a mistake."""
    struct = kind()
    types: dict[str, Any] = {field[0]: field[1] for field in kind._fields_}
    for name, value in given.items():
        if value is None or value is False:
            continue
        if name == "key":
            if len(value := memoryview(value).tobytes()) != 32:
                raise ValueError(f"the key has {len(value)} bytes, want 32")
        elif types[name] is ctypes.c_char_p:
            value = str.encode(value)
        elif types[name] is not ctypes.c_double and types[name](operator.index(value)).value != value:
            raise ValueError(f"{name} is {value}, which is out of range")
        elif value == 0 and name != "seed":
            raise ValueError(f"{name} is 0, want a number above 0")
        setattr(struct, name, value)
    return struct


def tier() -> str:
    """Returns the kernels in use: "generic", "avx2", "avx512" or "neon"."""
    return str(library().simband_tier().decode())


def set_threads(n: int) -> None:
    """Sets the most threads that simband runs at once in this process. The default is one for each CPU."""
    global _threads
    if operator.index(n) < 1:
        raise ValueError(f"threads is {n}, want a positive number")
    _threads = min(n, 1024)
    if _loaded is not None:
        _loaded.simband_threads(_threads)
