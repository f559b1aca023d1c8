package main

import (
	"context"
	"os"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/gangway/gangway/internal/config"
)

// tuneCollector suits the garbage collector to password hashes, unless the operator has set GOGC or GOMEMLIMIT.
// Each hash leaves 19 MiB of garbage by default, so with Go's own settings the collector would run after every third.
func tuneCollector(settings config.API) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	const besideHashes = 128 << 20
	runningHashes := int64(settings.HashConcurrency) * int64(settings.Argon2.MemoryKiB) << 10
	debug.SetGCPercent(300)
	debug.SetMemoryLimit(besideHashes + 2*runningHashes)
}

// returnIdleMemory gives the memory of a burst back to the system once the burst is over.
// Go itself would keep it for minutes, because an idle process seldom collects its garbage.
func returnIdleMemory(ctx context.Context) error {
	var heap heapWatch
	for ticks := time.Tick(4 * time.Second); ; {
		select {
		case <-ticks:
			heap.shrinkIfIdle()
		case <-ctx.Done():
			return nil
		}
	}
}

// heapWatch remembers the heap from one look to the next. Its sizes are in bytes.
type heapWatch struct {
	allocated uint64 // since the start of the process, at the last look
	floor     uint64 // what the process still held after the last shrink
}

func (h *heapWatch) shrinkIfIdle() {
	const idleBelow, worthwhile = 2 << 20, 1 << 20
	allocated, held := readHeap()
	idle := allocated-h.allocated < idleBelow
	h.allocated = allocated
	if idle && held > h.floor+worthwhile {
		debug.FreeOSMemory()
		_, h.floor = readHeap()
	}
}

func readHeap() (allocated, held uint64) {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.TotalAlloc, stats.HeapSys - stats.HeapReleased
}
