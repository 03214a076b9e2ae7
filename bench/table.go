package main

import (
	"fmt"
	"io"
	"strings"
)

// results is the folder for tables and plots.
const results = "results"

// report is where the running suite writes.
var report io.Writer

func printf(format string, args ...any) { must(fmt.Fprintf(report, format, args...)) }

func printRow(cells ...string) { printf("| %s |\n", strings.Join(cells, " | ")) }

func printHeader(cells ...string) {
	printRow(cells...)
	printf("%s|\n", strings.Repeat("|---", len(cells)))
}

// printTierHeader starts a table whose rows come from printRatios.
func printTierHeader() {
	cells := []string{"Work", "Against", "Its time"}
	for _, level := range tiers() {
		cells = append(cells, level.Tier.String())
	}
	printHeader(cells...)
}

// printRatios prints our times, each with the peer's time divided by it.
func printRatios(work, peer string, theirs float64, ours []float64) {
	cells := []string{work, peer, duration(theirs)}
	for _, t := range ours {
		cells = append(cells, ratio(theirs, t))
	}
	printRow(cells...)
}

func ratio(theirs, ours float64) string {
	return fmt.Sprintf("%s, **%.3gx**", duration(ours), theirs/ours)
}

func duration(seconds float64) string {
	units := []string{"s", "ms", "µs", "ns"}
	for ; seconds < 0.9995 && len(units) > 1; units = units[1:] {
		seconds *= 1000
	}
	return fmt.Sprintf("%.3g %s", seconds, units[0])
}
