package main

import (
	"crypto/rand"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strconv"
	"strings"
	"testing"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
	"github.com/gangway/gangway/store"
)

// fromEachRelease runs a test with one app, reached through a release and through the working tree's program.
// The release has made the schema and the app, and nothing runs yet.
func fromEachRelease(t *testing.T, test func(t *testing.T, old, current *testkit.App)) {
	t.Parallel()
	for _, release := range testkit.Releases(t) {
		t.Run(release.Commit[:7], func(t *testing.T) {
			oldRig, rig := release.Install(t, testkit.Options{})
			made := gjson.Parse(oldRig.Gangway("app", "create", "--name", "Harbour", "--redirect-url", testkit.RedirectURL, "--set", "referralReward=10", "--json"))
			id, keys := made.Get("uuid").String(), store.APIKeys{Write: made.Get("writeKey").String()}
			test(t, &testkit.App{Rig: oldRig, ID: id, Keys: keys}, &testkit.App{Rig: rig, ID: id, Keys: keys})
		})
	}
}

// receiveDeletions registers a webhook, and reports for each delivery whether its signature is right.
func receiveDeletions(app *testkit.App) chan error {
	verified := make(chan error, 10)
	receiver := httptest.NewUnstartedServer(nil)
	hook := app.Keyed("POST", "/webhooks", J{"url": "http://" + receiver.Listener.Addr().String(), "events": []string{"user.deleted"}}).Is(201)
	verifier, err := standardwebhooks.NewWebhook(hook.Item("secret"))
	require.NoError(app.T, err)
	receiver.Config.Handler = http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		verified <- verifier.Verify(body, r.Header)
	})
	receiver.Start()
	app.T.Cleanup(receiver.Close)
	return verified
}

// requireKept requires all of before in after, which may have more fields.
func requireKept(t *testing.T, path string, before, after gjson.Result) {
	t.Helper()
	switch {
	case before.IsObject():
		for name, value := range before.Map() {
			requireKept(t, path+"."+name, value, after.Map()[name])
		}
	case before.IsArray():
		require.Len(t, after.Array(), len(before.Array()), path)
		for i, value := range before.Array() {
			requireKept(t, path+"."+strconv.Itoa(i), value, after.Array()[i])
		}
	default:
		require.Equal(t, before.Raw, after.Raw, path)
	}
}

func askForReset(app *testkit.App, email string) (token string) {
	earlier := len(app.Mail.To(email))
	app.Public("PUT", "/users", J{"email": email}).Is(200)
	return app.Mail.Await(email, earlier+1).Token()
}

func useReset(app *testkit.App, token string) testkit.Answer {
	return app.Public("PUT", "/users", J{"confirmHash": token, "password": "tide and time", "passwordConfirmation": "tide and time"})
}

