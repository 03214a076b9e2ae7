package main

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/simband/simband/bench/limits"
	"github.com/simband/simband/index"
	kt "github.com/simband/simband/internal/kerneltest"
)

// benchScan times an exact top 10 where no band helps: among random codes.
func benchScan() {
	const n, words, queryCount = 1_000_000, 4, 50
	r := rand.New(rand.NewPCG(1, 1))
	codes, queries := kt.Ints[uint64](r, n*words), kt.Ints[uint64](r, queryCount*words)
	ix := must(index.NewCodes(index.CodeOptions{Bits: 64 * words}))
	check(ix.AddBatch(context.Background(), counting(n), codes))
	faiss := startPeer("binary.py", "scan", share("codes.u64", codes), share("queries.u64", queries))
	defer faiss.stop()

	var hits []index.Hit
	sum := 0
	for query := range slices.Chunk(queries, words) {
		for _, h := range must(ix.Search(hits[:0], query, index.Query{})) {
			sum += int(h.Score)
		}
	}
	agree("faiss", fmt.Sprint(sum), faiss.summary)
	printTierHeader()
	for _, exact := range []bool{true, false} {
		search := func(i int) { hits = must(ix.Search(hits[:0], queries[i*words:][:words], index.Query{Exact: exact})) }
		t := race(21, append(onTiers(func() side { return each(queryCount, search) }), faiss.side(queryCount))...)
		printRatios(fmt.Sprintf("Top 10 of 1M x 256 bits, `Exact: %v`", exact), "faiss IndexBinaryFlat", t[len(t)-1], t[:len(t)-1])
		shareOfLimit(21, "", "reading the codes", "GB/s", queryCount*n*words*8/1e9, func() {
			for range queryCount {
				limits.Read(codes)
			}
		}, func() {
			for i := range queryCount {
				search(i)
			}
		})
	}
}

func benchRadius() {
	const n, queryCount = 10_000_000, 50_000
	w := codeWorkload
	ids, codes, queries := w.generate(n, queryCount)
	ix := w.build(ids, codes).(*index.Codes)
	for i := range 500 {
		query := w.at(queries, i)
		if !slices.Equal(must(ix.Within(nil, query, 3, index.Query{})), must(ix.Within(nil, query, 3, index.Query{Exact: true}))) {
			log.Fatalf("query %d differs from brute force", i)
		}
	}
	faiss := startPeer("binary.py", "radius", share("codes.u64", codes), share("queries.u64", queries))
	defer faiss.stop()
	const rounds = 9
	search, found := w.newSearch(ix), 0
	t := race(rounds, each(queryCount, func(i int) { found += search(w.at(queries, i)) }), faiss.side(queryCount))
	theirs, setting, _ := strings.Cut(faiss.summary, " ")
	agree("faiss", fmt.Sprint(found/rounds), theirs)
	printHeader("Work", "Against", "Its time", "simband")
	printRatios("Radius 3 among 10M x 64 bits", "faiss IndexBinaryMultiHash, "+setting, t[1], t[:1])
}
