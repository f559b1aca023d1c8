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
	"github.com/gangway/gangway/internal/tracing"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
	"github.com/gangway/gangway/worker/internal/job"
)

const (
	databaseRetry    = time.Second
	unknownKindRetry = 5 * time.Second
)

// laterError asks asynq to run the task again.
type laterError struct {
	reason string
	wait   time.Duration
	failed bool // whether the web UI counts it as a failure
}

func (e *laterError) Error() string { return e.reason }

// archiveError asks asynq to archive the task. Unlike a wrapped asynq.SkipRetry, it adds no words to the error in the web UI.
type archiveError string

func (e archiveError) Error() string { return string(e) }
func (e archiveError) Unwrap() error { return asynq.SkipRetry }

// process claims a task's job, runs its handler and records the outcome. stopping ends when the shutdown begins.
// worked is false only if the task surely had nothing to do.
func (w *Worker) process(ctx, stopping context.Context, task *asynq.Task) (worked bool, _ error) {
	w.running.RLock()
	defer w.running.RUnlock()
	var payload tasks.Payload
	payloadErr := json.Unmarshal(task.Payload(), &payload)
	claimCtx, cancel := context.WithTimeout(ctx, job.DatabasePatience)
	defer cancel()

	handler, known := w.handlers[tasks.Kind(task.Type())]
	if !known {
		_ = w.store.Jobs.Park(claimCtx, payload, unknownKindRetry) // the task waits even if this fails
		return false, &laterError{reason: "waiting for a worker that knows this kind", wait: unknownKindRetry}
	}
	if payloadErr != nil {
		return false, archiveError("the payload is unreadable")
	}
	claimed, err := w.store.Jobs.Claim(claimCtx, payload, w.options.Settings.Lease)
	if errors.Is(err, store.ErrNotFound) {
		return false, nil // the job is done, cancelled or running elsewhere, or a newer task has replaced this one
	} else if err != nil {
		return true, &laterError{reason: "PostgreSQL: " + err.Error(), wait: databaseRetry}
	}

	ctx, span := tracing.Start(tracing.Continue(ctx, claimed.TraceParent), tracing.Consumer, "process "+string(claimed.Kind))
	ctx, release := w.keepLease(requestid.With(ctx, claimed.RequestID), claimed)
	defer release()
	started := time.Now()
	err = w.runSafely(ctx, handler, job.Job{
		Job: claimed, Stopping: stopping, CheckClaim: func(ctx context.Context) error { return w.checkClaim(ctx, claimed) },
		KeepReceipt: func(emailKey string, receipt store.MailReceipt) {
			claimed.Data.SentTo, claimed.Data.Receipt = emailKey, &receipt
		},
	})
	verdict := judge(claimed, err)
	if recordedByHandler := err == nil && handler.FinishesJob; !recordedByHandler {
		verdict = w.record(ctx, claimed, verdict)
	}
	took := time.Since(started)
	metrics.Jobs.WithLabelValues(string(claimed.Kind), string(verdict.outcome)).Inc()
	metrics.JobDuration.WithLabelValues(string(claimed.Kind)).Observe(took.Seconds())
	w.logVerdict(ctx, claimed, verdict, took)
	verdict.endSpan(span, claimed)
	return verdict.outcome != outcomeCancelled, verdict.forAsynq()
}

// runSafely turns a handler's panic into the job's failure.
func (w *Worker) runSafely(ctx context.Context, handler job.Handler, j job.Job) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			w.log.ErrorContext(ctx, "panic", "job", j.UUID, "cause", fmt.Sprint(cause), "stack", string(debug.Stack()))
			err = job.FinalError{Cause: fmt.Errorf("panic: %v", cause)}
		}
	}()
	return handler.Run(ctx, j)
}
