package store

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/tasks"
)

const (
	scheduleBatch = 500
	// latestReminder keeps an app that turns reminders on from mailing all who have ever failed to confirm.
	latestReminder = `interval '7 days'`

	// neverConfirmed is the condition of two partial indexes. A disabled account stays, or erasure would lift its ban.
	neverConfirmed = `verified_at IS NULL AND NOT established AND NOT disabled`
	// lastLinkMailed is when a user u was last mailed a confirmation link, or now while one is waiting.
	// The wait for erasure starts there, so that a mail outage costs nobody their account.
	lastLinkMailed = `greatest(u.created_at,
		(SELECT max(coalesce(finished_at, now())) FROM jobs WHERE user_id = u.id AND kind = '` + string(tasks.ConfirmationMail) + `'))`
)

// ScheduleUnconfirmed queues a batch of the reminders and erasures that have come due in each app, and returns their number.
// The times follow from the users' rows and the present settings, so nothing of them can be lost with Redis.
func (u Users) ScheduleUnconfirmed(ctx context.Context) (queued int, err error) {
	type schedule struct {
		App                   uuid.UUID
		RemindAfter, Lifetime *appconf.Seconds
	}
	schedules, err := all[schedule](ctx, u.db.pool, `
		SELECT * FROM (
			SELECT id, (settings->>'reminderAfterSeconds')::int remind, (settings->>'unconfirmedLifetimeSeconds')::int erase FROM apps WHERE NOT disabled) a
		WHERE coalesce(remind, erase) IS NOT NULL`)
	for _, s := range schedules {
		reminders, reminderErr := u.queueDue(ctx, s.App, s.RemindAfter, reminder)
		erasures, erasureErr := u.queueDue(ctx, s.App, s.Lifetime, erasure)
		queued, err = queued+reminders+erasures, errors.Join(err, reminderErr, erasureErr)
	}
	return queued, err
}

// timer is a kind of job that comes due for unconfirmed users. Its SQL gets the app as $1 and the setting as $2.
type timer struct {
	kind tasks.Kind
	due  string // the condition on users u
	set  string // takes them out of that condition
	want string // whether one of them gets the job
}

var (
	reminder = timer{
		kind: tasks.ReminderMail,
		due:  `NOT reminded AND created_at BETWEEN now() - $2::interval - ` + latestReminder + ` AND now() - $2::interval`,
		set:  `reminded = true`,
		want: `NOT EXISTS (SELECT FROM jobs WHERE user_id = u.id AND kind = '` + string(tasks.ConfirmationMail) + `' AND state = 'failed')`,
	}
	// If the job finds a reason to leave the account, it comes due again after another lifetime.
	erasure = timer{
		kind: tasks.EraseUnconfirmed,
		due:  `coalesce(idle_since, created_at) <= now() - $2::interval`,
		set:  `idle_since = CASE WHEN ` + lastLinkMailed + ` > now() - $2::interval THEN ` + lastLinkMailed + ` ELSE now() END`,
		want: lastLinkMailed + ` <= now() - $2::interval`,
	}
)

func (u Users) queueDue(ctx context.Context, app uuid.UUID, after *appconf.Seconds, t timer) (int, error) {
	if after == nil {
		return 0, nil
	}
	due := from("users u").where("app_id = ? AND "+neverConfirmed, app).where(t.due, after.Duration())
	// Most passes find nothing, and then need no transaction.
	if err := change(ctx, u.db.pool, due.sql("id")+` LIMIT 1`, due.planned()...); err != nil {
		return 0, missingAs(err, nil)
	}
	return inTransaction(ctx, u.db, func(tx *transaction) (int, error) {
		users, err := scalar[[]uuid.UUID](ctx, tx, `
			WITH taken AS (
				UPDATE users u SET `+t.set+` WHERE id = ANY (ARRAY(`+due.sql("id")+Page{Limit: scheduleBatch}.clause()+` FOR NO KEY UPDATE SKIP LOCKED))
				RETURNING id, `+t.want+` wanted)
			SELECT array_agg(id) FROM taken WHERE wanted`, due.planned()...)
		for _, user := range users {
			tx.addUserJob(t.kind, app, user)
		}
		return len(users), err
	})
}

// EraseUnconfirmed erases the job's user if that is still due, and finishes the job. Otherwise it returns an ObsoleteError.
func (u Users) EraseUnconfirmed(ctx context.Context, job Job) error {
	return u.db.transact(ctx, func(tx *transaction) error {
		account, err := lockAccount(ctx, tx, *job.UserUUID)
		if err != nil {
			return missingAs(err, errUserErased)
		}
		err = change(ctx, tx, `
			SELECT FROM users u WHERE id = $1 AND `+neverConfirmed+` AND `+lastLinkMailed+` <= now() - (
				SELECT (settings->>'unconfirmedLifetimeSeconds')::int * interval '1 second' FROM apps WHERE id = u.app_id)`, account.UUID)
		if err != nil {
			return missingAs(err, ObsoleteError("the account is no longer due to be erased"))
		}
		// The job is finished first, because erasure cancels the user's open jobs.
		if err := change(ctx, tx, finish, job.UUID, job.Fence); err != nil {
			return missingAs(err, ErrClaimLost)
		}
		if err := u.db.eraseAccount(ctx, tx, account); !errors.Is(err, ErrLastAdmin) {
			return err
		}
		return ObsoleteError("the user is the last admin of a tenant with members")
	})
}
