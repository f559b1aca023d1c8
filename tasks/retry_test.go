package tasks

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestRetrySchedule(t *testing.T) {
	for kind, limits := range map[Kind]struct {
		longest time.Duration
		tries   int
	}{ConfirmationMail: {5*time.Minute - 30*time.Second, 1400}, DeliverWebhook: {time.Hour, 120}} {
		var failing time.Duration
		tries := 1
		for wait, again := kind.NextRetry(0); again; wait, again = kind.NextRetry(failing) {
			assert.LessOrEqual(t, wait, min(max(4*time.Second, failing), limits.longest))
			assert.Greater(t, wait, time.Second)
			failing, tries = failing+wait, tries+1
		}
		assert.InDelta(t, 72.5, failing.Hours(), 0.5, kind)
		assert.Less(t, tries, limits.tries, kind)
	}
}
