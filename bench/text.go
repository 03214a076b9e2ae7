package main

import (
	"bytes"
	"fmt"
	"strconv"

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
	fmt.Printf("\n%.1f MB of text: %.0f MB/s on %v, and %.1f MB/s for datasketch\n",
		float64(size)/1e6, float64(size)/1e6/times[0], tiers()[0].Tier, float64(size)/1e6/times[len(sides)])
}

// benchDedup times whole processes that find the duplicates in prose.
func benchDedup() {
	path, _ := prose()
	var (
		sides  []side
		report []byte
	)
	for _, threads := range []string{"1", "2"} {
		for _, level := range tiers() {
			binary, env := command(), []string{"SIMBAND_CPU=" + level.Tier.String(), "GOMAXPROCS=" + threads}
			run := timed(func() { report = output(env, binary, "dedup", path, "--json", "--threads", threads) })
			sides = append(sides, func() float64 { return race(5, run)[0] })
		}
	}
	peers, found := []string{"datasketch", "rensa", "gaoya"}, map[string]int{}
	for _, peer := range peers {
		interpreter := python()
		sides = append(sides, timed(func() {
			found[peer] = bytes.Count(output(nil, interpreter, "peers/dedup.py", peer, path), []byte("\n"))
		}))
	}
	times, n := race(4, sides...), len(tiers())
	printTierHeader()
	for i, peer := range peers {
		printRatios("`simband dedup`, one thread", "a "+peer+" script", times[2*n+i], times[:n])
	}
	printRatios("`simband dedup`, two threads", "one thread on "+tiers()[0].Tier.String(), times[0], times[n:2*n])
	fmt.Printf("\nDuplicates found: simband %d, verified; by estimate or by band alone, %v\n", bytes.Count(report, []byte(`"id"`)), found)
}
