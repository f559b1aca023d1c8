package main

import (
	"context"
	"os"
	"runtime"
	"runtime/debug"
	"time"
)

// collectLessOften leaves room for about 80 MiB of garbage. Each hash leaves 19 MiB,
// so Go would collect after every second one. The room is a quarter of a ballast that
// is never touched, and so takes no memory. A high GOGC under a soft limit gains less:
// its goal swings, and the runtime keeps returning pages that the next hash needs.
func collectLessOften() (ballast [][]byte) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return nil
	}
	ballast = make([][]byte, 320)
	for i := range ballast {
		ballast[i] = make([]byte, 1<<20)
	}
	clear(ballast[:16]) // the first pieces may lie on used pages, which Go has touched to clear them
	debug.SetGCPercent(25)
	return ballast
}

// returnIdleMemory gives the system back what a burst has left, once it is over.
// Go itself keeps the hashes' large buffers for minutes.
func returnIdleMemory(ctx context.Context) error {
	const quiet, worthwhile = 2 << 20, 1 << 20 // bytes allocated in a tick, and bytes to be won
	var stats runtime.MemStats
	var allocated, least uint64
	for ticks := time.Tick(4 * time.Second); ; allocated = stats.TotalAlloc {
		select {
		case <-ticks:
		case <-ctx.Done():
			return nil
		}
		runtime.ReadMemStats(&stats)
		if stats.TotalAlloc-allocated < quiet && stats.HeapSys-stats.HeapReleased > least+worthwhile {
			debug.FreeOSMemory()
			runtime.ReadMemStats(&stats)
			least = stats.HeapSys - stats.HeapReleased
		}
	}
}
