package simband

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/simband/simband"

// layers has every package, from the bottom up. One may import only those of lower layers.
var layers = []string{
	"tune internal/atomicfile internal/huge internal/isa internal/parallel internal/race internal/released internal/rng internal/top internal/ucd",
	". kernels/cpu kernels/digest kernels/hadamard kernels/intersect kernels/mix kernels/peak kernels/pick kernels/prefetch kernels/scatter " +
		"internal/bbit internal/filelock internal/indexfile internal/kerneltest internal/spill internal/ucd/gen",
	"kernels/gather kernels/quantize kernels/shingle internal/datasketch internal/sets internal/vector",
	"kernels/estimate internal/cells internal/flat",
	"family internal/engine",
	"internal/nearest",
	"index dedup",
	"internal/corpus internal/scheme internal/timing", // from here on, only for the commands
	"internal/survey",
	"internal/page",
	"internal/cli cmd/libsimband",
	"cmd/simband",
}

func TestImportsRunOneWay(t *testing.T) {
	layer := func(name string) int {
		return slices.IndexFunc(layers, func(names string) bool { return slices.Contains(strings.Fields(names), name) })
	}
	edges := 0
	err := filepath.WalkDir(".", func(path string, d fs.DirEntry, err error) error {
		if err == nil && d.IsDir() && path != "." && (d.Name()[0] == '.' || slices.Contains([]string{"bench", "python", "testdata"}, d.Name())) {
			return filepath.SkipDir
		} else if err != nil || filepath.Ext(path) != ".go" || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		from := filepath.ToSlash(filepath.Dir(path))
		for _, spec := range file.Imports {
			to := strings.Trim(spec.Path.Value, `"`)
			if rest, ours := strings.CutPrefix(to, module); ours {
				if edges++; layer(filepath.ToSlash(filepath.Clean("."+rest))) >= layer(from) {
					t.Errorf("%s imports %s, which is not of a lower layer", path, to)
				}
			} else if to == "C" && from != "cmd/libsimband" {
				t.Errorf("%s uses cgo", path)
			}
		}
		if layer(from) < 0 {
			t.Errorf("%s is in no layer", from)
		}
		return nil
	})
	if err != nil || edges == 0 {
		t.Errorf("found %d imports: %v", edges, err)
	}
}
