package store

import (
	"context"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/requestid"
	"github.com/gangway/gangway/internal/tracing"
	"github.com/gangway/gangway/tasks"
)

// outbox gathers writes that go to PostgreSQL in one round trip, and the tasks
// to dispatch once they have committed.
type outbox struct {
	batch       pgx.Batch
	requestID   string
	traceParent string
	actor       Actor
	events      []Event
	tasks       []tasks.Task
}

func newOutbox(ctx context.Context) outbox {
	return outbox{requestID: requestid.From(ctx), traceParent: tracing.Parent(ctx), actor: actorOf(ctx)}
}

// send writes what has been gathered.
func (o *outbox) send(ctx context.Context, sendBatch func(context.Context, *pgx.Batch) pgx.BatchResults) error {
	if o.queueEvents(); o.batch.Len() == 0 {
		return nil
	}
	return sendBatch(ctx, &o.batch).Close()
}

type newJob struct {
	kind         tasks.Kind
	app          uuid.UUID
	user         *uuid.UUID
	subject      *uuid.UUID
	recipientKey *string
	data         *JobData
}

func (o *outbox) addJob(job newJob) uuid.UUID {
	id := account.NewID()
	o.batch.Queue(`
		INSERT INTO jobs (id, app_id, user_id, subject_id, recipient_key, kind, queue, data, request_id, trace_parent)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, nullif($10, ''))`,
		id, job.app, job.user, job.subject, job.recipientKey, job.kind, job.kind.Queue(), job.data, o.requestID, o.traceParent)
	o.remember(id, job)
	return id
}

func (o *outbox) addUserJob(kind tasks.Kind, app, user uuid.UUID) {
	o.addJob(newJob{kind: kind, app: app, user: &user})
}

func (o *outbox) remember(id uuid.UUID, job newJob) {
	o.tasks = append(o.tasks, tasks.Task{
		Payload: tasks.Payload{Job: id, User: job.user}, Kind: job.kind, Queue: job.kind.Queue(),
		App: job.app, Requested: job.data != nil && (job.data.Resent || job.data.Corrected), TraceParent: o.traceParent,
	})
}

// write commits the statements that fill queues. PostgreSQL runs a batch as one transaction.
func (db *database) write(ctx context.Context, fill func(*outbox)) error {
	ctx, span := startCommit(ctx)
	o := newOutbox(ctx)
	fill(&o)
	err := o.send(ctx, db.pool.SendBatch)
	if span.EndWith(err); err == nil {
		db.release(&o)
	}
	return err
}

func startCommit(ctx context.Context) (context.Context, tracing.Span) {
	ctx, span := tracing.Step(ctx, tracing.Client, "commit")
	span.Text("db.system.name", "postgresql")
	return ctx, span
}

// writeJob commits one job, and returns how it stands.
func (db *database) writeJob(ctx context.Context, job newJob) (JobStatus, error) {
	var id uuid.UUID
	err := db.write(ctx, func(o *outbox) {
		id = o.addJob(job)
		o.audit(mailRequested, EventData{AppUUID: job.app, UserUUID: job.user, JobUUID: &id, Kind: job.kind})
	})
	if err != nil {
		return JobStatus{}, err
	}
	return one[JobStatus](ctx, db.pool, `SELECT `+jobStatusColumns+` FROM jobs WHERE id = $1`, id)
}

// transaction has an outbox, which is written just before the commit.
type transaction struct {
	pgx.Tx
	outbox
}

// A process that freezes inside a transaction must not keep its row locks, or
// it would block the worker that takes over from it.
var transactionOptions = pgx.TxOptions{BeginQuery: "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '10s'"}

// transact runs work in a transaction, and again if it loses a deadlock.
// To keep deadlocks rare, lock rows in this order: user, tenant, invitation, job.
func (db *database) transact(ctx context.Context, work func(*transaction) error) error {
	for try := 1; ; try++ {
		ctx, span := startCommit(ctx)
		tx := &transaction{outbox: newOutbox(ctx)}
		err := pgx.BeginTxFunc(ctx, db.pool, transactionOptions, func(begun pgx.Tx) error {
			tx.Tx = begun
			if err := work(tx); err != nil {
				return err
			}
			return tx.send(ctx, tx.SendBatch)
		})
		if span.EndWith(err); err == nil {
			db.release(&tx.outbox)
		}
		if try == 3 || !deadlocked(err) {
			return err
		}
	}
}

// inTransaction is transact for work that has a result.
func inTransaction[T any](ctx context.Context, db *database, work func(*transaction) (T, error)) (result T, err error) {
	err = db.transact(ctx, func(tx *transaction) (err error) {
		result, err = work(tx)
		return err
	})
	return result, err
}

func (db *database) release(o *outbox) {
	for _, task := range o.tasks {
		db.dispatch(task)
	}
}
