package store

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/tasks"
)

// maxCrashes is how many leases in a row may run out before a job is failed.
const maxCrashes = 5

const taskColumns = `id, generation, user_id, kind, queue, greatest(due_at - now(), '0'),
	app_id, coalesce(data ?| '{resent,corrected}', false), coalesce(trace_parent, '')`

// Overdue is a pending job whose time has come.
type Overdue struct {
	tasks.Task
	Fence int
	DueAt time.Time
}

// OverdueQuery asks for the head of a queue.
type OverdueQuery struct {
	Queue string
	By    time.Duration // how long a job must have been due
	After Overdue       // the last one of the previous batch, or zero
	Limit int
}

// Overdue returns the jobs that have been due the longest.
func (j Jobs) Overdue(ctx context.Context, q OverdueQuery) ([]Overdue, error) {
	return all[Overdue](ctx, j.db.pool, `
		SELECT `+taskColumns+`, fence, due_at FROM jobs
		WHERE state = 'pending' AND queue = $1 AND due_at < now() - $2::interval AND (due_at, id) > ($3, $4)
		ORDER BY due_at, id LIMIT $5`, q.Queue, q.By, q.After.DueAt, q.After.Job, q.Limit)
}

// Reissue starts a new generation of each job that has not changed since it was read, and
// returns the tasks to enqueue. If several workers sweep at once, only one gets each job.
func (j Jobs) Reissue(ctx context.Context, lost []Overdue) ([]tasks.Task, error) {
	ids, generations, fences := make([]uuid.UUID, len(lost)), make([]int, len(lost)), make([]int, len(lost))
	for i, job := range lost {
		ids[i], generations[i], fences[i] = job.Job, job.Generation, job.Fence
	}
	return all[tasks.Task](ctx, j.db.pool, `
		UPDATE jobs SET generation = generation + 1, due_at = now()
		WHERE id IN (
			SELECT id FROM jobs JOIN unnest($1::uuid[], $2::int[], $3::int[]) seen (id, generation, fence) USING (id, generation, fence)
			WHERE state <> ALL ('{running,done,failed,cancelled}') FOR UPDATE OF jobs SKIP LOCKED)
		RETURNING `+taskColumns, ids, generations, fences)
}

// Abandoned is a job whose worker stopped renewing its lease.
type Abandoned struct {
	tasks.Task
	Failed  bool // it has crashed too many workers, and is not to run again
	AppUUID uuid.UUID
	Subject *uuid.UUID
}

// ReclaimAbandoned makes up to limit abandoned jobs pending again, under a new generation.
// From its second crash on, a job gets a random delay. That separates a job which kills
// its workers from those that merely ran beside it, and would otherwise fail with it.
func (j Jobs) ReclaimAbandoned(ctx context.Context, limit int) ([]Abandoned, error) {
	const expired = `SELECT id FROM jobs WHERE state = 'running' AND due_at < now() ORDER BY due_at LIMIT $1`
	const crashesNow = `(crashes + (NOT waiting)::int)`
	// Most passes find nothing, and then need no transaction.
	if _, err := scalar[uuid.UUID](ctx, j.db.pool, expired, 1); err != nil {
		return nil, missingAs(err, nil)
	}
	return inTransaction(ctx, j.db, func(tx *transaction) ([]Abandoned, error) {
		jobs, err := all[Abandoned](ctx, tx, `
			WITH reclaimed AS (
				UPDATE jobs SET generation = generation + 1,
					last_error = 'the worker died or stalled during this attempt',
					due_at = now() + crashes * random() * interval '2 seconds',
					state = CASE WHEN `+crashesNow+` < $2 THEN 'pending' ELSE 'failed' END,
					crashes = `+crashesNow+` % $2,
					started_at = CASE WHEN `+crashesNow+` < $2 THEN started_at END,
					finished_at = CASE WHEN `+crashesNow+` >= $2 THEN now() END
				WHERE id = ANY (ARRAY(`+expired+` FOR UPDATE SKIP LOCKED)) RETURNING *),
			logged AS (INSERT INTO job_errors (job_id, attempt, error) SELECT id, attempts, last_error FROM reclaimed)
			SELECT `+taskColumns+`, state = 'failed', app_id, subject_id FROM reclaimed`, limit, maxCrashes)
		for _, job := range jobs {
			if job.Failed {
				tx.reportFailure(Job{UUID: job.Job, AppUUID: job.AppUUID, UserUUID: job.User, Subject: job.Subject, Kind: job.Kind})
			}
		}
		return jobs, err
	})
}
