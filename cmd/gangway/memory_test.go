package main

import (
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// This test is not parallel, because it reads the heap of the whole process.
// It fails if Go begins to return the memory by itself, and if it stops doing so on request.
func TestTheMemoryOfABurstGoesBackOnceTheProcessIsIdle(t *testing.T) {
	const burstSize = 128 << 20
	held := func() uint64 { _, held := readHeap(); return held }
	var heap heapWatch
	heap.shrinkIfIdle()

	runtime.KeepAlive(make([]byte, burstSize))
	heap.shrinkIfIdle() // the process was busy since the last look
	time.Sleep(time.Second)
	afterBurst := held()
	require.Greater(t, afterBurst, uint64(burstSize), "the burst's memory went back too soon; if Go did that, returnIdleMemory can go")

	heap.shrinkIfIdle()
	assert.Less(t, held(), afterBurst-burstSize*9/10)
}
