"""datasketch's three ways to make slots of hashes."""

import functools
import hashlib
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._abi import Batch
from .._library import check, library

_PRIME = (1 << 61) - 1


def sha1_hash32(data: Any) -> int:
    """Returns the first four bytes of a SHA-1, the first lowest."""
    return int.from_bytes(hashlib.sha1(data).digest()[:4], "little")


def sha1_hash64(data: Any) -> int:
    """Returns the first eight bytes of a SHA-1, the first lowest."""
    return int.from_bytes(hashlib.sha1(data).digest()[:8], "little")


class Scheme(NamedTuple):
    name: str
    native: bytes  # the library's name for it
    dtype: type[np.unsignedinteger[Any]]
    empty: int  # a slot of the empty set
    hashfunc: Callable[[Any], int]

    def is_native(self, hashfunc: object) -> bool:
        """Reports whether the library can stand in for a hash function: ours, or datasketch's of that name."""
        name = getattr(hashfunc, "__module__", None), getattr(hashfunc, "__name__", None)
        return hashfunc is self.hashfunc or name == ("datasketch.hashfunc", self.hashfunc.__name__)

    def array(self, values: Any, what: str) -> NDArray[Any]:
        """Returns a copy of some integers, which must fit a slot."""
        if self.name == "legacy":
            return np.array(values, np.uint64)
        exact = isinstance(values, np.ndarray) and values.dtype.kind in "iu"
        if not exact or not np.can_cast(values.dtype, self.dtype):
            values = np.array(values, None if exact else object)  # numpy would round large integers, or wrap them
            if values.size and not 0 <= int(values.min()) <= int(values.max()) <= self.empty:
                raise ValueError(f"{what} out of range for scheme {self.name!r}, whose slots are 0 to {self.empty}")
        return np.array(values, self.dtype)

    def lower(self, slots: NDArray[Any], maps: NDArray[Any], batch: Batch) -> None:
        """Takes each record of a batch into its row of slots."""
        mul, hashes = maps.ctypes.data, maps.shape[1]
        add = mul + hashes * maps.itemsize
        check(library().simband_datasketch_update(self.native, hashes, mul, add, batch, slots.ctypes.data))


SCHEMES = {
    "affine32": Scheme("affine32", b"datasketch", np.uint32, 2**32 - 1, sha1_hash32),
    "affine64": Scheme("affine64", b"datasketch-affine64", np.uint64, 2**64 - 1, sha1_hash64),
    "legacy": Scheme("legacy", b"datasketch-legacy", np.uint64, 2**32 - 1, sha1_hash32),
}


def find(name: object) -> Scheme:
    if name is None:
        raise ValueError(
            "scheme must be specified with existing hash values or permutations, since they do not show theirs: "
            "it is 'legacy' if they were made before datasketch 2.0"
        )
    if not isinstance(name, str) or name not in SCHEMES:
        raise ValueError(f"scheme must be one of {', '.join(SCHEMES)}, not {name!r}")
    return SCHEMES[name]


def _draw(scheme: Scheme, seed: Any, n: int) -> NDArray[Any]:
    # A seed is whatever RandomState takes, and the library's own generator takes only integers.
    draw = functools.partial(np.random.RandomState(seed).randint, dtype=scheme.dtype)
    if scheme.name == "legacy":
        return np.array([[draw(low, _PRIME) for low in (1, 0)] for _ in range(n)], np.uint64).T.copy()
    return np.stack(
        [draw(0, scheme.empty // 2 + 1, n) * scheme.dtype(2) + scheme.dtype(1), draw(0, scheme.empty + 1, n)]
    )


@functools.lru_cache(maxsize=32)
def _shared(name: str, seed: int, n: int) -> NDArray[Any]:
    maps = _draw(SCHEMES[name], seed, n)
    maps.flags.writeable = False
    return maps


def permutations(scheme: Scheme, seed: Any, n: int) -> NDArray[Any]:
    return _shared(scheme.name, seed, n) if type(seed) is int and n <= 1 << 16 else _draw(scheme, seed, n)
