package worker

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/gangway/gangway/internal/mailer"
	"github.com/gangway/gangway/internal/metrics"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
)

// A handler returns nil, a store.ObsoleteError, one of these, or any other error for a retry.
type (
	// finalError is a failure that no retry can mend.
	finalError struct{ error }
	// notNowError hands the job back untried.
	notNowError struct {
		error
		wait time.Duration
	}
	// remoteError is another server's failure, which must not pass for PostgreSQL's.
	remoteError struct{ error }
)

func (e finalError) Unwrap() error { return e.error }

type outcome string

const (
	outcomeDone       outcome = "done"
	outcomeRetried    outcome = "retried"
	outcomePostponed  outcome = "postponed"
	outcomeFailed     outcome = "failed"
	outcomeCancelled  outcome = "cancelled"
	outcomeSuperseded outcome = "superseded" // the run changed nothing: the job was no longer ours
)

type verdict struct {
	outcome outcome
	cause   error
	wait    time.Duration
}

func judge(job store.Job, err error) verdict {
	notNow, isNotNow := errors.AsType[notNowError](err)
	_, isObsolete := errors.AsType[store.ObsoleteError](err)
	_, isFinal := errors.AsType[finalError](err)
	wait, again := job.Kind.NextRetry(job.TriedFor)
	switch {
	case err == nil:
		return verdict{outcome: outcomeDone}
	case errors.Is(err, store.ErrClaimLost):
		return verdict{outcome: outcomeSuperseded}
	case isObsolete:
		return verdict{outcome: outcomeCancelled, cause: err}
	case isNotNow:
		return verdict{outcome: outcomePostponed, cause: err, wait: notNow.wait}
	case store.Unavailable(err):
		return verdict{outcome: outcomePostponed, cause: err, wait: databaseRetry}
	case isFinal || !again:
		return verdict{outcome: outcomeFailed, cause: err}
	}
	return verdict{outcome: outcomeRetried, cause: err, wait: wait}
}

// record writes the verdict, and waits for PostgreSQL if need be: a mail that
// was sent but not recorded would be sent again.
func (w *Worker) record(ctx context.Context, job store.Job, v verdict) verdict {
	for {
		err := w.write(ctx, job, v)
		if err == nil {
			return v
		}
		if !store.Unavailable(err) || !sleep(ctx, databaseRetry/4) {
			return verdict{outcome: outcomeSuperseded, cause: err} // if still ours, its lease runs out
		}
	}
}

func (w *Worker) write(ctx context.Context, job store.Job, v verdict) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), databasePatience)
	defer cancel()
	switch v.outcome {
	case outcomeDone:
		return w.store.Jobs.Finish(ctx, job)
	case outcomeRetried:
		return w.store.Jobs.Retry(ctx, job, v.cause.Error(), v.wait)
	case outcomePostponed:
		return w.store.Jobs.Postpone(ctx, job, v.wait)
	case outcomeFailed:
		return w.store.Jobs.Fail(ctx, job, v.cause.Error())
	case outcomeCancelled:
		return w.store.Jobs.Drop(ctx, job, v.cause.Error())
	}
	return nil
}

func (v verdict) forAsynq() error {
	switch v.outcome {
	case outcomeRetried, outcomePostponed:
		return &laterError{reason: v.redacted(), wait: v.wait, failed: v.outcome == outcomeRetried}
	case outcomeFailed:
		return archiveError(v.redacted())
	}
	return nil
}

// redacted is the cause for Redis and the log. Only PostgreSQL, where erasure
// reaches it, gets a mail server's own words.
func (v verdict) redacted() string {
	if failure, ok := errors.AsType[*mailer.Error](v.cause); ok {
		return failure.Redacted()
	}
	return v.cause.Error()
}

func (w *Worker) logVerdict(ctx context.Context, job store.Job, v verdict, took time.Duration) {
	level := slog.LevelInfo
	switch v.outcome {
	case outcomePostponed:
		level = slog.LevelDebug
	case outcomeRetried, outcomeSuperseded:
		level = slog.LevelWarn
	case outcomeFailed:
		level = slog.LevelError
	}
	attrs := []slog.Attr{
		slog.String("job", job.UUID.String()), slog.String("kind", string(job.Kind)), slog.String("outcome", string(v.outcome)),
		slog.Int("attempt", job.Attempt), slog.Int64("ms", took.Milliseconds()), slog.String("request_id", job.RequestID),
	}
	if job.UserUUID != nil {
		attrs = append(attrs, slog.String("user", job.UserUUID.String()))
	}
	if v.cause != nil {
		attrs = append(attrs, slog.String("error", v.redacted()))
	}
	w.log.LogAttrs(ctx, level, "job", attrs...)
}

// zeroMetrics makes each series exist from the start; rate() would miss its first event.
func zeroMetrics() {
	for _, kind := range tasks.Kinds() {
		for _, o := range []outcome{outcomeDone, outcomeRetried, outcomeFailed} {
			metrics.Jobs.WithLabelValues(string(kind), string(o))
		}
	}
	for _, class := range mailer.Classes {
		metrics.SMTPErrors.WithLabelValues(string(class))
	}
	metrics.Recovered.WithLabelValues(causeLost)
	metrics.Recovered.WithLabelValues(causeLease)
}
