package api_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

// attempt is an invalid sign-up, which counts like any other: 400 within the limit, 429 beyond it.
func attempt(app *testkit.App, base string, headers ...string) testkit.Answer {
	return app.Do("POST", base+"/api/v1/users?language=en", J{"appUuid": app.ID}, headers...)
}

func TestSignUpsAreLimitedPerClientAcrossAPIs(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, limitsOn)
	second := testkit.FreeAddress()
	app.RunAPI(testkit.Env{"GANGWAY_LISTEN": second})
	apis := []string{app.URL, "http://" + second}

	// A machine so busy that Redis seems away makes each API count alone, and spoils that round.
	var network string
	var refusal testkit.Answer
	round := 0
	testkit.Await(t, "the two APIs to count together", func() bool {
		round++
		network = fmt.Sprintf("2001:db8:0:%x:", round)
		for i := range 60 {
			attempt(app, apis[i%2], from(fmt.Sprintf("%s:%x", network, i+1))...).Is(400)
		}
		refusal = attempt(app, app.URL, from("203.0.113.9, "+network+"ffff::1")...)
		return refusal.Status == 429
	})
	seconds, err := strconv.Atoi(refusal.Has("[E4290]").Header.Get("Retry-After"))
	require.NoError(t, err)
	assert.InDelta(t, 31, seconds, 30)
	attempt(app, app.URL, from("2001:db8:1::1")...).Is(400)
}

func TestAKeyOfTheAppLiftsTheLimitPerClient(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, limitsOn)
	for range 60 {
		attempt(app, app.URL).Is(400)
	}
	require.NoError(t, app.Redis.FlushAll(t.Context()).Err()) // which must not reset the count

	attempt(app, app.URL, "x-api-key", app.NewApp().Keys.Write).Is(429)
	attempt(app, app.URL, "x-api-key", app.Keys.Read).Is(400)
}

func TestLimitsHoldWithoutRedisAndIgnoreAnUntrustedForwardedFor(t *testing.T) {
	t.Parallel()
	rig := testkit.New(t, testkit.Options{Env: testkit.Env{"GANGWAY_RATE_LIMITS": "on"}})
	rig.RunAPI()
	app := rig.NewApp()

	for i := range 60 {
		if i == 30 {
			rig.RedisServer.Stop()
		}
		attempt(app, app.URL, "X-Forwarded-For", fmt.Sprint("198.51.100.", i), "X-Real-Ip", fmt.Sprint("198.51.100.", i)).Is(400)
	}
	attempt(app, app.URL, from("203.0.113.9")...).Is(429)
}

func TestStrangersCanCauseFiveMailsAnHour(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, limitsOn)
	tenant := app.NewUser(noor).Item("tenantsAsAdmin.0.tenant.uuid")
	app.SignUp(mira).Is(201)

	for i := range 6 {
		app.Public("POST", "/user-confirm-hashes", J{"email": strings.ToUpper(mira)}, from(fmt.Sprint("198.51.100.", i))...).Is(200)
		app.Public("PUT", "/users", J{"email": mira}).Is(200)
	}
	app.As(app.SignIn(noor), "POST", "/tenants/"+tenant+"/invitations", J{"email": mira}).Is(429)
	app.Keyed("POST", "/users/"+noor+"/referral-invites", J{"email": mira}).Is(429)
	app.Settle()
	assert.Len(t, app.Mail.To(mira), 5)

	app.Invite(tenant, mira) // the app itself is no stranger
}

func TestASignUpCountsAmongTheFiveMailsForAnHourOnly(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, limitsOn)
	app.SignUp(mira).Is(201)
	conn, err := pgx.Connect(t.Context(), app.Env["GANGWAY_DATABASE_URL"])
	require.NoError(t, err)
	defer conn.Close(t.Context())
	_, err = conn.Exec(t.Context(), `UPDATE users SET created_at = now() - interval '61 minutes'`)
	require.NoError(t, err)

	for range 7 {
		app.Public("POST", "/user-confirm-hashes", J{"email": mira}).Is(200)
	}
	app.Settle()
	assert.Len(t, app.Mail.To(mira), 1+5)
}

