"""Near-duplicates in a Spark DataFrame, with the results of a single machine.

Every function takes a DataFrame with a column of unique ids that can be ordered, and a column
of strings, or of arrays of strings or integers. Its keywords are:

    field, id_field    those columns; by default "text" and "id"
    threshold, shingle, recall, bands, rows, seed    as for simband.dedup

The input is read more than once, so it must give the same rows each time.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

from pyspark.sql import DataFrame, Window
from pyspark.sql import functions as f
from pyspark.sql import types as t

from . import _records, _tasks
from ._abi import Options
from ._library import check, fill, library

__all__ = ["dedup", "groups", "pairs"]


@dataclass
class _Job:
    records: DataFrame  # id, record
    options: dict[str, Any]

    def schema(self, *names: str) -> t.StructType:
        kinds = {"similarity": t.DoubleType()}
        return t.StructType(
            [t.StructField(name, kinds.get(name, self.records.schema["id"].dataType)) for name in names]
        )

    def solve(self, members: DataFrame, task: Any, *names: str) -> DataFrame:
        """Runs a task on parts of the records. Those of members (id, leader) with one leader are in one part."""
        rows = members.select("id", "leader").distinct().join(self.records, "id").repartition("leader")
        return rows.mapInArrow(partial(_tasks.solve, task, self.options), self.schema(*names))

    def buckets(self) -> DataFrame:
        """Returns each record that shares a band key, with the least id that has that key."""
        ids = t.ArrayType(self.records.schema["id"].dataType)
        packed = t.StructType().add("bin", "long").add("keys", t.ArrayType(t.LongType())).add("ids", ids)
        partitions = str(self.records.sparkSession.conf.get("spark.sql.shuffle.partitions"))
        bins = min(max(4 * int(partitions), 1024), _tasks.MOST_BINS) if partitions.isdigit() else _tasks.MOST_BINS
        keys = self.records.mapInArrow(partial(_tasks.band_keys, self.options, bins), packed)
        keys = keys.repartition("bin").sortWithinPartitions("bin")
        return keys.mapInArrow(_tasks.buckets, self.schema("id", "leader"))


def _job(
    frame: DataFrame,
    *,
    field: str = "text",
    id_field: str = "id",
    threshold: float = 0.8,
    shingle: str | None = None,
    recall: float | None = None,
    bands: int | None = None,
    rows: int | None = None,
    seed: int = 1,
) -> _Job:
    records = frame.select(f.col(id_field).alias("id"), f.col(field).alias("record"))
    kind = records.schema["record"].dataType
    lists = isinstance(kind, t.ArrayType)
    texts, integers = (t.StringType, t.BinaryType), (t.IntegralType,) if lists else ()
    if not isinstance(kind.elementType if isinstance(kind, t.ArrayType) else kind, texts + integers):
        raise TypeError(f"{field!r} has the type {kind.simpleString()}, want strings, or arrays of strings or integers")
    if not isinstance(kind := records.schema["id"].dataType, texts + (t.IntegralType,)):
        raise TypeError(f"{id_field!r} has the type {kind.simpleString()}, want strings, bytes or integers")
    options = {"threshold": threshold, "shingle": _records.shingle_for(lists, shingle), "seed": seed}
    chosen = fill(Options, recall=recall, bands=bands, rows=rows, **options)
    check(library().simband_choose_bands(chosen))
    check(library().simband_band_keys(chosen, _records.from_texts(()), None, 0))  # a mistake fails here, not in a task
    return _Job(records, options | {"bands": chosen.bands, "rows": chosen.rows})


def pairs(frame: DataFrame, **options: Any) -> DataFrame:
    """Returns each pair at or above the threshold once: the ids a and b, a the less, and their exact similarity."""
    job = _job(frame, **options)
    return job.solve(job.buckets(), _tasks.pairs, "a", "b", "similarity").distinct()


def _settle(frame: DataFrame) -> DataFrame:
    """Computes a frame, and cuts off its history, which would double with each round."""
    context = getattr(frame.sparkSession, "sparkContext", None)  # Spark Connect has none
    return frame.checkpoint() if context and context.getCheckpointDir() else frame.localCheckpoint()


def _components(edges: DataFrame) -> DataFrame:
    """Makes stars of edges from an id to a lesser leader, by large-star and small-star steps."""
    around = Window.partitionBy("id")
    while True:
        edges = _settle(edges.distinct())
        ends = edges.select("id", f.lit(1).alias("up")).union(edges.select("leader", f.lit(0)))
        # In a star, an id that has a leader has no other edge.
        if ends.groupBy("id").agg(f.max("up").alias("up"), f.count("*").alias("n")).where("up = 1 and n > 1").isEmpty():
            return edges
        # Each hands its greater neighbours to the least around it, and then its lesser ones and itself.
        both = edges.union(edges.select("leader", "id")).withColumn(
            "least", f.least("id", f.min("leader").over(around))
        )
        large = both.where("leader > id").select(f.col("leader").alias("id"), f.col("least").alias("leader"))
        small = large.withColumn("least", f.min("leader").over(around))
        edges = small.select(f.explode(f.array("id", "leader")).alias("id"), f.col("least").alias("leader"))
        edges = edges.where("id != leader")


def groups(frame: DataFrame, *, connected: bool = False, **options: Any) -> DataFrame:
    """Returns a row for each near-duplicate: its id, the id to keep in its stead, and their similarity.

    Records count in the order of their ids. With connected, the groups are the connected components.
    This runs jobs before it returns.
    """
    job = _job(frame, **options)
    links = job.solve(job.buckets(), partial(_tasks.groups, True), "id", "leader", "similarity")
    stars = _components(links.select("id", "leader"))
    members = stars.union(stars.select(f.col("leader").alias("id"), "leader"))
    return job.solve(members, partial(_tasks.groups, connected), "id", "keep", "similarity")


def dedup(frame: DataFrame, *, connected: bool = False, **options: Any) -> DataFrame:
    """Returns the rows that groups would keep, with all their columns."""
    dropped = groups(frame, connected=connected, **options).select(f.col("id").alias("simband_dropped"))
    return frame.join(dropped, frame[options.get("id_field", "id")] == dropped["simband_dropped"], "left_anti")
