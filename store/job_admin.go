package store

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/tasks"
)

// JobState is where a job stands.
type JobState string

// The states of a job.
const (
	JobPending   JobState = "pending"
	JobRunning   JobState = "running"
	JobDone      JobState = "done"
	JobFailed    JobState = "failed"
	JobCancelled JobState = "cancelled"
)

// JobStatus is a job as people and clients see it.
type JobStatus struct {
	UUID          uuid.UUID  `json:"uuid"`
	AppUUID       uuid.UUID  `json:"appUuid"`
	UserUUID      *uuid.UUID `json:"userUuid"`
	Kind          tasks.Kind `json:"kind"`
	State         JobState   `json:"state"`
	Attempts      int        `json:"attempts"`
	LastError     *string    `json:"lastError"`
	RequestID     *string    `json:"requestId"`
	CreatedAt     Time       `json:"createdAt"`
	NextAttemptAt *Time      `json:"nextAttemptAt"`
	FinishedAt    *Time      `json:"finishedAt"`

	Receipt *MailReceipt `json:"receipt,omitempty"`
	// Reports is a pointer so that a JobStatus can be compared with ==, as in the first release.
	Reports *[]MailReport `json:"reports,omitempty"`
}

// MailReports returns what providers have said of the job's mail, oldest first.
func (s JobStatus) MailReports() []MailReport {
	if s.Reports == nil {
		return nil
	}
	return *s.Reports
}

// JobHistory is a job with the error of each attempt that had one.
type JobHistory struct {
	JobStatus
	Errors []AttemptError `json:"errors"`
}

// AttemptError is how one attempt went wrong.
type AttemptError struct {
	Attempt int    `json:"attempt"`
	Error   string `json:"error"`
	At      Time   `json:"at"`
}

const (
	jobStatusColumns = `id, app_id, user_id, kind, state, attempts, last_error, nullif(request_id, ''), created_at,
		CASE state WHEN 'pending' THEN due_at END, finished_at, data->'receipt', ` + reportsOfJob
	jobHistoryColumns = jobStatusColumns + `, (
		SELECT coalesce(jsonb_agg(jsonb_build_object('attempt', attempt, 'error', error, 'at', e.created_at) ORDER BY attempt), '[]')
		FROM job_errors e WHERE job_id = jobs.id)`
)

// JobFilter selects jobs. Empty fields do not filter.
type JobFilter struct {
	UUID, App, User uuid.UUID
	After           uuid.UUID // only jobs with a later id
	EmailKey        string    // the user with that address, and invitations to it
	Kind            tasks.Kind
	State           JobState
	Since, Until    time.Time // of the job's end, or of its creation if it has none
}

func (f JobFilter) selection() *selection {
	jobs := from("jobs")
	whereSet(jobs, "id = ?", f.UUID)
	whereSet(jobs, "id > ?", f.After)
	whereSet(jobs, "app_id = ?", f.App)
	whereSet(jobs, "user_id = ?", f.User)
	whereSet(jobs, "(recipient_key = ? OR user_id = ANY (ARRAY(SELECT id FROM users WHERE email_key = ?)))", f.EmailKey)
	whereSet(jobs, "kind = ?", f.Kind)
	whereSet(jobs, "state = ?", f.State)
	whereSet(jobs, "coalesce(finished_at, created_at) >= ?", f.Since)
	whereSet(jobs, "coalesce(finished_at, created_at) < ?", f.Until)
	return jobs
}

// List returns jobs, oldest first.
func (j Jobs) List(ctx context.Context, filter JobFilter, page Page) (List[JobStatus], error) {
	return paged[JobStatus](ctx, j.db.pool, filter.selection(), jobStatusColumns, "id", page)
}

// Latest returns up to limit jobs, newest first.
func (j Jobs) Latest(ctx context.Context, filter JobFilter, limit int) ([]JobStatus, error) {
	jobs := filter.selection()
	return all[JobStatus](ctx, j.db.pool, jobs.sql(jobStatusColumns)+` ORDER BY id DESC`+Page{Limit: limit}.clause(), jobs.planned()...)
}

