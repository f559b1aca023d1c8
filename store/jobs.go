package store

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/tasks"
)

// Jobs is the record of background work. Redis only delivers it.
type Jobs struct{ db *database }

// ErrClaimLost means that the job was cancelled or given to another worker.
var ErrClaimLost = errors.New("the job is no longer ours")

// Job is a claimed job.
type Job struct {
	UUID        uuid.UUID
	AppUUID     uuid.UUID
	AppChanged  *time.Time // when the app's settings last changed
	UserUUID    *uuid.UUID
	Subject     *uuid.UUID // the record that it is about, such as an invitation or a webhook
	Kind        tasks.Kind
	Data        JobData
	RequestID   string
	Attempt     int
	Fence       int           // rises with each claim; only the latest may record an outcome
	Age         time.Duration // since the job was created
	TriedFor    time.Duration // since its first try after creation or revival
	Claimed     time.Time     `db:"-"` // by this process's clock, taken just before the lease began
	TraceParent string        // names the span that caused it, or is empty
}

// JobData is what a job needs beyond ids.
type JobData struct {
	Email  string `json:"email,omitempty"`
	Locale string `json:"locale,omitempty"`
	Event  *Event `json:"event,omitempty"`
	// Page tells apart the pages whose button asked for a mail.
	Page string `json:"page,omitempty"`
	// NewEmail is the address that a notice to the old one names.
	NewEmail string `json:"newEmail,omitempty"`
	// Resent is set on a confirmation mail that someone asked for after the sign-up.
	Resent bool `json:"resent,omitempty"`
	// Corrected is set on a confirmation mail that follows a change of the address.
	Corrected bool `json:"corrected,omitempty"`
	// Actor is whose request the job carries out.
	Actor *Actor `json:"actor,omitempty"`
	// URL is what the job is to open.
	URL string `json:"url,omitempty"`
	// SentTo is the key of the address that a server has taken the mail for.
	SentTo string `json:"sentTo,omitempty"`
	// Receipt lies here because a reply may quote the address, and every release wipes a job's data at an erasure.
	Receipt *MailReceipt `json:"receipt,omitempty"`
}

// MailReceipt says which server has taken a job's mail.
type MailReceipt struct {
	Server  string `json:"server"` // primary or fallback
	Address string `json:"address"`
	Reply   string `json:"reply"`
}

// Claim takes the task's job for the length of the lease, or returns ErrNotFound
// if the task has nothing to do. It also takes a failed job, because that is how the web UI's
// Run button revives one. So a task from an old Redis snapshot can give a failed job one more try.
func (j Jobs) Claim(ctx context.Context, task tasks.Payload, lease time.Duration) (Job, error) {
	before := time.Now()
	job, err := commitOne[Job](ctx, j.db, `
		UPDATE jobs SET state = 'running', fence = fence + 1, attempts = attempts + 1, due_at = now() + $3::interval,
			started_at = coalesce(started_at, now()), finished_at = NULL, waiting = false
		WHERE id = $1 AND generation = $2 AND state <> ALL ('{running,done,cancelled}')
		RETURNING id, app_id, (SELECT updated_at FROM apps WHERE id = app_id), user_id, subject_id, kind, coalesce(data, '{}'), request_id, attempts, fence,
			now() - created_at, now() - started_at, coalesce(trace_parent, '')`,
		task.Job, task.Generation, lease)
	job.Claimed = before
	return job, err
}

// ours is the condition on every write by a job's worker. Like the claim, it avoids
// "state = …". With that, the planner may scan a partial index in place of the primary
// key, because the index is small in the statistics. During a backlog it is long.
const ours = ` WHERE id = $1 AND fence = $2 AND state <> ALL ('{pending,done,failed,cancelled}')`

// Renew extends the lease.
func (j Jobs) Renew(ctx context.Context, job Job, lease time.Duration) error {
	return missingAs(change(ctx, j.db.pool, `UPDATE jobs SET due_at = now() + $3::interval`+ours, job.UUID, job.Fence, lease), ErrClaimLost)
}

// SetWaiting notes whether the job only waits for its turn to be sent.
// If its worker dies while it waits, that does not count towards the crashes that fail a job.
func (j Jobs) SetWaiting(ctx context.Context, job Job, waiting bool) error {
	return missingAs(change(ctx, j.db.pool, `UPDATE jobs SET waiting = $3`+ours, job.UUID, job.Fence, waiting), ErrClaimLost)
}

