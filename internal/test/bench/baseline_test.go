package bench

import (
	"errors"
	"fmt"
	"runtime"
	"strconv"
	"testing"
	"time"

	"github.com/hibiken/asynq"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/test/testkit"
)

// bareHash runs the hash alone, and returns hashes a second and the median of their times.
func bareHash(b *testing.B, parallel int, d time.Duration) (rate, median float64) {
	output := runCommand(b, "go", "run", "./barehash", "-parallel", strconv.Itoa(parallel), "-for", d.String())
	_, err := fmt.Sscan(output, &rate, &median)
	require.NoError(b, err)
	return rate, median
}

// baselineA is the bare hash on all cores.
func baselineA(b *testing.B) float64 {
	rate, _ := bareHash(b, runtime.NumCPU(), span/2)
	return rate
}

// baselineB is the least that a sign-up asks of PostgreSQL and Redis. It shares no code with Gangway.
func baselineB(app *testkit.App) float64 {
	ctx := app.T.Context()
	pool, err := pgxpool.New(ctx, app.Env["GANGWAY_DATABASE_URL"]+"&pool_max_conns=16")
	require.NoError(app.T, err)
	defer pool.Close()
	queue := asynq.NewClientFromRedisClient(app.Redis)
	once := func() {
		job := account.NewID()
		_, insertErr := pool.Exec(ctx, `
			WITH u AS (INSERT INTO users (id, app_id, email, email_key, password_hash, locale, profile, consents, referral_code, created_at, updated_at)
				VALUES ($1, $2, $3, $3, 'hash', 'en', '{}', '[]', $3, now(), now())),
			t AS (INSERT INTO tenants (id, app_id, name) VALUES ($4, $2, 'My team')),
			m AS (INSERT INTO memberships VALUES ($4, $1, 'admin'))
			INSERT INTO jobs (id, app_id, user_id, kind, queue) VALUES ($5, $2, $1, 'baseline', 'baseline')`,
			account.NewID(), app.ID, newAddress(), account.NewID(), job)
		_, enqueueErr := queue.EnqueueContext(ctx, asynq.NewTask("baseline", job[:]), asynq.Queue("baseline"))
		_, claimErr := pool.Exec(ctx, `UPDATE jobs SET state = 'running', attempts = attempts + 1, due_at = now() + interval '15 s' WHERE id = $1`, job)
		_, finishErr := pool.Exec(ctx, `UPDATE jobs SET state = 'done', finished_at = now() WHERE id = $1`, job)
		assert.NoError(app.T, errors.Join(insertErr, enqueueErr, claimErr, finishErr))
	}
	keepAt(16, warmUp, once)
	return perSecond(func() int { return keepAt(16, span/2, once) })
}
