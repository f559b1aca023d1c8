package worker

import (
	"context"
	"errors"
	"time"

	"github.com/gangway/gangway/internal/mail/mailer"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/worker/internal/job"
)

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

// judge is the one place that turns a handler's error into an outcome.
func judge(claimed store.Job, err error) verdict {
	notNow, isNotNow := errors.AsType[job.NotNowError](err)
	_, isObsolete := errors.AsType[store.ObsoleteError](err)
	_, isFinal := errors.AsType[job.FinalError](err)
	remote, _ := errors.AsType[job.RemoteError](err)
	wait, again := claimed.Kind.NextRetry(claimed.TriedFor)
	switch {
	case err == nil:
		return verdict{outcome: outcomeDone}
	case errors.Is(err, store.ErrClaimLost):
		return verdict{outcome: outcomeSuperseded}
	case isObsolete:
		return verdict{outcome: outcomeCancelled, cause: err}
	case isNotNow:
		return verdict{outcome: outcomePostponed, cause: err, wait: notNow.Wait}
	case store.Unavailable(err):
		return verdict{outcome: outcomePostponed, cause: err, wait: databaseRetry}
	case isFinal || !again:
		return verdict{outcome: outcomeFailed, cause: err}
	}
	return verdict{outcome: outcomeRetried, cause: err, wait: max(wait, remote.RetryAfter)}
}

// record writes the verdict, and waits for PostgreSQL if need be: a mail that
// was sent but not recorded would be sent again.
func (w *Worker) record(ctx context.Context, claimed store.Job, v verdict) verdict {
	for {
		err := w.write(ctx, claimed, v)
		if err == nil {
			return v
		}
		if !store.Unavailable(err) || !sleep(ctx, databaseRetry/4) {
			return verdict{outcome: outcomeSuperseded, cause: err} // if the job is still ours, its lease runs out and the sweep recovers it
		}
	}
}

func (w *Worker) write(ctx context.Context, claimed store.Job, v verdict) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), job.DatabasePatience)
	defer cancel()
	switch v.outcome {
	case outcomeDone:
		return w.store.Jobs.Finish(ctx, claimed)
	case outcomeRetried:
		return w.store.Jobs.Retry(ctx, claimed, v.cause.Error(), v.wait)
	case outcomePostponed:
		return w.store.Jobs.Postpone(ctx, claimed, v.wait)
	case outcomeFailed:
		return w.store.Jobs.Fail(ctx, claimed, v.cause.Error())
	case outcomeCancelled:
		return w.store.Jobs.Drop(ctx, claimed, v.cause.Error())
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

// redacted is the cause for Redis and the log. A mail server's reply may quote an address,
// so only PostgreSQL gets it, where erasing the user removes it.
func (v verdict) redacted() string {
	if failure, ok := errors.AsType[*mailer.Error](v.cause); ok {
		return failure.Redacted()
	}
	return v.cause.Error()
}
