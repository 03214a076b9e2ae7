package corpus

import (
	"bytes"
	"errors"
	"path/filepath"
	"strings"
)

// The values of Options.Unit and Options.Format.
const (
	ByFile = "file"
	ByLine = "line"

	JSONLines = "jsonl"
	PlainText = "text"
	Hex       = "hex" // plain text with a code on each line
	U8Bin     = "u8bin"
)

var errBinary = errors.New("the file is binary, not text: if it is UTF-16 or UTF-32, say so with --encoding")

// unreadFormats are the formats that a user may expect to be read, by the
// bytes that they start with.
var unreadFormats = map[string]string{
	"\x1F\x8B":         "the file is compressed with gzip: unpack it, or pipe it in and name - as the input",
	"\x28\xB5\x2F\xFD": "the file is compressed with zstd: unpack it, or pipe it in and name - as the input",
	"\x89SIMBAND":      "the file is an index, not an input: see the order of the arguments",
}

func extension(name string) string { return strings.ToLower(filepath.Ext(name)) }

// isShard reports whether a file's name alone says that it is JSON Lines.
func isShard(name string) bool {
	ext := extension(name)
	return ext == ".jsonl" || ext == ".ndjson" || ext == ".jsonlines"
}

// A sniff is what the head of a file says about it.
type sniff struct {
	charset *Charset
	bom     int
	text    []byte // the head in UTF-8
	npy     bool
	parquet bool
}

func (f *source) sniff(o Options) (sniff, error) {
	head, err := f.head()
	if err != nil {
		return sniff{}, err
	}
	for magic, message := range unreadFormats {
		// A count of rows can look like a short magic number.
		if f.named && bytes.HasPrefix(head, []byte(magic)) && (len(magic) > 2 || !f.isMatrix(sniff{}, o.Format)) {
			return sniff{}, f.errorf("%s", message)
		}
	}
	s := sniff{npy: bytes.HasPrefix(head, []byte(npyMagic)), parquet: bytes.HasPrefix(head, []byte("PAR1\x15"))}
	s.charset, s.bom = detectCharset(head, o.Charset)
	s.text = s.charset.decode(new([]byte), head[s.bom:])
	return s, nil
}

// startsWithRow reports whether the first line that is not blank is a JSON
// object, or starts like one and is longer than the head.
func (s sniff) startsWithRow() bool {
	text := trimRow(s.text)
	if end := bytes.IndexAny(text, "\r\n"); end >= 0 {
		return fieldNames(text[:end]) != nil
	}
	return bytes.HasPrefix(text, []byte("{")) && bytes.HasPrefix(trimRow(text[1:]), []byte(`"`))
}

// startsWithList reports whether the file starts like a JSON array of objects.
func (s sniff) startsWithList() bool {
	text, ok := bytes.CutPrefix(trimRow(s.text), []byte("["))
	return ok && bytes.HasPrefix(trimRow(text), []byte("{"))
}

// isJSON decides whether a file has a JSON object on each line. byLine says
// that it is read by line either way; it is then an error if the file is in a
// format whose lines are not records.
func (f *source) isJSON(s sniff, format string, byLine bool) (bool, error) {
	ext := extension(f.name)
	switch {
	case format == PlainText || format == Hex:
		return false, nil
	case s.startsWithList() && (format == JSONLines || isShard(f.name) || byLine && f.named && ext != ".txt"):
		return false, f.errorf("the file is one JSON array, want one object on each line: jq -c '.[]' converts it")
	case format == JSONLines || isShard(f.name) || ext != ".txt" && s.startsWithRow():
		return true, nil
	case byLine && f.named && ext == ".json":
		return false, f.errorf("the first line is not a JSON object: jq -c . puts one on each line, and --format text reads lines as text")
	case byLine && f.named && (ext == ".csv" || ext == ".tsv"):
		return false, f.errorf("CSV and TSV are not supported: convert the file to JSON Lines, or compare whole lines with --format text")
	}
	return false, nil
}
