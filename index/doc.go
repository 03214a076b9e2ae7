// Package index answers similarity queries while it takes writes.
//
//   - [Sets] finds sets, or texts, by their Jaccard index.
//   - [Vectors] finds vectors by cosine, Euclidean distance or dot product.
//   - [Codes] finds binary codes, or texts' fingerprints, by Hamming distance.
//   - [Bands] finds candidates for a family of the caller's own.
//
// An item has an id, which is any uint64; [Names] gives strings theirs. Adding
// an id again replaces its item.
//
// # Concurrency
//
// Every method is safe for concurrent use. Each write, of one item or of a
// batch, takes effect at one moment before it returns. Each search, iteration
// and save sees the items of one moment, and never waits for a writer or for
// compaction. A filter or a loop's body may call the index, except
// that the filter of an AddUnique must not write.
//
// # Durability
//
// An index lives in memory, and nothing is on disk before Save. When that
// returns nil, the file is whole and synced, and has every write that returned
// before Save was called. Until then the old file stays whole. An opened file is
// never written to: it is mapped, so others may replace it by a rename, as Save
// does, but must not overwrite it in place.
package index
