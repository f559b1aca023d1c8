package worker_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

type delivery struct {
	header http.Header
	body   []byte
}

// receive registers a receiver. answer may be nil.
func receive(app *testkit.App, answer http.HandlerFunc, events ...string) (hook testkit.Answer, deliveries chan delivery) {
	deliveries = make(chan delivery, 1000)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		deliveries <- delivery{r.Header, body}
		if answer != nil {
			answer(w, r)
		}
	}))
	app.T.Cleanup(server.Close)
	settings := J{"url": server.URL}
	if events != nil {
		settings["events"] = events
	}
	return app.Keyed("POST", "/webhooks", settings).Is(201), deliveries
}

func TestEveryEventIsDeliveredOnceAndSigned(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	referrer := app.NewUser(noor)
	hook, deliveries := receive(app, nil)
	_, chosen := receive(app, nil, "user.deleted")
	_, foreign := receive(app.NewApp(), nil)
	assert.NotContains(t, app.Get("/webhooks").Body, "whsec_")
	app.Keyed("POST", "/webhooks", J{"url": "ftp://example.com", "events": []string{"user.born"}}).Refused("url:invalid", "events[0]:invalid")

	tenant := app.NewTenant("Crew")
	app.Invite(tenant, mira)
	user := app.SignUpTo(tenant, mira, J{"referrer": referrer.Item("referralCode")}).Is(201).Item("uuid")
	app.Confirm(mira, 2).Is(200)
	app.Mail.Refuse(smtptest.Recipient, 550, "5.1.1 Gone")
	app.Public("PUT", "/users", J{"email": mira}).Is(200)
	app.Settle()
	app.Keyed("DELETE", "/users/"+mira, nil).Is(200)
	app.Settle()

	verifier, err := standardwebhooks.NewWebhook(hook.Item("secret"))
	require.NoError(t, err)
	events := map[string]gjson.Result{}
	var delivered, recorded []string
	for len(deliveries) > 0 {
		d := <-deliveries
		require.NoError(t, verifier.Verify(d.body, d.header))
		event := gjson.ParseBytes(d.body)
		delivered, events[event.Get("type").String()] = append(delivered, event.Raw), event.Get("data")
		assert.NotContains(t, string(d.body), "@")
	}
	for _, event := range app.Get("/events").Get("items").Array()[4:] { // after the referrer's
		recorded = append(recorded, event.Raw)
	}
	assert.ElementsMatch(t, recorded, delivered)
	assert.Len(t, events, 11)
	assert.Equal(t, user, events["user.deleted"].Get("userUuid").String())
	assert.Equal(t, tenant, events["invitation.accepted"].Get("tenantUuid").String())
	assert.Equal(t, `["`+referrer.Item("uuid")+`",1]`, events["referral.qualified"].Get("[referrerUuid,points]").Raw)
	assert.Equal(t, "mail:reset", events["mail.failed"].Get("kind").String())
	assert.Len(t, chosen, 1)
	assert.Empty(t, foreign)
}

func TestADeliveryIsRetriedUnderOneIDAndFollowsNoRedirect(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	target, elsewhere := receive(app, nil, "mail.failed")
	hook, deliveries := receive(app, http.RedirectHandler(target.Item("url"), http.StatusTemporaryRedirect).ServeHTTP, "user.created")
	app.SignUp(mira).Is(201)

	first, second := <-deliveries, <-deliveries
	assert.Equal(t, first.header.Get("webhook-id"), second.header.Get("webhook-id"))
	assert.Equal(t, first.body, second.body)
	assert.Empty(t, elsewhere)
	assert.Equal(t, "the receiver answered 307", awaitJob(app, mira, `kind=="webhook:deliver"`).Get("lastError").String())

	app.Keyed("DELETE", "/webhooks/"+hook.Item("uuid"), nil).Is(200)
	assert.Equal(t, "the webhook was deleted", awaitJob(app, mira, `state=="cancelled"`).Get("lastError").String())
}

func TestLoopbackIsRefusedAtDialTime(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, testkit.Env{"GANGWAY_WEBHOOK_ALLOW_PRIVATE": ""})
	hook, deliveries := receive(app, nil, "user.created")
	app.Keyed("POST", "/webhooks", J{"url": strings.Replace(hook.Item("url"), "127.0.0.1", "localhost", 1), "events": []string{"user.created"}}).Is(201)
	app.SignUp(mira).Is(201)

	testkit.Await(t, "both refusals", func() bool {
		return len(app.SQL("SELECT id FROM jobs WHERE last_error LIKE '%GANGWAY_WEBHOOK_ALLOW_PRIVATE%'")) == 2
	})
	assert.Empty(t, deliveries)
}

func TestAHangingReceiverDelaysNobodyElse(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	released := make(chan struct{})
	defer close(released)
	_, hanging := receive(app, func(http.ResponseWriter, *http.Request) { <-released }, "user.created")
	_, healthy := receive(app, nil, "user.created")

	const users = 80 // more than the worker has places
	for i := range users {
		app.SignUp(fmt.Sprintf("user%d@example.com", i)).Is(201)
	}
	testkit.Await(t, "the others' deliveries", func() bool { return len(healthy) == users && app.Mail.Total() == users })
	assert.Less(t, len(hanging), 40)

	require.True(t, testkit.Within(30*time.Second, func() bool {
		return len(app.SQL("SELECT 1 FROM job_errors WHERE error LIKE '%Timeout%'")) > 0
	}), "a delivery has no deadline")
}

