package post

import (
	"context"
	"errors"
	"log/slog"
	"time"
)

// Ready returns why the mail server cannot be used, or nil. It reads what the latest
// connection found, so that a readiness probe never makes the worker connect.
func (o *Office) Ready(context.Context) error {
	if trouble := o.mailer.Trouble(); trouble != nil {
		return errors.New(trouble.Redacted())
	}
	return nil
}

// Watch keeps Ready up to date while there is no mail to send, and closes idle connections.
// It tries the server once a minute, and every five seconds while that fails.
func (o *Office) Watch(ctx context.Context, log *slog.Logger) {
	const tick, ticksPerMinute = 5 * time.Second, 12
	for n := 0; ; n++ {
		newMinute := n%ticksPerMinute == 0
		if newMinute || o.mailer.Trouble() != nil {
			_ = o.mailer.Check(ctx) // Ready has the result
		}
		if err := o.Ready(ctx); err != nil && newMinute && ctx.Err() == nil {
			log.Warn("the mail server cannot be used; mail waits", "error", err)
		}
		o.mailer.CloseIdle()
		select {
		case <-time.After(tick):
		case <-ctx.Done():
			return
		}
	}
}
