package corpus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/simband/simband/internal/parallel"
	"github.com/simband/simband/kernels/shingle"
)

// Options say how inputs are read. A zero field is the default, or is detected.
type Options struct {
	Content        Content
	Bits           int // of each code; by default, those of the first
	Shingle        shingle.Spec
	Keyed          *shingle.Keyed // Shingle under a key, or nil
	Field, IDField string
	UsualField     string // of vectors, if Field is not given and the first row has it
	UsualIDField   string // as IDField, but it may be absent
	Unit           string // ByFile or ByLine
	UsualUnit      string // that of plain text, where Unit is not given
	Format         string // JSONLines, PlainText, Hex, or one that IsMatrixFormat
	Charset        *Charset
	Stdin          io.Reader // the input named "-"
}

// An opener decides how each input is read.
type opener struct {
	*Corpus
	listing
}

// Open finds the records of the named files and directories.
func Open(ctx context.Context, names []string, o Options) (*Corpus, error) {
	op := opener{&Corpus{options: o}, listing{seen: map[string]bool{}}}
	for _, name := range names {
		if err := op.addInput(ctx, name, len(names) == 1); err != nil {
			op.Close()
			return nil, err
		}
	}
	c, total := op.Corpus, 0
	for _, p := range c.parts {
		total += p.len()
		c.ends = append(c.ends, total)
	}
	c.status, c.passed = make([]status, total), op.listing.passed
	if err := c.learnBits(); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func (op *opener) addInput(ctx context.Context, name string, alone bool) error {
	f, err := op.find(ctx, name)
	if err != nil {
		return err
	}
	if f.info.IsDir() {
		return op.addDirectory(ctx, name)
	}
	if err = op.addNamed(ctx, f, alone); err != nil {
		f.close()
	}
	return err
}

func (op *opener) find(ctx context.Context, name string) (*source, error) {
	if name == "-" {
		return spoolSource(ctx, stdinName, op.options.Stdin)
	}
	info, err := os.Stat(name)
	if err != nil {
		return nil, fileError(name, err)
	}
	if info.IsDir() || info.Mode().IsRegular() {
		return &source{name: name, info: info, named: true}, nil
	}
	stream, err := os.Open(name)
	if err != nil {
		return nil, fileError(name, err)
	}
	defer stream.Close()
	return spoolSource(ctx, name, stream)
}

func (op *opener) addNamed(ctx context.Context, f *source, alone bool) error {
	s, err := f.sniff(op.options)
	if err != nil {
		return err
	}
	if op.settleContent(func(o Options) bool { return s.holdsCodes(f, o, alone) }); f.isMatrix(s, op.options.Format) {
		return op.addMatrix(f, s)
	}
	if s.parquet || op.options.Format == "" && isTableName(f.name) {
		return op.addTable(ctx, f)
	}
	if hasNUL(s.text) && op.options.Content == Vectors {
		return f.errorf("the file is binary, and its name does not say how: give --format fvecs, bvecs, fbin or u8bin, or unzip a .npz")
	} else if hasNUL(s.text) {
		return f.errorf("%w", errBinary)
	}
	// In an index of whole files, a JSON document is one of those.
	if o := op.options; o.Unit != ByFile && (o.UsualUnit != ByFile || o.Unit+o.Format != "" || extension(f.name) != ".json") {
		byLine := cmp.Or(o.Unit, o.UsualUnit) == ByLine || alone && o.UsualUnit == ""
		json, err := f.isJSON(s, o.Format, byLine && (o.Content != Vectors || extension(f.name) == ".json"))
		if err != nil {
			return err
		}
		if json || byLine {
			return op.addLines(ctx, f, s, json)
		}
	}
	if f.spool == nil && !op.isNew(realPath(f.name)) {
		return nil
	}
	return op.addFile(f)
}

func (op *opener) addDirectory(ctx context.Context, name string) error {
	files, err := op.walk(name)
	if err != nil {
		return err
	}
	op.settleContent(func(Options) bool { return mostly(files, isMatrixName) })
	o := op.options
	if o.Content == Text && o.Unit == "" && mostly(files, func(name string) bool { return isMatrixName(name) || isTableName(name) }) {
		return fmt.Errorf("%s: most of the directory is arrays or Parquet, not text: %s (--unit file reads the text files in it)", name, needsMetric)
	}
	if o.Content == Vectors { // the README and the like lie beside them
		all := len(files)
		files = slices.DeleteFunc(files, func(f *source) bool { return o.Format == "" && !mayHoldVectors(f.name) })
		op.beside += all - len(files)
	}
	shards := o.Content != Vectors && o.Unit != ByFile && o.Format == "" && mostly(files, isShard)
	for _, f := range files {
		switch {
		case shards && !isShard(f.name):
			op.beside++
		case shards || cmp.Or(o.Unit, o.UsualUnit) == ByLine || o.Format == JSONLines:
			err = op.addMember(ctx, f)
		default:
			err = op.addFile(f)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// mostly reports whether most bytes of the files are in those with some names.
func mostly(files []*source, named func(string) bool) bool {
	var lead int64
	for _, f := range files {
		if named(f.name) {
			lead += f.info.Size()
		} else {
			lead -= f.info.Size()
		}
	}
	return lead > 0
}

// addMember adds a directory's file by line.
func (op *opener) addMember(ctx context.Context, f *source) error {
	s, err := f.sniff(op.options)
	if err != nil {
		return err
	}
	if op.options.Content != Text && f.isMatrix(s, op.options.Format) && !isAppleDouble(s.text) {
		return op.addMatrix(f, s)
	}
	if op.options.Content == Vectors && (s.parquet || isTableName(f.name) && !isAppleDouble(s.text)) {
		return op.addTable(ctx, f)
	}
	if hasNUL(s.text) {
		if (isShard(f.name) || op.options.Content == Vectors) && !isAppleDouble(s.text) {
			return f.errorf("%w", errBinary)
		}
		op.binary++
		return nil
	}
	json, err := f.isJSON(s, op.options.Format, true)
	if err != nil {
		return err
	}
	return op.addLines(ctx, f, s, json)
}

// isAppleDouble recognises the ._name files that macOS leaves in archives.
func isAppleDouble(head []byte) bool {
	return slices.Equal(head[:min(len(head), 4)], []byte{0, 5, 0x16, 7})
}

var errNoList = errors.New("plain text has no lists for --shingle set: use word:1 for the set of its words")

func (op *opener) addLines(ctx context.Context, f *source, s sniff, json bool) error {
	if !json && op.options.Shingle == setSpec {
		return f.errorf("%w", errNoList)
	}
	lines := &lineFile{source: f, json: json, charset: s.charset}
	if err := lines.findLines(ctx, int64(s.bom), parallel.Workers(0)); err != nil {
		return err
	}
	if op.parts = append(op.parts, lines); json && op.options.Content == Vectors {
		return op.findField(lines)
	}
	return nil
}

func (op *opener) addFile(f *source) error {
	if op.options.Content != Text {
		return f.errorf("codes and vectors are read by line, so --unit file does not apply")
	}
	if op.options.Shingle == setSpec {
		return f.errorf("%w", errNoList)
	}
	var list *fileList
	if len(op.parts) > 0 {
		list, _ = op.parts[len(op.parts)-1].(*fileList)
	}
	if list == nil {
		list = &fileList{given: op.options.Charset}
		op.parts = append(op.parts, list)
	}
	list.files, list.charsets = append(list.files, f), append(list.charsets, nil)
	return nil
}
