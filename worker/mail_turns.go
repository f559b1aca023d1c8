package worker

import (
	"cmp"
	"context"
	"time"

	"github.com/gangway/gangway/internal/ratelimit"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
)

// longWait is when a wait becomes worth the two writes that record it.
const longWait = time.Second

// awaitTurn waits for a free sender of the job's queue, and then for the fleet's send rate.
func (w *Worker) awaitTurn(ctx context.Context, job store.Job) (release func(), err error) {
	ctx, cancel := untilStopping(ctx)
	defer cancel()
	endWait := w.noteLongWait(ctx, job)
	queue := job.Kind.Queue()
	select {
	case w.senders[queue] <- struct{}{}:
	case <-ctx.Done():
		_ = endWait() // the job is handed back either way
		return nil, ctx.Err()
	}
	release = func() { <-w.senders[queue] }
	if gap := w.options.Mail.Gap; gap != 0 {
		err = ratelimit.Pace{Name: "mail", Gap: gap, Yielding: queue == tasks.QueueBulkMail}.AwaitTurn(ctx, w.redis)
	}
	if endErr := endWait(); err != nil || endErr != nil {
		release()
		return nil, cmp.Or(err, endErr)
	}
	return release, nil
}

// noteLongWait marks the job as waiting from longWait on. Under a low send rate it
// may wait for hours, and the workers that die meanwhile must not use up its crashes.
func (w *Worker) noteLongWait(ctx context.Context, job store.Job) (end func() error) {
	set := func(waiting bool) error {
		ctx, cancel := context.WithTimeout(ctx, databasePatience)
		defer cancel()
		return w.store.Jobs.SetWaiting(ctx, job, waiting)
	}
	noted := make(chan struct{})
	timer := time.AfterFunc(longWait, func() {
		defer close(noted)
		_ = set(true) // without it a death counts, as for any running job
	})
	return func() error {
		if timer.Stop() {
			return nil
		}
		<-noted
		return set(false)
	}
}
