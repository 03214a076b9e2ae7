package corpus

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"
)

func (op *opener) addDirectory(ctx context.Context, name string) error {
	files, err := op.walk(name)
	if err != nil {
		return err
	}
	isMatrix := func(f *source) bool { return isMatrixName(f.name) }
	op.settleContent(func() bool { return mostly(files, isMatrix) })
	o := op.options
	if o.Content == Text && o.Unit == "" && mostly(files, isMatrix) {
		return fmt.Errorf("%s: most of the directory is arrays, not text: %s (--unit file reads the text files in it)", name, needsMetric)
	}
	shards := op.findShards(files)
	for _, f := range files {
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case shards != nil && !shards[f]:
			// The example is what is most likely to be missed.
			if op.beside++; op.largestBeside == nil || f.size > op.largestBeside.size {
				op.largestBeside = f
			}
		case shards != nil || cmp.Or(o.Unit, o.UsualUnit) == ByLine:
			err = op.addMember(ctx, f, shards != nil)
		default:
			err = op.addFile(f)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// mostly reports whether most bytes of the files are in some of them. Hidden ones have
// no say: a clone's .git holds all of its shards again.
func mostly(files []*source, among func(*source) bool) bool {
	var lead int64
	for _, f := range files {
		if f.hidden {
			continue
		} else if among(f) {
			lead += f.size
		} else {
			lead -= f.size
		}
	}
	return lead > 0
}

// findShards returns the files whose rows are a directory's records, or nil if it is not
// a directory of shards.
func (op *opener) findShards(files []*source) map[*source]bool {
	o, shards := op.options, map[*source]bool{}
	add := func(among func(*source) bool) bool {
		for _, f := range files {
			if !f.hidden && among(f) {
				shards[f] = true
			}
		}
		return mostly(files, func(f *source) bool { return shards[f] })
	}
	isJSON, isCSV := func(f *source) bool { return extension(f.name) == ".json" }, func(f *source) bool { return isCSVName(f.name) }
	switch {
	case o.Unit == ByFile:
	case o.Content == Vectors && o.Format == "":
		add(func(f *source) bool { return isShard(f.name) || isMatrixName(f.name) })
		return shards
	case o.Format == JSONLines || o.Format == CSV || o.Format == TSV:
		// The format is that of the files with its usual names, if there are some.
		named := func(f *source) bool { return isJSON(f) || isJSONLinesName(f.name) }
		if o.Format != JSONLines {
			named = isCSV
		}
		if !add(named) {
			add(func(*source) bool { return true })
		}
		return shards
	case o.Format != "":
	default:
		enough := add(func(f *source) bool { return isShard(f.name) })
		// Other names may be those of documents, so the contents must agree.
		if !enough && !mostly(files, func(f *source) bool { return shards[f] || isJSON(f) || isCSV(f) }) {
			return nil
		}
		if add(op.holdRows(files, isJSON)) || add(op.holdRows(files, isCSV)) {
			return shards
		}
	}
	return nil
}

// holdRows returns a test for the files of a kind that have the wanted fields. None passes
// unless the largest has them, and several rows.
func (op *opener) holdRows(files []*source, kind func(*source) bool) func(*source) bool {
	files = slices.DeleteFunc(slices.Clone(files), func(f *source) bool { return f.hidden || !kind(f) })
	var several, wanted bool
	if len(files) > 0 {
		several, wanted = slices.MaxFunc(files, func(a, b *source) int { return cmp.Compare(a.size, b.size) }).probe(op.options)
	}
	return func(f *source) bool {
		if !several || !wanted || !kind(f) {
			return false
		}
		rows, fields := f.probe(op.options)
		return fields || rows && !isCSVName(f.name)
	}
}

// probe reports whether a file of JSON or CSV has several rows, and the wanted fields. One
// that cannot be read passes, so that it gets its error.
func (f *source) probe(o Options) (several, wanted bool) {
	s, err := f.sniff(o, blockSize)
	if err != nil {
		return true, true
	}
	if isCSVName(f.name) {
		return true, o.Header == NoHeader || newTop(s.raw, s.whole, s.charset, f.name, o).findHeader(o).hasText
	}
	text, array := bytes.CutPrefix(trimRow(s.text), []byte("["))
	n, _ := skipValue(text, true)
	if n == len(text) && !s.whole { // a very long row, or a document
		return s.packing != nil, s.startsWithRow()
	}
	names := fieldNames(text[:n], o.depth())
	selected, err := o.selectFrom(names)
	return names != nil && (array || n < len(text)), err == nil && selected.allIn(names)
}

// addMember adds a directory's file by row.
func (op *opener) addMember(ctx context.Context, f *source, shard bool) error {
	s, err := f.sniff(op.options, headSize)
	if err != nil {
		return err
	}
	o := op.options
	switch {
	case isAppleDouble(s.raw):
	case o.Content != Text && f.isMatrix(s, o.Format):
		return op.addMatrix(ctx, f, s)
	case s.parquet || o.Format == "" && isTableName(f.name):
		return op.addPart(ctx, f, s, op.openTable)
	case !s.isBinary() && shard && o.Format == "" && extension(f.name) == ".json":
		return op.addRows(ctx, f, s, s.jsonSyntax(f.name, o.Content))
	case !s.isBinary():
		return op.addRows(ctx, f, s, f.syntax(s, o, true))
	case shard && o.Format == "" || isShard(f.name) || o.Content == Vectors:
		return f.errorf("%w", errBinary)
	}
	op.binary++
	return nil
}