func TestWhatAReleaseStoredOpensWholeAfterTheUpgrade(t *testing.T) {
	fromEachRelease(t, func(t *testing.T, old, app *testkit.App) {
		oldAPI, oldWorker := old.StartAPI(), old.StartWorker()

		// Records, a sign-in, a failed job, and links in people's mailboxes.
		user := old.NewUser(mira, J{"name": "Mira Holt", "phoneNumber": "+4930901820"})
		tenant, referred := user.Item("tenantsAsAdmin.0.tenant.uuid"), J{"referrer": user.Item("referralCode")}
		old.Keyed("POST", "/tags", J{"name": "beta"}).Is(201)
		old.Keyed("PUT", "/users/"+mira, J{"tags": []string{"beta"}, "addresses": []J{{"locality": "Wien"}}}).Is(200)
		old.NewUser("changed@example.com", referred)
		tokens, unusedCode, verified := old.SignIn(mira), old.Code(mira), receiveDeletions(old)
		old.Public("POST", "/users?language=en", old.Form("mailed@example.com"), "Idempotency-Key", "first").Is(201)
		confirmLink := old.Mail.Await("mailed@example.com", 1).Link
		resetToken, changedToken := askForReset(old, mira), askForReset(old, "changed@example.com")
		_, invitationToken := old.Invite(tenant, "invited@example.com")
		_, noorsToken := old.Invite(tenant, noor)
		old.NewUser("erased@example.com")
		old.Settle()
		mend := old.Mail.Refuse(smtptest.Recipient, 550, "5.1.1 Unknown")
		old.SignUp("failed@example.com").Is(201)
		old.Settle()
		mend()
		oldWorker.Terminate()

		// One job that waits only in PostgreSQL, and then one of each kind that waits in Redis too.
		old.SignUp("unqueued@example.com").Is(201)
		testkit.Await(t, "the task", func() bool { return old.Redis.Exists(t.Context(), "asynq:{mail}:pending").Val() == 1 })
		require.NoError(t, old.Redis.FlushAll(t.Context()).Err())
		old.SignUp("waiting@example.com").Is(201)
		old.Public("PUT", "/users", J{"email": mira}).Is(200)
		useReset(old, changedToken).Is(200)
		old.Keyed("POST", "/tenants/"+tenant+"/invitations", J{"email": "invitee@example.com"}).Is(201)
		old.Keyed("POST", "/users/"+mira+"/referral-invites", J{"email": "friend@example.com"}).Is(201)
		old.SignUp(noor, referred, J{"invitationToken": noorsToken}).Is(201)
		old.Keyed("DELETE", "/users/erased@example.com", nil).Is(200)
		releasedKinds := regexp.MustCompile(`(?m)^\w+:\S+$`).FindAllString(old.Gangway("__complete", "jobs", "list", "--kind", ""), -1)
		require.ElementsMatch(t, releasedKinds, old.SQL("SELECT DISTINCT kind FROM jobs WHERE state = 'pending'"), "each kind of the release needs a waiting job here")

		answers := map[string]testkit.Answer{}
		for _, path := range []string{
			"", "/keys", "/users", "/users/" + mira + "/export", "/users/failed@example.com/export", "/tags", "/webhooks", "/referrals", "/referral-ledger",
			"/tenants", "/tenants/" + tenant + "/members", "/tenants/" + tenant + "/invitations",
		} {
			answers[path] = old.Get(path)
		}
		oldAPI.Terminate()

		app.SQL("CREATE SCHEMA gangway") // the role's name, so it comes first in the search path
		app.Gangway("migrate")
		assert.Empty(t, app.SQL("SELECT tablename FROM pg_tables WHERE schemaname = 'gangway'"))
		app.StartAPI()
		for path, before := range answers {
			requireKept(t, path, before.Get("@this"), app.Get(path).Get("@this"))
		}
		assert.Equal(t, `[7,4,3,1]`, app.Get("/stats").Get("items.@reverse.0.[signUps,mailed,confirmed,signedIn]").Raw, "the funnel starts with what is stored")
		app.Redeem(unusedCode).Is(201)
		assert.Equal(t, []string{mira}, app.Get("/users?q=a+HOLT").Column("email"))
		assert.Len(t, app.As(tokens, "GET", "/users/me/sessions", nil).Is(200).Column("uuid"), 2)
		if !answers[""].Get("items.0.maxTokenTenants").Exists() {
			assert.Equal(t, "[425,5,false]", app.Keyed("PUT", "", J{"color": "#000"}).Item("[maxTokenTenants,refreshGraceSeconds,requirePkce]"))
			assert.Equal(t, "false", app.Get("").Item("selfService"))
			app.As(tokens, "POST", "/tenants", J{"name": "Crew"}).Is(403).Has("self_service_off")
		}

		mailsBefore := map[string]int{}
		for _, name := range []string{"mira", "changed", "invitee", "friend", "waiting", "failed", "unqueued"} {
			mailsBefore[name+"@example.com"] = len(app.Mail.To(name + "@example.com"))
		}
		app.StartWorker(Env{"GANGWAY_SWEEP_INTERVAL": "24h"}) // so the release's payloads must do the work
		app.Gangway("jobs", "retry", "--failed")
		testkit.Await(t, "the queued jobs", func() bool { jobs := app.Jobs(); return jobs.Pending+jobs.Running == 1 })
		assert.Empty(t, app.Mail.To("unqueued@example.com"))
		app.StartWorker()
		app.Settle()

		assert.Equal(t, store.JobCounts{Done: app.Jobs().Done}, app.Jobs())
		for address, before := range mailsBefore {
			assert.Len(t, app.Mail.To(address), before+1, address)
		}
		require.Len(t, verified, 1)
		require.NoError(t, <-verified)
		assert.Equal(t, []string{mira, noor}, app.Members(tenant))
		app.NewUser("changed+again@example.com", referred) // this mailbox has had its reward
		app.Settle()
		assert.Equal(t, "[2,1,20]", app.Get("/users/"+mira+"/referral-balance").Item("[qualified,rejected,points]"))

		app.SignIn(mira)
		app.As(tokens, "GET", "/users/me", nil).Is(200)
		app.Refresh(tokens).Is(201)
		app.Public("POST", "/users?language=en", app.Form("mailed@example.com"), "Idempotency-Key", "first").Is(201)
		app.Do("POST", confirmLink, nil).Is(200).Has("Address confirmed")
		useReset(app, resetToken).Is(200)
		app.SignUp("invited@example.com", J{"invitationToken": invitationToken}).Is(201)
	})
}

