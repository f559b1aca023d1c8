package store_test

import (
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/testkit"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
)

func TestOnlyTheLatestClaimHasAnEffect(t *testing.T) {
	t.Parallel()
	app := testkit.New(t, testkit.Options{}).NewApp()
	ctx, jobs := t.Context(), app.Store.Jobs
	signUp(t, app, "mira@example.com", new("spring"))
	task := tasks.Payload{Job: uuid.MustParse(app.SQL("SELECT id FROM jobs WHERE kind = 'referral:record'")[0])}

	stale, err := jobs.Claim(ctx, task, -time.Second)
	require.NoError(t, err)
	_, err = jobs.Claim(ctx, task, time.Minute)
	require.ErrorIs(t, err, store.ErrNotFound, "it is running")
	reclaimed, err := jobs.ReclaimAbandoned(ctx, 10)
	require.NoError(t, err)
	require.Len(t, reclaimed, 1)
	_, err = jobs.Claim(ctx, task, time.Minute)
	require.ErrorIs(t, err, store.ErrNotFound, "the old generation is void")
	current, err := jobs.Claim(ctx, reclaimed[0].Payload, time.Minute)
	require.NoError(t, err)

	for _, err := range []error{
		app.Store.Referrals.Settle(ctx, stale), jobs.Finish(ctx, stale), jobs.Renew(ctx, stale, time.Hour),
		jobs.Retry(ctx, stale, "late", 0), jobs.Fail(ctx, stale, "late"), jobs.Drop(ctx, stale, "late"), jobs.Postpone(ctx, stale, 0),
	} {
		require.ErrorIs(t, err, store.ErrClaimLost)
	}
	assert.Empty(t, app.SQL("SELECT id FROM referrals"))

	require.NoError(t, app.Store.Referrals.Settle(ctx, current))
	assert.Len(t, app.SQL("SELECT id FROM referrals"), 1)
	_, err = jobs.Claim(ctx, reclaimed[0].Payload, time.Minute)
	require.ErrorIs(t, err, store.ErrNotFound, "it is done")
}

func TestPruningTakesOnlyOldFinishedJobsInBatches(t *testing.T) {
	t.Parallel()
	rig := testkit.New(t, testkit.Options{})
	rig.SQL(`INSERT INTO jobs (id, app_id, kind, queue, state, finished_at)
		SELECT new_id(), new_id(), 'mail:reset', 'mail', state, now() - age::interval FROM (VALUES
			('done', '8 days', 1200), ('cancelled', '8 days', 1), ('done', '6 days', 2), ('failed', '90 days', 3), ('pending', NULL, 4)
		) wanted (state, age, n), generate_series(1, n)`)

	for _, want := range []int{1000, 201, 0} {
		deleted, err := rig.Store.Prune(t.Context(), 7*24*time.Hour)
		require.NoError(t, err)
		assert.Equal(t, want, deleted)
	}
	assert.Equal(t, store.JobCounts{Done: 2, Failed: 3, Pending: 4}, rig.Jobs())
}

func TestMigrationsFromSeveralHostsTakeTurns(t *testing.T) {
	t.Parallel()
	url := testkit.EmptyDatabase(t)
	var hosts sync.WaitGroup
	var migrated atomic.Int64
	for range 4 {
		db, err := store.Open(t.Context(), store.Options{URL: url})
		require.NoError(t, err)
		defer db.Close()
		hosts.Go(func() {
			applied, err := db.Migrate(t.Context())
			assert.NoError(t, err)
			migrated.Add(int64(min(applied, 1)))
			_, err = db.CheckSchema(t.Context())
			assert.NoError(t, err)
		})
	}
	hosts.Wait()
	assert.EqualValues(t, 1, migrated.Load())
}

// A statement that is prepared on such statistics reads the whole table, until autovacuum has analysed it again.
func TestNoTableThatGrowsStartsWithTheStatisticsOfAnEmptyOne(t *testing.T) {
	t.Parallel()
	assert.Equal(t, []string{"webhooks"}, testkit.New(t, testkit.Options{}).SQL(
		`SELECT relname FROM pg_class WHERE relnamespace = current_schema()::regnamespace AND relkind = 'r' AND reltuples = 0`))
}
