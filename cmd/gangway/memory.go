package main

import (
	"context"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// collectLessOften lets a small heap grow fivefold between collections, where Go
// allows twofold: each hash leaves 19 MiB behind, so Go would collect after every
// second one. The soft limit that bounds this follows a large heap upwards, or
// the collector would never rest.
func collectLessOften(ctx context.Context) error {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return nil
	}
	debug.SetGCPercent(400)
	inUse := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/stacks:bytes"}}
	var limit int64
	for ticks := time.Tick(time.Second); ; {
		metrics.Read(inUse)
		if wanted := softLimit(inUse[0].Value.Uint64(), inUse[1].Value.Uint64()); wanted != limit {
			limit = wanted
			debug.SetMemoryLimit(limit)
		}
		select {
		case <-ticks:
		case <-ctx.Done():
			return nil
		}
	}
}

// softLimit leaves a large heap the room that Go's default gives it.
func softLimit(live, stacks uint64) int64 {
	const least, runtimeOwn = 208 << 20, 16 << 20
	return int64(max(least, 2*(live+stacks)+runtimeOwn))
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
