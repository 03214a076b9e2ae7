// Package corpus reads the command line's inputs as one list of records.
//
// Text stays on disk. [Open] finds where the records are, and each is decoded,
// checked and shingled when it is read, by as many goroutines as ask.
package corpus

import (
	"errors"
	"fmt"
	"slices"
	"sort"
	"strconv"
	"sync"
)

// maxRecord is the longest record, in bytes.
var maxRecord int64 = 256 << 20

func errTooLong() error {
	return fmt.Errorf("longer than %s, the limit for one record", formatBytes(maxRecord))
}

var errChanged = errors.New("the file changed while it was being read")

// A Corpus is the records of some inputs, in order.
//
// Whether a line or a file is a record at all is known only once it is read.
// So every one has a place, and one that is skipped reads as an empty set.
// The methods that describe records need all places to have been read once.
type Corpus struct {
	options Options
	parts   []part
	ends    []int    // by part: the place after its last
	status  []status // by place
	passed  passed

	skippedOnce sync.Once
	skipped     []int // places, ascending
}

// A part is a run of places that are read in the same way.
type part interface {
	len() int
	sources() []*source

	// read sets s.set for each of the given places in turn, and calls visit.
	// Its places are counted from the corpus's start; its first is base.
	read(s *scratch, places []int, base int, visit func(place int, st status)) error

	// id returns the id of its i-th record, if that has one of its own.
	id(i int) (string, bool)
}

type status uint8

const (
	unread      status = iota
	compared           // a record with a set
	noText             // an empty line of text, or a field that is null or an empty list
	noField            // a record without the field
	undecodable        // a file in an unknown encoding; it is kept all the same
	blank              // not a record: an empty line between JSON objects or codes
	notText            // not a record: a binary file
)

func (s status) isRecord() bool { return s != blank && s != notText }

// scratch is the memory of one call to Read.
type scratch struct {
	raw     []byte // as it is in the file
	decoded []byte
	row     rowParser
	set     []uint64
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// Len returns the number of places.
func (c *Corpus) Len() int { return len(c.status) }

// partOf returns the part that holds a place, and that part's first place.
func (c *Corpus) partOf(place int) (p part, base int) {
	i := sort.SearchInts(c.ends, place+1)
	return c.parts[i], c.ends[i] - c.parts[i].len()
}

// Read calls visit with the set at each of the places, which are ascending. In a
// corpus of codes, that is the code's words; in one of vectors, see [AppendFloats].
func (c *Corpus) Read(places []int, visit func(set []uint64)) error {
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	s.row.configure(c.options)
	return c.read(s, places, visit)
}

func (c *Corpus) read(s *scratch, places []int, visit func(set []uint64)) error {
	for len(places) > 0 {
		p, base := c.partOf(places[0])
		n := sort.SearchInts(places, base+p.len())
		err := p.read(s, places[:n], base, func(place int, st status) {
			if c.status[place] = st; st != compared {
				s.set = s.set[:0]
			}
			visit(s.set)
		})
		if err != nil {
			return err
		}
		places = places[n:]
	}
	return nil
}

// IsRecord reports whether a place that has been read holds a record.
func (c *Corpus) IsRecord(place int) bool { return c.status[place].isRecord() }

// OwnID returns the path or the id field of a record that has been read, if it
// has one. A pipe's name is none: the next pipe has it too.
func (c *Corpus) OwnID(place int) (string, bool) {
	p, base := c.partOf(place)
	if l, ok := p.(*fileList); ok && l.files[place-base].spool != nil {
		return "", false
	}
	return p.id(place - base)
}

// ErrorAt returns err with the file and the line, or the row, of a record.
func (c *Corpus) ErrorAt(place int, err error) error {
	p, base := c.partOf(place)
	switch p := p.(type) {
	case *lineFile:
		return p.lineError(place-base, err)
	case *matrix:
		return p.rowError(place-base, err)
	case *table:
		return p.rowError(place-base, err)
	}
	return p.sources()[min(place-base, len(p.sources())-1)].errorf("%w", err)
}

// ID returns the id of the record at a place: its path, its id field, or else
// its number among all records, from 0.
func (c *Corpus) ID(place int) string {
	p, base := c.partOf(place)
	if id, ok := p.id(place - base); ok {
		return id
	}
	c.skippedOnce.Do(func() {
		for i, st := range c.status {
			if !st.isRecord() {
				c.skipped = append(c.skipped, i)
			}
		}
	})
	before, _ := slices.BinarySearch(c.skipped, place)
	return strconv.Itoa(place - before)
}

// Close removes the copies made of inputs that cannot be read twice.
func (c *Corpus) Close() {
	for _, p := range c.parts {
		for _, f := range p.sources() {
			f.close()
		}
	}
}