func TestAddressesThatAReleaseFoldedTooWidelyAreToldApart(t *testing.T) {
	fromEachRelease(t, func(t *testing.T, old, app *testkit.App) {
		old.StartAPI()
		oldWorker := old.StartWorker()
		referred, tenant := J{"referrer": old.NewUser(mira).Item("referralCode")}, old.NewTenant("Crew")
		old.NewUser("weiß@example.com", referred)
		old.NewUser("groß@example.com", referred)
		old.Keyed("DELETE", "/users/groß@example.com", nil).Is(200)
		_, token := old.Invite(tenant, "ﬁnn@example.com")
		old.Keyed("POST", "/users/"+mira+"/referral-invites", J{"email": "ﬁnn@example.com"}).Is(201)
		old.Settle()

		app.Gangway("migrate")
		assert.ElementsMatch(t, []string{"weiß@example.com", "ﬁnn@example.com"},
			app.SQL("SELECT email_key FROM users WHERE email <> $1 UNION SELECT email_key FROM invitations UNION SELECT recipient_key FROM jobs WHERE recipient_key IS NOT NULL", mira))
		app.StartAPI()
		app.SignIn("WEIẞ@example.com")
		app.SignUp("weiss@example.com").Is(201)
		app.SignUp("finn@example.com", J{"invitationToken": token}).Refused("invitationToken:invitation_not_found")
		app.SignUp("ﬁnn@example.com", J{"invitationToken": token}).Is(201)
		assert.Equal(t, []string{"ﬁnn@example.com"}, app.Members(tenant))

		// What the release writes after the migration is corrected too.
		old.NewUser("strauß@example.com")
		old.NewUser("ſam@example.com")
		_, token = old.Invite(tenant, "ſue@example.com")
		app.SignUp("sue@example.com", J{"invitationToken": token}).Refused("invitationToken:invitation_not_found")
		app.SignUp("strauss@example.com").Is(201)
		first := app.Get("/users/ſam@example.com").Item("uuid")
		old.SignUp("ſam@example.com").Is(201) // it no longer finds the first account
		app.SignUp("sam@example.com").Is(201)
		assert.Equal(t, first, app.Get("/users/ſam@example.com").Item("uuid"))

		// The mailboxes that the release rewarded get no second reward, even if their user was erased.
		oldWorker.Terminate()
		app.StartWorker()
		app.NewUser("weiß+again@example.com", referred)
		app.NewUser("groß@example.com", referred)
		app.Settle()
		assert.Equal(t, "[2,2]", app.Get("/users/"+mira+"/referral-balance").Item("[qualified,rejected]"))
	})
}

