package index

import (
	"cmp"
	"fmt"
	"math"
	"slices"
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
	// in [Sets.Search].
	Recall float64

	// Exact compares the query with every item. It is the oracle for the others.
	Exact bool
}

func (q Query) check() error {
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
	Score   float64 // the Jaccard index for Sets; the distance in bits for Codes
	Scoring Scoring
}

// Scoring says what a score is worth.
type Scoring uint8

// The kinds of score.
const (
	Exact     Scoring = iota
	Estimated         // from signatures
	Unscored          // the score is 0; candidates that match more bands come first
)

// String returns "exact", "estimated" or "unscored".
func (s Scoring) String() string {
	return [...]string{"exact", "estimated", "unscored"}[min(s, Unscored)]
}

// A ranked id has a cost, which is lower the better it is.
type ranked struct {
	cost float64
	id   uint64
}

func (x ranked) before(y ranked) bool { return x.cost < y.cost || x.cost == y.cost && x.id < y.id }

// best collects the k best ids whose cost is within a bound, and drops those that
// are offered twice. It keeps a few in order. Of more, it gathers twice as many
// as it needs before it sorts.
type best struct {
	k     int // or 0 for all
	worst ranked
	found []ranked
}

func (b *best) inOrder() bool { return b.k > 0 && b.k <= 64 }

func (b *best) reset(k int, bound float64) {
	b.k, b.worst, b.found = k, ranked{bound, math.MaxUint64}, b.found[:0]
}

// wants reports whether an id could be among the best.
func (b *best) wants(cost float64, id uint64) bool {
	return !b.worst.before(ranked{cost, id})
}

// add takes an id that b wants.
func (b *best) add(cost float64, id uint64) {
	r, at := ranked{cost, id}, len(b.found)
	if !b.inOrder() {
		if b.found = append(b.found, r); b.k > 0 && len(b.found)/2 >= b.k {
			b.settle()
		}
		return
	}
	for at > 0 && r.before(b.found[at-1]) {
		at--
	}
	if at == 0 || b.found[at-1] != r {
		b.found = slices.Insert(b.found, at, r)
		b.settle()
	}
}

// settle makes b.found final so far, and b.worst as tight as it can be.
func (b *best) settle() {
	if len(b.found) > 1 && !b.inOrder() {
		slices.SortFunc(b.found, func(x, y ranked) int {
			if x.cost != y.cost {
				return cmp.Compare(x.cost, y.cost)
			}
			return cmp.Compare(x.id, y.id)
		})
		b.found = slices.Compact(b.found)
	}
	if b.k > 0 && len(b.found) >= b.k {
		b.found, b.worst = b.found[:b.k], b.found[b.k-1]
	}
}

// appendHits appends the best. No score is negative: a cost that is, is a
// similarity's negation.
func (b *best) appendHits(dst []Hit, scoring Scoring) []Hit {
	b.settle()
	for _, r := range b.found {
		if scoring == Unscored {
			r.cost = 0
		}
		dst = append(dst, Hit{r.id, math.Abs(r.cost), scoring})
	}
	return dst
}
