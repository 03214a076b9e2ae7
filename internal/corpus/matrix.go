package corpus

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A matrix is a .npy or .u8bin file, with a place for each row.
type matrix struct {
	*source
	dtype         string // in numpy's words; "" for .u8bin
	start         int64  // of the rows
	rows, rowSize int
	itemSize      int
	byColumn      bool
}

const npyMagic = "\x93NUMPY"

var le = binary.LittleEndian

func isMatrixName(name string) bool { return extension(name) == ".npy" || extension(name) == ".u8bin" }

func (f *source) isMatrix(s sniff, format string) bool {
	return s.npy || format == U8Bin || format == "" && isMatrixName(f.name)
}

func (m *matrix) len() int              { return m.rows }
func (m *matrix) sources() []*source    { return []*source{m.source} }
func (m *matrix) id(int) (string, bool) { return "", false }

func (op *opener) addMatrix(f *source, s sniff) error {
	if op.options.Content != Codes {
		return f.errorf("the file is an array of numbers, not text: binary codes need --metric hamming, without --family simhash")
	}
	head, err := f.head()
	if err != nil {
		return err
	}
	if !s.npy && op.options.Format == "" && extension(f.name) == ".npy" {
		return f.errorf("the file is cut, or is not what its name says: it does not start like a .npy file")
	}
	m := &matrix{source: f}
	if err := m.parseHeader(head, s.npy, f.info.Size()); err != nil {
		return f.errorf("%w", err)
	}
	op.parts = append(op.parts, m)
	return nil
}

var errCutHeader = errors.New("the file ends inside its header")

// parseHeader fills in m from the start of a file of the given size.
func (m *matrix) parseHeader(head []byte, npy bool, size int64) (err error) {
	var rows, columns uint64
	switch m.itemSize = 1; {
	case npy:
		if rows, columns, err = m.parseNPY(head); err != nil {
			return err
		}
	case len(head) < 8:
		return errCutHeader
	default:
		rows, columns, m.start = uint64(le.Uint32(head)), uint64(le.Uint32(head[4:])), 8
	}
	if columns == 0 || columns > uint64(maxBits/8/m.itemSize) || rows > math.MaxInt32 {
		return fmt.Errorf("the header gives %d rows of %d numbers, want fewer than 2³¹ rows of 1 to %d bytes", rows, columns, maxBits/8)
	}
	m.rows, m.rowSize = int(rows), int(columns)*m.itemSize
	if want := m.start + int64(m.rows)*int64(m.rowSize); size < want {
		return fmt.Errorf("the file is cut: it has room for %d of its %d rows", (size-m.start)/int64(m.rowSize), m.rows)
	} else if size > want {
		return fmt.Errorf("the file has %d bytes after its %d rows of %d", size-want, m.rows, m.rowSize)
	}
	return nil
}

// The header of a .npy file is a Python dictionary, with its keys in any order.
var (
	npyType  = regexp.MustCompile(`["']descr["']\s*:\s*["']([^"']*)["']`)
	npyOrder = regexp.MustCompile(`["']fortran_order["']\s*:\s*(True|False)`)
	npyShape = regexp.MustCompile(`["']shape["']\s*:\s*\(([^)]*)\)`)
)

