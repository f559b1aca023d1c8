package store

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
)

// Funnel counts how far the people who signed up on each day have come.
//
// A shared counter would make all sign-ups wait for one row. So each step is noted on a row of that user's own in
// funnel_users, and workers add those to funnel_days later. A reader adds what is not counted yet. The
// counts outlive jobs, sign-ins and erased users. A user's row goes once they have taken every step.
type Funnel struct{ db *database }

// The bits of funnel_users.steps.
const (
	stepSignedUp = 1 << iota
	stepMailed
	stepConfirmed
	stepSignedIn
	allSteps = stepSignedUp | stepMailed | stepConfirmed | stepSignedIn
)

// FunnelDay is the people who signed up on one day, and how many of them have taken each step since.
type FunnelDay struct {
	Day       string `json:"day"`
	SignUps   int    `json:"signUps"`
	Mailed    int    `json:"mailed"`
	Confirmed int    `json:"confirmed"`
	SignedIn  int    `json:"signedIn"`
}

// enterFunnel notes a sign-up. One that is proven has come by a mailed invitation or admission.
func (o *outbox) enterFunnel(user User) {
	steps := stepSignedUp
	if user.EmailVerified {
		steps |= stepMailed | stepConfirmed
	}
	o.batch.Queue(`INSERT INTO funnel_users (user_id, app_id, day, steps, uncounted) VALUES ($1, $2, $3, $4, $4)`, user.UUID, user.AppUUID, user.CreatedAt.UTC(), steps)
}

// takeStep is the statement that notes a step of the user whom an SQL expression names. It writes nothing if they have taken it before.
func takeStep(step int, user string) string {
	return fmt.Sprintf(`UPDATE funnel_users SET steps = steps | %[1]d, uncounted = uncounted | %[1]d WHERE user_id = %[2]s AND steps & %[1]d = 0`, step, user)
}

func (o *outbox) noteStep(step int, user uuid.UUID) { o.batch.Queue(takeStep(step, "$1"), user) }

// leaveFunnel keeps an erased user's steps, but not their id.
func (o *outbox) leaveFunnel(user uuid.UUID) {
	o.batch.Queue(`UPDATE funnel_users SET user_id = gen_random_uuid() WHERE user_id = $1`, user)
}

// uncountedSteps are the four counts of some rows of funnel_users.
const uncountedSteps = `count(*) FILTER (WHERE uncounted & 1 > 0), count(*) FILTER (WHERE uncounted & 2 > 0),
	count(*) FILTER (WHERE uncounted & 4 > 0), count(*) FILTER (WHERE uncounted & 8 > 0)`

// Days returns each day from first to last, in UTC.
func (f Funnel) Days(ctx context.Context, app uuid.UUID, first, last time.Time) ([]FunnelDay, error) {
	return all[FunnelDay](ctx, f.db.pool, `
		SELECT to_char(day, 'YYYY-MM-DD'), sum(sign_ups)::int, sum(mailed)::int, sum(confirmed)::int, sum(signed_in)::int FROM (
			SELECT day, sign_ups, mailed, confirmed, signed_in FROM funnel_days WHERE app_id = $1
			UNION ALL SELECT day, `+uncountedSteps+` FROM funnel_users WHERE app_id = $1 AND uncounted > 0 GROUP BY day
			UNION ALL SELECT $2::date + n, 0, 0, 0, 0 FROM generate_series(0, $3::date - $2::date) n) counts
		WHERE day BETWEEN $2 AND $3 GROUP BY day ORDER BY day`, pgx.QueryExecModeCacheDescribe, app, first.UTC(), last.UTC())
}

// Count adds the new steps of one batch of users to their days, and returns how many users that was.
func (f Funnel) Count(ctx context.Context) (int, error) {
	return scalar[int](ctx, f.db.pool, `
		WITH batch AS (SELECT * FROM funnel_users WHERE uncounted > 0 ORDER BY app_id LIMIT $1 FOR UPDATE SKIP LOCKED),
		arrived AS (DELETE FROM funnel_users WHERE user_id = ANY (ARRAY(SELECT user_id FROM batch WHERE steps = $2))),
		under_way AS (UPDATE funnel_users SET uncounted = 0 WHERE user_id = ANY (ARRAY(SELECT user_id FROM batch WHERE steps <> $2))),
		added AS (
			INSERT INTO funnel_days AS d SELECT app_id, day, `+uncountedSteps+` FROM batch GROUP BY app_id, day ORDER BY app_id, day
			ON CONFLICT (app_id, day) DO UPDATE SET sign_ups = d.sign_ups + excluded.sign_ups, mailed = d.mailed + excluded.mailed,
				confirmed = d.confirmed + excluded.confirmed, signed_in = d.signed_in + excluded.signed_in)
		SELECT count(*) FROM batch`, pgx.QueryExecModeCacheDescribe, pruneBatch, allSteps)
}
