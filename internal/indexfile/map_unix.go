//go:build unix

package indexfile

import (
	"os"

	"golang.org/x/sys/unix"
)

// mapFile returns nil if the file system cannot map the file.
func mapFile(f *os.File, size int) (data []byte, unmap func()) {
	data, err := unix.Mmap(int(f.Fd()), 0, size, unix.PROT_READ, unix.MAP_SHARED)
	if err != nil {
		return nil, nil
	}
	return data, func() { _ = unix.Munmap(data) }
}
