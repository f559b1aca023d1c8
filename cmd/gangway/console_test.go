package main

import (
	"fmt"
	"html"
	"net/http"
	"net/url"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/internal/test/testkit"
	"github.com/gangway/gangway/tasks"
)

// startConsole returns a way to ask for a path under the app's pages as the admin. With a form, it posts.
func startConsole(app *testkit.App, flags ...string) func(path string, form url.Values, headers ...string) testkit.Answer {
	monitor, _ := startMonitor(app, append(flags, "--console")...)
	return func(path string, form url.Values, headers ...string) testkit.Answer {
		request := testkit.Request{Method: "GET", URL: monitor + "/console/apps/" + app.ID + path, Headers: append(headers, "Authorization", basic("admin:open:sesame"))}
		request.URL = strings.Replace(request.URL, "/apps/"+app.ID+"/search", "/search", 1)
		if form != nil {
			request.Method, request.Body = "POST", form
		}
		request.Client = &http.Client{}
		return testkit.Try(app.T, request)
	}
}

func TestTheConsoleRefusesOtherSitesOtherAppsAndChangesWhenReadOnly(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	other := app.NewApp()
	stranger := other.NewUser(noor)
	invitation, _ := other.Invite(stranger.Item("tenantsAsAdmin.0.tenant.uuid"), "sam@example.com")
	person := "/people/" + app.NewUser(mira).Item("uuid")
	app.Settle()
	job := app.SQL("UPDATE jobs SET state = 'failed' WHERE app_id = $1 RETURNING id", other.ID)[0]
	console, readOnly := startConsole(app), startConsole(app, "--read-only")
	disable := url.Values{"action": {"disable"}}

	console(person, disable, "Sec-Fetch-Site", "cross-site").Is(403)
	console(person, disable, "Sec-Fetch-Site", "same-site").Is(403)
	console(person, disable, "Origin", "https://evil.example").Is(403)
	console(person+"?action=disable", nil).Is(200)
	readOnly(person, nil).Is(200).Has("read-only", `class="page" disabled`)
	for _, path := range []string{"", person, person + "/erase", "/waitlist", "/deliveries", "/settings"} {
		readOnly(path, disable).Is(405)
	}
	console(person, url.Values{"action": {"fly"}}).Is(400)
	console("/people/"+stranger.Item("uuid"), disable).Is(404)
	console("/tenants/"+stranger.Item("tenantsAsAdmin.0.tenant.uuid"), nil).Is(404)
	console(person, url.Values{"action": {"retry"}, "job": {job}}).Is(400)
	console(person, url.Values{"action": {"invite"}, "invitation": {invitation}}).Is(400)
	console(person, url.Values{"action": {"role"}, "role": {"admin"}, "user": {stranger.Item("uuid")}, "tenant": {stranger.Item("tenantsAsAdmin.0.tenant.uuid")}}).Is(400)
	assert.Empty(t, app.SQL("SELECT type FROM events WHERE actor_type = 'operator'"))

	console(person, disable).Is(200).Has("The account is disabled")
}

// formOn returns the fields that every form of a page has, with an action and more fields as name, value, name, ….
func formOn(page testkit.Answer, action string, pairs ...string) url.Values {
	form := url.Values{"action": {action}}
	for _, field := range regexp.MustCompile(`name="(load|seen)" value="([^"]*)"`).FindAllStringSubmatch(page.Is(200).Body, 2) {
		form.Set(field[1], html.UnescapeString(field[2]))
	}
	for pair := range slices.Chunk(pairs, 2) {
		form.Set(pair[0], pair[1])
	}
	return form
}

func TestTheConsoleActsOnceAndOnlyOnWhatWasShown(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	console, person := startConsole(app), "/people/"+app.SignUp(mira).Is(201).Item("uuid")

	stale := formOn(console(person, nil), "confirm")
	app.Public("POST", "/address-corrections", J{"email": mira, "password": testkit.Password, "newEmail": noor}).Is(200)
	console(person, stale).Is(400).Has("has changed since")
	assert.Equal(t, "false", app.Get("/users/"+noor).Item("emailVerified"))

	for range 2 {
		form := formOn(console(person, nil), "reset")
		var clicks sync.WaitGroup
		for range 3 {
			clicks.Go(func() { assert.Contains(t, console(person, form).Body, "The mail is queued") })
		}
		clicks.Wait()
	}
	assert.Len(t, app.SQL("SELECT id FROM jobs WHERE kind = 'mail:reset'"), 2)

	tenant := app.Get("/users/" + noor).Item("tenantsAsAdmin.0.tenant.uuid")
	invitation, token := app.Invite(tenant, "sam@example.com")
	app.Keyed("POST", "/suppressions", J{"email": "sam@example.com"}).Is(201)
	console("/tenants/"+tenant, url.Values{"action": {"invite"}, "invitation": {invitation}}).Is(400).Has("while it is suppressed")

	app.SignUp("sam@example.com", J{"invitationToken": token}).Is(201)
	app.Settle()
	console(person+"/erase", formOn(console(person+"/erase", nil), "erase", "email", noor)).Is(400).Has("last admin", "/tenants/"+tenant)
}

