// Package released holds an API, as lines of text, against its record in the folder api.
package released

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Check fails a test, which runs two folders below the root, unless the lines are those of a
// record. With SIMBAND_RECORD set, it adds the new ones. It never removes one.
func Check(t *testing.T, name string, lines []string) {
	t.Helper()
	path := filepath.Join("..", "..", "api", name)
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	recorded := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' })
	for _, line := range recorded {
		if !slices.Contains(lines, line) {
			t.Errorf("this is released, and has gone or changed: %s", line)
		}
	}
	all := slices.Compact(slices.Sorted(slices.Values(slices.Concat(recorded, lines))))
	if os.Getenv("SIMBAND_RECORD") != "" {
		if err := os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
		return
	}
	for _, line := range all {
		if !slices.Contains(recorded, line) {
			t.Errorf("this is new, so record it with SIMBAND_RECORD=1 or take it out: %s", line)
		}
	}
}
