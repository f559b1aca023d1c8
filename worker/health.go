package worker

import (
	"context"

	"github.com/gangway/gangway/internal/serve/health"
)

// Checks lists what this worker needs in order to be ready.
func (w *Worker) Checks() []health.Check {
	checks := []health.Check{
		{Name: "postgres", Run: w.store.Ping},
		{Name: "redis", Run: func(ctx context.Context) error { return w.redis.Ping(ctx).Err() }},
	}
	if w.post != nil {
		checks = append(checks, health.Check{Name: "smtp", Run: w.post.Ready})
	}
	return checks
}
