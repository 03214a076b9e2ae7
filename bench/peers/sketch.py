"""Prints the seconds that datasketch takes from texts in memory to signatures."""

import sys
import time

import records
from datasketch import MinHash


def main(path: str) -> None:
    _, texts = records.read(path)
    start = time.perf_counter()
    MinHash.bulk(records.shingles(texts), num_perm=128)
    print(time.perf_counter() - start)


if __name__ == "__main__":
    main(sys.argv[1])
