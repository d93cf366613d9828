package cli

import (
	"os"
	"runtime"
	"runtime/debug"
)

// Most of a short command's time goes to touching memory for the first time.
// These two keep the runtime from touching more than it must.

// growStack makes the stack as large as a call needs while it is still shallow.
// Each later doubling would read the tables of every function on it, which are
// spread over the whole binary.
//
//go:noinline
func growStack(i int) byte {
	if i == 0 {
		return 0 // the frame is reserved all the same
	}
	var frame [20 << 10]byte
	frame[i] = 1
	return frame[i/2]
}

// delayCollection puts the first garbage collection off until the heap has about
// 32 MB, which few commands reach. The later ones come at the usual pace.
func delayCollection() {
	if os.Getenv("GOGC") != "" {
		return
	}
	usual := debug.SetGCPercent(800)
	runtime.AddCleanup(new(*byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}
