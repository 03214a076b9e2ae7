"""The protocol of a peer that stays alive between its turns."""

import sys
import time
from collections.abc import Callable


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def serve(summary: object, work: Callable[[], object]) -> None:
    """Prints the summary, and then times the work once for each line of input."""
    print(summary, flush=True)
    for _ in sys.stdin:
        print(seconds(work), flush=True)