// Finish marks the job done, and stores the Receipt and SentTo of its data if it has them.
func (j Jobs) Finish(ctx context.Context, job Job) error {
	statement, args := finish, []any{job.UUID, job.Fence}
	if receipt := job.Data.Receipt; receipt != nil {
		kept := JobData{SentTo: job.Data.SentTo, Receipt: &MailReceipt{Server: receipt.Server, Address: receipt.Address, Reply: storable(receipt.Reply)}}
		statement, args = markDone+`, data = coalesce(data, '{}') || $3`+stillOpen, append(args, kept)
	}
	statement += ` RETURNING id, user_id`
	if job.Kind == tasks.ConfirmationMail || job.Kind == tasks.ReminderMail {
		statement = `WITH done AS (` + statement + `), mailed AS (` + takeStep(stepMailed, `(SELECT user_id FROM done)`) + `) TABLE done`
	}
	_, err := commitOne[struct{ ID, User *uuid.UUID }](ctx, j.db, statement, args...)
	return missingAs(err, ErrClaimLost)
}

// finish also works after the lease has run out, as long as nobody else has claimed
// the job. The work is done by then, and refusing to record that would only repeat it.
const (
	markDone  = `UPDATE jobs SET state = 'done', finished_at = now()`
	stillOpen = ` WHERE id = $1 AND fence = $2 AND state <> ALL ('{done,failed,cancelled}')`
	finish    = markDone + stillOpen
)

// finishWith locks the job's user, runs effect, and marks the job as done, all in one transaction.
func (db *database) finishWith(ctx context.Context, job Job, effect func(*transaction, Account) error) error {
	return db.transact(ctx, func(tx *transaction) error {
		account, err := lockAccount(ctx, tx, *job.UserUUID)
		if err != nil {
			return missingAs(err, errUserErased)
		}
		if err := effect(tx, account); err != nil {
			return err
		}
		return missingAs(change(ctx, tx, finish, job.UUID, job.Fence), ErrClaimLost)
	})
}

// Retry records a failed attempt. The job is due again after wait.
func (j Jobs) Retry(ctx context.Context, job Job, cause string, wait time.Duration) error {
	return endAttempt(ctx, j.db.pool, job, cause, `state = 'pending', due_at = now() + $4::interval`, wait)
}

// Drop cancels a job that has nothing left to do.
func (j Jobs) Drop(ctx context.Context, job Job, cause string) error {
	return endAttempt(ctx, j.db.pool, job, cause, `state = 'cancelled', finished_at = now()`)
}

// Fail gives the job up until an operator revives it.
func (j Jobs) Fail(ctx context.Context, job Job, cause string) error {
	return j.db.transact(ctx, func(tx *transaction) error {
		tx.reportFailure(job)
		return endAttempt(ctx, tx, job, cause, `state = 'failed', finished_at = now(), started_at = NULL`)
	})
}

// Postpone hands the job back untried.
func (j Jobs) Postpone(ctx context.Context, job Job, wait time.Duration) error {
	return missingAs(change(ctx, j.db.pool, `
		UPDATE jobs SET state = 'pending', due_at = now() + $3::interval, attempts = attempts - 1,
			started_at = CASE WHEN attempts > 1 THEN started_at END`+ours, job.UUID, job.Fence, wait), ErrClaimLost)
}

// Park notes that the task's job waits for a worker of a newer release. It also makes the job due later.
// The sweep looks only at the jobs that have been due the longest, and parked ones would hide the others.
func (j Jobs) Park(ctx context.Context, task tasks.Payload, wait time.Duration) error {
	return exec(ctx, j.db.pool, `
		UPDATE jobs SET due_at = now() + $3::interval, last_error = 'waiting for a worker that knows this kind'
		WHERE id = $1 AND generation = $2 AND state <> ALL ('{running,done,failed,cancelled}')`, task.Job, task.Generation, wait)
}

func endAttempt(ctx context.Context, q querier, job Job, cause, set string, args ...any) error {
	return missingAs(change(ctx, q, `
		WITH ended AS (UPDATE jobs SET last_error = $3, crashes = 0, `+set+ours+` RETURNING id, attempts)
		INSERT INTO job_errors (job_id, attempt, error) SELECT id, attempts, $3 FROM ended`,
		append([]any{job.UUID, job.Fence, storable(cause)}, args...)...), ErrClaimLost)
}

// storable shortens another server's reply, and removes the bytes that a text column refuses.
func storable(text string) string {
	return strings.ToValidUTF8(strings.ReplaceAll(text[:min(len(text), 1000)], "\x00", ""), "\uFFFD")
}

func (o *outbox) reportFailure(job Job) {
	if job.Kind.IsMail() {
		o.emit(MailFailed, job.mailEventData())
	}
}

func (job Job) mailEventData() EventData {
	data := EventData{AppUUID: job.AppUUID, UserUUID: job.UserUUID, JobUUID: &job.UUID, Kind: job.Kind}
	switch job.Kind {
	case tasks.InvitationMail:
		data.InvitationUUID = job.Subject
	case tasks.WaitlistMail, tasks.AdmissionMail:
		data.WaitlistEntryUUID = job.Subject
	}
	return data
}
