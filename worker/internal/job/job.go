// Package job is the contract between the worker's machinery and its handlers.
package job

import (
	"context"
	"time"

	"github.com/gangway/gangway/store"
)

// Handler does one kind of job. It must be safe to run twice for the same job.
type Handler struct {
	// Run returns nil when the job is done, a store.ObsoleteError if nothing is left
	// to do, or one of the errors below. After any other error the job is retried.
	Run func(context.Context, Job) error
	// FinishesJob is set if Run marks the job as done itself, in the transaction of its effect.
	FinishesJob bool
}

// Job is a job that this worker has claimed.
type Job struct {
	store.Job
	// Stopping ends when the worker begins to shut down. Run's own context lasts longer, so that a send can finish.
	Stopping context.Context
	// CheckClaim returns an error unless the job is surely still ours. A handler calls it before a step that
	// cannot be undone, because a process that was frozen wakes up before it learns that its lease has run out.
	CheckClaim func(context.Context) error
	// KeepReceipt has the receipt of a mail stored when the job is marked as done.
	KeepReceipt func(emailKey string, receipt store.MailReceipt)
}

// FinalError is a failure that no retry can mend. The job fails at once.
type FinalError struct{ Cause error }

func (e FinalError) Error() string { return e.Cause.Error() }
func (e FinalError) Unwrap() error { return e.Cause }

// NotNowError hands the job back for a while. That does not count as an attempt.
type NotNowError struct {
	Cause error
	Wait  time.Duration
}

func (e NotNowError) Error() string { return e.Cause.Error() }

// RemoteError is a failure of another server. The job is retried.
// It has no Unwrap, or a network error in it would be taken for an outage of PostgreSQL.
type RemoteError struct {
	Cause      error
	RetryAfter time.Duration // the least wait that the server has asked for
}

func (e RemoteError) Error() string { return e.Cause.Error() }

// DatabasePatience bounds a query, so that a PostgreSQL that hangs does not hold a job for ever.
const DatabasePatience = 5 * time.Second
