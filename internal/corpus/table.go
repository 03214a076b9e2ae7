package corpus

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// A table is a column of vectors in a Parquet file. Its pages cannot be read a row at a
// time, so it is decoded once, into a temporary file of float32.
type table struct {
	*matrix
	file *source
	ids  []string // by row, if there is a column of them: an id behind one spare byte, or ""
	null []bool
}

func (t *table) sources() []*source { return []*source{t.file, t.source} }

func (t *table) id(i int) (string, bool) {
	if i >= len(t.ids) || t.ids[i] == "" {
		return "", false
	}
	return t.ids[i][1:], true
}

func (t *table) read(s *scratch, places []int, base int, visit func(int, status)) error {
	return t.matrix.read(s, places, base, func(place int, st status) {
		if t.null[place-base] {
			st = noText
		}
		visit(place, st)
	})
}

func (op *opener) addTable(ctx context.Context, f *source) error {
	if op.options.Content != Vectors {
		return f.errorf("the file is Parquet, which is read only for vectors: convert text to JSON Lines; %s", needsMetric)
	}
	spool, err := newSpool(f.name)
	if err != nil {
		return err
	}
	t := &table{file: f, matrix: &matrix{source: spool, content: Vectors, element: element{'f', 4, false}}}
	if err = f.with(func(h handle) error { return t.decode(ctx, h.file, &op.options) }); err != nil {
		spool.close()
		return err
	}
	op.parts = append(op.parts, t)
	return nil
}

func (t *table) decode(ctx context.Context, r *os.File, o *Options) (err error) {
	defer func() {
		if fault := recover(); fault != nil { // the decoders trust their input
			err = t.damaged(fmt.Errorf("%v", fault))
		}
	}()
	file, err := parquet.OpenFile(r, t.file.info.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return t.damaged(err)
	}
	var lists, all []string
	for _, column := range file.Root().Columns() {
		if all = append(all, column.Name()); numbersIn(column) != nil {
			lists = append(lists, column.Name())
		}
	}
	if o.Field == "" {
		if err := o.chooseField(lists, all); err != nil {
			return t.errorf("%w", err)
		}
	}
	if !slices.Contains(lists, o.Field) {
		return t.errorf("no column %q holds lists of numbers: choose one with --field (there are %s)", o.Field, quoteAll(all))
	}
	if err := t.decodeVectors(ctx, numbersIn(file.Root().Column(o.Field))); err != nil {
		return err
	}
	if ids := file.Root().Column(cmp.Or(o.IDField, o.UsualIDField, "id")); ids != nil {
		return t.decodeIDs(ctx, ids)
	} else if o.IDField != "" {
		return t.errorf("there is no column %q: choose one with --id-field (there are %s)", o.IDField, quoteAll(all))
	}
	return nil
}

func (t *table) damaged(err error) error {
	return t.errorf("the Parquet file is cut or damaged: %w", err)
}

// numbersIn returns the leaf of a column that is one list of numbers, or nil.
func numbersIn(c *parquet.Column) *parquet.Column {
	for len(c.Columns()) == 1 {
		c = c.Columns()[0]
	}
	if !c.Leaf() || c.MaxRepetitionLevel() != 1 || numberReader(c.Type()) == nil {
		return nil
	}
	return c
}

// meaning returns what a type's physical values stand for, or nil for themselves.
func meaning(t parquet.Type) format.LogicalTypeValue {
	if logical := t.LogicalType(); logical != nil {
		return logical.Value
	}
	return nil
}

func isUnsigned(t parquet.Type) bool {
	integer, ok := meaning(t).(*format.IntType)
	return ok && !integer.IsSigned
}

func numberReader(t parquet.Type) func(parquet.Value) float64 {
	_, integer := meaning(t).(*format.IntType)
	_, decimal := meaning(t).(*format.DecimalType)
	switch kind := t.Kind(); {
	case kind == parquet.Float:
		return func(v parquet.Value) float64 { return float64(v.Float()) }
	case kind == parquet.Double:
		return parquet.Value.Double
	case kind == parquet.FixedLenByteArray && t.Length() == 2 && !decimal: // float16
		return func(v parquet.Value) float64 { return float64(half(le.Uint16(v.ByteArray()))) }
	case kind != parquet.Int32 && kind != parquet.Int64 || meaning(t) != nil && !integer:
		return nil
	}
	unsigned := isUnsigned(t)
	return func(v parquet.Value) float64 {
		switch {
		case v.Kind() == parquet.Int32 && unsigned:
			return float64(v.Uint32())
		case v.Kind() == parquet.Int32:
			return float64(v.Int32())
		case unsigned:
			return float64(v.Uint64())
		}
		return float64(v.Int64())
	}
}

