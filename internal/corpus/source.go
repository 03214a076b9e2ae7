package corpus

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
)

// A source is one input file. It is opened for each run of reads, so that a
// corpus can have more files than a process may hold open.
type source struct {
	name  string      // as the user would write it
	info  fs.FileInfo // when it was found
	named bool        // on the command line, not met in a directory
	spool *os.File    // a copy of a pipe, which cannot be read twice
}

const stdinName = "standard input"

// errorf returns an error about the file.
func (f *source) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", f.name, fmt.Errorf(format, args...))
}

// fileError puts an error of package os in the form "name: cause".
func fileError(name string, err error) error {
	if pe, ok := errors.AsType[*fs.PathError](err); ok {
		err = pe.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}

// A handle reads an open source.
type handle struct {
	*source
	file *os.File
}

// with calls use while the file is open. It fails if the file has changed
// since it was found: offsets and band keys would then belong to other text.
func (f *source) with(use func(handle) error) error {
	if f.spool != nil {
		return use(handle{f, f.spool})
	}
	file, err := os.Open(f.name)
	if err != nil {
		return fileError(f.name, err)
	}
	defer file.Close()
	err = use(handle{f, file})
	if now, _ := file.Stat(); now != nil && (now.Size() != f.info.Size() || !now.ModTime().Equal(f.info.ModTime())) {
		return fileError(f.name, errChanged)
	}
	return err
}

// append appends the bytes from offset lo up to hi.
func (h handle) append(dst []byte, lo, hi int64) ([]byte, error) {
	at := len(dst)
	dst = slices.Grow(dst, int(hi-lo))[:at+int(hi-lo)]
	if n, err := h.file.ReadAt(dst[at:], lo); n < int(hi-lo) {
		return dst[:at], fileError(h.name, err)
	}
	return dst, nil
}

// headSize is how much of a file decides its encoding, and whether it is text.
const headSize = 8 << 10

func (f *source) head() (head []byte, err error) {
	err = f.with(func(h handle) error {
		head, err = h.append(nil, 0, min(f.info.Size(), headSize))
		return err
	})
	return head, err
}

// newSpool returns a source with an empty temporary file.
func newSpool(name string) (*source, error) {
	file, err := os.CreateTemp("", "simband-*")
	if err != nil {
		return nil, fmt.Errorf("%s: no room for a temporary copy: %w", name, err)
	}
	_ = os.Remove(file.Name()) // where an open file can be, not even a kill leaves it behind
	return &source{name: name, named: true, spool: file}, nil
}

// spoolSource copies a stream to a temporary file.
func spoolSource(ctx context.Context, name string, r io.Reader) (*source, error) {
	f, err := newSpool(name)
	if err != nil {
		return nil, err
	}
	file := f.spool
	copied := make(chan error, 1)
	go func() { // a read of a pipe cannot be cancelled, only left behind
		_, err := io.Copy(&lineLimiter{w: file}, r)
		copied <- err
	}()
	select {
	case err = <-copied:
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err == nil {
		f.info, err = file.Stat()
	}
	if err != nil {
		f.close()
		return nil, f.errorf("%w", err)
	}
	return f, nil
}

func (f *source) close() {
	if f.spool != nil {
		_ = f.spool.Close()
		_ = os.Remove(f.spool.Name())
	}
}

// A lineLimiter stops an endless line before it fills the disk.
type lineLimiter struct {
	w     io.Writer
	since int64 // bytes in the writes since one had a line end
}

func (l *lineLimiter) Write(p []byte) (int, error) {
	if l.since += int64(len(p)); bytes.IndexByte(p, '\n') >= 0 || bytes.IndexByte(p, '\r') >= 0 {
		l.since = 0
	}
	if l.since > maxRecord {
		return 0, fmt.Errorf("a line is %w", errTooLong())
	}
	return l.w.Write(p)
}
