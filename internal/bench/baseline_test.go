package bench

import (
	"errors"
	"runtime"

	"github.com/hibiken/asynq"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/argon2"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/testkit"
)

func bareHash() { argon2.IDKey([]byte(testkit.Password), make([]byte, 16), 2, 19456, 1, 32) }

// baselineA is the bare hash on all cores.
func baselineA() float64 {
	keepAt(runtime.NumCPU(), warmUp, bareHash)
	return perSecond(func() int { return keepAt(runtime.NumCPU(), span/2, bareHash) })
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
