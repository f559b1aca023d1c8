package main

import (
	"encoding/base64"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

func basic(login string) string { return "Basic " + base64.StdEncoding.EncodeToString([]byte(login)) }

// startMonitor returns its URL, and a way to call it as the admin.
func startMonitor(app *testkit.App, flags ...string) (string, func(method, path string, headers ...string) testkit.Answer) {
	address := testkit.FreeAddress()
	app.Launch(Env{"GANGWAY_MONITOR_LISTEN": address, "GANGWAY_MONITOR_PASSWORD": "open:sesame"}, append([]string{"monitor"}, flags...)...)
	return "http://" + address, func(method, path string, headers ...string) testkit.Answer {
		return testkit.Try(app.T, testkit.Request{Method: method, URL: "http://" + address + path, Headers: append(headers, "Authorization", basic("admin:open:sesame"))})
	}
}

func logIn(t testing.TB, browser *testkit.Browser) {
	_, err := chromedp.Call(browser.Ctx, network.SetExtraHTTPHeaders, network.SetExtraHTTPHeadersParams{Headers: network.Headers{"Authorization": basic("admin:open:sesame")}})
	require.NoError(t, err)
}

func TestMonitorGuardsAndButtons(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	url, call := startMonitor(app)
	_, callReadOnly := startMonitor(app, "--read-only")
	testkit.Await(t, "the queues", func() bool { return strings.Contains(call("GET", "/api/queues").Body, `"mail"`) })

	for _, login := range []string{"", "admin:", "admin:open", "root:open:sesame"} {
		get(t, url+"/api/queues", "Authorization", basic(login)).Is(401)
	}
	call("POST", "/api/queues/mail:pause", "Sec-Fetch-Site", "cross-site").Is(403)
	call("POST", "/api/queues/mail:pause", "Origin", "https://evil.example").Is(403)
	callReadOnly("POST", "/api/queues/mail:pause").Is(405)
	assert.False(t, callReadOnly("GET", "/api/queues/mail").Is(200).Get("current.paused").Bool())
	assert.NotContains(t, call("GET", "/queues/mail").Is(200).Body, "https://")

	call("POST", "/api/queues/mail:pause").Is(204)
	app.SignUp(mira).Is(201)
	testkit.Await(t, "the task", func() bool { return call("GET", "/api/queues/mail").Get("current.pending").Int() == 1 })
	app.Invite(app.NewTenant("Crew"), noor) // the same worker has had every chance by now
	assert.Empty(t, app.Mail.To(mira))

	call("DELETE", "/api/queues/mail/pending_tasks:delete_all").Is(200)
	call("POST", "/api/queues/mail:resume").Is(204)
	assert.Contains(t, app.Mail.Await(mira, 1).Subject, "Confirm", "Delete changes only Redis, so the sweep restores the task")
}

func TestRunInTheWebUIRevivesAFailedMail(t *testing.T) {
	t.Parallel()
	app, browser := testkit.Start(t), testkit.NewBrowser(t)
	url, _ := startMonitor(app)
	mend := app.Mail.Refuse(smtptest.Recipient, 550, "5.1.1 Unknown")
	user := app.SignUp(mira).Is(201).Item("uuid")
	testkit.Await(t, "the archived task", func() bool { return app.Redis.ZCard(t.Context(), "asynq:{mail}:archived").Val() == 1 })
	mend()
	logIn(t, browser)

	browser.Do(chromedp.EmulateViewport(1600, 720))
	browser.Open(url + "/queues/mail?status=archived")
	testkit.Await(t, "the task's row", func() bool { return strings.Contains(browser.Text(), "mail:confirmation") })
	for _, text := range []string{user, app.Get("/users/" + mira + "/jobs").Item("uuid"), "reply 550"} {
		assert.Contains(t, browser.Text(), text)
	}
	browser.Screenshot("monitor")
	assert.Equal(t, url, browser.Eval("[...new Set(performance.getEntriesByType('resource').map(r => new URL(r.name).origin))].join()"))
	browser.Click(`tbody input[type=checkbox]`)
	browser.Click(`button[title="Run"]`)

	app.Confirm(mira, 1).Is(200)
	app.Settle()
	assert.Equal(t, `["done",2]`, app.Get("/users/"+mira+"/jobs").Item("[state,attempts]"))
}
