"""Prints the ids of a JSON Lines file's duplicates, as found by one peer.

Each has simband's bands and rows, and its own quickest route. None of them
verifies a pair exactly. A peer is imported only by the process that times it.
"""

import sys

import records

THRESHOLD, BANDS, ROWS = 0.8, 16, 6


def with_datasketch(texts: list[str]) -> list[int]:
    from datasketch import MinHash, MinHashLSH

    index = MinHashLSH(num_perm=BANDS * ROWS, params=(BANDS, ROWS))
    kept: dict[int, MinHash] = {}
    dropped = []
    for i, signature in enumerate(MinHash.generator(records.shingles(texts), num_perm=BANDS * ROWS)):
        if any(signature.jaccard(kept[k]) >= THRESHOLD for k in index.query(signature)):
            dropped.append(i)
        else:
            kept[i] = signature
            index.insert(i, signature, check_duplication=False)
    return dropped


def with_rensa(texts: list[str]) -> list[int]:
    from rensa import RMinHash, RMinHashLSH

    matrix = RMinHash.digest_matrix_from_token_byte_sets(records.shingles(texts), BANDS * ROWS, 1)
    flags = RMinHashLSH(THRESHOLD, BANDS * ROWS, BANDS).query_duplicate_flags_matrix_one_shot(matrix)
    return [i for i, flag in enumerate(flags) if flag]


def with_gaoya(texts: list[str]) -> list[int]:
    from gaoya.minhash import MinHashStringIndex

    index = MinHashStringIndex(32, THRESHOLD, BANDS, ROWS, None, "word", True, (5, 5), "smallvec")
    index.par_bulk_insert_docs(list(range(len(texts))), texts)
    return [i for i, similar in enumerate(index.par_bulk_query(texts)) if min(similar, default=i) < i]


def main(peer: str, path: str) -> None:
    ids, texts = records.read(path)
    find = {"datasketch": with_datasketch, "rensa": with_rensa, "gaoya": with_gaoya}[peer]
    sys.stdout.writelines(ids[i] + "\n" for i in find(texts))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2])
