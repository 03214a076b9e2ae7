package corpus

import (
	"bytes"
	"encoding/binary"
	"slices"
)

// The JSON library reads strings a byte at a time, which takes longer than
// shingling and sketching them. So the commonest rows take a short cut: those
// whose text is a string without \u escapes. The short cut never reports an
// error. Whatever it is unsure of goes to the library, whole.

// quickRow sets p.text, p.id and p.hasID, and reports whether it could.
func (p *rowParser) quickRow(row []byte) bool {
	if hasControl(row) {
		return false
	}
	hasText, lead := false, byte('{')
	for ; len(row) > 0 && row[0] == lead; lead = ',' {
		var ok bool
		if p.other, row, ok = unquote(p.other[:0], skipSpace(row[1:])); !ok || len(row) == 0 || row[0] != ':' {
			return false
		}
		row = skipSpace(row[1:])
		switch isText, isID := string(p.other) == p.field, string(p.other) == p.idField; {
		case isText:
			p.text, row, ok = unquote(p.text[:0], row)
			hasText, ok = true, ok && !isID
		case len(row) > 0 && row[0] == '"' && isID:
			p.id, row, ok = unquote(p.id[:0], row)
			p.hasID = true
		default:
			p.decoder.ResetBytes(row)
			value, err := p.decoder.Raw()
			if ok, row = err == nil, row[len(value):]; ok && isID {
				p.decoder.ResetBytes(value)
				ok = p.readID(&p.decoder) == nil
			}
		}
		if !ok {
			return false
		}
	}
	return hasText && string(row) == "}"
}

func skipSpace(b []byte) []byte {
	if len(b) > 0 && b[0] == ' ' {
		return b[1:]
	}
	return b
}

var shortEscapes = [256]byte{'"': '"', '\\': '\\', '/': '/', 'b': '\b', 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t'}

// unquote appends the JSON string that src starts with, and returns what
// follows it. src has no control character, so only quotes and backslashes
// matter, and the standard library finds those with vector code.
func unquote(dst, src []byte) (text, rest []byte, ok bool) {
	if len(src) == 0 || src[0] != '"' {
		return dst, nil, false
	}
	for at, quote := 1, 0; ; {
		if quote < at {
			if quote = at + bytes.IndexByte(src[at:], '"'); quote < at {
				return dst, nil, false
			}
		}
		plain := bytes.IndexByte(src[at:quote], '\\')
		if plain < 0 {
			return append(dst, src[at:quote]...), src[quote+1:], true
		}
		c := shortEscapes[src[at+plain+1]]
		if c == 0 {
			return dst, nil, false
		}
		dst = append(append(dst, src[at:at+plain]...), c)
		at += plain + 2
	}
}

// hasControl reports whether b has a byte below a space. Among eight bytes, the
// lowest such one borrows in a subtraction, and so gains a top bit.
func hasControl(b []byte) bool {
	const ones = 0x0101010101010101
	var found uint64
	for ; len(b) > 32; b = b[32:] {
		w, x := binary.LittleEndian.Uint64(b), binary.LittleEndian.Uint64(b[8:])
		y, z := binary.LittleEndian.Uint64(b[16:]), binary.LittleEndian.Uint64(b[24:])
		found |= (w-' '*ones)&^w | (x-' '*ones)&^x | (y-' '*ones)&^y | (z-' '*ones)&^z
	}
	return found&(0x80*ones) != 0 || slices.ContainsFunc(b, func(c byte) bool { return c < ' ' })
}
