package main

import (
	"bytes"
	"fmt"
	"strconv"
	"sync"

	"github.com/simband/simband/family"
)

// benchText times texts in memory to signatures.
func benchText() {
	path, texts := prose()
	size := 0
	for _, text := range texts {
		size += len(text)
	}
	minHash := must(family.NewMinHash(family.MinHashOptions{Hashes: 128}))
	signature, slots := minHash.New(), make([]uint32, 128*len(texts))
	sides := onTiers(func() side {
		pass := timed(func() {
			for i, text := range texts {
				signature.Reset()
				signature.AddText(text)
				copy(slots[128*i:], signature.Slots())
			}
		})
		return func() float64 { return race(5, pass)[0] }
	})
	times := race(3, append(sides, func() float64 {
		return must(strconv.ParseFloat(string(bytes.TrimSpace(output(nil, python(), "peers/sketch.py", path))), 64))
	})...)
	printTierHeader()
	printRatios("prose to 128-slot signatures", "datasketch", times[len(sides)], times[:len(sides)])
	printf("\n%.1f MB of text: %.0f MB/s on %v, and %.1f MB/s for datasketch\n",
		float64(size)/1e6, float64(size)/1e6/times[0], tiers()[0].Tier, float64(size)/1e6/times[len(sides)])
}

// dedupSide runs the command, in some processes at once, and keeps its output.
func dedupSide(tier string, threads, processes int, printed *[]byte) side {
	path, binary := cached("prose.jsonl"), command()
	run := func() []byte {
		return output([]string{"SIMBAND_CPU=" + tier, fmt.Sprint("GOMAXPROCS=", threads)}, binary, "dedup", path, "--json")
	}
	return timed(func() {
		var wg sync.WaitGroup
		for range processes - 1 {
			wg.Go(func() { run() })
		}
		*printed = run()
		wg.Wait()
	})
}

// benchDedup times whole processes that find the duplicates in prose.
func benchDedup() {
	path, _ := prose()
	var (
		sides   []side
		printed []byte
	)
	for _, level := range tiers() {
		run := dedupSide(level.Tier.String(), 1, 1, &printed)
		sides = append(sides, func() float64 { return race(5, run)[0] })
	}
	peers, found := []string{"datasketch", "rensa", "gaoya"}, map[string]int{}
	for _, peer := range peers {
		interpreter := python()
		sides = append(sides, timed(func() {
			found[peer] = bytes.Count(output(nil, interpreter, "peers/dedup.py", peer, path), []byte("\n"))
		}))
	}
	times, n := race(3, sides...), len(tiers())
	printTierHeader()
	for i, peer := range peers {
		printRatios("`simband dedup`, one thread", "a "+peer+" script", times[n+i], times[:n])
	}
	printf("\nDuplicates found: simband %d, verified; by estimate or by band alone, %v\n", bytes.Count(printed, []byte(`"id"`)), found)
}

// benchThreads sets the gain from a second thread beside the gain from a second
// process, which shares nothing and so is all that the machine can give.
func benchThreads() {
	prose()
	var printed []byte
	printHeader("Tier", "One thread", "Two threads", "Two one-thread processes")
	for _, level := range tiers() {
		tier := level.Tier.String()
		t := race(31, dedupSide(tier, 1, 1, &printed), dedupSide(tier, 2, 1, &printed), dedupSide(tier, 1, 2, &printed))
		printRow(tier, duration(t[0]), ratio(t[0], t[1]), fmt.Sprintf("%s, %.3gx", duration(t[2]), 2*t[0]/t[2]))
	}
}