func TestInvitationsCannotBlockAReset(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, limitsOn)
	tenant := app.NewUser(noor).Item("tenantsAsAdmin.0.tenant.uuid")
	pest := app.SignIn(noor)

	assert.Equal(t, map[int]int{201: 3, 429: 5}, atOnce(8, func(int) testkit.Answer {
		return app.As(pest, "POST", "/tenants/"+tenant+"/invitations", J{"email": mira})
	}))
	app.Settle()
	app.NewUser(mira)
	app.Public("PUT", "/users", J{"email": mira}).Is(200)
	reset(app, mira, 5, "a whole new password").Is(200)
}

func TestGuessingIsLimitedWithoutLockingTheOwnerOut(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, limitsOn)
	app.NewUser(mira)
	try := func(email, password, ip string) testkit.Answer {
		return app.Public("POST", "/codes", J{"email": email, "password": password, "redirectUri": testkit.RedirectURL}, from(ip)...)
	}
	const home, hotel, cafe = "203.0.113.1", "203.0.113.2", "203.0.113.3"
	try(mira, testkit.Password, home).Is(201)

	for _, email := range []string{mira, "unknown@example.com"} {
		assert.Equal(t, map[int]int{400: 10, 429: 3}, atOnce(13, func(int) testkit.Answer { return try(email, "a guess", "198.51.100.0") }))
	}
	try(mira, testkit.Password, "198.51.100.0").Is(429)
	try(mira, testkit.Password, hotel).Is(201)

	for i := range 90 {
		try(mira, "a guess", fmt.Sprint("198.51.100.", 1+i)).Is(400)
	}
	try(mira, "a guess", "198.51.100.200").Is(429)
	try(mira, testkit.Password, home).Is(201)
	try(mira, testkit.Password, cafe).Is(429)
	app.Public("PUT", "/users", J{"email": mira}, from(cafe)...).Is(200)
	app.Public("PUT", "/users", newPassword("a whole new password").With(J{"confirmHash": app.Mail.Await(mira, 2).Token()}), from(cafe)...).Is(200)
	try(mira, "a whole new password", cafe).Is(201)

	assert.Equal(t, map[int]int{400: 60, 429: 1}, atOnce(61, func(i int) testkit.Answer { return try(fmt.Sprintf("u%d@example.com", i), "a guess", "192.0.2.1") }))
}

// It runs alone, because 128 sign-ups in a row must all end within one request's deadline.
func TestTheExcessOfABurstGetsAQuick503(t *testing.T) {
	rig := testkit.New(t, testkit.Options{})
	rig.RunAPI(testkit.Env{"GANGWAY_HASH_CONCURRENCY": "1", "GANGWAY_DATABASE_URL": rig.Env["GANGWAY_DATABASE_URL"] + "&pool_max_conns=2"})
	app := rig.NewApp()
	conn, err := pgx.Connect(t.Context(), app.Env["GANGWAY_DATABASE_URL"])
	require.NoError(t, err)
	_, err = conn.Exec(t.Context(), "BEGIN; LOCK users") // holds up those that are let in
	require.NoError(t, err)

	answers := make(chan testkit.Answer)
	for i := range 128 + 20 {
		go func() { answers <- app.SignUp(fmt.Sprintf("user%d@example.com", i)) }()
	}
	for range 20 {
		assert.NotEmpty(t, (<-answers).Is(503).Has("[E5030]", "busy").Header.Get("Retry-After"))
	}
	app.NewTenant("There is still a connection for this")
	require.NoError(t, conn.Close(t.Context()))
	for range 128 {
		(<-answers).Is(201)
	}
}