func TestAnOldBacklogOfAHealthyReceiverIsNotPutOff(t *testing.T) {
	t.Parallel()
	rig := testkit.New(t, testkit.Options{})
	rig.RunAPI()
	app := rig.NewApp()
	_, deliveries := receive(app, func(http.ResponseWriter, *http.Request) { time.Sleep(30 * time.Millisecond) }, "user.created")
	for i := range 60 {
		app.SignUp(fmt.Sprintf("user%d@example.com", i)).Is(201)
	}
	app.SQL("UPDATE jobs SET created_at = now() - interval '1 day'")

	rig.RunWorker("webhooks")
	testkit.Await(t, "all deliveries", func() bool { return len(deliveries) == 60 })
}

func signedBy(t *testing.T, hook testkit.Answer, d delivery) bool {
	verifier, err := standardwebhooks.NewWebhook(hook.Item("secret"))
	require.NoError(t, err)
	return verifier.Verify(d.body, d.header) == nil
}

func TestAReplacedSecretSignsForAnotherDay(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	first, deliveries := receive(app, nil, "user.created")
	rotate := func() testkit.Answer { return app.Keyed("POST", "/webhooks/"+first.Item("uuid")+"/rotation", nil) }
	signers := func(email string, hooks ...testkit.Answer) (valid []bool) {
		app.SignUp(email).Is(201)
		d := <-deliveries
		for _, hook := range hooks {
			valid = append(valid, signedBy(t, hook, d))
		}
		return valid
	}

	second := rotate().Is(201)
	assert.Equal(t, []bool{true, true}, signers(mira, first, second))
	app.SQL("UPDATE old_webhook_secrets SET expires_at = expires_at - interval '23 hours'")
	third := rotate().Is(201)
	assert.Equal(t, []bool{true, true, true}, signers(noor, first, second, third))
	assert.Contains(t, app.Gangway("secret", "reseal"), "resealed: 4") // before one expires, and may be pruned
	app.SQL("UPDATE old_webhook_secrets SET expires_at = expires_at - interval '1 hour'")
	assert.Equal(t, []bool{false, true, true}, signers("ida@example.com", first, second, third))

	for range 9 {
		rotate().Is(201)
	}
	rotate().Refused(":too_many_rotations")
}

func TestA410DisablesTheWebhookUntilTheAppMendsIt(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	hook, gone := receive(app, func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusGone) }, "user.created")
	path := "/webhooks/" + hook.Item("uuid")
	app.SignUp(mira).Is(201)

	assert.Equal(t, "the receiver answered 410, so the webhook is disabled", awaitJob(app, mira, `state=="failed"`).Get("lastError").String())
	assert.Equal(t, `[true,"gone"]`, app.Get("/webhooks").Item("[isDisabled,disabledReason]"))
	app.SignUp(noor).Is(201)
	app.Gangway("jobs", "retry", "--failed")
	app.Settle()
	assert.Len(t, gone, 1)
	assert.Equal(t, 1, app.Jobs().Failed)

	other, mended := receive(app, nil, "mail.failed")
	app.Keyed("PUT", path, J{"url": "", "events": []string{}}).Refused("url:required")
	app.Keyed("PUT", path, J{"events": []string{}}).Refused("events:required")
	assert.Equal(t, `[true,"gone"]`, app.Keyed("PUT", path, J{"url": other.Item("url")}).Is(200).Item("[isDisabled,disabledReason]"))
	assert.Equal(t, `[false,null,["user.created"]]`, app.Keyed("PUT", path, J{"isDisabled": false}).Is(200).Item("[isDisabled,disabledReason,events]"))
	app.Gangway("jobs", "retry", "--failed")
	assert.True(t, signedBy(t, hook, <-mended))

	assert.Equal(t, `["manual",["user.deleted"]]`, app.Keyed("PUT", path, J{"isDisabled": true, "events": []string{"user.deleted"}}).Item("[disabledReason,events]"))
}

func TestRetryAfterPutsTheNextTryOff(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	_, deliveries := receive(app, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Retry-After", "600")
		w.WriteHeader(http.StatusTooManyRequests)
	}, "user.created")
	app.SignUp(mira).Is(201)

	job := awaitJob(app, mira, "errors.#==1")
	assert.InDelta(t, 600, job.Get("nextAttemptAt").Time().Sub(job.Get("errors.0.at").Time()).Seconds(), 1)
	testkit.Await(t, "asynq's retry", func() bool { return app.Redis.ZCard(t.Context(), "asynq:{webhooks}:retry").Val() == 1 })
	assert.InDelta(t, time.Now().Unix()+600, app.Redis.ZRangeWithScores(t.Context(), "asynq:{webhooks}:retry", 0, 0).Val()[0].Score, 60)
	assert.Len(t, deliveries, 1)
}
