package webhook

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestParseRetryAfter(t *testing.T) {
	now := time.Date(2026, 1, 31, 9, 0, 0, 0, time.UTC)
	for header, want := range map[string]time.Duration{
		"120": 2 * time.Minute, "86400": time.Hour, "99999999999999999999999": time.Hour,
		"Sat, 31 Jan 2026 09:05:00 GMT": 5 * time.Minute, "Sun, 01 Feb 2026 09:00:00 GMT": time.Hour,
		"": 0, "0": 0, "-5": 0, "soon": 0, "Fri, 30 Jan 2026 09:00:00 GMT": 0,
	} {
		assert.Equal(t, want, parseRetryAfter(header, now), header)
	}
}
