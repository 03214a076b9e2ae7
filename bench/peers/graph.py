"""hnswlib: graph.py PREFIX build | PREFIX RECALL.

The first form prints the seconds of a build and the index's bytes. The second
serves rounds of all queries, at the least ef that reaches the recall. Its batch
call searches for one query after another.
"""

import sys
from pathlib import Path
from typing import Any

import hnswlib
import numpy as np
from recalls import Data, K, least
from rounds import seconds, serve


def main() -> None:
    data, task = Data(sys.argv[1]), sys.argv[2]
    path = Path(f"{data.prefix}.hnswlib")
    # On minilm's unit vectors the inner product is the cosine, and its fastest space.
    index = hnswlib.Index("ip" if data.prefix.endswith("minilm") else "l2", data.base.shape[1])
    if task == "build" or not path.exists():
        index.init_index(len(data.base), M=16, ef_construction=200)
        took = seconds(lambda: index.add_items(data.base, num_threads=1))
        index.save_index(f"{path}.part")
        Path(f"{path}.part").rename(path)
        if task == "build":
            print(took, path.stat().st_size)
            return
    else:
        index.load_index(str(path))

    def search() -> Any:
        return index.knn_query(data.queries, K, num_threads=1)[0]

    def recall(ef: int) -> float:
        index.set_ef(ef)
        return data.recall(search().astype(np.int64))

    ef = least(K, 4096, lambda ef: recall(ef) >= float(task)) or 4096
    serve(f"{recall(ef):.4f} ef {ef}", search)


if __name__ == "__main__":
    main()
