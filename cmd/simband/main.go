// Command simband finds near-duplicate records with locality-sensitive hashing.
// Run "simband help" for its commands; docs/cli.md is the reference.
package main

import (
	"os"

	"github.com/simband/simband/internal/cli"
)

func main() { os.Exit(cli.Run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }
