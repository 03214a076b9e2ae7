def texts(records: tuple[object, ...], /) -> bytes:
    """Returns a simband_text for each, which is valid while the tuple lives."""

def sets(records: tuple[object, ...], kind: int, first: int, /) -> tuple[int, int, int, int, object]:
    """Returns the addresses of texts, text_offsets, integers and integer_offsets, and what owns them.

    Errors count the records from first.
    """

def address(data: bytes, /) -> int: ...
