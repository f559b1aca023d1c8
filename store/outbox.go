package store

import (
	"context"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/requestid"
	"github.com/gangway/gangway/tasks"
)

// outbox gathers writes that go to PostgreSQL in one round trip, and the tasks
// to dispatch once they have committed.
type outbox struct {
	batch     pgx.Batch
	requestID string
	tasks     []tasks.Task
}

type newJob struct {
	kind         tasks.Kind
	app          uuid.UUID
	user         *uuid.UUID
	subject      *uuid.UUID
	recipientKey *string
	data         *JobData
}

func (o *outbox) addJob(job newJob) {
	id := account.NewID()
	o.batch.Queue(`
		INSERT INTO jobs (id, app_id, user_id, subject_id, recipient_key, kind, queue, data, request_id)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)`,
		id, job.app, job.user, job.subject, job.recipientKey, job.kind, job.kind.Queue(), job.data, o.requestID)
	o.remember(job.kind, id, job.user)
}

func (o *outbox) addUserJob(kind tasks.Kind, app, user uuid.UUID) {
	o.addJob(newJob{kind: kind, app: app, user: &user})
}

// emit adds a delivery for each of the app's enabled webhooks that wants the event.
func (o *outbox) emit(eventType EventType, data EventData) {
	event := Event{Type: eventType, Timestamp: Time{time.Now()}, Data: data}
	o.batch.Queue(`
		INSERT INTO jobs (id, app_id, user_id, subject_id, kind, queue, data, request_id)
		SELECT new_id(), app_id, $3, id, $4, $5, $6, $7 FROM webhooks WHERE app_id = $1 AND $2 = ANY (events) AND disabled_reason IS NULL
		RETURNING id`,
		data.AppUUID, eventType, data.UserUUID, tasks.DeliverWebhook, tasks.QueueWebhooks, JobData{Event: &event}, o.requestID,
	).Query(func(rows pgx.Rows) error {
		ids, err := pgx.CollectRows(rows, pgx.RowTo[uuid.UUID])
		for _, id := range ids {
			o.remember(tasks.DeliverWebhook, id, data.UserUUID)
		}
		return err
	})
}

func (o *outbox) remember(kind tasks.Kind, job uuid.UUID, user *uuid.UUID) {
	o.tasks = append(o.tasks, tasks.Task{Payload: tasks.Payload{Job: job, User: user}, Kind: kind, Queue: kind.Queue()})
}

// write commits the statements that fill queues. PostgreSQL runs a batch as one transaction.
func (db *database) write(ctx context.Context, fill func(*outbox)) error {
	o := &outbox{requestID: requestid.From(ctx)}
	fill(o)
	if err := db.pool.SendBatch(ctx, &o.batch).Close(); err != nil {
		return err
	}
	db.release(o)
	return nil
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
		tx := &transaction{outbox: outbox{requestID: requestid.From(ctx)}}
		err := pgx.BeginTxFunc(ctx, db.pool, transactionOptions, func(begun pgx.Tx) error {
			tx.Tx = begun
			if err := work(tx); err != nil || tx.batch.Len() == 0 {
				return err
			}
			return tx.SendBatch(ctx, &tx.batch).Close()
		})
		if err == nil {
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