// liveThrough takes one person through every kind of job. Each step goes to the other API than the step before.
func liveThrough(t *testing.T, name string, one, other *testkit.App, verified chan error) {
	founder, guest := name+"-founder@example.com", name+"-guest@example.com"
	user := one.SignUp(founder).Is(201)
	tenant := user.Item("tenantsAsAdmin.0.tenant.uuid")
	other.Confirm(founder, 1).Is(200)
	tokens := one.Refresh(other.Redeem(one.Code(founder)).Is(201)).Is(201)

	other.As(tokens, "POST", "/tenants/"+tenant+"/invitations", J{"email": guest}).Is(201)
	one.SignUp(guest, J{"invitationToken": one.Mail.Await(guest, 1).Token(), "referrer": user.Item("referralCode")}).Is(201)
	assert.Equal(t, []string{founder, guest}, other.Members(tenant))
	assert.Equal(t, "10", one.Get("/users/"+founder+"/referral-balance").Item("points"))
	other.Keyed("POST", "/users/"+founder+"/referral-invites", J{"email": name + "-friend@example.com"}).Is(201)
	one.Mail.Await(name+"-friend@example.com", 1)

	useReset(other, askForReset(one, guest)).Is(200)
	one.Mail.Await(guest, 3)
	one.SignIn(guest, J{"password": "tide and time"})
	other.Set(J{"termsVersion": name})
	one.Get("/users/" + guest + "/export")
	other.Keyed("DELETE", "/users/"+guest, nil).Is(200)
	one.Settle()
	require.Len(t, verified, 1)
	require.NoError(t, <-verified)
}

func TestAReleaseKeepsWorkingDuringARollingUpgrade(t *testing.T) {
	fromEachRelease(t, func(t *testing.T, old, app *testkit.App) {
		oldAPI, oldWorker := old.StartAPI(), old.StartWorker()
		verified := receiveDeletions(old)
		liveThrough(t, "before", old, old, verified)

		app.Gangway("migrate")
		liveThrough(t, "migrated", old, old, verified) // on connections that have prepared their statements for the old schema

		oldAPI.Terminate()
		oldWorker.Terminate()
		old.Gangway("migrate") // as its systemd unit does at each start
		oldAPI.Start()
		app.StartAPI()
		for i, workers := range [][]*testkit.App{{old}, {old, app}, {app}} {
			var running []*testkit.Process
			for _, program := range workers {
				running = append(running, program.StartWorker())
			}
			liveThrough(t, fmt.Sprint("old-first-", i), old, app, verified)
			liveThrough(t, fmt.Sprint("new-first-", i), app, old, verified)
			for _, worker := range running {
				worker.Terminate()
			}
		}
		assert.Equal(t, store.JobCounts{Done: app.Jobs().Done}, app.Jobs())
	})
}

func TestAReleaseRefusesTheLinksThatAChangeOfAddressHasKilled(t *testing.T) {
	fromEachRelease(t, func(_ *testing.T, old, app *testkit.App) {
		old.StartAPI()
		old.StartWorker()
		old.NewUser(mira)
		reset := askForReset(old, mira)
		app.Gangway("migrate")
		app.StartAPI()

		app.Keyed("PUT", "/users/"+mira+"/email", J{"email": noor}).Is(200)

		useReset(old, reset).Refused("confirmHash:link_not_found")
		old.Confirm(noor, 1).Is(200)
		old.SignIn(noor)
	})
}

func TestAReleasesResetEndsAHostedSignIn(t *testing.T) {
	fromEachRelease(t, func(_ *testing.T, old, app *testkit.App) {
		old.StartAPI()
		old.StartWorker()
		old.NewUser(mira)
		app.Gangway("migrate")
		app.StartAPI(Env{"GANGWAY_PUBLIC_URL": app.URL})
		visitor := app.NewVisitor().SignIn(mira)
		visitor.Open("/account").Has(mira)

		useReset(old, askForReset(old, mira)).Is(200)

		visitor.Open("/account").Has("Sign in to Harbour")
	})
}

