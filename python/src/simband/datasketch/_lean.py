import struct
from collections.abc import Iterable
from typing import Any

from numpy.typing import NDArray

from . import _schemes
from ._minhash import MinHash

_NUMBERS = {"affine32": 1, "affine64": 2}


def _layout(byteorder: str, scheme: str, n: int) -> str:
    """A seed, a count and the slots. Under an affine scheme the count is negative, and its number follows."""
    return f"{byteorder}qi{'' if scheme == 'legacy' else 'B'}{n}{'Q' if scheme == 'affine64' else 'I'}"


class LeanMinHash(MinHash):
    """A MinHash that takes no more elements, and has a compact form as bytes. That is datasketch's."""

    __slots__ = ()

    def __init__(
        self,
        minhash: MinHash | None = None,
        seed: int | None = None,
        hashvalues: Iterable[int] | None = None,
        scheme: str | None = None,
    ) -> None:
        if minhash is not None:
            if scheme not in (None, minhash.scheme):
                raise ValueError(f"scheme {scheme!r} conflicts with that of the MinHash, {minhash.scheme!r}")
            seed, hashvalues, scheme = minhash.seed, minhash.hashvalues, minhash.scheme
        elif seed is None or hashvalues is None:
            raise ValueError("give either a minhash, or a seed and hashvalues")
        self._set(seed, hashvalues, scheme)

    def _set(self, seed: Any, hashvalues: Any, scheme: str | None) -> None:
        rules = _schemes.find(scheme)
        self.seed, self.scheme, self.hashvalues = seed, rules.name, rules.array(hashvalues, "hash values")
        if len(self) == 0 and scheme != "legacy":
            raise ValueError("hashvalues must not be empty")

    def update(self, b: Any) -> None:
        raise TypeError("Cannot update a LeanMinHash")

    def _with(self, values: NDArray[Any]) -> "LeanMinHash":
        return LeanMinHash(seed=self.seed, hashvalues=values, scheme=self.scheme)

    def copy(self) -> "LeanMinHash":
        return self._with(self.hashvalues)

    @classmethod
    def union(cls, *lmhs: MinHash) -> "LeanMinHash":
        """Returns the sketch of the union of several sets."""
        values = cls._least(lmhs)
        return LeanMinHash(seed=lmhs[0].seed, hashvalues=values, scheme=lmhs[0].scheme)

    def __hash__(self) -> int:
        return hash((self.scheme, self.seed, tuple(self.hashvalues.tolist())))

    def bytesize(self, byteorder: str = "@") -> int:
        """Returns the length of the serialised form. byteorder is one of the module struct."""
        return struct.calcsize(_layout(byteorder, self.scheme, len(self)))

    def serialize(self, buf: Any, byteorder: str = "@") -> None:
        """Writes the sketch at the start of a buffer."""
        if len(buf) < (size := self.bytesize(byteorder)):
            raise ValueError(f"the buffer has {len(buf)} bytes, and this MinHash takes {size}")
        head = [len(self)] if self.scheme == "legacy" else [-len(self), _NUMBERS[self.scheme]]
        struct.pack_into(_layout(byteorder, self.scheme, len(self)), buf, 0, self.seed, *head, *self._values.tolist())

    def _read(self, buf: Any, byteorder: str) -> None:
        seed, count = struct.unpack_from(byteorder + "qi", buf)
        scheme: str | None = "legacy"
        if count < 0:
            number = struct.unpack_from(byteorder + "qiB", buf)[2]
            scheme = next((name for name in _NUMBERS if _NUMBERS[name] == number), None)
        if scheme is None:
            raise ValueError(f"the scheme's code is {number}, want 1 or 2")
        fields = struct.unpack_from(_layout(byteorder, scheme, abs(count)), buf)
        self._set(seed, fields[len(fields) - abs(count) :], scheme)

    @classmethod
    def deserialize(cls, buf: Any, byteorder: str = "@") -> "LeanMinHash":
        """Returns the sketch at the start of a buffer."""
        sketch = LeanMinHash.__new__(LeanMinHash)
        sketch._read(buf, byteorder)
        return sketch

    def __getstate__(self) -> bytearray:
        self.serialize(state := bytearray(self.bytesize("<")), "<")
        return state

    def __setstate__(self, state: bytes) -> None:
        self._read(state, "<")
