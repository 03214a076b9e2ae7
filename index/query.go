package index

import (
	"errors"
	"fmt"
)

// A Query holds the options of one search. The zero value is the default.
type Query struct {
	// K is the most hits to return: by default 10 for Search, and all for Within.
	K int

	// Filter, if not nil, says which ids may be hits. It applies before K does, and
	// may be asked about an id more than once.
	Filter func(id uint64) bool

	// Recall is the least chance that each true hit is found. Where the bands
	// cannot give it, the index is scanned. The default is the index's own, except
	// in [Sets.Search]. For [Vectors] it is the share of the true hits that is found,
	// on average, for queries that are like the items.
	Recall float64

	// Exact compares the query with every item. It is the oracle for the others.
	Exact bool

	// Probes and Rerank are for [Vectors] alone, and take the place of what Recall
	// would choose. Probes is the number of buckets to look in, over all bands. Rerank
	// is how many of the candidates with the best estimates to compare exactly. Search
	// goes beyond both while it has fewer than K hits.
	Probes, Rerank int
}

// check is for the kinds that have no use for Probes and Rerank.
func (q Query) check() error {
	if q.Probes != 0 || q.Rerank != 0 {
		return errors.New("probes and rerank are for an index of vectors; this one chooses by the recall alone")
	}
	return q.checkNumbers()
}

func (q Query) checkNumbers() error {
	if q.Probes < 0 || q.Rerank < 0 {
		return fmt.Errorf("probes is %d and rerank is %d, want neither below 0", q.Probes, q.Rerank)
	}
	if q.K < 0 {
		return fmt.Errorf("k is %d, want a positive number", q.K)
	}
	if !(q.Recall >= 0 && q.Recall <= 1) {
		return fmt.Errorf("recall is %v, want a number above 0 and at most 1", q.Recall)
	}
	return nil
}

const defaultK = 10

// A Hit is an item that a search found. Hits come best first, and ties by id.
type Hit struct {
	ID      uint64
	Score   float64 // the Jaccard index, cosine or dot product; or the distance, not squared
	Scoring Scoring
}

// Scoring says what a score is worth.
type Scoring uint8

// The kinds of score.
const (
	Exact     Scoring = iota
	Estimated         // from signatures, or from vectors stored in fewer bits
	Unscored          // the score is 0; candidates that match more bands come first
)

// String returns "exact", "estimated" or "unscored".
func (s Scoring) String() string {
	return [...]string{"exact", "estimated", "unscored"}[min(s, Unscored)]
}

// appendHits appends the best of a search. A similarity's cost is its negation.
func (b *base) appendHits(dst []Hit, s *scratch, scoring Scoring) []Hit {
	for _, r := range s.best.Sorted() {
		if scoring == Unscored {
			r.Cost = 0
		} else if b.about.Metric != hamming && b.about.Metric != euclidean {
			r.Cost = 0 - r.Cost // never -0
		}
		dst = append(dst, Hit{r.ID, r.Cost, scoring})
	}
	return dst
}