func TestGuessesAtTheMonitorsPasswordAreLimited(t *testing.T) {
	t.Parallel()
	app := testkit.New(t, testkit.Options{}).NewApp()
	app.Env["GANGWAY_DATABASE_URL"], app.Env["GANGWAY_SECRET"] = "", ""
	fails(t, exitFailure, app.Env.With(Env{"GANGWAY_MONITOR_PASSWORD": "any"}), "monitor --console", "GANGWAY_DATABASE_URL", "GANGWAY_SECRET")
	url, call := startMonitor(app)
	call("GET", "/console/").Is(404).Has("--console")

	for range 20 {
		get(t, url+"/console/").Is(401)
	}
	for n := range 10 {
		call("GET", "/api/queues").Is(200)
		get(t, url+"/console/", "Authorization", basic(fmt.Sprint("admin:", n))).Is(401)
	}
	assert.NotEmpty(t, call("GET", "/api/queues").Is(429).Header.Get("Retry-After"))
	testkit.Await(t, "the log", func() bool { return app.Log.Has("wrong password") })
}

func TestUsersTextStaysTextInTheConsole(t *testing.T) {
	t.Parallel()
	const markup, odd = `"><img src=x>`, "a/b?c#d%2e+'{e}@example.com"
	app := testkit.Start(t)
	app.Set(J{"name": markup})
	user := app.NewUser(mira, J{"name": markup, "tenantName": markup, "referrer": markup})
	tenant := user.Item("tenantsAsAdmin.0.tenant.uuid")
	app.Invite(tenant, odd, J{"inviterUuid": user.Item("uuid")})
	app.Settle()
	console := startConsole(app)

	link := regexp.MustCompile(`/people/[^"]+`).FindString(console("/search?q="+url.QueryEscape(odd), nil).Is(200).Body)
	for _, path := range []string{
		"", "/search?q=" + url.QueryEscape(markup), "/people/" + mira, html.UnescapeString(link), "/tenants", "/tenants/" + tenant, "/settings", "/mails", "/mails/invitation",
	} {
		page := console(path, nil).Is(200).Has("&lt;img")
		assert.NotContains(t, page.Body, "<img", path)
		assert.Contains(t, page.Header.Get("Content-Security-Policy"), "default-src 'none'")
	}
	console(html.UnescapeString(link), nil).Has(html.EscapeString("'{e}@example.com"), "Invited")
	assert.NotContains(t, console("?done=Call+this+number", nil).Is(200).Body, "Call this")
	for _, path := range []string{"/search?q=%00", "/search?q=%ff", "/tenants?after=x", "?days=0", "/waitlist?status=x"} {
		console(path, nil).Is(400)
	}
	for _, path := range []string{"/people/x", "/people/%00@example.com", "/tenants/x", "/mails/x", "/x"} {
		console(path, nil).Is(404)
	}
}

func TestTheConsoleFindsPeopleInEveryAppAndPagesItsLists(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	user := app.NewUser(mira, J{"name": "Li Na Holt"})
	app.Keyed("PUT", "/users/"+mira, J{"externalId": "crm-7"}).Is(200)
	app.NewApp().SignUp(noor).Is(201)
	for n := range 30 {
		app.SignUp(fmt.Sprintf("friend%02d@example.com", n), J{"referrer": user.Item("referralCode")}).Is(201)
	}
	app.Settle()
	console := startConsole(app)

	for _, text := range []string{"MIRA@example.com", " mira ", "li", "Li Na", "holt  li", "crm-7", user.Item("uuid"), user.Item("referralCode")} {
		console("/search?q="+url.QueryEscape(text), nil).Is(200).Has(">" + mira + "<")
	}
	console("/search?q=noor", nil).Has(noor)
	console("/search?q=%25", nil).Has("Nobody matches")

	for _, path := range []string{"/tenants", "/people/" + mira} {
		first := console(path, nil).Is(200).Body
		second := console(path+regexp.MustCompile(`\?after=[^"]+`).FindString(first), nil).Is(200).Body
		assert.NotContains(t, second, "Next page")
		assert.Len(t, regexp.MustCompile(`>friend\d\d@`).FindAllString(first+second, -1), 30, path)
	}
}

func TestTheConsoleHasEverySettingAndEveryMail(t *testing.T) {
	t.Parallel()
	app := testkit.New(t, testkit.Options{}).NewApp()
	console := startConsole(app)
	form := console("/settings", nil).Is(200)
	for _, field := range reflect.VisibleFields(reflect.TypeFor[appconf.Settings]()) {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		form.Has(`name="` + name + `"`)
	}
	for _, kind := range letter.Kinds {
		console("/mails/"+string(kind)+"?language=de", nil).Is(200).Has("Harbour", `lang="de"`)
	}
	for _, kind := range tasks.Kinds() {
		if kind.IsMail() {
			app.SQL("INSERT INTO jobs (id, app_id, kind, queue, recipient_key) VALUES (new_id(), $1, $2, $3, $4)", app.ID, kind, kind.Queue(), mira)
		}
	}
	assert.NotContains(t, console("/people/"+mira, nil).Is(200).Has("It is in the queue").Body, "mail:", "each kind needs a name in plain words")
}