func (m *matrix) parseNPY(head []byte) (rows, columns uint64, err error) {
	if len(head) < 12 {
		return 0, 0, errCutHeader
	}
	switch version := head[6]; version {
	case 1:
		m.start = 10 + int64(le.Uint16(head[8:]))
	case 2, 3:
		m.start = 12 + int64(le.Uint32(head[8:]))
	default:
		return 0, 0, fmt.Errorf("the file is .npy version %d, want 1 to 3", version)
	}
	if m.start > int64(len(head)) {
		return 0, 0, fmt.Errorf("%w, or that is longer than %d bytes", errCutHeader, headSize)
	}
	text := string(head[10:m.start])
	dtype, order, shape := npyType.FindStringSubmatch(text), npyOrder.FindStringSubmatch(text), npyShape.FindStringSubmatch(text)
	if dtype == nil || order == nil || shape == nil {
		return 0, 0, fmt.Errorf("the header is not that of a plain array: %.100q", strings.TrimSpace(text))
	}
	switch m.dtype, m.byColumn = "|u1", order[1] == "True"; dtype[1] {
	case "|u1", "<u1", ">u1", "u1":
	case "<u8":
		m.dtype, m.itemSize = dtype[1], 8
	default:
		return 0, 0, fmt.Errorf("the array's type is %.20q, want uint8 or little-endian uint64: numpy.packbits makes codes of bits or signs", dtype[1])
	}
	var sizes []uint64
	for _, field := range strings.FieldsFunc(shape[1], func(r rune) bool { return r == ',' || r == ' ' || r == 'L' }) {
		n, err := strconv.ParseUint(field, 10, 64)
		if err != nil {
			return 0, 0, fmt.Errorf("the array's shape is (%.60s), want numbers", shape[1])
		}
		sizes = append(sizes, n)
	}
	switch {
	case len(sizes) == 2:
		return sizes[0], sizes[1], nil
	case len(sizes) == 1 && m.itemSize == 8:
		return sizes[0], 1, nil
	case len(sizes) == 1:
		return 1, sizes[0], nil
	}
	return 0, 0, fmt.Errorf("the array has %d dimensions, want 2: a row for each code", len(sizes))
}

// each calls visit with the bytes of some rows.
func (m *matrix) each(buffer *[]byte, places []int, base int, visit func(row int, raw []byte) error) error {
	return m.with(func(h handle) (err error) {
		for len(places) > 0 {
			first, n := places[0]-base, 1
			for n < len(places) && (places[n]-places[0])*m.rowSize < blockSize {
				n++
			}
			if *buffer, err = m.readRows(h, *buffer, first, places[n-1]-base+1); err != nil {
				return err
			}
			for _, place := range places[:n] {
				if err := visit(place-base, (*buffer)[(place-base-first)*m.rowSize:][:m.rowSize]); err != nil {
					return err
				}
			}
			places = places[n:]
		}
		return nil
	})
}

// readRows returns the rows from lo up to hi, one after another.
func (m *matrix) readRows(h handle, buffer []byte, lo, hi int) ([]byte, error) {
	if !m.byColumn {
		return h.append(buffer[:0], m.start+int64(lo)*int64(m.rowSize), m.start+int64(hi)*int64(m.rowSize))
	}
	size, item := (hi-lo)*m.rowSize, int64(m.itemSize)
	buffer = slices.Grow(buffer[:0], 2*size)[:size]
	for at := 0; at < m.rowSize; at += m.itemSize {
		start := m.start + int64(at)*int64(m.rows)
		column, err := h.append(buffer[size:], start+int64(lo)*item, start+int64(hi)*item)
		if err != nil {
			return buffer, err
		}
		for row := range hi - lo {
			copy(buffer[row*m.rowSize+at:], column[row*m.itemSize:][:m.itemSize])
		}
	}
	return buffer, nil
}

func (m *matrix) read(s *scratch, places []int, base int, visit func(int, status)) error {
	return m.each(&s.raw, places, base, func(row int, raw []byte) error {
		s.set = s.set[:0]
		for some := range slices.Chunk(raw, 8) {
			var word [8]byte
			copy(word[:], some)
			s.set = append(s.set, le.Uint64(word[:]))
		}
		visit(base+row, compared)
		return nil
	})
}

func (m *matrix) form() string {
	if m.dtype == "" {
		return "rows of .u8bin"
	}
	return "rows of .npy of the type " + m.dtype
}

// header returns the start of a file like m with another number of rows.
func (m *matrix) header(rows int) []byte {
	if m.dtype == "" {
		return le.AppendUint32(le.AppendUint32(nil, uint32(rows)), uint32(m.rowSize))
	}
	const size = 128 // numpy aligns the rows to 64 bytes
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%d, %d), }", m.dtype, rows, m.rowSize/m.itemSize)
	return fmt.Appendf(le.AppendUint16([]byte(npyMagic+"\x01\x00"), size-10), "%-*s\n", size-11, text)
}
