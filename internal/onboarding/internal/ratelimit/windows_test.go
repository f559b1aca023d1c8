package ratelimit

import (
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestWindowsEndAndStayBounded(t *testing.T) {
	var w windows
	now := time.Now()
	w.add("a", 1, time.Minute, now)
	count, left := w.add("a", 1, time.Minute, now.Add(59*time.Second))
	assert.Equal(t, 2, count)
	assert.Equal(t, time.Second, left)
	count, _ = w.add("a", 1, time.Minute, now.Add(time.Minute))
	assert.Equal(t, 1, count)

	for i := range 5 * maxWindows {
		w.add(strconv.Itoa(i), 1, time.Minute, now)
		count, _ = w.add("busy", 1, time.Minute, now)
	}
	assert.Equal(t, 5*maxWindows, count, "a flood of new subjects must not wash out a busy one")
	assert.LessOrEqual(t, len(w.young)+len(w.old), 2*maxWindows)
}
