"""Points into the buffers of Arrow arrays. pyarrow is used only where the caller has imported it."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._abi import Batch


def as_arrow(records: object) -> Any:
    """Returns a column as a ChunkedArray, or None if it is not Arrow's."""
    pa = sys.modules.get("pyarrow")
    if pa is None or getattr(records, "dtype", None) == np.dtype(object):
        return None
    if isinstance(records, pa.Array):
        return pa.chunked_array([records])
    if isinstance(records, pa.ChunkedArray):
        return records
    return pa.chunked_array(records) if hasattr(records, "__arrow_c_stream__") else None


def _is_text(kind: Any) -> bool:
    if sys.modules["pyarrow"].types.is_dictionary(kind):
        return _is_text(kind.value_type)
    return str(kind).removeprefix("large_").removesuffix("_view") in ("string", "binary", "null")


def _spans(array: Any) -> NDArray[np.uintp]:
    """Returns a simband_text for each string."""
    kind, buffers, lo, n = str(array.type), array.buffers(), array.offset, len(array)
    spans = np.zeros((n, 2), np.uintp)
    if array.null_count == n:
        return spans
    if hasattr(array, "dictionary"):
        spans = _spans(array.dictionary)[array.indices.fill_null(0).to_numpy()]
    elif kind.endswith("_view"):  # a length, and then up to 12 bytes, or a prefix, a buffer and an offset
        views = np.frombuffer(buffers[1], np.uint32, 4 * n, 16 * lo).reshape(n, 4)
        starts = np.array([b.address for b in buffers[2:]] or [0], np.uintp)
        inline = np.uintp(buffers[1].address + 16 * lo + 4) + 16 * np.arange(n, dtype=np.uintp)
        spans[:, 0] = np.where(views[:, 0] <= 12, inline, starts.take(views[:, 2], mode="clip") + views[:, 3])
        spans[:, 1] = views[:, 0]
    else:
        offsets = np.frombuffer(buffers[1], np.uint64 if kind.startswith("large") else np.uint32, lo + n + 1)[lo:]
        spans[:, 0], spans[:, 1] = offsets[:-1], np.diff(offsets)
        spans[:, 0] += np.uintp((buffers[2] or buffers[1]).address)  # an empty string still needs an address
    if array.null_count:
        spans[array.is_null().to_numpy(zero_copy_only=False)] = 0
    return spans


def text_spans(column: Any) -> NDArray[np.uintp]:
    if not _is_text(column.type):
        raise TypeError(f"the Arrow array has the type {column.type}, want strings, or lists of strings or integers")
    return np.concatenate([np.zeros((0, 2), np.uintp), *map(_spans, column.chunks)])


def batch_of(column: Any, order: NDArray[np.intp] | None = None) -> Batch:
    """Returns the records of a ChunkedArray, or those at some places. No string is copied for that."""
    import pyarrow.compute as pc

    batch, types = Batch(count=len(column if order is None else order)), sys.modules["pyarrow"].types
    if "list" not in str(column.type).partition("<")[0]:
        spans = text_spans(column) if order is None else text_spans(column)[order]
        batch.texts, batch.owner = spans.ctypes.data, (column, spans)
        return batch
    values, lengths = pc.list_flatten(column), pc.list_value_length(column).fill_null(0).to_numpy().astype(np.int64)
    ends = np.concatenate([[0], np.cumsum(lengths)])
    integers = types.is_integer(values.type)
    if integers and values.null_count:
        ends = np.concatenate([[0], np.cumsum(values.is_valid().to_numpy())])[ends]
        values, lengths = values.drop_null(), np.diff(ends)
    elements = values.to_numpy().astype(np.uint64) if integers else text_spans(values)
    if order is not None:
        starts, ends = ends[order], np.concatenate([[0], np.cumsum(lengths[order])])
        elements = elements[np.repeat(starts - ends[:-1], lengths[order]) + np.arange(ends[-1])]
    if integers:
        batch.integers, batch.integer_offsets = elements.ctypes.data, ends.ctypes.data
    else:
        batch.texts, batch.text_offsets = elements.ctypes.data, ends.ctypes.data
    batch.lists, batch.owner = True, (values, elements, ends)
    return batch
