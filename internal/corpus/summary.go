package corpus

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// Records returns the number of places that hold a record.
func (c *Corpus) Records() int {
	counts := c.countStatuses()
	return len(c.status) - counts[blank] - counts[notText]
}

func (c *Corpus) countStatuses() (counts [notText + 1]int) {
	for _, st := range c.status {
		counts[st]++
	}
	return counts
}

func countOf(statuses []status, st status) (n int) {
	for _, s := range statuses {
		if s == st {
			n++
		}
	}
	return n
}

// Unit returns how the first plain text was read, or "" if there is none.
func (c *Corpus) Unit() string {
	for _, p := range c.parts {
		if _, whole := p.(*fileList); whole {
			return ByFile
		} else if f, ok := p.(*lineFile); ok && !f.json {
			return ByLine
		}
	}
	return ""
}

// Check returns an error if a field that matters is in no row of a file: the
// result would look fine, and mean nothing.
func (c *Corpus) Check() error {
	for i, p := range c.parts {
		f, ok := p.(*lineFile)
		if !ok || !f.json {
			continue
		}
		rows := c.status[c.ends[i]-f.len() : c.ends[i]]
		first := slices.IndexFunc(rows, status.isRecord)
		switch {
		case first < 0:
		case !slices.Contains(rows, compared) && !slices.Contains(rows, noText):
			return f.missingField(first, cmp.Or(c.options.Field, "text"), "--field")
		case c.options.IDField != "" && !slices.ContainsFunc(f.ids, func(id string) bool { return id != "" }):
			return f.missingField(first, c.options.IDField, "--id-field")
		}
	}
	return nil
}

func (f *lineFile) missingField(line int, field, flag string) error {
	return f.each(new([]byte), []int{line}, 0, func(_ int, raw []byte) error {
		return f.lineError(line, fmt.Errorf("no row has a value in the field %q: choose one with %s (this row has %s)",
			field, flag, quoteAll(fieldNames(f.text(new([]byte), raw)))))
	})
}

// Summary says how the inputs were read, in a few lines. first is the number of
// the first record.
func (c *Corpus) Summary(first uint64) []string {
	var files, textLines, rows, textFiles, jsonFiles, codes, matrices, cells, tables int
	var size int64
	charsets, counts := map[string]bool{}, c.countStatuses()
	for i, p := range c.parts {
		switch p := p.(type) {
		case *lineFile:
			records := p.len() - countOf(c.status[c.ends[i]-p.len():c.ends[i]], blank)
			size, charsets[p.charset.name] = size+p.info.Size(), true
			if p.json {
				rows, jsonFiles = rows+records, jsonFiles+1
			} else {
				textLines, textFiles = textLines+records, textFiles+1
			}
		case *matrix:
			size, codes, matrices = size+p.info.Size(), codes+p.len(), matrices+1
		case *table:
			size, cells, tables = size+p.file.info.Size(), cells+p.len(), tables+1
		case *fileList:
			files += p.len()
			for i, charset := range p.charsets {
				if charset != nil {
					size, charsets[charset.name] = size+p.files[i].info.Size(), true
				}
			}
		}
	}
	var ways []string
	if files > 0 || textFiles+jsonFiles+matrices+tables == 0 {
		ways = append(ways, Count(files-counts[notText], "text file")+", one record each")
	}
	if textFiles > 0 {
		ways = append(ways, fmt.Sprintf("%s of %s, one record each, numbered from %d",
			Count(textLines, "line"), Count(textFiles, "text file"), first))
	}
	if jsonFiles > 0 {
		what := fmt.Sprintf("the field %q", cmp.Or(c.options.Field, "text"))
		if c.options.Content == Vectors && c.options.Field == "" {
			what = "the lists"
		}
		ways = append(ways, fmt.Sprintf("%s in %s of %s", what, Count(rows, "row"), Count(jsonFiles, "JSON Lines file")))
	}
	if tables > 0 {
		ways = append(ways, fmt.Sprintf("the column %q in %s of %s", c.options.Field, Count(cells, "row"), Count(tables, "Parquet file")))
	}
	if matrices > 0 {
		ways = append(ways, fmt.Sprintf("%s of %s", Count(codes, "row"), Count(matrices, "array")))
	}
	about := slices.Insert(slices.Sorted(maps.Keys(charsets)), 0, formatBytes(size))
	if c.Bits() > 0 {
		about = append(about, fmt.Sprintf("codes of %d bits", c.Bits()))
	}
	lines := []string{fmt.Sprintf("read %s (%s)", strings.Join(ways, "; "), strings.Join(about, ", "))}

	note := func(n int, noun, format string) {
		if n > 0 {
			lines = append(lines, fmt.Sprintf(format, Count(n, noun)))
		}
	}
	note(counts[notText]+c.passed.binary, "binary file", "skipped %s")
	if c.options.Content == Vectors {
		note(c.passed.beside, "file", "skipped %s beside the vectors")
		note(counts[noText]+counts[noField], "record", "met %s without a vector")
	} else {
		note(c.passed.beside, "file", "skipped %s beside the JSON Lines shards")
		note(counts[noText]+counts[noField], "record", "kept %s without text, which match nothing")
	}
	note(c.passed.special, "path", "skipped %s that did not lead to a regular file")
	note(c.passed.repeated, "path", "skipped %s to files that were read already")
	if n := counts[undecodable]; n > 0 {
		lines = append(lines, fmt.Sprintf("warning: kept %s not in UTF-8 without comparing, such as %s: name the encoding with --encoding",
			Count(n, "file"), c.ID(slices.Index(c.status, undecodable))))
	}
	return lines
}

// Count returns a number with its noun, as in "1 file" and "1,200 files".
func Count(n int, noun string) string {
	digits := strconv.Itoa(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	if n != 1 {
		noun += "s"
	}
	return digits + " " + noun
}

func formatBytes(n int64) string {
	if n < 1024 {
		return Count(int(n), "byte")
	}
	size, units := float64(n)/1024, []string{"KiB", "MiB", "GiB", "TiB"}
	for size >= 1000 && len(units) > 1 {
		size, units = size/1024, units[1:]
	}
	return strings.TrimSuffix(fmt.Sprintf("%.1f", size), ".0") + " " + units[0]
}
