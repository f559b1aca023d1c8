package api_test

import (
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gangway/gangway/internal/test/testkit"
)

func TestASecondPressShowsTheFirstOnesResult(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, limitsOn)
	pressRepeatedly := func(link string, form url.Values, result string) {
		t.Helper()
		pages := make([]testkit.Answer, 3)
		atOnce(2, func(i int) testkit.Answer {
			pages[i] = app.Do("POST", link, form)
			return pages[i]
		})
		app.Settle()
		pages[2] = app.Do("POST", link, form)
		for _, page := range pages {
			assert.Equal(t, pages[0].Body, page.Is(200).Has(result).Body)
		}
	}

	app.SignUp(mira).Is(201)
	pressRepeatedly(app.Mail.Await(mira, 1).Link, url.Values{"action": {"confirm"}}, "Address confirmed")
	app.Public("POST", "/users?language=de", app.Form(noor)).Is(201)
	pressRepeatedly(app.Mail.Await(noor, 1).Link, url.Values{"action": {"reject"}}, "Das Konto ist gelöscht")
	assert.NotContains(t, strings.Join(snapshot(app.Rig), ""), noor)
	for _, email := range []string{mira, "ida@example.com"} {
		_, token := app.Invite(app.NewTenant("Crew"), email)
		pressRepeatedly("/invitation/"+token, acceptForm(testkit.Password), "You have joined Crew")
	}

	app.Public("PUT", "/users", J{"email": mira}).Is(200)
	link, chosen := app.Mail.Await(mira, 3).Link, acceptForm("a whole new password")
	app.Public("PUT", "/users", J{"email": mira}).Is(200)
	otherLink := app.Mail.Await(mira, 4).Link
	pressRepeatedly(link, chosen, "Password changed")
	assert.Len(t, app.Mail.To(mira), 5, "one notice")

	app.Do("POST", otherLink, chosen).Is(410)
	app.Do("POST", link, nil, from("198.51.100.1")...).Is(410)
	assert.Equal(t, map[int]int{410: 10, 429: 2}, atOnce(12, func(int) testkit.Answer {
		return app.Do("POST", link, acceptForm("some other password"), from("198.51.100.2")...)
	}), "another password is not set, and counts as a guess")
	app.SQL("UPDATE links SET used_at = used_at - interval '10 minutes'")
	app.Do("POST", link, chosen).Is(410)
}

func TestADamagedLinkGetsAPageWithAWayOn(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.SignUp(mira).Is(201)
	token := app.Mail.Await(mira, 1).Token()

	for _, path := range []string{"/confirm/", "/confirm", "/conf", "/confirm/a/b", "/reset/", "/reset.", "/auth/reset/"} {
		app.Do("GET", path, nil).Is(404).Has("We don’t know this link", "Send me a new link")
	}
	for _, path := range []string{"/invitation/", "/invit"} {
		app.Do("GET", path, nil).Is(404).Has("Ask the person who invited you")
	}
	for _, path := range []string{"/", "/c", "/anything/else"} {
		app.Do("GET", path, nil, "Accept", "text/html,*/*").Is(404).Has("Send me a new link")
		app.Do("GET", path, nil).Is(404).Has("[E4040]")
	}
	app.Do("GET", "/api/v1/confirm", nil, "Accept", "text/html").Is(404).Has("[E4040]")
	for _, path := range []string{"/confirm/" + token + "/more", "//confirm//" + token, "/CONFIRM/" + strings.ToUpper(token), "/auth/confirm/" + token} {
		app.Do("GET", path, nil).Is(200).Has("Confirm my address")
	}

	app.Do("POST", "/confirm/", url.Values{"action": {"resend"}, "email": {mira}}).Is(200).Has("Check your inbox")
	app.Confirm(mira, 2).Is(200)
}

func TestEveryRouteIsServedUnderThePublicURLsPath(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, testkit.Env{"GANGWAY_PUBLIC_URL": "https://example.com/auth"})
	served := routes(testkit.New(t, testkit.Options{}))
	for _, route := range served {
		testkit.Try(t, testkit.Request{Method: route.Method, URL: app.URL + "/auth" + route.Path})
	}
	for _, route := range served {
		if route.Path != "/healthz" && route.Path != "/readyz" { // these are not logged
			testkit.Await(t, route.Path, func() bool { return app.Log.Has(`"route":"` + route.Method + " " + route.Path + `"`) })
		}
	}
}

func TestThePublicURLsPathMayBeStrippedOrNot(t *testing.T) {
	t.Parallel()
	for _, prefix := range []string{"/auth", "/api", "/id/confirm"} {
		app := testkit.Start(t, testkit.Env{"GANGWAY_PUBLIC_URL": "https://example.com" + prefix + "/"})
		for i, base := range []string{app.URL + prefix, app.URL} {
			send := func(method, path string, body any, headers ...string) testkit.Answer {
				return testkit.Try(t, testkit.Request{Method: method, URL: base + path, Body: body, Headers: headers})
			}
			email := []string{"a/b+1@example.com", "a/b+2@example.com"}[i]
			send("POST", "/api/v1/users?language=en", app.Form(email)).Is(201)
			link := strings.TrimPrefix(app.Mail.Await(email, 1).Link, "https://example.com"+prefix)

			send("POST", link, url.Values{"action": {"confirm"}}).Is(200).Has("Address confirmed")
			send("GET", "/api/v1/apps/"+app.ID+"/users/"+url.PathEscape(email), nil, app.KeyHeaders(app.Keys.Read, "read")...).Is(200)
			send("GET", "/reset/", nil).Is(404).Has("Send me a new link")
			send("GET", "/readyz", nil).Is(200)
		}
	}
}

func TestADoubleClickAsksForOneNewLink(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.SignUp(mira).Is(201)
	expired := app.Mail.Await(mira, 1).Link
	app.SQL("UPDATE links SET expires_at = now()")

	for i, page := range []string{expired, "/confirm/cut-short"} {
		statuses := atOnce(3, func(int) testkit.Answer {
			return app.Do("POST", page, url.Values{"action": {"resend"}, "email": {mira}})
		})
		app.Settle()
		assert.Equal(t, map[int]int{200: 3}, statuses)
		assert.Len(t, app.Mail.To(mira), 2+i)
	}
}
