package webhook

import (
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"
)

// longestRetryAfter is the longest wait of the usual schedule. It keeps a receiver from putting a delivery off beyond its three days.
const longestRetryAfter = time.Hour

// Refusal is an answer other than a 2xx.
type Refusal struct {
	Status     int
	RetryAfter time.Duration // 0 if the receiver asked for no wait
}

func (r Refusal) Error() string { return fmt.Sprintf("the receiver answered %d", r.Status) }

// parseRetryAfter reads the header's two forms, seconds and a date. It returns 0 for anything else.
func parseRetryAfter(header string, now time.Time) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 16); err == nil || errors.Is(err, strconv.ErrRange) {
		return min(time.Duration(seconds)*time.Second, longestRetryAfter)
	}
	if date, err := http.ParseTime(header); err == nil {
		return min(max(date.Sub(now), 0), longestRetryAfter)
	}
	return 0
}
