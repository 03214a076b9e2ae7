import itertools
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _records
from . import _schemes
from ._schemes import SCHEMES

Self = TypeVar("Self", bound="MinHash")

_MOST_WAITING = 1024  # elements
_LONGEST_WAITING = 1024  # bytes of one


class MinHash:
    """A sketch of a set, from which its Jaccard index with another can be estimated.

    The arguments and the values are those of datasketch.MinHash. Elements that come one at a
    time wait, and are hashed together when there are many, or when the values are read.
    """

    __slots__ = ("seed", "scheme", "hashfunc", "permutations", "_values", "_waiting", "__dict__", "__weakref__")

    def __init__(
        self,
        num_perm: int = 128,
        seed: Any = 1,
        gpu_mode: str = "disable",
        hashfunc: Callable[[Any], int] | None = None,
        hashobj: object = None,
        hashvalues: ArrayLike | None = None,
        permutations: Any = None,
        scheme: str | None = None,
    ) -> None:
        rules = _schemes.find("affine32" if scheme is None and hashvalues is None and permutations is None else scheme)
        if hashvalues is not None:
            num_perm = len(hashvalues)  # type: ignore[arg-type]
        if not 1 <= num_perm <= 1 << 32:
            raise ValueError(f"num_perm must be positive, and at most {1 << 32}")
        if hashfunc is not None and not callable(hashfunc):
            raise ValueError("hashfunc must be a callable")
        if gpu_mode == "always":
            raise RuntimeError("simband does not use a GPU: leave gpu_mode out, or make it 'detect'")
        if hashobj is not None:
            warnings.warn("hashobj does nothing, and is deprecated: use hashfunc", DeprecationWarning, stacklevel=2)
        self.seed, self.scheme, self.hashfunc = seed, rules.name, hashfunc or rules.hashfunc
        self._waiting: list[bytes] | None = None
        if hashvalues is None:
            self._values: NDArray[Any] = np.full(num_perm, rules.empty, rules.dtype)
        else:
            self._values = rules.array(hashvalues, "hash values")
        if permutations is None:
            self.permutations = _schemes.permutations(rules, seed, num_perm)
            return
        if not (isinstance(permutations, np.ndarray) and permutations.dtype == rules.dtype):
            permutations = np.stack([rules.array(row, "permutation parameters") for row in permutations])
        if rules.name != "legacy" and not (permutations[0] & 1).all():
            raise ValueError(f"the multipliers of the permutations must be odd under scheme {rules.name!r}")
        if permutations.shape != (2, num_perm):
            raise ValueError(f"there are {num_perm} hash values, and permutations of the shape {permutations.shape}")
        self.permutations = permutations

    @property
    def hashvalues(self) -> NDArray[Any]:
        if self._waiting:
            self._take(_records.from_lists((self._waiting,), _records.BYTES))
        self._waiting = None
        return self._values

    @hashvalues.setter
    def hashvalues(self, values: NDArray[Any]) -> None:
        self._values, self._waiting = values, None

    @property
    def num_perm(self) -> int:
        return len(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def _maps(self) -> NDArray[Any]:
        # Users may have set either attribute, and the library reads what it is pointed to.
        maps = np.ascontiguousarray(self.permutations, SCHEMES[self.scheme].dtype)
        if maps.shape != (2, len(self._values)):
            raise ValueError(f"there are {len(self)} hash values, and permutations of the shape {maps.shape}")
        return maps

    def _take(self, batch: Any) -> None:
        rules = SCHEMES[self.scheme]
        values = np.array(self._values, rules.dtype).reshape(-1)  # an array that was handed out does not change
        rules.lower(values, self._maps(), batch)
        self._values = values

    def _batch(self, sets: tuple[Iterable[Any], ...]) -> Any:
        rules = SCHEMES[self.scheme]
        if rules.is_native(self.hashfunc):
            try:
                return _records.from_lists(sets, _records.BYTES)
            except TypeError:  # hashlib takes other buffers too, and has the errors that users know
                pass
        hashes = tuple(list(map(self.hashfunc, elements)) for elements in sets)
        for some in filter(None, hashes):
            if rules.name == "legacy" and not 0 <= min(some) <= max(some) < 1 << 64:
                raise OverflowError("hashfunc returned a value that is no uint64")
            if rules.name != "legacy" and not 0 <= min(some) <= max(some) <= rules.empty:
                raise ValueError(
                    f"hashfunc returned a value out of range for scheme {rules.name!r}: want 0 to {rules.empty}"
                )
        return _records.from_lists(hashes)

    def update(self, b: Any) -> None:
        """Adds an element, which is bytes unless the hash function takes something else."""
        if type(b) is not bytes or len(b) > _LONGEST_WAITING or not SCHEMES[self.scheme].is_native(self.hashfunc):
            self._take(self._batch(([b],)))
        elif self._waiting is None:
            self._waiting = [b]
        else:
            self._waiting.append(b)
            if len(self._waiting) >= _MOST_WAITING:
                self._values = self.hashvalues

    def update_batch(self, b: Iterable[Any]) -> None:
        """Adds many elements."""
        self._take(self._batch((b if type(b) is list else list(b),)))

    def _check(self, other: "MinHash", verb: str) -> None:
        if getattr(other, "scheme", None) != self.scheme:
            raise ValueError(f"Cannot {verb} MinHash with different permutation schemes")
        if other.seed != self.seed:
            raise ValueError(f"Cannot {verb} MinHash with different seeds")
        if len(other) != len(self):
            raise ValueError(f"Cannot {verb} MinHash with different numbers of permutation functions")

    def jaccard(self, other: "MinHash") -> float:
        """Estimates the Jaccard index of the two sets."""
        self._check(other, "compare")
        return int(np.count_nonzero(self.hashvalues == other.hashvalues)) / len(self)

    def count(self) -> float:
        """Estimates the number of elements."""
        return float(len(self) / np.sum(self.hashvalues / float(SCHEMES[self.scheme].empty)) - 1)

    def merge(self, other: "MinHash") -> None:
        """Makes this the sketch of the union of both sets."""
        self._check(other, "merge")
        self.hashvalues = np.minimum(self.hashvalues, other.hashvalues)

    def digest(self) -> NDArray[Any]:
        """Returns a copy of the hash values."""
        return self.hashvalues.copy()

    def is_empty(self) -> bool:
        return bool((self.hashvalues == SCHEMES[self.scheme].empty).all())

    def clear(self) -> None:
        self.hashvalues = np.full(len(self), SCHEMES[self.scheme].empty, SCHEMES[self.scheme].dtype)

    def _with(self, values: NDArray[Any]) -> "MinHash":
        other = MinHash.__new__(MinHash)
        other.seed, other.scheme, other.hashfunc = self.seed, self.scheme, self.hashfunc
        other.permutations, other._values, other._waiting = self.permutations, values, None
        return other

    def copy(self) -> "MinHash":
        return self._with(self.digest())

    def __eq__(self, other: Any) -> bool:
        alike = type(self) is type(other) and self.scheme == other.scheme and self.seed == other.seed
        return alike and np.array_equal(self.hashvalues, other.hashvalues)

    @staticmethod
    def _least(sketches: tuple["MinHash", ...]) -> NDArray[Any]:
        if len(sketches) < 2:
            raise ValueError("Cannot union fewer than 2 MinHash")
        for other in sketches[1:]:
            MinHash._check(sketches[0], other, "union")
        return np.asarray(np.min([sketch.hashvalues for sketch in sketches], axis=0))

    @classmethod
    def union(cls: type[Self], *mhs: "MinHash") -> Self:
        """Returns the sketch of the union of several sets."""
        values, m = cls._least(mhs), mhs[0]
        return cls(seed=m.seed, hashfunc=m.hashfunc, hashvalues=values, permutations=m.permutations, scheme=m.scheme)

    @classmethod
    def bulk(cls, b: Iterable[Iterable[Any]], **minhash_kwargs: Any) -> list["MinHash"]:
        """Returns a sketch of each set. The keywords are those of MinHash."""
        first, sets, sketches = cls(**minhash_kwargs), iter(b), list[MinHash]()
        if not isinstance(b, list | tuple) or not all(type(elements) is list for elements in b):
            sets = map(list, sets)  # an iterator may use one list for all
        while some := tuple(itertools.islice(sets, 64)):
            slots = np.tile(first.hashvalues, (len(some), 1))
            SCHEMES[first.scheme].lower(slots, first._maps(), first._batch(some))
            sketches += [first._with(row.copy()) for row in slots]
        return sketches

    @classmethod
    def generator(cls, b: Iterable[Iterable[Any]], **minhash_kwargs: Any) -> Iterator["MinHash"]:
        """Yields what bulk returns, and reads no set before it is asked for."""
        first = cls(**minhash_kwargs)
        for elements in b:
            sketch = first._with(first.hashvalues)
            sketch.update_batch(elements)
            yield sketch

    def __getstate__(self) -> Any:
        names = "seed", "scheme", "hashfunc", "hashvalues", "permutations"
        return self.__dict__ | {name: getattr(self, name) for name in names}

    def __setstate__(self, state: Any) -> None:
        for name, value in state.items():
            setattr(self, name, value)
