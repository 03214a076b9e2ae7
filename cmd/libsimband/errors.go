package main

// #include "bridge.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"runtime/debug"
	"syscall"

	"github.com/simband/simband/index"
)

// A badArgument is a panic that is the caller's fault.
type badArgument struct{ error }

func refuse(format string, args ...any) { panic(badArgument{fmt.Errorf(format, args...)}) }

// guard runs the work of an export, and turns its error or its panic into a code. An export
// stays on its caller's thread, which therefore gets the message.
func guard(work func() error) (code C.int) {
	defer func() {
		if cause := recover(); cause != nil {
			if bad, ok := cause.(badArgument); ok {
				code = fail(C.SIMBAND_INVALID, bad)
			} else {
				code = fail(C.SIMBAND_INTERNAL, fmt.Errorf("internal error: %v\n\n%s", cause, debug.Stack()))
			}
		}
	}()
	if err := work(); err != nil {
		return fail(codeOf(err), err)
	}
	return C.SIMBAND_OK
}

func fail(code C.int, err error) C.int {
	C.bridge_fail(C.CString(err.Error()))
	return code
}

func codeOf(err error) C.int {
	_, system := errors.AsType[syscall.Errno](err)
	switch {
	case errors.Is(err, index.ErrDamaged):
		return C.SIMBAND_DAMAGED
	case errors.Is(err, index.ErrNewer):
		return C.SIMBAND_NEWER
	case errors.Is(err, index.ErrMismatch):
		return C.SIMBAND_MISMATCH
	case errors.Is(err, index.ErrCollision):
		return C.SIMBAND_COLLISION
	case errors.Is(err, index.ErrClosed):
		return C.SIMBAND_CLOSED
	case errors.Is(err, context.Canceled):
		return C.SIMBAND_STOPPED
	case errors.Is(err, fs.ErrNotExist):
		return C.SIMBAND_NOT_FOUND
	case system:
		return C.SIMBAND_IO
	}
	return C.SIMBAND_INVALID
}
