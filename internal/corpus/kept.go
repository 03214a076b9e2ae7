package corpus

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
)

// form names the way in which a part's kept records are written.
func form(p part) (name, example string) {
	switch p := p.(type) {
	case *lineFile:
		if p.json {
			return "JSON Lines in " + p.charset.name, p.name
		}
		return "lines of text in " + p.charset.name, p.name
	case *matrix:
		return p.form(), p.name
	default:
		first, _ := p.id(0)
		return "a list of paths", first
	}
}

// CheckOutput returns an error if the kept records cannot be written to path.
func (c *Corpus) CheckOutput(path string) error {
	target, _ := os.Stat(path)
	for _, p := range c.parts {
		a, aFile := form(c.parts[0])
		if b, bFile := form(p); a != b {
			return fmt.Errorf("one output cannot hold both %s (%s) and %s (%s)", a, aFile, b, bFile)
		}
		_, listed := p.(*fileList)
		for _, f := range p.sources() {
			if target != nil && os.SameFile(target, f.info) {
				return fmt.Errorf("%s: the output would overwrite an input", path)
			}
			if listed && strings.ContainsAny(f.name, "\r\n") {
				return fmt.Errorf("%q cannot be written in a list of paths: it has a line break", f.name)
			}
		}
	}
	return nil
}

// WriteKept writes the records that are not dropped, byte for byte as they are
// in the input; for whole files, their paths. dropped has an entry per place.
func (c *Corpus) WriteKept(ctx context.Context, to io.Writer, dropped []bool) error {
	const batch = 1024
	w := keptWriter{Writer: bufio.NewWriterSize(to, blockSize)}
	var places []int
	for i, p := range c.parts {
		if m, ok := p.(*matrix); ok && i == 0 {
			_, _ = w.Write(m.header(len(slices.DeleteFunc(slices.Clone(dropped), func(d bool) bool { return d }))))
		}
		base := c.ends[i] - p.len()
		for lo := base; lo < c.ends[i]; lo += batch {
			places = places[:0]
			for place := lo; place < min(lo+batch, c.ends[i]); place++ {
				if c.status[place].isRecord() && !dropped[place] {
					places = append(places, place)
				}
			}
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := w.write(p, places, base); err != nil {
				return err
			}
		}
	}
	return w.Flush()
}

type keptWriter struct {
	*bufio.Writer // after a failure, it returns that error from every call
	buffer        []byte
	started       bool
	owed          string // the line end that the last record lacked
}

func (w *keptWriter) write(p part, places []int, base int) error {
	if m, ok := p.(*matrix); ok {
		return m.each(&w.buffer, places, base, func(_ int, row []byte) error {
			_, err := w.Write(row)
			return err
		})
	}
	f, ok := p.(*lineFile)
	if !ok {
		for _, place := range places {
			path, _ := p.id(place - base)
			if _, err := w.WriteString(path + "\n"); err != nil {
				return err
			}
		}
		return nil
	}
	return f.each(&w.buffer, places, base, func(_ int, raw []byte) error {
		if !w.started && f.starts[0] > 0 {
			w.owed = f.charset.bom
		}
		_, _ = w.WriteString(w.owed)
		w.started, w.owed = true, ""
		if tail := string(raw[max(len(raw)-len(f.newline), 0):]); tail != f.newline && tail != f.charset.lf {
			w.owed = f.newline
		}
		_, err := w.Write(raw)
		return err
	})
}
