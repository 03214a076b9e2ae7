"""Replacements for MinHash, LeanMinHash and MinHashLSH of datasketch 2, with the same values and results."""

from ._lean import LeanMinHash
from ._lsh import MinHashLSH
from ._minhash import MinHash
from ._schemes import sha1_hash32, sha1_hash64

__all__ = ["LeanMinHash", "MinHash", "MinHashLSH", "sha1_hash32", "sha1_hash64"]
