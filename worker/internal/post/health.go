package post

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/gangway/gangway/internal/mail/mailer"
	"github.com/gangway/gangway/internal/metrics"
	"github.com/gangway/gangway/internal/serve/health"
)

// Checks has one for mail as a whole, which needs any server, and with two servers one that shows each.
// They read what the latest connection found, so that a readiness probe never makes the worker connect.
func (o *Office) Checks() []health.Check {
	checks := []health.Check{{Name: "smtp", Run: func(context.Context) error {
		if slices.ContainsFunc(o.mailer.Routes, func(route *mailer.Route) bool { return route.Trouble() == nil }) {
			return nil
		}
		return redacted(o.mailer.Routes[0].Trouble())
	}}}
	for _, route := range o.mailer.Routes {
		if len(o.mailer.Routes) > 1 {
			checks = append(checks, health.Check{Name: "smtp_" + route.Role, Optional: true, Run: func(context.Context) error { return redacted(route.Fault()) }})
		}
	}
	return checks
}

func redacted(failure *mailer.Error) error {
	if failure == nil {
		return nil
	}
	return errors.New(failure.Redacted())
}

// Watch keeps the checks up to date while there is no mail to send, and closes idle connections.
// It tries each server once a minute, and every five seconds while that is in trouble.
func (o *Office) Watch(ctx context.Context, log *slog.Logger) {
	var watching sync.WaitGroup
	for _, route := range o.mailer.Routes {
		watching.Go(func() { o.watch(ctx, route, log) })
	}
	watching.Wait()
}

func (o *Office) watch(ctx context.Context, route *mailer.Route, log *slog.Logger) {
	const tick, ticksPerMinute = 5 * time.Second, 12
	metrics.SMTPTaken.WithLabelValues(route.Role)
	hasOther := len(o.mailer.Routes) > 1
	for n := 0; ; n++ {
		newMinute := n%ticksPerMinute == 0
		if newMinute || route.Trouble() != nil || hasOther && route.IsAvoided() {
			_ = route.Check(ctx) // the route keeps the result
		}
		up := 1.0
		if route.Fault() != nil {
			up = 0
		}
		metrics.SMTPServerUp.WithLabelValues(route.Role).Set(up)
		switch {
		case !newMinute || ctx.Err() != nil:
		case hasOther && route.Fault() != nil:
			log.Warn("a mail server cannot be used; mail is tried on the other", "server", route.Role, "error", redacted(route.Fault()))
		case route.Trouble() != nil:
			log.Warn("the mail server cannot be used; mail waits", "error", redacted(route.Trouble()))
		}
		route.CloseIdle()
		select {
		case <-time.After(tick):
		case <-ctx.Done():
			return
		}
	}
}
