// Package youngheap puts off a process's first garbage collection until the heap
// holds 32 MB. Go would collect at 4 MB and again at 8, while the program is
// still starting and has next to no garbage, which costs a short run a fifth of
// its start-up. It is imported for this effect alone, and does nothing if GOGC is set.
//
// It imports little, so that it is initialised before the large libraries are.
package youngheap

import (
	"os"
	"runtime"
	"runtime/debug"
)

// firstPercent scales the runtime's first goal of 4 MB.
const firstPercent = 800

func init() {
	if os.Getenv("GOGC") != "" {
		return
	}
	usual := debug.SetGCPercent(firstPercent)
	// The first collection finds this object unreachable.
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}
