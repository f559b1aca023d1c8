package worker

import (
	"context"
	"errors"
	"time"

	"github.com/gangway/gangway/internal/health"
)

// Checks lists what this worker needs in order to be ready.
func (w *Worker) Checks() []health.Check {
	checks := []health.Check{
		{Name: "postgres", Run: w.store.Ping},
		{Name: "redis", Run: func(ctx context.Context) error { return w.redis.Ping(ctx).Err() }},
	}
	if w.mailer != nil {
		checks = append(checks, health.Check{Name: "smtp", Run: func(context.Context) error {
			if trouble := w.mailer.Trouble(); trouble != nil {
				return errors.New(trouble.Redacted())
			}
			return nil
		}})
	}
	return checks
}

// watchMailServer keeps the SMTP check true while there is no mail to send.
// Probes read its result, so they never make us dial.
func (w *Worker) watchMailServer(ctx context.Context) {
	const tick, healthyTicks = 5 * time.Second, 12
	for n := 0; ; n++ {
		if w.mailer.Trouble() != nil || n%healthyTicks == 0 {
			if w.mailer.Check(ctx) != nil && ctx.Err() == nil && n%healthyTicks == 0 {
				if trouble := w.mailer.Trouble(); trouble != nil {
					w.log.Warn("the mail server cannot be used; mail waits", "error", trouble.Redacted())
				}
			}
		}
		w.mailer.CloseIdle()
		if !sleep(ctx, tick) {
			return
		}
	}
}
