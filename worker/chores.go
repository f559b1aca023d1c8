package worker

import (
	"context"
	"errors"
	"time"
)

// schedule acts on what has come due by the clock alone.
func (w *Worker) schedule(ctx context.Context) (int, error) {
	jobs, jobsErr := w.store.Users.ScheduleUnconfirmed(ctx)
	releases, releasesErr := w.store.Referrals.AnnounceReleases(ctx)
	return jobs + releases, errors.Join(jobsErr, releasesErr)
}

// prune deletes old rows in batches, so that no transaction is long.
func (w *Worker) prune(ctx context.Context) (total int, err error) {
	for {
		rows, rowsErr := w.store.Prune(ctx, w.options.Settings.Retention)
		events, eventsErr := w.store.Events.Prune(ctx, w.options.Settings.EventRetention)
		total += rows + events
		if err := errors.Join(rowsErr, eventsErr); err != nil || rows+events == 0 {
			return total, err
		}
	}
}

func (w *Worker) countFunnel(ctx context.Context) (total int, err error) {
	for {
		users, err := w.store.Funnel.Count(ctx)
		// Under load there is always a new step. Those wait for the next pass, so that a user's steps share one write.
		if total += users; err != nil || users < 100 {
			return total, err
		}
	}
}

// repeat calls pass at intervals, and logs what it did or why it could not.
func (w *Worker) repeat(ctx context.Context, name string, interval time.Duration, pass func(context.Context) (int, error)) {
	for sleep(ctx, interval) {
		passCtx, cancel := context.WithTimeout(ctx, time.Minute)
		count, err := pass(passCtx)
		cancel()
		if count > 0 {
			w.log.Info(name, "count", count)
		}
		if err != nil && ctx.Err() == nil {
			w.log.Warn(name+" failed", "error", err)
		}
	}
}

// sleep reports whether the time passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
