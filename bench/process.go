package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
)

// output runs a command, with any native thread pool cut to one thread, and
// returns what it prints.
func output(env []string, name string, args ...string) []byte {
	var stderr bytes.Buffer
	cmd := exec.Command(name, args...)
	cmd.Env = append(append(os.Environ(), "RAYON_NUM_THREADS=1", "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1"), env...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		check(fmt.Errorf("%v: %w\n%s", cmd, err, stderr.Bytes()))
	}
	return out
}

// python returns an interpreter that has the pinned peers.
var python = sync.OnceValue(func() string {
	interpreter := filepath.Join(cached("venv"), "bin", "python")
	if _, err := os.Stat(interpreter); err != nil {
		output(nil, "python3", "-m", "venv", cached("venv"))
	}
	output(nil, interpreter, "-m", "pip", "install", "--quiet", "-r", "peers/requirements.txt")
	return interpreter
})

// command returns the simband command, built from this checkout.
var command = sync.OnceValue(func() string {
	output(nil, "go", "build", "-C", "..", "-o", cached("simband"), "./cmd/simband")
	return cached("simband")
})
