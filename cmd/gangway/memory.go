package main

import (
	"context"
	"runtime"
	"runtime/debug"
	"time"
)

// returnIdleMemory gives the system back what a burst has left, once it is over.
// Go itself would keep it for minutes.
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