func TestLogsRedisAndPostgresHoldNoSecrets(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, limitsOn, testkit.Env{"GANGWAY_LOG_LEVEL": "debug"})
	hook := app.Keyed("POST", "/webhooks", J{"url": app.URL + "/nothing?key=url-credential"}).Is(201)
	app.Mail.Follow(func(e smtptest.Event) error {
		if e.Step == smtptest.Recipient && e.To == "gone@example.com" {
			return smtptest.Reply(550, "5.1.1 <gone@example.com> is unknown")
		}
		return nil
	})
	app.SignUp("gone@example.com").Is(201)
	_, invitation := app.Invite(app.NewTenant("Crew"), noor)
	app.Do("GET", "/invitation/"+invitation, nil).Is(200)
	app.NewUser(mira)
	app.Code(mira, J{"password": "a wrong guess"}).Is(400)
	tokens := app.SignIn(mira)
	app.As(tokens, "GET", "/users/me", nil).Is(200)
	app.Public("PUT", "/users", J{"email": mira}, from("203.0.113.77")...).Is(200)
	app.Do("GET", app.Mail.Await(mira, 2).Link, nil).Is(200)
	app.Get("/users/" + mira + "?email=" + mira)
	app.Do("GET", "/no/route/"+mira, nil).Is(404)
	testkit.Await(t, "a failed mail and a retried webhook", func() bool {
		return app.Redis.ZCard(t.Context(), "asynq:{mail}:archived").Val() > 0 && app.Redis.ZCard(t.Context(), "asynq:{webhooks}:retry").Val() > 0
	})

	var redis strings.Builder
	for _, key := range app.Redis.Keys(t.Context(), "*").Val() { // each read fails on the other types
		fmt.Fprintln(&redis, key, app.Redis.Get(t.Context(), key).Val(), app.Redis.HGetAll(t.Context(), key).Val(), app.Redis.SMembers(t.Context(), key).Val(),
			app.Redis.LRange(t.Context(), key, 0, -1).Val(), app.Redis.ZRange(t.Context(), key, 0, -1).Val())
	}
	require.Contains(t, redis.String(), "reply 550")
	var postgres string
	for _, table := range app.SQL("SELECT tablename FROM pg_tables WHERE schemaname = 'public'") {
		postgres += strings.Join(app.SQL("SELECT t::text FROM "+table+" t"), "\n")
	}
	for _, secret := range []string{
		testkit.Password, "a wrong guess", app.Keys.Read, app.Keys.Write, hook.Item("secret"), app.Env["GANGWAY_SECRET"], invitation,
		app.Mail.Await(mira, 1).Token(), app.Mail.Await(mira, 2).Token(), tokens.Item("accessToken"), tokens.Item("refreshToken"), "203.0.113.77",
	} {
		assert.NotContains(t, app.Log.String()+redis.String()+postgres, secret)
		assert.NotContains(t, postgres, fmt.Sprintf("%x", secret))
	}
	assert.NotRegexp(t, `@example\.com|url-credential|argon2id`, app.Log.String()+redis.String())
}

func TestATenantAdminCanSendAHundredInvitationsAnHour(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, limitsOn)
	invitations := "/tenants/" + app.NewUser(mira).Item("tenantsAsAdmin.0.tenant.uuid") + "/invitations"
	admin := app.SignIn(mira)

	for i := range 100 {
		app.As(admin, "POST", invitations, J{"email": fmt.Sprintf("user%d@example.com", i)}).Is(201)
	}
	app.As(admin, "POST", invitations, J{"email": noor}).Is(429)
}

func TestForwardedForNamesTheClientInEverySpelling(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, limitsOn, testkit.Env{"GANGWAY_TRUSTED_PROXIES": "127.0.0.1, 10.0.0.0/8"})
	for range 60 {
		attempt(app, app.URL).Is(400) // uses up the proxy's own limit, on which an unreadable header would fall
	}
	for _, spelling := range []string{
		"203.0.113.7:51000", `"203.0.113.7"`, "203.0.113.7:1, 10.1.1.1:443", "unknown,203.0.113.7:2,", "[::ffff:203.0.113.7]:3",
		"[2001:db8::7]:51000", "[2001:db8::7]", "2001:db8::7", "2001:db8::7%eth0", "2001:db8::7:51000", "::ffff:203.0.113.7:51000",
	} {
		attempt(app, app.URL, from(spelling)...).Is(400)
	}
	for port := range 60 - 6 {
		attempt(app, app.URL, from(fmt.Sprint("203.0.113.7:", 40000+port))...).Is(400)
	}
	attempt(app, app.URL, from("198.51.100.1, 203.0.113.7:9")...).Is(429)
	attempt(app, app.URL, from("203.0.113.8:9")...).Is(400)
}
