package corpus

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/simband/simband/internal/parallel"
)

// A lineFile is a file of plain text or JSON Lines, with a place for each line.
type lineFile struct {
	*source
	json    bool
	charset *Charset
	newline string   // what ends a line, in the file's encoding
	starts  []int64  // of each line, and then the file's size
	ids     []string // by line, for JSON: an id behind one spare byte, or ""
}

// blockSize is how much is read at once: little enough to stay in L2.
const blockSize = 256 << 10

func (f *lineFile) len() int           { return len(f.starts) - 1 }
func (f *lineFile) sources() []*source { return []*source{f.source} }

func (f *lineFile) id(i int) (string, bool) {
	if !f.json || f.ids[i] == "" {
		return "", false
	}
	return f.ids[i][1:], true
}

// lineError returns an error about line i, which is counted from 0.
func (f *lineFile) lineError(i int, err error) error {
	return fmt.Errorf("%s:%d: %w", f.name, i+1, err)
}

// findLines sets f.starts. Lines end in LF or CRLF; in a file that has no LF
// before its very end, in CR.
func (f *lineFile) findLines(ctx context.Context, bom int64, workers int) error {
	size := f.info.Size()
	for _, newline := range []string{f.charset.lf, f.charset.cr} {
		ends, err := f.findAll(ctx, bom, newline, workers)
		if err != nil {
			return err
		}
		several := len(ends) > 0 && ends[0] < size-int64(len(f.charset.lf))
		if several || f.starts == nil {
			f.newline, f.starts = newline, slices.Insert(ends, 0, bom)
		}
		if several {
			break
		}
	}
	if f.starts[len(f.starts)-1] < size {
		f.starts = append(f.starts, size)
	}
	for i := range f.len() {
		if f.starts[i+1]-f.starts[i] > maxRecord {
			return f.lineError(i, fmt.Errorf("the line is %w", errTooLong()))
		}
	}
	if f.json {
		f.ids = make([]string, f.len())
	}
	return nil
}

// findAll returns the offset after each occurrence of a code unit.
func (f *lineFile) findAll(ctx context.Context, from int64, unit string, workers int) ([]int64, error) {
	size, mark := f.info.Size(), []byte(unit)
	found, buffers := make([][]int64, (size-from+blockSize-1)/blockSize), make([][]byte, workers)
	err := f.with(func(h handle) error {
		return parallel.For(ctx, workers, len(found), func(worker, job int) error {
			lo := from + int64(job)*blockSize
			block, err := h.append(buffers[worker][:0], lo, min(lo+blockSize, size))
			var ends []int64
			for at := 0; ; at++ {
				i := bytes.Index(block[at:], mark)
				if i < 0 {
					break
				}
				if at += i; at&(len(mark)-1) == 0 {
					ends = append(ends, lo+int64(at+len(mark)))
				}
			}
			buffers[worker], found[job] = block, ends
			return err
		})
	})
	return slices.Concat(found...), err
}

// each calls visit with the bytes of some lines, line end included. Lines that
// lie close together are fetched in one read.
func (f *lineFile) each(buffer *[]byte, places []int, base int, visit func(line int, raw []byte) error) error {
	const nearby = 4 << 10 // copying this much costs about one system call
	return f.with(func(h handle) (err error) {
		for len(places) > 0 {
			lo, hi, n := f.starts[places[0]-base], f.starts[places[0]-base+1], 1
			for ; n < len(places) && hi-lo < blockSize && f.starts[places[n]-base]-hi < nearby; n++ {
				hi = f.starts[places[n]-base+1]
			}
			if *buffer, err = h.append((*buffer)[:0], lo, hi); err != nil {
				return err
			}
			for _, place := range places[:n] {
				line := place - base
				if err := visit(line, (*buffer)[f.starts[line]-lo:f.starts[line+1]-lo]); err != nil {
					return err
				}
			}
			places = places[n:]
		}
		return nil
	})
}

func (f *lineFile) read(s *scratch, places []int, base int, visit func(int, status)) error {
	var ids strings.Builder // they share a few allocations
	return f.each(&s.raw, places, base, func(line int, raw []byte) error {
		st, err := f.parse(s, raw)
		if err != nil {
			return f.lineError(line, err)
		}
		if f.json && s.row.hasID && f.ids[line] == "" {
			at := ids.Len()
			ids.WriteByte(' ')
			ids.Write(s.row.id)
			f.ids[line] = ids.String()[at:]
		}
		visit(base+line, st)
		return nil
	})
}

// text returns a line in UTF-8, without its line end.
func (f *lineFile) text(buffer *[]byte, raw []byte) []byte {
	text := f.charset.decode(buffer, raw)
	for len(text) > 0 && (text[len(text)-1] == '\n' || text[len(text)-1] == '\r') {
		text = text[:len(text)-1]
	}
	return text
}

func (f *lineFile) parse(s *scratch, raw []byte) (st status, err error) {
	text := f.text(&s.decoded, raw)
	if bad, ok := checkUTF8(text); !ok {
		return 0, bad
	}
	if f.json {
		s.set, st, err = s.row.parse(s.set[:0], text)
		return st, err
	}
	if (s.row.bits != 0 || s.row.vectors) && len(trimRow(text)) == 0 || s.row.vectors && bytes.HasPrefix(text, []byte("#")) {
		return blank, nil
	} else if len(text) == 0 {
		return noText, nil
	}
	s.set, err = s.row.convert(s.set[:0], text)
	return compared, err
}
