// Command bench measures simband beside its peers, and prints Markdown tables.
// docs/benchmarks.md has the method and the current figures.
//
//	go run . [kernels] [pauses] [text] [dedup] [threads] [recall] [corpora]
//	         [bands] [queries] [scan] [radius] [writer] [scale]
//	         [builds] [vectors] [families] [bruteforce] [promises] [growth]
//	         [python] [spark]
//
// With no argument it runs them all.
package main

import (
	"fmt"
	"log"
	"os"
	"runtime"
	"slices"

	"github.com/simband/simband/kernels/cpu"
)

type suite struct {
	name string
	run  func()
}

var suites = []suite{
	{"kernels", benchKernels},
	{"pauses", benchPauses},
	{"text", benchText},
	{"dedup", benchDedup},
	{"threads", benchThreads},
	{"recall", benchRecall},
	{"corpora", benchCorpora},
	{"bands", benchBands},
	{"queries", benchQueries},
	{"scan", benchScan},
	{"radius", benchRadius},
	{"writer", benchWriter},
	{"scale", benchScale},
	{"builds", benchBuilds},
	{"vectors", benchVectors},
	{"families", benchFamilies},
	{"bruteforce", benchBruteForce},
	{"promises", benchPromises},
	{"growth", benchGrowth},
	{"python", benchPython},
	{"spark", benchSpark},
}

func main() {
	log.SetFlags(0)
	names := os.Args[1:]
	for _, name := range names {
		if !slices.ContainsFunc(suites, func(s suite) bool { return s.name == name }) {
			log.Fatalf("there is no suite %q: see 'go doc'", name)
		}
	}
	info := cpu.Describe()
	fmt.Printf("%s, %d CPUs, L1d %d KiB, L2 %d KiB, L3 %d KiB, %s, tier %s\n",
		info.Model, runtime.NumCPU(), info.L1D>>10, info.L2>>10, info.L3>>10, runtime.Version(), info.Tier)
	for _, s := range suites {
		if len(names) == 0 || slices.Contains(names, s.name) {
			fmt.Printf("\n## %s\n\n", s.name)
			s.run()
		}
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}
