package worker

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/hibiken/asynq"

	"github.com/gangway/gangway/internal/metrics"
	"github.com/gangway/gangway/internal/requestid"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
)

const (
	databasePatience = 5 * time.Second
	databaseRetry    = time.Second
	unknownKindRetry = 5 * time.Second
)

// handler does one kind of job. judge says what its errors mean.
type handler struct {
	run func(context.Context, store.Job) error
	// finishesJob is set if run marks the job done in the transaction of its effect.
	finishesJob bool
}

// laterError asks asynq to run the task again.
type laterError struct {
	reason string
	wait   time.Duration
	failed bool // whether the web UI counts it as a failure
}

func (e *laterError) Error() string { return e.reason }

// archiveError asks asynq to archive the task, without adding its own words to ours.
type archiveError string

func (e archiveError) Error() string { return string(e) }
func (e archiveError) Unwrap() error { return asynq.SkipRetry }

// process takes one task through claim, run and outcome.
func (w *Worker) process(ctx context.Context, task *asynq.Task) error {
	w.running.RLock()
	defer w.running.RUnlock()
	var payload tasks.Payload
	payloadErr := json.Unmarshal(task.Payload(), &payload)
	claimCtx, cancel := context.WithTimeout(ctx, databasePatience)
	defer cancel()

	handler, known := w.handlers[tasks.Kind(task.Type())]
	if !known {
		_ = w.store.Jobs.Park(claimCtx, payload, unknownKindRetry) // the task waits either way
		return &laterError{reason: "waiting for a worker that knows this kind", wait: unknownKindRetry}
	}
	if payloadErr != nil {
		return archiveError("the payload is unreadable")
	}
	job, err := w.store.Jobs.Claim(claimCtx, payload, w.options.Settings.Lease)
	if errors.Is(err, store.ErrNotFound) {
		return nil // done, cancelled, running elsewhere or dispatched anew
	} else if err != nil {
		return &laterError{reason: "PostgreSQL: " + err.Error(), wait: databaseRetry}
	}

	ctx, release := w.keepLease(requestid.With(ctx, job.RequestID), job)
	defer release()
	started := time.Now()
	verdict := judge(job, w.runSafely(ctx, handler, job))
	if verdict.outcome != outcomeDone || !handler.finishesJob {
		verdict = w.record(ctx, job, verdict)
	}
	took := time.Since(started)
	metrics.Jobs.WithLabelValues(string(job.Kind), string(verdict.outcome)).Inc()
	metrics.JobDuration.WithLabelValues(string(job.Kind)).Observe(took.Seconds())
	w.logVerdict(ctx, job, verdict, took)
	return verdict.forAsynq()
}

func (w *Worker) runSafely(ctx context.Context, h handler, job store.Job) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			w.log.Error("panic", "job", job.UUID, "cause", fmt.Sprint(cause), "stack", string(debug.Stack()))
			err = finalError{fmt.Errorf("panic: %v", cause)}
		}
	}()
	return h.run(ctx, job)
}

// keepLease renews the job's lease until release. Its context ends if the job
// turns out to be someone else's, which stops a send in its tracks.
func (w *Worker) keepLease(ctx context.Context, job store.Job) (_ context.Context, release func()) {
	ctx, cancel := context.WithCancel(ctx)
	lease := w.options.Settings.Lease
	renewed := make(chan struct{})
	// Most jobs are over before the first renewal, and then cost no goroutine.
	first := time.AfterFunc(lease/3, func() {
		defer close(renewed)
		for again := true; again; again = sleep(ctx, lease/5) {
			if errors.Is(w.renew(ctx, job), store.ErrClaimLost) {
				cancel()
			}
		}
	})
	return ctx, func() {
		cancel()
		if !first.Stop() {
			<-renewed
		}
	}
}

func (w *Worker) renew(ctx context.Context, job store.Job) error {
	ctx, cancel := context.WithTimeout(ctx, w.options.Settings.Lease/3)
	defer cancel()
	return w.store.Jobs.Renew(ctx, job, w.options.Settings.Lease)
}
