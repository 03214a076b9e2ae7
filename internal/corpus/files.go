package corpus

import (
	"bytes"
	"fmt"
	"unicode/utf8"
)

// A fileList is files that are one record each.
type fileList struct {
	files    []*source
	given    *Charset
	charsets []*Charset // by file, once it is read
}

func (l *fileList) len() int                { return len(l.files) }
func (l *fileList) sources() []*source      { return l.files }
func (l *fileList) id(i int) (string, bool) { return l.files[i].name, true }

func (l *fileList) read(s *scratch, places []int, base int, visit func(int, status)) error {
	for _, place := range places {
		var st status
		err := l.files[place-base].with(func(h handle) (err error) {
			st, err = l.readFile(s, h, place-base)
			return err
		})
		if err != nil {
			return err
		}
		visit(place, st)
	}
	return nil
}

// readFile fails for a file that the user has named but that is not text. One
// that was met in a directory only gets a status.
func (l *fileList) readFile(s *scratch, h handle, i int) (st status, err error) {
	// A large file is first judged by its head, so that a film is not read whole.
	size := h.info.Size()
	first := size
	if size > 32*headSize || size > maxRecord {
		first = min(size, headSize)
	}
	if s.raw, err = h.append(s.raw[:0], 0, first); err != nil {
		return 0, err
	}
	charset, bom := detectCharset(s.raw[:min(first, headSize)], l.given)
	if first < size && !hasNUL(charset.decode(&s.decoded, s.raw)) {
		if size > maxRecord {
			return 0, h.errorf("%w: to read it by line, use --unit line", errTooLong())
		}
		if s.raw, err = h.append(s.raw, first, size); err != nil {
			return 0, err
		}
	}
	raw := s.raw[bom:]
	// A folder's files are seldom all in one code page, and text in a code page
	// is almost never valid UTF-8 unless it is all ASCII.
	if charset.encoding != nil && !charset.wide() && utf8.Valid(raw) && utf8.RuneCount(raw) < len(raw) {
		charset = utf8Set
	}
	text := charset.decode(&s.decoded, raw)
	if hasNUL(text) {
		if h.named {
			return 0, h.errorf("%w", errBinary)
		}
		return notText, nil
	}
	if bad, ok := checkUTF8(text); !ok {
		if h.named {
			return 0, fmt.Errorf("%s:%d: %w", h.name, 1+bytes.Count(text[:bad.offset], []byte("\n")), bad)
		}
		return undecodable, nil
	}
	l.charsets[i] = charset
	s.set = s.row.shingles(s.set[:0], text)
	return compared, nil
}
