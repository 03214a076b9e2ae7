package corpus

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"

	"github.com/go-faster/jx"

	"github.com/simband/simband/kernels/shingle"
)

var setSpec = shingle.MustParse("set")

// A rowParser reads one line of JSON Lines at a time.
type rowParser struct {
	converter
	field, idField string

	decoder jx.Decoder
	text    []byte
	id      []byte
	other   []byte
	hasID   bool
}

func (p *rowParser) configure(o Options) {
	p.field, p.idField, p.converter = cmp.Or(o.Field, "text"), cmp.Or(o.IDField, o.UsualIDField, "id"), converter{o.Shingle, o.Keyed, o.Bits, o.Content == Vectors}
}

// A valueError is valid JSON in the wrong place.
type valueError struct{ error }

func wrongValue(format string, args ...any) error { return valueError{fmt.Errorf(format, args...)} }

// trimRow removes what may surround an object: white space, the byte-order
// mark of a file that was appended to another, and DOS's end-of-file mark.
func trimRow(line []byte) []byte {
	if len(line) > 0 && line[0] == '{' && line[len(line)-1] == '}' {
		return line
	}
	return bytes.Trim(line, " \t\r\n\uFEFF\x1A")
}

// parse appends the row's set to dst, and sets p.id and p.hasID.
func (p *rowParser) parse(dst []uint64, line []byte) ([]uint64, status, error) {
	row := trimRow(line)
	if p.hasID = false; len(row) == 0 {
		return dst, blank, nil
	}
	if p.vectors && row[0] == '[' {
		set, err := p.convert(dst, row)
		return set, compared, err
	}
	if p.spec != setSpec && !p.vectors && p.quickRow(row) {
		set, err := p.convert(dst, p.text)
		return set, compared, err
	}
	set, st, err := p.parseObject(dst, row)
	if _, wrong := errors.AsType[valueError](err); err != nil && !wrong {
		row = withoutNaN(row)
		set, st, err = p.parseObject(dst, row)
	}
	if wrong, ok := errors.AsType[valueError](err); ok {
		return dst, 0, wrong
	} else if err != nil {
		return dst, 0, explain(row, err)
	}
	return set, st, nil
}

func (p *rowParser) parseObject(dst []uint64, row []byte) (set []uint64, st status, err error) {
	set, st, p.hasID = dst, noField, false
	p.decoder.ResetBytes(row)
	err = p.decoder.ObjBytes(func(d *jx.Decoder, key []byte) (err error) {
		switch isText, isID := string(key) == p.field, string(key) == p.idField; {
		case isText && isID:
			if err = d.Capture(p.readID); err != nil {
				return err
			}
			fallthrough
		case isText:
			set, st, err = p.readSet(d, dst)
			return err
		case isID:
			return p.readID(d)
		}
		return d.Skip()
	})
	if err == nil && (p.decoder.Next() != jx.Invalid || !errors.Is(p.decoder.Skip(), io.EOF)) {
		err = errors.New("text follows the object")
	}
	return set, st, err
}

// appendScalar appends a string's text, or a number's digits as they are
// written: ids past 2⁵³ survive that.
func appendScalar(d *jx.Decoder, dst []byte) ([]byte, error) {
	if d.Next() == jx.String {
		return d.StrAppend(dst)
	}
	raw, err := d.Raw()
	return append(dst, raw...), err
}

func (p *rowParser) readID(d *jx.Decoder) (err error) {
	kind := d.Next()
	if p.hasID = kind == jx.String || kind == jx.Number; p.hasID {
		p.id, err = appendScalar(d, p.id[:0])
		return err
	}
	if err := d.Skip(); err != nil || kind == jx.Null {
		return err
	}
	return wrongValue("the id field %q is %s, want a string or a number: choose another with --id-field", p.idField, kindNames[kind])
}

