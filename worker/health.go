package worker

import (
	"github.com/gangway/gangway/internal/serve/health"
)

// Checks lists what this worker needs in order to be ready.
func (w *Worker) Checks() []health.Check {
	checks := []health.Check{
		{Name: "postgres", Run: w.store.Ping},
		{Name: "redis", Run: w.broker.Announce}, // a write, because a replica or a full Redis still answers PING
	}
	if w.post != nil {
		checks = append(checks, w.post.Checks()...)
	}
	return checks
}
