"""Reading and shingling for the Python peers, as fast as plain Python allows."""

from collections.abc import Iterator

import orjson

# For bytes.translate, which with split is quicker than a regular expression.
_FOLD = bytes(ord(chr(c).lower()) if chr(c).isalnum() and c < 128 else 32 for c in range(256))


def read(path: str) -> tuple[list[str], list[str]]:
    """Returns the ids and the texts of a JSON Lines file."""
    with open(path, "rb") as lines:
        rows = [orjson.loads(line) for line in lines]
    return [row["id"] for row in rows], [row["text"] for row in rows]


def shingles(texts: list[str]) -> Iterator[list[bytes]]:
    """Yields the five-word shingles of each text."""
    for text in texts:
        w = text.encode().translate(_FOLD).split()
        yield list(map(b" ".join, zip(w, w[1:], w[2:], w[3:], w[4:], strict=False))) or [b" ".join(w)]