func TestAReleaseBooksRightBesideTheNewRules(t *testing.T) {
	fromEachRelease(t, func(t *testing.T, old, app *testkit.App) {
		old.StartAPI()
		oldWorker := old.StartWorker()
		referred := J{"referrer": old.NewUser(mira).Item("referralCode")}
		old.NewUser(noor, referred)
		old.Settle()
		app.Gangway("migrate")
		app.StartAPI()
		points := func(through *testkit.App, email string) string {
			return through.Get("/users/" + email + "/referral-balance").Item("points")
		}

		// On the default settings it books by itself, and reads the new kinds of entry.
		app.Keyed("POST", "/users/"+mira+"/redemptions", J{"points": 4, "reference": "order-1"}).Is(201)
		app.Keyed("POST", "/referrals/"+app.Get("/referrals").Item("uuid")+"/reversal", J{"reason": "refund"}).Is(201)
		old.NewUser("ida@example.com", referred)
		old.Settle()
		assert.Equal(t, []string{"10", "-4", "-10", "10"}, old.Get("/referral-ledger").Column("points"))
		assert.Equal(t, []string{"6", "6"}, []string{points(old, mira), points(app, mira)})
		old.Get("/users/" + mira + "/export")

		// Under any setting that it does not know, it leaves the booking to a newer worker.
		app.Set(J{"referralQualifiesOn": "event"})
		old.Set(J{"color": "#000"})
		old.NewUser("tomas@example.com", referred)
		testkit.Await(t, "its try", func() bool {
			return len(app.SQL("SELECT 1 FROM jobs WHERE kind = 'referral:qualify' AND state = 'pending' AND fence > 0")) > 0
		})
		old.Keyed("DELETE", "/users/tomas@example.com", nil).Is(503)
		app.Keyed("POST", "/users/tomas@example.com/referral-qualification", nil).Is(202)
		oldWorker.Terminate()
		for _, setting := range []J{{"refereeReward": 1}, {"referralHoldSeconds": 1}, {"referralCap": 9}, {"referralRewardMail": true}} {
			app.Set(J{"referralQualifiesOn": nil, "refereeReward": nil, "referralHoldSeconds": nil, "referralCap": nil}.With(setting))
			old.Keyed("DELETE", "/users/tomas@example.com", nil).Is(503) // erasure books too
		}
		assert.Equal(t, "6", points(app, mira))
		app.Set(J{"refereeReward": 3})
		app.StartWorker()
		app.Settle()

		assert.Equal(t, []string{"16", "3"}, []string{points(old, mira), points(old, "tomas@example.com")})
		assert.Equal(t, store.JobCounts{Done: app.Jobs().Done}, app.Jobs())
	})
}

func TestARoleThatCouldUseAReleasesTablesCanUseTheNewOnes(t *testing.T) {
	fromEachRelease(t, func(t *testing.T, old, app *testkit.App) {
		role := "role_" + strings.ToLower(rand.Text())
		old.SQL(fmt.Sprintf("CREATE ROLE %[1]s LOGIN PASSWORD '%[1]s'; GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO %[1]s", role))

		app.Gangway("migrate")

		asRole := Env{"GANGWAY_DATABASE_URL": app.Env["GANGWAY_DATABASE_URL"] + "&user=" + role + "&password=" + role}
		report := testkit.Run(t, app.Env.With(asRole), "doctor").Out
		assert.Regexp(t, `ok +postgres`, report)
		assert.NotContains(t, report, "lacks rights")
		app.StartAPI(asRole)
		app.SignUp(mira).Is(201)
		assert.Len(t, app.Get("/events").Column("type"), 3)
		app.Get("/users?q=mira").Has(mira)
	})
}