func (p *rowParser) readSet(d *jx.Decoder, dst []uint64) (set []uint64, st status, err error) {
	kind := d.Next()
	switch {
	case kind == jx.Array && p.vectors:
		return p.readVector(d, dst)
	case p.vectors:
	case kind == jx.Array && p.spec == setSpec:
		return p.readList(d, dst)
	case (kind == jx.String || kind == jx.Number && p.bits == 0) && p.spec != setSpec:
		if p.text, err = appendScalar(d, p.text[:0]); err != nil {
			return dst, 0, err
		}
		set, err = p.convert(dst, p.text)
		return set, compared, err
	}
	if err := d.Skip(); err != nil || kind == jx.Null {
		return dst, noText, err
	}
	want := "want a string: choose another with --field"
	if p.vectors {
		want = "want a list of numbers: choose another with --field"
	} else if p.bits != 0 {
		want = "want a string of hexadecimal digits"
	} else if p.spec == setSpec {
		want = "but --shingle set needs a list"
	} else if kind == jx.Array {
		want = "want a string: to compare lists, use --shingle set"
	}
	return dst, 0, wrongValue("the field %q is %s, %s", p.field, kindNames[kind], want)
}

func (p *rowParser) readList(d *jx.Decoder, dst []uint64) (set []uint64, st status, err error) {
	set = dst
	err = d.Arr(func(d *jx.Decoder) (err error) {
		kind := d.Next()
		if p.text, err = appendScalar(d, p.text[:0]); err != nil {
			return err
		}
		if kind == jx.String {
			set = p.shingles(set, p.text)
		} else if n, ok := parseInteger(p.text); ok {
			set = append(set, n)
		} else {
			return wrongValue("the list %q holds %.40s, want strings or 64-bit integers", p.field, p.text)
		}
		return nil
	})
	if len(set) == len(dst) {
		return set, noText, err
	}
	return set, compared, err
}

// parseInteger also takes 7.0, which is how data frames with gaps write 7.
func parseInteger(text []byte) (uint64, bool) {
	text = bytes.TrimSuffix(text, []byte(".0"))
	if text[0] == '-' {
		n, err := strconv.ParseInt(string(text), 10, 64)
		return uint64(n), err == nil
	}
	n, err := strconv.ParseUint(string(text), 10, 64)
	return n, err == nil
}

var kindNames = map[jx.Type]string{
	jx.String: "a string", jx.Number: "a number", jx.Bool: "true or false", jx.Array: "a list", jx.Object: "an object", jx.Null: "null",
}

var stringOrNaN = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|-?Infinity|NaN`)

// withoutNaN puts null for the NaN and Infinity that Python writes, which are
// not JSON.
func withoutNaN(row []byte) []byte {
	if !bytes.Contains(row, []byte("NaN")) && !bytes.Contains(row, []byte("Infinity")) {
		return row
	}
	return stringOrNaN.ReplaceAllFunc(row, func(m []byte) []byte {
		if m[0] == '"' {
			return m
		}
		return []byte("null")
	})
}

// explain words the fast parser's error as encoding/json would.
func explain(row []byte, err error) error {
	var raw json.RawMessage
	slow := json.Unmarshal(row, &raw)
	if syntax, ok := errors.AsType[*json.SyntaxError](slow); ok {
		return fmt.Errorf("not valid JSON at byte %d of the line: %w", syntax.Offset, syntax)
	}
	if kind := jx.DecodeBytes(row).Next(); kind == jx.Array {
		return fmt.Errorf("the line is a list, want one JSON object on each line; %s", needsMetric)
	} else if kind != jx.Object {
		return fmt.Errorf("the line is %s, want one JSON object on each line", kindNames[kind])
	}
	return fmt.Errorf("not valid JSON: %w", err)
}

// fieldNames returns the keys of a row, or nil if it is not an object.
func fieldNames(line []byte) (names []string) {
	row := withoutNaN(trimRow(line))
	if !jx.Valid(row) {
		return nil
	}
	_ = jx.DecodeBytes(row).Obj(func(d *jx.Decoder, key string) error {
		names = append(names, key)
		return d.Skip()
	})
	return names
}
