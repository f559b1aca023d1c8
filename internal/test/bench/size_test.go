package bench

import (
	"fmt"
	"math/rand/v2"
	"net/url"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/testkit"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
)

// populated holds users as sign-ups leave them, each with tenant, link and done job. Each tenth was referred.
func populated(b *testing.B, users int) *testkit.App {
	app := install(b)
	app.StartAPI(trivialHash)
	model := signUp(app)
	app.SQL(`INSERT INTO users (id, app_id, email, email_key, password_hash, locale, profile, consents, referral_code, verified_at, created_at, updated_at)
		SELECT new_id(), app_id, 'user' || n || '@example.com', 'user' || n || '@example.com', password_hash, locale, jsonb_build_object('name', name), consents,
			'ref_' || left(md5(n::text), 12), now(), now(), now() FROM users, generate_series(1, $2::int) n,
			LATERAL (SELECT initcap(translate(substr(md5((n % 997)::text), 1, 6) || ' ' || substr(md5((n % 49999)::text), 9, 8), '0123456789', 'ioulmnrstk')) name) names
			WHERE email = $1`, model, users)
	app.SQL(`DELETE FROM tenants; DELETE FROM jobs;
		INSERT INTO tenants (id, app_id, name, founder_id) SELECT id, app_id, 'My team', id FROM users;
		INSERT INTO memberships (tenant_id, user_id, role) SELECT id, id, 'admin' FROM users;
		INSERT INTO links SELECT sha256(email::bytea), id, 'confirm', false, false, now() + interval '1 day' FROM users;
		INSERT INTO jobs (id, app_id, user_id, kind, queue, request_id, state, attempts, started_at, finished_at)
			SELECT id, app_id, id, 'mail:confirmation', 'mail', id::text, 'done', 1, now(), now() FROM users;
		INSERT INTO referrals (id, app_id, user_id, referrer_id, status, confirmed, created_at)
			SELECT id, app_id, id, id, 'qualified', true, now() FROM users WHERE email LIKE '%0@%';
		INSERT INTO referral_ledger SELECT id, app_id, id, referrer_id, sha256(id::text::bytea), 1 FROM referrals`)
	app.SQL("VACUUM ANALYZE")
	// Since that vacuum, jobs have ended and left dead index entries, and some wait. Any more
	// would set off the next vacuum in the smaller table, and the two would differ in more than size.
	app.SQL(`INSERT INTO jobs (id, app_id, kind, queue) SELECT new_id(), $1, 'mail:reset', 'mail' FROM generate_series(1, 19300)`, app.ID)
	app.SQL(`UPDATE jobs SET state = 'running' WHERE id IN (SELECT id FROM jobs WHERE state = 'pending' ORDER BY id LIMIT 19000)`)
	app.SQL(`UPDATE jobs SET state = 'done', finished_at = now() WHERE state = 'running'`)
	app.SQL("CHECKPOINT")
	return app
}

// sizes are the numbers of users in two installations.
var sizes = []int{100_000, 1_000_000}

func someone(users int) string { return fmt.Sprintf("user%d0@example.com", 1+rand.N(users/10)) }

// compareSizes times work on both installations in turns, so that they meet the same noise.
func compareSizes(name string, work func(size int)) {
	s := samples{}
	for range rounds {
		round := samples{}
		keepAt(1, time.Second, func() {
			for size := range sizes {
				round.add(strconv.Itoa(size), timed(func() { work(size) }))
			}
		})
		s.add("small", round.median("0"))
		s.add("large", round.median("1"))
		s.add("ratio", round.median("1")/round.median("0"))
		s.add("longest", slices.Max(round["1"]))
	}
	report("1,000,000 against 100,000: "+name, "%.2f ms against %.2f ms; %.2f times; longest %.0f ms",
		s.median("large"), s.median("small"), s.median("ratio"), slices.Max(s["longest"]))
}

func BenchmarkMillionUsers(b *testing.B) {
	apps := []*testkit.App{populated(b, sizes[0]), populated(b, sizes[1])}
	read := func(size int, path string) { post(apps[size], "GET", "/apps/"+apps[size].ID+path, nil).Is(200) }

	compareSizes("look-up", func(size int) { read(size, "/users/"+someone(sizes[size])) })
	compareSizes("first list page, total=false", func(size int) { read(size, "/users?total=false") })
	compareSizes("first list page, exact total", func(size int) { read(size, "/users") })
	compareSizes("balance", func(size int) { read(size, "/users/"+someone(sizes[size])+"/referral-balance") })
	compareSizes("sweep", func(size int) { sweepQueries(apps[size]) })
	compareSizes("sign-up", func(size int) { signUp(apps[size]) })
	report("Storage", "%s bytes a user, of which %s go with their job and link",
		apps[1].SQL("SELECT pg_database_size(current_database()) / 1000000")[0],
		apps[1].SQL("SELECT (pg_total_relation_size('jobs') + pg_total_relation_size('links')) / 1000000")[0])
	compareSearches(apps)
}

// compareSearches times searches as support would type them, each for another user, with the total that a list has by default.
func compareSearches(apps []*testkit.App) {
	measure := func(name, column string, searches int) {
		var texts [][]string
		for _, app := range apps {
			texts = append(texts, app.SQL("SELECT "+column+" FROM users TABLESAMPLE SYSTEM (2) ORDER BY random() LIMIT $1", searches))
		}
		s := samples{}
		for i := range searches {
			for size, app := range apps {
				s.add(strconv.Itoa(size), timed(func() { post(app, "GET", "/apps/"+app.ID+"/users?q="+url.QueryEscape(texts[size][i]), nil).Is(200) }))
			}
		}
		report("Search in 1,000,000: "+name, "median %.1f ms, p95 %.1f ms; %.2f times the median in 100,000",
			s.median("1"), s.percentile("1", 95), s.median("1")/s.median("0"))
	}
	measure("a whole address", "email", 100)
	measure("the end of a local part", "right(split_part(email, '@', 1), 5)", 100)
	measure("a whole name", "upper(profile->>'name')", 100)
	measure("a family name", "split_part(profile->>'name', ' ', 2)", 100)
	measure("a given name", "split_part(profile->>'name', ' ', 1)", 100)
	measure("three letters", "right(profile->>'name', 3)", 100)
	measure("what all have", "'example.com'", 20)
	measure("what nobody has", "md5(email)", 100)
	measure("two letters that nobody has", "'zq'", 5)
	for _, app := range apps {
		app.SQL("DROP INDEX users_search")
	}
	measure("a whole address, without pg_trgm", "email", 5)
}

// sweepQueries is what one pass of the sweep asks of PostgreSQL.
func sweepQueries(app *testkit.App) {
	_, err := app.Store.Jobs.ReclaimAbandoned(app.T.Context(), 1000)
	require.NoError(app.T, err)
	for _, queue := range tasks.Queues() {
		_, err := app.Store.Jobs.Overdue(app.T.Context(), store.OverdueQuery{Queue: queue, By: 2 * time.Second, Limit: 200})
		require.NoError(app.T, err)
	}
}
