package corpus

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"unicode"
	"unicode/utf8"

	"github.com/simband/simband/kernels/shingle"
)

// Content says what records are.
type Content int

// The kinds of content.
const (
	Text        Content = iota // or lists, under the shingling "set"
	Codes                      // rows of bytes, or strings of hexadecimal digits
	TextOrCodes                // as the first input suggests
	Vectors                    // rows of numbers, or lists of them; each is read as the bits of a float32

	neighbours // rows of ids
)

// maxBits is the longest code.
const maxBits = 1 << 16

// Bits returns the length of the codes, or 0 if the records are text.
func (c *Corpus) Bits() int { return c.options.Bits }

// FormatHasCodes reports whether the format that is given is not one of text.
func (o Options) FormatHasCodes() bool { return o.Format == Hex || IsMatrixFormat(o.Format) }

// settleContent decides what records are, by the first input.
func (op *opener) settleContent(holdsCodes func() bool) {
	o := &op.options
	if o.Content == TextOrCodes {
		if o.Content = Text; o.FormatHasCodes() || o.Unit != ByFile && holdsCodes() {
			o.Content = Codes
		}
	}
	if o.Content != Text {
		o.UsualUnit, o.Shingle = ByLine, shingle.Spec{}
	}
}

// A poll counts how many of some records are codes.
type poll struct{ codes, others int }

// add takes the parser after a record, which was read with anyBits.
func (v *poll) add(p *rowParser, err error) {
	if _, wrong := errors.AsType[valueError](err); p.bits >= 32 { // shorter ones may well be words or numbers
		v.codes++
	} else if wrong || p.bits > 0 {
		v.others++
	}
	p.bits = anyBits
}

func (v *poll) carried() bool { return v.codes > 0 && v.codes >= v.others }

// holdsCodes reports whether at least half of the first lines are codes.
func (s sniff) holdsCodes() bool {
	v, p := poll{}, rowParser{converter: converter{bits: anyBits}}
	for line := range bytes.FieldsFuncSeq(s.text, func(r rune) bool { return r == '\r' || r == '\n' }) {
		_, err := p.convert(nil, line)
		v.add(&p, err)
	}
	return v.carried()
}

// holdsCodes reports whether at least half of a part's first records are codes.
func holdsCodes(p part) bool {
	v, s, places := poll{}, new(scratch), make([]int, min(p.len(), 100))
	for i := range places {
		places[i] = i
	}
	s.row.bits = anyBits
	err := p.read(s, places, 0, func(_ int, _ status, bad error) error {
		v.add(&s.row, bad)
		return nil
	})
	return err == nil && v.carried()
}

// learnBits sets the length of codes to that of the first, unless it is given.
func (c *Corpus) learnBits() error {
	if c.options.Content != Codes {
		return nil
	}
	s := new(scratch)
	s.row.configure(c.options)
	s.row.bits = cmp.Or(s.row.bits, anyBits)
	for i, p := range c.parts {
		if m, ok := p.(*matrix); ok {
			if err := s.row.expect(8 * m.rowSize); err != nil {
				return m.errorf("each row %w", err)
			}
		}
		for place := c.ends[i] - p.len(); place < c.ends[i] && s.row.bits == anyBits; place++ {
			if err := c.read(s, []int{place}, func([]uint64) {}); err != nil {
				return err
			}
		}
	}
	if c.options.Bits = s.row.bits; c.options.Bits == anyBits {
		c.options.Bits = 64
	}
	return nil
}

// A converter turns a record's text into its set, its code or its vector.
type converter struct {
	spec    shingle.Spec
	keyed   *shingle.Keyed
	sha1    bool
	bits    int // 0 for text
	vectors bool
}

const anyBits = -1 // the first code sets the length

func (c *converter) shingles(dst []uint64, text []byte) []uint64 {
	if c.keyed != nil {
		return c.keyed.AppendBytes(dst, text)
	} else if c.sha1 {
		return c.spec.AppendSHA1(dst, text)
	}
	return c.spec.AppendBytes(dst, text)
}

// expect checks a code's length. Its error lacks a subject.
func (c *converter) expect(bits int) error {
	switch {
	case bits < 1 || bits > maxBits:
		return fmt.Errorf("has %d bits, want 1 to %d", bits, maxBits)
	case c.bits != anyBits && c.bits != bits:
		return fmt.Errorf("has %d bits, but the length in use is %d", bits, c.bits)
	}
	c.bits = bits
	return nil
}

func (c *converter) convert(dst []uint64, text []byte) ([]uint64, error) {
	if c.vectors {
		return appendNumbers(dst, text)
	} else if c.bits == 0 {
		return c.shingles(dst, text), nil
	}
	digits := bytes.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' || r == '\x1A' })
	if len(digits) > 2 && digits[0] == '0' && digits[1]|0x20 == 'x' {
		digits = digits[2:]
	}
	// Two digits are a byte, the high half first; a last one alone is a low half.
	for i, digit := range digits[:min(len(digits), maxBits/4)] {
		value := digit - '0'
		if letter := digit | 0x20 - 'a'; letter < 6 {
			value = letter + 10
		} else if value > 9 {
			r, _ := utf8.DecodeRune(digits[i:])
			return dst, wrongValue("%.40q is not a hexadecimal code: it has %q (to compare text, build with --family simhash)", text, r)
		}
		if i%16 == 0 {
			dst = append(dst, 0)
		}
		dst[len(dst)-1] |= uint64(value) << (min(i^1, len(digits)-1) % 16 * 4)
	}
	if err := c.expect(4 * len(digits)); err != nil {
		return dst, wrongValue("the code %w: each hexadecimal digit is 4, and leading zeros count", err)
	}
	return dst, nil
}
