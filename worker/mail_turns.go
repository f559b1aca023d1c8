package worker

import (
	"cmp"
	"context"

	"github.com/gangway/gangway/internal/ratelimit"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
)

// newSenders bounds the mails of each queue that are being sent, and so the SMTP
// connections. The lane holds more jobs than that, because a job spends most of its
// time being claimed and finished, and as many connections would swamp a mail server.
func newSenders(concurrency int) map[string]chan struct{} {
	return map[string]chan struct{}{
		tasks.QueueMail:     make(chan struct{}, cmp.Or(concurrency, 32)),
		tasks.QueueBulkMail: make(chan struct{}, cmp.Or(concurrency, 16)),
	}
}

// awaitTurn waits for a free sender, and then for the fleet's send rate.
func (w *Worker) awaitTurn(ctx context.Context, job store.Job) (release func(), err error) {
	ctx, cancel := untilStopping(ctx)
	defer cancel()
	queue := job.Kind.Queue()
	select {
	case w.senders[queue] <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	release = func() { <-w.senders[queue] }
	if gap := w.options.Mail.Gap; gap != 0 {
		pace := ratelimit.Pace{Name: "mail", Gap: gap, Yielding: queue == tasks.QueueBulkMail}
		if err := pace.AwaitTurn(ctx, w.redis); err != nil {
			release()
			return nil, err
		}
	}
	return release, nil
}