// History returns one job with its errors.
func (j Jobs) History(ctx context.Context, id uuid.UUID) (JobHistory, error) {
	return one[JobHistory](ctx, j.db.pool, `SELECT `+jobHistoryColumns+` FROM jobs WHERE id = $1`, id)
}

// Destination returns the address of a job's mail or the URL of its webhook, or nil.
func (j Jobs) Destination(ctx context.Context, id uuid.UUID) (*string, error) {
	return scalar[*string](ctx, j.db.pool, `
		SELECT coalesce(recipient_key, data->>'email', (SELECT url FROM webhooks WHERE id = subject_id),
			(SELECT email FROM users WHERE id = user_id AND queue IN ($2, $3))) FROM jobs WHERE id = $1`, id, tasks.QueueMail, tasks.QueueBulkMail)
}

// JobCounts are jobs by state.
type JobCounts struct {
	Pending   int `json:"pending"`
	Running   int `json:"running"`
	Done      int `json:"done"`
	Failed    int `json:"failed"`
	Cancelled int `json:"cancelled"`
}

// Count counts the selected jobs.
func (j Jobs) Count(ctx context.Context, filter JobFilter) (JobCounts, error) {
	jobs := filter.selection()
	return one[JobCounts](ctx, j.db.pool, jobs.sql(`
		count(*) FILTER (WHERE state = 'pending'), count(*) FILTER (WHERE state = 'running'), count(*) FILTER (WHERE state = 'done'),
		count(*) FILTER (WHERE state = 'failed'), count(*) FILTER (WHERE state = 'cancelled')`), jobs.planned()...)
}

// Revive makes up to limit of the selected failed or waiting jobs due now, with
// a fresh three days of retries. It returns their tasks; the sweep enqueues any
// that the caller does not.
func (j Jobs) Revive(ctx context.Context, filter JobFilter, limit int) ([]tasks.Task, error) {
	return revive(ctx, j.db.pool, filter, limit)
}

func revive(ctx context.Context, q querier, filter JobFilter, limit int) ([]tasks.Task, error) {
	jobs := filter.selection().where("state = ANY (?)", []JobState{JobFailed, JobPending})
	return all[tasks.Task](ctx, q, `
		UPDATE jobs SET state = 'pending', generation = generation + 1, due_at = now(), started_at = NULL, finished_at = NULL
		WHERE id = ANY (ARRAY(`+jobs.sql("id")+` ORDER BY id`+Page{Limit: limit}.clause()+` FOR UPDATE))
		RETURNING `+taskColumns, jobs.planned()...)
}

// ReviveOne is Revive for one of an app's jobs, and dispatches it.
func (j Jobs) ReviveOne(ctx context.Context, app, id uuid.UUID) error {
	return j.db.transact(ctx, func(tx *transaction) error {
		revived, err := revive(ctx, tx, JobFilter{UUID: id, App: app}, 1)
		if err != nil {
			return err
		} else if id == uuid.Nil || len(revived) == 0 {
			return problem.New("not_retriable", "Only a job that has failed or is waiting can be tried again.")
		}
		tx.tasks = append(tx.tasks, revived...)
		tx.audit(jobRetried, EventData{AppUUID: app, UserUUID: revived[0].User, JobUUID: &id, Kind: revived[0].Kind})
		return nil
	})
}

// Cancel ends a pending, running or failed job for good, and returns its task.
func (j Jobs) Cancel(ctx context.Context, id uuid.UUID) (tasks.Task, error) {
	return one[tasks.Task](ctx, j.db.pool, `
		UPDATE jobs SET state = 'cancelled', finished_at = now(), last_error = 'cancelled by an operator'
		WHERE id = $1 AND state NOT IN ('done', 'cancelled') RETURNING `+taskColumns, id)
}
