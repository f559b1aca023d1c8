package bench

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/gangway/gangway/internal/test/testkit"
)

// BenchmarkPopularCode times the 201s of 8 clients, with a worker running. The app has a cap, which is the only rule with a lock.
// "distinct" gives each sign-up another referrer, so it shows what a referral costs when nothing is shared.
func BenchmarkPopularCode(b *testing.B) {
	const referrers, turns, span = 500, 6, 3 * time.Second
	for name, hash := range map[string]Env{"default hash": defaultHash, "trivial hash": trivialHash} {
		app, s := install(b), samples{}
		api, worker := app.StartAPI(hash), app.StartWorker()
		app.Set(testkit.J{"referralCap": 1_000_000})
		var codes []string
		for range referrers {
			codes = append(codes, post(app, "POST", "/apps/"+app.ID+"/users", testkit.J{"email": newAddress()}).Is(201).Item("referralCode"))
		}
		kinds := map[string]func() testkit.J{
			"none":     func() testkit.J { return nil },
			"popular":  func() testkit.J { return testkit.J{"referrer": codes[0]} },
			"distinct": func() testkit.J { return testkit.J{"referrer": codes[people.Load()%referrers]} },
		}
		for range rounds {
			rates := map[string]float64{}
			for range turns {
				for kind, fields := range kinds { // in a random order
					rates[kind] += perSecond(func() int { return keepAt(8, span, func() { signUp(app, fields()) }) }) / turns
					app.Settle()
				}
			}
			s.add("rate", rates["popular"])
			s.add("none", 100*rates["popular"]/rates["none"])
			s.add("distinct", 100*rates["popular"]/rates["distinct"])
		}
		report("Sign-ups/s with one code, "+name, "%.0f; %.0f%% of those without a code (rounds: %.0f); %.0f%% of those with distinct codes",
			s.median("rate"), s.median("none"), s["none"], s.median("distinct"))
		api.Terminate()
		worker.Terminate()
	}
}

func BenchmarkApproval(b *testing.B) {
	const waiting, approved = 200_000, 50_000
	app, s := install(b), samples{}
	app.StartAPI(trivialHash)
	app.SQL(`INSERT INTO waitlist (id, app_id, email, email_key, locale)
		SELECT new_id(), $1, address, address, 'en' FROM generate_series(1, $2::int) n, LATERAL (SELECT md5(n::text) || '@example.com' address) a`, app.ID, waiting)
	app.SQL("VACUUM ANALYZE")
	approve := func() {
		post(app, "POST", "/apps/"+app.ID+"/waitlist/approvals", testkit.J{"count": approved}).Is(202)
	}
	app.StartWorker()
	s.add("mails", timed(func() {
		s.add("request", timed(approve))
		awaitMails(app, approved)
	}))
	app.Settle()
	assert.Equal(b, approved, app.Mail.Total())
	for range rounds - 1 {
		s.add("request", timed(approve))
		testkit.Await(b, "the mails' jobs", func() bool { return len(app.SQL("SELECT 1 FROM waitlist WHERE unmailed LIMIT 1")) == 0 })
	}
	report("Approving 50,000 of 200,000", "the request %.0f ms (rounds: %.0f); all mails after %.0f s", s.median("request"), s["request"], s.median("mails")/1000)
}

// BenchmarkHiddenAccounts compares how long public requests take for taken and for free addresses.
func BenchmarkHiddenAccounts(b *testing.B) {
	app := install(b)
	app.StartAPI(defaultHash, Env{"GANGWAY_RATE_LIMITS": "off"})
	app.StartWorker()
	app.Set(testkit.J{"hideAccounts": true})
	const taken = "taken@example.com"
	app.Keyed("POST", "/users", testkit.J{"email": taken, "password": "a password of my own", "emailVerified": true}).Is(201)
	for _, route := range []struct {
		name, method string
		body         func(email string) testkit.J
	}{
		{"sign-up", "POST", app.Form},
		{"forgotten password", "PUT", func(email string) testkit.J { return testkit.J{"appUuid": app.ID, "email": email} }},
	} {
		s := samples{}
		for range 200 {
			for kind, email := range map[string]string{"taken": taken, "free": newAddress()} {
				request := testkit.Request{Method: route.method, URL: app.URL + "/api/v1/users?language=en", Body: route.body(email)}
				s.add(kind, timed(func() { assert.Contains(b, []int{200, 202}, testkit.Try(b, request).Status) }))
			}
		}
		report("Hidden accounts: "+route.name, "median %.1f ms for a taken address, %.1f ms for a free one", s.median("taken"), s.median("free"))
	}
}
