package hashproc

import (
	"io"
	"runtime"
	"runtime/debug"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The collector is off in a hashing process, so nothing else bounds its memory.
func TestServeCollectsAfterEachHash(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	jobs, input := io.Pipe()
	output, answers := io.Pipe()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	go func() {
		defer input.Close()
		for range 5 {
			_, err := Job{Salt: []byte("somesalt"), MemoryKiB: 8, Passes: 1, Lanes: 1}.RunIn(input, output)
			assert.NoError(t, err)
		}
	}()
	serve(jobs, answers)
	runtime.ReadMemStats(&after)
	require.EqualValues(t, 5, after.NumGC-before.NumGC)
}