func integerText(v parquet.Value, unsigned bool) string {
	switch {
	case v.Kind() == parquet.Int32 && unsigned:
		return strconv.FormatUint(uint64(v.Uint32()), 10)
	case v.Kind() == parquet.Int32:
		return strconv.Itoa(int(v.Int32()))
	case unsigned:
		return strconv.FormatUint(v.Uint64(), 10)
	}
	return strconv.FormatInt(v.Int64(), 10)
}

// eachValue calls visit with the values of a leaf, nulls included.
func (t *table) eachValue(ctx context.Context, leaf *parquet.Column, visit func(parquet.Value) error) error {
	pages, values := leaf.Pages(), make([]parquet.Value, 1024)
	defer func() { _ = pages.Close() }()
	for ctx.Err() == nil {
		page, err := pages.ReadPage()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return t.damaged(err)
		}
		for reader, n := page.Values(), 0; err == nil; {
			n, err = reader.ReadValues(values)
			for _, v := range values[:n] {
				if err := visit(v); err != nil {
					return err
				}
			}
		}
		if parquet.Release(page); !errors.Is(err, io.EOF) {
			return t.damaged(err)
		}
	}
	return ctx.Err()
}

// decodeVectors gives a row without a vector zeros, once it knows how many.
func (t *table) decodeVectors(ctx context.Context, leaf *parquet.Column) error {
	w, number := bufio.NewWriter(t.spool), numberReader(leaf.Type())
	var v []uint64
	var nulls int // in the row
	var raw []byte
	endRow := func() error {
		switch row := len(t.null); {
		case nulls > 0 && len(v)+nulls > 1:
			return t.rowError(row, errors.New("the vector has an element that is null"))
		case len(v) > 0 && t.rowSize > 0 && 4*len(v) != t.rowSize:
			return t.rowError(row, fmt.Errorf("it has %d dimensions, and the first row has %d", len(v), t.columns()))
		case len(v) > 0:
			t.rowSize = 4 * len(v)
		}
		t.null, raw = append(t.null, len(v) == 0), raw[:0]
		for _, bits := range v {
			raw = le.AppendUint32(raw, uint32(bits))
		}
		for ; t.rowSize > 0 && t.rows < len(t.null); t.rows++ {
			if t.null[t.rows] {
				_, _ = w.Write(make([]byte, t.rowSize))
			} else {
				_, _ = w.Write(raw) // w keeps its first error
			}
		}
		v, nulls = v[:0], 0
		return nil
	}
	err := t.eachValue(ctx, leaf, func(value parquet.Value) (err error) {
		if value.RepetitionLevel() == 0 && len(v)+nulls > 0 {
			if err := endRow(); err != nil {
				return err
			}
		}
		if value.IsNull() {
			nulls++
		} else if v, err = appendNumber(v, number(value)); err != nil {
			return t.rowError(len(t.null), err)
		}
		return nil
	})
	if err == nil && len(v)+nulls > 0 {
		err = endRow()
	}
	if err != nil {
		return err
	}
	if t.rows = len(t.null); w.Flush() != nil {
		return t.errorf("no room for a temporary copy: %w", w.Flush())
	}
	return nil
}

func (t *table) decodeIDs(ctx context.Context, column *parquet.Column) error {
	kinds := []parquet.Kind{parquet.Int32, parquet.Int64, parquet.ByteArray}
	if !column.Leaf() || column.Repeated() || !slices.Contains(kinds, column.Type().Kind()) {
		return t.errorf("the id column %q holds neither strings nor integers: choose another with --id-field", column.Name())
	}
	return t.eachValue(ctx, column, func(v parquet.Value) error {
		switch {
		case v.IsNull():
			t.ids = append(t.ids, "")
		case v.Kind() == parquet.ByteArray:
			t.ids = append(t.ids, " "+string(v.ByteArray()))
		default:
			t.ids = append(t.ids, " "+integerText(v, isUnsigned(column.Type())))
		}
		return nil
	})
}
