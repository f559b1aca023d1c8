package bench

import (
	"encoding/base64"
	"net/url"
	"testing"
	"time"

	"github.com/gangway/gangway/internal/test/testkit"
)

// addConsoleRecords gives a populated app a funnel of a year with 10,000 users yet to be counted, a waitlist, suppressions,
// webhook deliveries, events, and a referrer who has brought every hundredth user.
func addConsoleRecords(app *testkit.App) {
	app.SQL(`INSERT INTO funnel_users SELECT id, app_id, current_date - abs(hashtext(email)) % 365, 7, 0 FROM users ON CONFLICT DO NOTHING;
		UPDATE funnel_users SET uncounted = 7 WHERE user_id IN (SELECT user_id FROM funnel_users LIMIT 10000);
		INSERT INTO funnel_days SELECT app_id, day, count(*), count(*), count(*), 0 FROM funnel_users WHERE uncounted = 0 GROUP BY 1, 2;
		INSERT INTO waitlist (id, app_id, email, email_key, locale) SELECT id, app_id, 'w' || email, 'w' || email, 'en' FROM users WHERE email LIKE '%1@%';
		INSERT INTO suppressions (id, app_id, email_hash, email, email_key, reason)
			SELECT id, app_id, sha256(email::bytea), email, email_key, 'bounce' FROM users WHERE email LIKE '%3@%';
		INSERT INTO jobs (id, app_id, user_id, kind, queue, state, finished_at)
			SELECT new_id(), app_id, id, 'webhook:deliver', 'webhooks', 'done', now() FROM users WHERE email LIKE '%2@%';
		INSERT INTO events (id, app_id, type, actor_type, user_id, data, created_at, position)
			SELECT id, app_id, 'user.created', 'user', id, '{}', now(), 100 + row_number() OVER () FROM users;
		UPDATE referrals SET referrer_id = (SELECT id FROM users WHERE email_key = 'user1@example.com')
			WHERE user_id IN (SELECT id FROM users WHERE email LIKE '%00@%')`)
	app.SQL("VACUUM ANALYZE")
	app.SQL("CHECKPOINT")
}

func BenchmarkConsole(b *testing.B) {
	login := []string{"Authorization", "Basic " + base64.StdEncoding.EncodeToString([]byte("admin:letmein"))}
	var apps []*testkit.App
	var monitors []string
	for _, users := range sizes {
		app, address := populated(b, users), testkit.FreeAddress()
		addConsoleRecords(app)
		app.Launch(Env{"GANGWAY_MONITOR_LISTEN": address, "GANGWAY_MONITOR_PASSWORD": "letmein"}, "monitor", "--console")
		apps, monitors = append(apps, app), append(monitors, "http://"+address+"/console/")
	}
	page := func(name string, path func(size int) string) {
		compareSizes("console, "+name, func(size int) {
			testkit.Try(b, testkit.Request{Method: "GET", URL: monitors[size] + path(size), Headers: login}).Is(200)
		})
	}
	for _, path := range []string{
		"?days=90", "/tenants", "/waitlist", "/waitlist?status=approved", "/deliveries", "/deliveries?state=failed", "/settings", "/mails", "/people/user1@example.com",
	} {
		page(path, func(size int) string { return "apps/" + apps[size].ID + path })
	}
	page("a person", func(size int) string { return "apps/" + apps[size].ID + "/people/" + someone(sizes[size]) })
	tenants := []string{apps[0].SQL("SELECT id FROM tenants LIMIT 1")[0], apps[1].SQL("SELECT id FROM tenants LIMIT 1")[0]}
	page("a tenant", func(size int) string { return "apps/" + apps[size].ID + "/tenants/" + tenants[size] })
	page("search for an address", func(size int) string { return "search?q=" + someone(sizes[size]) })
	name := apps[0].SQL("SELECT profile->>'name' FROM users WHERE email_key = 'user1@example.com'")[0]
	for _, text := range []string{name[:6], name[7:], name[:3], url.QueryEscape(name), "user", "example.com", "zq"} {
		page("search for "+text, func(int) string { return "search?q=" + text })
	}
	for _, path := range []string{
		"/stats?from=" + time.Now().AddDate(-1, 0, 0).Format(time.DateOnly),
		"/events?total=false", "/events?total=false&type=user.deleted", "/events?user=user1@example.com",
		"/tenants?total=false", "/waitlist?total=false", "/suppressions?total=false", "/referral-ranking?total=false",
	} {
		compareSizes(path, func(size int) { post(apps[size], "GET", "/apps/"+apps[size].ID+path, nil).Is(200) })
	}
}
