//go:build !amd64

package limits

// Available reports whether the loops can run on this CPU.
func Available() bool { return false }

// MultiplyAdd must not be called.
func MultiplyAdd(int) { panic("limits: amd64 only") }

// Read must not be called.
func Read([]uint64) { panic("limits: amd64 only") }
