"""What simband.spark runs on the executors."""

import mmap
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyspark import TaskContext

from . import _arrow, _functions
from ._abi import Batch, Options
from ._library import check, fill, library, set_threads

_ROWS_AT_ONCE = 1 << 16
_KEY_BYTES_AT_ONCE = 1 << 24
MOST_BINS = 1 << 16

# A task gives two arrays of places, and the similarities of those records.
Found = tuple[NDArray[Any], NDArray[Any], NDArray[np.float64]]


def _begin(options: dict[str, Any]) -> Options:
    context = TaskContext.get()
    set_threads(max(int(context.cpus()), 1) if context else 1)
    return fill(Options, **options)


def band_keys(options: dict[str, Any], bins: int, batches: Iterable[Any]) -> Iterator[Any]:
    """Gives a row for each batch and bin, with its keys and their ids: rows cost Spark more than bytes do."""
    o = _begin(options)
    for rows in batches:
        if rows["id"].null_count:
            raise ValueError("an id is null: simband needs a unique one for each record")
        keys = np.empty(len(rows) * o.bands, np.int64)
        records = _arrow.batch_of(pa.chunked_array([rows["record"]]))
        check(library().simband_band_keys(o, records, keys.ctypes.data, len(keys)))
        places = np.flatnonzero(keys)
        bin_of = (keys[places] % bins).astype(np.uint16)  # which numpy sorts by radix
        places, sizes = places[np.argsort(bin_of, kind="stable")], np.bincount(bin_of)
        filled = np.flatnonzero(sizes)
        ends = pa.array(np.append(0, np.cumsum(sizes[filled])), pa.int32())
        lists = [
            pa.ListArray.from_arrays(ends, v) for v in (pa.array(keys[places]), rows["id"].take(places // o.bands))
        ]
        yield pa.record_batch([pa.array(filled, pa.int64()), *lists], ["bin", "keys", "ids"])


def _shared(rows: Any) -> Any:
    """Returns the members of the buckets in some whole bins."""
    keys, ids = pc.list_flatten(rows["keys"]).to_numpy(), pc.list_flatten(rows["ids"])
    order = np.argsort(keys)
    keys = keys[order]
    same = np.concatenate([[False], keys[1:] == keys[:-1], [False]])
    shared = same[1:] | same[:-1]
    members = pa.table({"key": keys[shared], "id": ids.take(order[shared])})
    least = members.group_by("key", use_threads=False).aggregate([("id", "min")])
    leaders = least["id_min"].take(pc.index_in(members["key"], least["key"]))
    return pa.table({"id": members["id"], "leader": leaders}).to_batches()


def buckets(batches: Iterable[Any]) -> Iterator[Any]:
    """Takes the rows of band_keys in the order of their bins, and gives each id that shares a key, with the least."""
    held: list[Any] = []
    size = 0
    for rows in filter(len, batches):
        bins, size = rows["bin"].to_numpy(), size + rows.nbytes
        last = int(np.searchsorted(bins, bins[-1]))  # that bin may go on in the next batch
        if size > _KEY_BYTES_AT_ONCE and (last or held and held[-1]["bin"][-1].as_py() < bins[-1]):
            yield from _shared(pa.Table.from_batches([*held, rows[:last]]))
            held, rows, size = [], rows[last:], 0
        held.append(rows)
    if held:
        yield from _shared(pa.Table.from_batches(held))


def _on_disk(batches: Iterable[Any]) -> Any:
    """Returns a partition as a table that is mapped from a temporary file, so it may be larger than memory."""
    folder = os.environ.get("SPARK_LOCAL_DIRS", "").split(",")[0]
    with tempfile.TemporaryFile(dir=folder if os.path.isdir(folder) else None) as file:
        writer = None
        for rows in batches:
            writer = writer or pa.ipc.new_stream(file, rows.schema)
            writer.write_batch(rows)
        if writer is None:
            return None
        writer.close()
        file.flush()
        return pa.ipc.open_stream(pa.py_buffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))).read_all()


def solve(task: Callable[[Batch, Options], Found], options: dict[str, Any], batches: Iterable[Any]) -> Iterator[Any]:
    """Runs the single-machine search on a partition, in the order of its ids. What that finds is true of the whole."""
    o, table = _begin(options), _on_disk(batches)
    if table is None or len(table) == 0:
        return
    order = pc.sort_indices(table, [("id", "ascending"), ("leader", "ascending")]).to_numpy().astype(np.intp)
    ids, leaders = table["id"].take(order), table["leader"].take(order)
    again = np.concatenate([[False], pc.equal(ids[1:], ids[:-1]).to_numpy()])  # it came with several leaders
    if len(twice := np.flatnonzero(again[1:] & pc.equal(leaders[1:], leaders[:-1]).to_numpy())):
        raise ValueError(f"several records have the id {ids[twice[0]].as_py()!r}: simband needs a unique one for each")
    ids = ids.filter(pa.array(~again)).combine_chunks()
    a, b, similarity = task(_arrow.batch_of(table["record"], order[~again]), o)
    for lo in range(0, len(a), _ROWS_AT_ONCE):
        some = slice(lo, lo + _ROWS_AT_ONCE)
        yield pa.record_batch([ids.take(a[some]), ids.take(b[some]), pa.array(similarity[some])], ["a", "b", "score"])


def pairs(records: Batch, options: Options) -> Found:
    return _functions.pair_batch(records, None, options)


def groups(connected: bool, records: Batch, options: Options) -> Found:
    options.connected = connected
    found = _functions.group_batch(records, options)
    dropped = np.flatnonzero(found.keep != np.arange(records.count))
    return dropped, found.keep[dropped], found.similarity[dropped]
