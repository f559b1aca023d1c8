package post

import (
	"context"
	"time"

	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/worker/internal/job"
)

// longWait is the wait from which a job is marked as waiting. A shorter one is not worth the two writes.
const longWait = time.Second

// awaitTurn waits for a free sender of the job's queue.
// It gives up when the worker begins to shut down, because another worker can take the job without harm.
func (o *Office) awaitTurn(ctx context.Context, j job.Job) (release func(), err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(j.Stopping, cancel)()
	endWait := o.noteLongWait(ctx, j.Job)

	queue := j.Kind.Queue()
	select {
	case o.senders[queue] <- struct{}{}:
	case <-ctx.Done():
		_ = endWait() // the job is handed back either way
		return nil, ctx.Err()
	}
	release = func() { <-o.senders[queue] }
	if err := endWait(); err != nil {
		release()
		return nil, err
	}
	return release, nil
}

// noteLongWait marks the job as waiting, from longWait on until end is called. Behind a server that hangs
// a job may wait for minutes. Without the mark, it would be blamed for each worker that dies meanwhile.
func (o *Office) noteLongWait(ctx context.Context, j store.Job) (end func() error) {
	set := func(waiting bool) error {
		ctx, cancel := context.WithTimeout(ctx, job.DatabasePatience)
		defer cancel()
		return o.options.Store.Jobs.SetWaiting(ctx, j, waiting)
	}
	noted := make(chan struct{})
	timer := time.AfterFunc(longWait, func() {
		defer close(noted)
		_ = set(true) // if this fails, the job is only treated like any running one
	})
	return func() error {
		if timer.Stop() {
			return nil
		}
		<-noted
		return set(false)
	}
}
