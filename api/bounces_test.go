package api_test

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

var takesReports = testkit.Env{"GANGWAY_MAIL_EVENTS_SECRET": "between us and the provider"}

func basic(password string) string {
	return "Basic " + base64.StdEncoding.EncodeToString([]byte("any:"+password))
}

func postReport(app *testkit.App, provider string, body any) testkit.Answer {
	return app.Do("POST", "/api/v1/mail-events/"+provider, body, "Authorization", basic(takesReports["GANGWAY_MAIL_EVENTS_SECRET"]))
}

func postmark(kind, email, job string) J {
	return J{"RecordType": "Bounce", "Type": kind, "ID": kind + job, "Email": email, "Details": "550 no " + email, "Metadata": J{"gangway_job": job}}
}

func unsubscribeLink(sent smtptest.Mail) string {
	return strings.Trim(sent.Header("List-Unsubscribe"), "<>")
}

func suppressed(app *testkit.App) []string { return app.Get("/suppressions").Column("[email,reason]") }

func TestProvidersMustLogInAndMayPostLargeBatches(t *testing.T) {
	t.Parallel()
	testkit.Start(t).Do("POST", "/api/v1/mail-events/ses", J{}, "Authorization", basic("")).Is(404)
	app := testkit.Start(t, takesReports)
	app.SignUp(mira).Is(201)
	app.Settle()
	for _, login := range []string{"", basic(""), basic("wrong")} {
		answer := app.Do("POST", "/api/v1/mail-events/postmark", postmark("HardBounce", mira, ""), "Authorization", login).Is(401)
		assert.Regexp(t, "^Basic realm=", answer.Header.Get("WWW-Authenticate"))
	}
	postReport(app, "pigeon", J{}).Is(404)
	postReport(app, "sendgrid", postmark("HardBounce", mira, "")).Refused(":invalid")
	assert.Empty(t, suppressed(app))

	batch := []J{}
	for n := range 250 {
		batch = append(batch, J{"event": "bounce", "email": fmt.Sprint("stranger", n, "@example.com"), "reason": strings.Repeat("x", 3000)})
	}
	assert.Equal(t, `[1,250]`, postReport(app, "sendgrid", append(batch, J{"event": "spamreport", "email": mira})).Is(200).Item("[stored,ignored]"))
	assert.Equal(t, []string{`["` + mira + `","complaint"]`}, suppressed(app))
}

func TestAReportCountsOnceAndForTheAppWhoseMailItWas(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, takesReports)
	other := app.NewApp()
	app.SignUp(mira).Is(201)
	job := app.Mail.Await(mira, 1).Header("X-PM-Metadata-gangway_job")
	other.SignUp(mira).Is(201)
	app.SignUp(noor).Is(201)
	app.Settle()
	stored := func(body J) string { return postReport(app, "postmark", body).Is(200).Item("stored") }

	assert.Equal(t, "0", stored(postmark("HardBounce", noor, job)), "that mail was to someone else")
	assert.Equal(t, "0", stored(postmark("HardBounce", mira, "01900000-0000-7000-8000-000000000000")), "that is another installation's")
	assert.Equal(t, "1", stored(postmark("SoftBounce", mira, job)))
	assert.Empty(t, suppressed(app))
	assert.Equal(t, map[int]int{200: 4}, atOnce(4, func(int) testkit.Answer {
		return postReport(app, "postmark", postmark("HardBounce", "MIRA@example.com", job))
	}))
	assert.Equal(t, "1", stored(J{"RecordType": "Delivery", "Recipient": mira, "Metadata": J{"gangway_job": job}}))

	assert.Equal(t, []string{`["MIRA@example.com","bounce"]`}, suppressed(app))
	assert.Empty(t, suppressed(other))
	assert.Equal(t, `["primary",["soft_bounce","hard_bounce","delivered"]]`, app.Get("/users/"+mira+"/jobs").Item("[receipt.server,reports.#.outcome]"))
	assert.Equal(t, []string{`["mail.bounced","soft"]`, `["mail.bounced","hard"]`, `["mail.delivered"]`},
		app.Get("/events?type=mail.bounced,mail.delivered&user="+mira).Column("[type,data.reason]"))
	assert.Regexp(t, `hard_bounce .*550 no MIRA`, app.Gangway("jobs", "show", job))

	app.Keyed("DELETE", "/suppressions/"+mira, nil).Is(200)
	assert.Equal(t, "0", stored(postmark("HardBounce", "MIRA@example.com", job)))
	assert.Equal(t, "1", stored(postmark("HardBounce", mira, "")), "without a job it is about the latest mail")
	assert.Empty(t, suppressed(app))
	assert.Len(t, suppressed(other), 1)
}

func TestAReportMayOvertakeTheServersReply(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, takesReports)
	held, release := app.Mail.Hold(smtptest.Stored)
	app.SignUp(mira).Is(201)
	<-held

	postReport(app, "postmark", postmark("HardBounce", mira, "")).Is(200)

	release()
	app.Settle()
	assert.Equal(t, `["done",["hard_bounce"]]`, app.Get("/users/"+mira+"/jobs").Item("[state,reports.#.outcome]"))
}

