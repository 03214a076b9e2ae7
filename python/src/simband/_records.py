"""Turns what users have into batches."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrow, _spans
from ._abi import Batch

Text: TypeAlias = str | bytes | None
Records: TypeAlias = Iterable[Text] | Iterable[Iterable[str | bytes | int] | None] | NDArray[Any]
"""Texts, or sets of strings and integers: in a list, a numpy array, a Series or an Arrow array."""


def from_texts(texts: tuple[object, ...]) -> Batch:
    spans = _spans.texts(texts)
    batch = Batch(count=len(texts), texts=_spans.address(spans))
    batch.owner = texts, spans
    return batch


ANY, BYTES, DIGITS = range(3)  # the kinds of element, as in _spans.c


def from_lists(lists: tuple[object, ...], kind: int = ANY, first: int = 0) -> Batch:
    batch = Batch(count=len(lists))
    batch.texts, batch.text_offsets, batch.integers, batch.integer_offsets, batch.owner = _spans.sets(
        lists, kind, first
    )
    batch.lists = True
    return batch


def from_integers(rows: NDArray[np.integer[Any]]) -> Batch:
    elements, ends = np.ascontiguousarray(rows, np.uint64), np.arange(len(rows) + 1, dtype=np.uint64) * rows.shape[1]
    batch = Batch(count=len(rows), integers=elements.ctypes.data, integer_offsets=ends.ctypes.data)
    batch.lists, batch.owner = True, (elements, ends)
    return batch


def from_rows(rows: NDArray[Any]) -> Batch:
    rows = np.require(rows, requirements=["C", "A"])
    batch = Batch(count=len(rows), rows=rows.ctypes.data, row_bytes=rows.shape[1] * rows.itemsize)
    batch.owner = rows
    return batch


def listed(records: Any, kind: int = ANY) -> Batch | tuple[object, ...]:
    """Returns a batch where that takes no copy, and otherwise the records."""
    if isinstance(records, str | bytes):
        raise TypeError("the records are one string, want a list of them")
    if isinstance(records, Mapping) or hasattr(records, "columns") or hasattr(records, "column_names"):
        raise TypeError("the records are a table or a mapping, want one column, as in table['text']")
    if (column := _arrow.as_arrow(records)) is not None:
        return tuple(column.to_pylist()) if kind == DIGITS and "uint64" in str(column.type) else _arrow.batch_of(column)
    if isinstance(records, np.ndarray) and records.ndim == 2 and records.dtype.kind in "iu":
        return tuple(records.tolist()) if kind == DIGITS and records.dtype.name == "uint64" else from_integers(records)
    if isinstance(records, np.ndarray):
        return tuple(records.tolist())
    if hasattr(records, "isna"):  # pandas has several ways to say so
        return tuple(None if missing else record for record, missing in zip(records, records.isna(), strict=True))
    return tuple(records)


def are_lists(records: tuple[object, ...]) -> bool:
    first = next((r for r in records if r is not None and not isinstance(r, float)), None)
    return isinstance(first, Iterable) and not isinstance(first, str | bytes)


def batch_of(records: Records) -> Batch:
    found = listed(records)
    if isinstance(found, Batch):
        return found
    return from_lists(found) if are_lists(found) else from_texts(found)


def shingle_for(lists: bool, shingle: str | None, count: int = 1) -> str:
    """Returns the shingling of some records, and checks one that is given."""
    if shingle is None:
        return "set" if lists else "word:5"
    if count and lists and shingle != "set":
        raise ValueError(f"the records are lists, which need the shingle 'set', not {shingle!r}")
    if count and not lists and shingle == "set":
        raise ValueError("the records are texts, and the shingle 'set' needs lists: 'word:1' gives the set of words")
    return shingle


def is_long(batch: Batch) -> bool:
    """Reports whether a call is worth the 100 µs that it costs to let Ctrl-C stop it."""
    return bool(batch.count >= 1000)


def vectors_of(vectors: ArrayLike, dim: int) -> Batch:
    column = _arrow.as_arrow(vectors)
    if column is not None or getattr(vectors, "dtype", None) == np.dtype(object):
        vectors = list(np.asarray(vectors))
    rows = np.asarray(vectors)
    if rows.dtype.kind not in "fiu":
        raise TypeError(f"the vectors have the type {rows.dtype}, want numbers")
    if rows.shape == (0,):
        rows = rows.reshape(0, dim)
    if rows.ndim != 2:
        raise ValueError(f"the vectors have the shape {rows.shape}, want a row for each: for one, give [vector]")
    return from_rows(rows.astype(np.float32, copy=False))


def codes_of(codes: ArrayLike) -> Batch:
    rows = np.asarray(codes)
    if rows.dtype.kind == "u" and rows.itemsize == 8 and rows.ndim == 1 or rows.shape == (0,):
        rows = rows.astype(np.uint64).reshape(-1, 1)
    if rows.dtype.kind != "u" or rows.itemsize not in (1, 8) or rows.ndim != 2:
        raise TypeError(
            f"the codes are {rows.dtype} of the shape {rows.shape}, want a row of uint8 or uint64 for each: "
            "numpy.packbits makes them of bits"
        )
    return from_rows(rows.astype(rows.dtype.newbyteorder("<"), copy=False))
