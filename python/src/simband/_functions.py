"""The functions on whole collections."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _records
from ._abi import Batch, Options
from ._library import fill, gather, library, run
from ._records import Records


@dataclass(frozen=True, eq=False)
class Groups:
    """Near-duplicates. Each array has an entry for each record."""

    keep: NDArray[np.int64]
    """The place of the record that is kept in its stead, or its own."""

    similarity: NDArray[np.float64]
    """Its exact Jaccard index with that one."""

    @property
    def kept(self) -> NDArray[np.intp]:
        """The places of the records that are kept, in order."""
        return np.flatnonzero(self.keep == np.arange(len(self.keep)))


class Pairs(NamedTuple):
    """Similar pairs, by the places of their records, in the order of a and then b."""

    a: NDArray[np.int64]
    b: NDArray[np.int64]
    similarity: NDArray[np.float64]


def dedup(
    records: Records,
    *,
    threshold: float = 0.8,
    shingle: str | None = None,
    connected: bool = False,
    recall: float | None = None,
    bands: int | None = None,
    rows: int | None = None,
    seed: int = 1,
    memory: int | None = None,
) -> Groups:
    """Groups near-duplicates. Each record joins the earliest kept one that it reaches the threshold with.

    shingle is "word:N" or "char:N" for texts, by default "word:5", and "set" for lists. A missing
    record matches nothing. With connected, groups chain. recall is the share of the pairs at the
    threshold to find, by default 0.99, for which bands and rows are chosen. memory bounds the bytes
    that the search holds beside the records.
    """
    batch = _records.batch_of(records)
    shingle = _records.shingle_for(batch.lists, shingle, batch.count)
    shape = {"threshold": threshold, "recall": recall, "bands": bands, "rows": rows, "seed": seed, "memory": memory}
    return group_batch(batch, fill(Options, shingle=shingle, connected=bool(connected), **shape))


def group_batch(batch: Batch, options: Options) -> Groups:
    keep, similarity = np.empty(batch.count, np.int64), np.empty(batch.count, np.float64)
    call = library().simband_dedup
    run(batch, lambda: call(options, batch, keep.ctypes.data, similarity.ctypes.data), _records.is_long(batch))
    return Groups(keep, similarity)


def pairs(
    records: Records,
    against: Records | None = None,
    *,
    threshold: float = 0.8,
    shingle: str | None = None,
    recall: float | None = None,
    bands: int | None = None,
    rows: int | None = None,
    seed: int = 1,
    memory: int | None = None,
) -> Pairs:
    """Returns each pair at or above the threshold once. The options are those of dedup.

    With against, a is a place in records and b one in against.
    """
    batch, other = _records.batch_of(records), None if against is None else _records.batch_of(against)
    for side in (batch, other):
        if side is not None and side.count:
            shingle = _records.shingle_for(side.lists, shingle)
    shape = {"threshold": threshold, "recall": recall, "bands": bands, "rows": rows, "seed": seed, "memory": memory}
    return pair_batch(batch, other, fill(Options, shingle=shingle, **shape))


def pair_batch(batch: Batch, other: Batch | None, options: Options) -> Pairs:
    call, long = library().simband_pairs, _records.is_long(batch) or other is not None and _records.is_long(other)
    found = gather(batch, lambda visit: call(options, batch, other, visit, None), long)
    return Pairs(found["a"].astype(np.int64), found["b"].astype(np.int64), found["score"].copy())


_LISTS_AT_ONCE = 64  # their elements should still be in the cache when they are hashed


def sketch(
    records: Records, *, scheme: str = "minhash", hashes: int = 128, shingle: str | None = None, seed: int = 1
) -> NDArray[Any]:
    """Returns a signature for each record, as the rows of an array.

    The schemes "minhash", "minhash-scatter" (the faster for long records) and "datasketch" give
    so many uint32, "datasketch-affine64" and "datasketch-legacy" so many uint64, and "simhash"
    one uint64. The share of equal slots estimates the Jaccard index of two records.
    """
    fill(Options, hashes=hashes, seed=seed)
    kind = _records.DIGITS if scheme.startswith("datasketch") else _records.ANY
    found = _records.listed(records, kind)
    if isinstance(found, tuple) and not _records.are_lists(found):
        found = _records.from_texts(found)
    count, lists = (found.count, found.lists) if isinstance(found, Batch) else (len(found), True)
    call, names = library().simband_sketch, (scheme.encode(), _records.shingle_for(lists, shingle, count).encode())

    if not 0 < hashes <= 1 << 20:
        raise ValueError(f"hashes is {hashes}, want 1 to {1 << 20}")
    wide = scheme.startswith(("simhash", "datasketch-"))
    out = np.empty((count, 1 if scheme.startswith("simhash") else hashes), np.uint64 if wide else np.uint32)
    start, size = out.ctypes.data, out.shape[1] * out.itemsize

    def write(batch: Batch, row: int) -> None:
        rows = start + row * size, batch.count * size
        run(batch, lambda: call(names[0], hashes, seed, names[1], batch, *rows), _records.is_long(batch))

    if isinstance(found, Batch):
        write(found, 0)
    else:
        for lo in range(0, count, _LISTS_AT_ONCE):
            write(_records.from_lists(found[lo : lo + _LISTS_AT_ONCE], kind, lo), lo)
    return out
