package bench

import (
	"fmt"
	"runtime"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// bareHash runs the hash alone, and returns hashes a second and the median of their times.
func bareHash(b *testing.B, parallel int, d time.Duration) (rate, median float64) {
	output := runCommand(b, "go", "run", "./barehash", "-parallel", strconv.Itoa(parallel), "-for", d.String())
	_, err := fmt.Sscan(output, &rate, &median)
	require.NoError(b, err)
	return rate, median
}

// bareRate is the bare hash on all cores.
func bareRate(b *testing.B) float64 {
	rate, _ := bareHash(b, runtime.NumCPU(), span/2)
	return rate
}
