package tasks

import (
	"math/rand/v2"
	"time"
)

const (
	retryWindow = 72 * time.Hour
	firstRetry  = 2 * time.Second
)

// NextRetry says how long a job waits that has been failing for the given time,
// and whether it is tried again at all. The wait is half of that time. So work resumes
// soon after a short outage, and a long outage causes few tries. This needs no count
// of tries in Redis, where it could be lost.
func (k Kind) NextRetry(failingFor time.Duration) (wait time.Duration, again bool) {
	longest := 4 * time.Minute // mail must flow within five minutes of an outage's end
	if k == DeliverWebhook {
		longest = time.Hour
	}
	wait = min(max(failingFor/2, firstRetry), longest)
	return wait - rand.N(wait/5), failingFor < retryWindow
}