func TestASuppressedAddressGetsOnlyWhatItAsksFor(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, takesReports)
	app.NewUser(noor)
	app.SignUp(mira).Is(201)
	app.Settle()
	postReport(app, "postmark", postmark("HardBounce", mira, "")).Is(200)
	assert.Equal(t, "bounce", app.Keyed("POST", "/suppressions", J{"email": mira}).Is(201).Item("reason"))
	tenant := app.NewTenant("Crew")
	invite := func() { app.Keyed("POST", "/tenants/"+tenant+"/invitations", J{"email": mira}).Is(201); app.Settle() }

	invite()
	app.Keyed("POST", "/users/"+noor+"/referral-invites", J{"email": mira}).Is(201)
	app.SQL("UPDATE users SET created_at = now() - interval '2 hours'")
	app.Set(J{"reminderAfterSeconds": 3600})
	testkit.Await(t, "the reminder", func() bool { return app.Jobs().Cancelled == 3 })

	assert.Equal(t, []string{"the address is suppressed: bounce"}, app.SQL("SELECT DISTINCT last_error FROM jobs WHERE state = 'cancelled'"))
	assert.Len(t, app.Mail.To(mira), 1)
	assert.Empty(t, askForReset(app, mira).Header("List-Unsubscribe"))
	assert.Equal(t, "bounce", app.Get("/users/"+mira+"/export").Item("suppressions.0.reason"))

	app.Settle()
	app.Keyed("DELETE", "/users/"+mira, nil).Is(200)
	assert.NotContains(t, fmt.Sprint(snapshot(app.Rig)), "mira")
	assert.Equal(t, `[null,"bounce"]`, app.Get("/suppressions?email="+mira).Item("[email,reason]"))
	invite()
	assert.Len(t, app.Mail.To(mira), 2)
	app.Keyed("DELETE", "/suppressions/"+mira, nil).Is(200)
	app.Keyed("DELETE", "/suppressions/"+mira, nil).Is(404)
	invite()
	assert.Len(t, app.Mail.To(mira), 3)
}

func TestErasureCoversAMistypedAddressAndARepeatThenHitsNobodyElse(t *testing.T) {
	t.Parallel()
	const typo = "mira@exmaple.com"
	app := testkit.Start(t, takesReports)
	other := app.NewApp()
	other.SignUp(typo).Is(201)
	app.Settle()
	app.SignUp(typo).Is(201)
	app.Settle()
	postReport(app, "postmark", postmark("HardBounce", typo, "")).Is(200)
	app.Public("POST", "/address-corrections", J{"email": typo, "password": testkit.Password, "newEmail": mira}).Is(200)

	app.Keyed("DELETE", "/users/"+mira, nil).Is(200)

	assert.Equal(t, []string{`[null,"bounce"]`}, suppressed(app))
	assert.Equal(t, "0", postReport(app, "postmark", postmark("HardBounce", typo, "")).Is(200).Item("stored"))
	assert.Empty(t, suppressed(other))
}

func TestOnlyAPostUnsubscribes(t *testing.T) {
	t.Parallel()
	app, browser := testkit.Start(t), testkit.NewBrowser(t)
	app.NewUser(mira)
	app.Invite(app.NewTenant("Crew"), noor)
	app.Keyed("POST", "/users/"+mira+"/referral-invites", J{"email": ida, "language": "de"}).Is(201)
	invitation, referral := app.Mail.Await(noor, 1), app.Mail.Await(ida, 1)
	link := unsubscribeLink(referral)
	assert.Equal(t, []string{"List-Unsubscribe=One-Click", ""}, []string{referral.Header("List-Unsubscribe-Post"), referral.Header("X-SMTPAPI")})
	assert.Contains(t, referral.Text, "Abbestellen: "+link)
	app.Settle()
	app.SQL("DELETE FROM jobs") // as their pruning would

	app.Do("GET", link, nil).Is(200).Has("keine Einladungen")
	app.Do("POST", link[:len(link)-2], press("unsubscribe")).Is(404)
	assert.Empty(t, suppressed(app))
	for range 2 {
		app.Do("POST", link, url.Values{"List-Unsubscribe": {"One-Click"}}, "Origin", "https://mail.example", "Sec-Fetch-Site", "cross-site").Is(200)
	}

	openMail(t, browser, invitation)
	browser.Inspect("mail-unsubscribe", "Unsubscribe")
	browser.Press(`a[href*="/unsubscribe/"]`)
	browser.Inspect("page-unsubscribe", "no more invitations")
	browser.Press("#unsubscribe")
	browser.Inspect("page-unsubscribed", "You are unsubscribed")
	assert.Equal(t, []string{`[null,"unsubscribe"]`, `["` + noor + `","unsubscribe"]`}, suppressed(app), "an address of which nothing was left is not stored anew")
	assert.Len(t, app.Get("/suppressions?email="+ida).Column("uuid"), 1)
}

func TestASubscriptionIsConfirmedByAJobAndOnlyAtAmazon(t *testing.T) {
	t.Parallel()
	rig := testkit.New(t, testkit.Options{Env: takesReports})
	rig.RunAPI()
	app := rig.NewApp()

	postReport(app, "ses", J{"Type": "SubscriptionConfirmation", "SubscribeURL": app.URL + "/confirm"}).Refused("SubscribeURL:invalid")
	assert.Zero(t, app.Jobs())
	postReport(app, "ses", J{"Type": "SubscriptionConfirmation", "SubscribeURL": "https://sns.xx-nowhere-0.amazonaws.com/?Token=t"}).Is(200)
	assert.Equal(t, []string{"sns:confirm"}, app.SQL("SELECT kind FROM jobs"))

	// The worker gets the job only once it leads to a server of ours.
	visited := make(chan string, 1)
	amazon := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { visited <- r.Method + " " + r.URL.RawQuery }))
	defer amazon.Close()
	require.Len(t, app.SQL("UPDATE jobs SET data = jsonb_build_object('url', $1::text) RETURNING id", amazon.URL+"/?Token=t"), 1)
	rig.RunWorker()
	app.Settle()
	require.Equal(t, 1, app.Jobs().Done)
	assert.Equal(t, "GET Token=t", <-visited)
}
