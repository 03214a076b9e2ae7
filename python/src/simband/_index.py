"""What the three indexes share."""

import ctypes
import operator
import os
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _records
from ._abi import Batch, Options, Query
from ._handle import Handle, path_of
from ._library import check, fill, gather, library, run

Ids: TypeAlias = Iterable[int] | Iterable[str] | NDArray[Any]
Items = TypeVar("Items")
Self = TypeVar("Self", bound="Index[Any]")


@dataclass(frozen=True, eq=False)
class Hits:
    """The hits of some queries, the best first and without padding. hits[i] is the ids and the scores of query i."""

    ids: NDArray[np.uint64]
    scores: NDArray[np.float64]
    offsets: NDArray[np.int64]
    """Those of query i are from offsets[i] up to offsets[i + 1]."""

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, query: int) -> tuple[NDArray[np.uint64], NDArray[np.float64]]:
        query = range(len(self))[query]
        lo, hi = self.offsets[query : query + 2]
        return self.ids[lo:hi], self.scores[lo:hi]

    def __iter__(self) -> Iterator[tuple[NDArray[np.uint64], NDArray[np.float64]]]:
        return (self[query] for query in range(len(self)))


class Index(Generic[Items]):
    """Sets, Vectors or Codes. Threads may share one. An id is an integer from 0 to 2**64 - 1, or a string."""

    def _attach(self, handle: Handle, key: bytes | None) -> None:
        self._handle, self._key, self._options = handle, key, Options()
        check(library().simband_index_options(handle.number, self._options))

    def _create(self, **options: Any) -> None:
        self._attach(Handle(fill(Options, **options)), options.get("key"))

    def _batch(self, items: Items) -> Batch:
        raise NotImplementedError

    @property
    def options(self) -> dict[str, str | int | float]:
        """What the index was made with, and the defaults."""
        values = {field[0]: getattr(self._options, field[0]) for field in Options._fields_[1:]}
        return {name: v.decode() if isinstance(v, bytes) else v for name, v in values.items() if v}

    @property
    def scoring(self) -> str:
        """What a score is worth: "exact", "estimated" from signatures or rounded vectors, or "none"."""
        if self._options.keep == b"signature" or self._options.element_bits in (8, 16):
            return "estimated"
        return "none" if self._options.keep == b"bands" else "exact"

    def _ids(self, ids: Ids, adding: int | None = None) -> NDArray[np.uint64]:
        """Returns the numbers of some ids. Names are remembered if they are for so many new items."""
        if isinstance(ids, str | bytes | int):
            raise TypeError(f"the ids are one {type(ids).__name__}, want a list of them")
        if hasattr(ids, "__array__"):
            ids = np.asarray(ids)
            if ids.dtype.kind in "iu" and ids.ndim == 1 and not (ids < 0).any():
                return np.ascontiguousarray(ids, np.uint64)
            ids = ids.tolist()
        given = tuple(ids)
        remember = len(given) == adding
        numbers = [operator.index(id) for id in given if not isinstance(id, str)]
        if numbers and not 0 <= min(numbers) <= max(numbers) < 1 << 64:
            raise ValueError("an id is an integer from 0 to 2**64 - 1, or a string")
        if len(numbers) == len(given):
            return np.array(numbers, np.uint64)
        names = _records.from_texts(tuple(str(id).encode(errors="surrogateescape") for id in given))
        out = np.empty(len(given), np.uint64)
        check(library().simband_index_name_ids(self._handle.number, names.texts, len(out), remember, out.ctypes.data))
        return out

    def add(self, ids: Ids, items: Items) -> None:
        """Adds all items, or on an error none. One whose id is there replaces that."""
        batch, handle = self._batch(items), self._handle.number
        numbers = self._ids(ids, adding=batch.count)
        if len(numbers) != batch.count:
            raise ValueError(f"there are {len(numbers)} ids and {batch.count} items")
        run(batch, lambda: library().simband_index_add(handle, numbers.ctypes.data, batch), _records.is_long(batch))

    def delete(self, ids: Ids) -> int:
        """Removes items, and returns how many there were."""
        numbers, n = self._ids(ids), ctypes.c_size_t()
        check(library().simband_index_delete(self._handle.number, numbers.ctypes.data, len(numbers), ctypes.byref(n)))
        return n.value

    def _query(self, allowed: Ids | None, **options: Any) -> Query:
        query = fill(Query, **options)
        if allowed is not None:
            query.owner = ids = np.sort(self._ids(allowed))
            query.allowed, query.allowed_count = ids.ctypes.data, len(ids)
        return query

    def search(
        self,
        queries: Items,
        k: int = 10,
        *,
        recall: float | None = None,
        exact: bool = False,
        allowed: Ids | None = None,
        probes: int | None = None,
        rerank: int | None = None,
    ) -> Hits:
        """Returns the best k items of each query, among the allowed ids if those are given.

        A score is a similarity or, under l2 and hamming, a distance. Sets far below the index's
        threshold are left out, unless recall or exact is given. probes and rerank are for Vectors.
        """
        query = self._query(allowed, k=k, recall=recall, exact=bool(exact), probes=probes, rerank=rerank)
        if k > 1000:
            query.k = k = min(k, max(len(self), 1))
        batch, handle = self._batch(queries), self._handle.number
        shape = batch.count, max(k, 0)
        ids, scores, counts = np.empty(shape, np.uint64), np.empty(shape, np.float64), np.empty(batch.count, np.intp)

        def call() -> Any:
            outputs = ids.ctypes.data, scores.ctypes.data, counts.ctypes.data
            return library().simband_index_search(handle, query, batch, *outputs)

        run(batch, call, _records.is_long(batch))
        found = np.arange(k) < counts[:, None]
        return Hits(ids[found], scores[found], np.concatenate([[0], np.cumsum(counts, dtype=np.int64)]))

    def within(
        self,
        queries: Items,
        bound: float,
        *,
        k: int | None = None,
        recall: float | None = None,
        exact: bool = False,
        allowed: Ids | None = None,
    ) -> Hits:
        """Returns the items whose similarity is at least bound, or whose distance is at most that."""
        query = self._query(allowed, k=k, recall=recall, exact=bool(exact))
        batch, handle, call = self._batch(queries), self._handle.number, library().simband_index_within
        found = gather(batch, lambda visit: call(handle, query, batch, bound, visit, None), _records.is_long(batch))
        offsets = np.searchsorted(found["a"].astype(np.int64), np.arange(batch.count + 1))
        return Hits(found["b"].copy(), found["score"].copy(), offsets.astype(np.int64))

    def names(self, ids: Iterable[int] | NDArray[np.uint64]) -> list[str]:
        """Returns the strings that ids were made from. The name of any other is its digits."""
        names, size, room = [], ctypes.c_size_t(), ctypes.create_string_buffer(256)
        for number in self._ids(ids).tolist():
            while True:
                check(library().simband_index_name(self._handle.number, number, room, len(room), ctypes.byref(size)))
                if size.value <= len(room):
                    break
                room = ctypes.create_string_buffer(size.value)
            names.append(ctypes.string_at(room, size.value).decode(errors="surrogateescape"))
        return names

    def _list(self, room: int) -> tuple[NDArray[np.uint64], int]:
        ids, n = np.empty(room, np.uint64), ctypes.c_size_t()
        check(library().simband_index_ids(self._handle.number, ids.ctypes.data, room, ctypes.byref(n)))
        return ids, n.value

    def ids(self) -> NDArray[np.uint64]:
        """Returns the ids of all items, in ascending order."""
        ids, n = self._list(0)
        while n > len(ids):
            ids, n = self._list(n)
        return ids[:n]

    def __len__(self) -> int:
        return self._list(0)[1]

    def __contains__(self, id: int | str) -> bool:
        found, number = ctypes.c_int(), int(self._ids([id])[0])  # type: ignore[arg-type]
        check(library().simband_index_contains(self._handle.number, number, ctypes.byref(found)))
        return bool(found)

    def merge(self: Self, other: Self) -> None:
        """Adds the items of an index that was made in the same way, and has other ids."""
        check(library().simband_index_merge(self._handle.number, other._handle.number))

    def compact(self) -> None:
        """Frees the memory of deleted items now. That also happens in the background."""
        check(library().simband_index_compact(self._handle.number))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Replaces a file, whole or not at all, with one that Go, C and the command also read."""
        check(library().simband_index_save(self._handle.number, path_of(path)))

    def close(self) -> None:
        """Frees the index, and does not save it. So does the garbage collector."""
        self._handle.close()

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getstate__(self) -> bytes:
        """A pickle is the index's file."""
        if self._key is not None:
            raise TypeError("an index with a secret key is not pickled: save it, and open it with the key")
        with tempfile.TemporaryDirectory() as folder:
            self.save(path := Path(folder, "index"))
            return path.read_bytes()

    def __setstate__(self, file: bytes) -> None:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            (path := Path(folder, "index")).write_bytes(file)
            self._attach(Handle(Options(), path), None)
