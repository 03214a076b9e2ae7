// Command libsimband is the C library. simband.h is its reference. Build it with
//
//	go build -buildmode=c-shared -o libsimband.so ./cmd/libsimband
package main

// #include "bridge.h"
import "C"

import (
	"runtime"

	"github.com/simband/simband/kernels/cpu"
)

func main() {}

//export simband_tier
func simband_tier() *C.const_char { return constant(cpu.Tier()) }

//export simband_threads
func simband_threads(n C.int) C.int { return C.int(runtime.GOMAXPROCS(min(int(n), 1024))) }
