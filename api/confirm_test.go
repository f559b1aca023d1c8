package api_test

import (
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

func verified(app *testkit.App, email string) bool {
	return app.Get("/users/"+email).Item("emailVerified") == "true"
}

func TestConfirmRoute(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.SignUp(mira).Is(201)
	token := app.Mail.Await(mira, 1).Token()

	app.NewApp().Public("PUT", "/user-confirm-hashes/"+token, nil).Refused("hash:link_not_found")
	app.Public("PUT", "/user-confirm-hashes/"+token[1:], nil).Refused("hash:link_not_found")
	app.Public("PUT", "/users", newPassword("a stolen account").With(J{"confirmHash": token})).Refused("confirmHash:link_not_found")
	app.Public("PUT", "/user-confirm-hashes/"+token, J{"password": "not the one"}).Refused("password:invalid_credentials")
	assert.False(t, verified(app, mira))

	first := app.Public("PUT", "/user-confirm-hashes/"+strings.ToUpper(token)+".", nil).Is(200)
	assert.Equal(t, "true", first.Item("emailVerified"))
	assert.Equal(t, first.Body, app.Public("PUT", "/user-confirm-hashes/"+token, newPassword("a late change of mind")).Is(200).Body)
	app.SignIn(mira)
}

func TestALinkLastsADayFromItsDelivery(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	mend := app.Mail.Refuse(smtptest.Recipient, 451, "4.3.0 Later")
	app.SignUp(mira).Is(201)
	testkit.Await(t, "a first try", func() bool { return app.Get("/users/"+mira+"/jobs").Item("lastError") != "" })
	app.SQL("UPDATE links SET expires_at = expires_at - interval '2 days'")
	mend()

	app.Mail.Await(mira, 1)
	assert.Equal(t, []string{"24"}, app.SQL("SELECT round(extract(epoch FROM expires_at - now()) / 3600) FROM links"))
	app.SQL("UPDATE links SET expires_at = now()")
	app.Confirm(mira, 1).Refused("hash:link_expired")
}

func TestResendTellsNothingAndKeepsEarlierLinks(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.SignUp(mira).Is(201)
	app.Mail.Await(mira, 1)
	app.NewUser(noor)
	resend := func(email string) string {
		return app.Public("POST", "/user-confirm-hashes?language=de", J{"email": email}).Is(200).Body
	}

	known := resend("MIRA@example.com")
	assert.Equal(t, known, resend("unknown@example.com"))
	assert.Equal(t, known, resend(noor))
	second := app.Mail.Await(mira, 2)
	assert.Equal(t, "de", second.Header("Content-Language"))
	assert.NotEqual(t, app.Mail.Await(mira, 1).Link, second.Link)
	app.Settle()
	assert.Equal(t, 3, app.Mail.Total())
	app.Confirm(mira, 1).Is(200)
}

func TestOpeningPagesChangesNothingAndLeaksNothing(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.SignUp(mira).Is(201)
	confirm := app.Mail.Await(mira, 1).Link
	app.Public("PUT", "/users", J{"email": mira}).Is(200)
	_, invitation := app.Invite(app.NewTenant("Crew"), noor)
	before := snapshot(app.Rig)

	for _, link := range []string{confirm, app.Mail.Await(mira, 2).Link, "/invitation/" + invitation, "/confirm/unknown"} {
		for _, method := range []string{"GET", "HEAD"} {
			page := app.Do(method, link+"?action=confirm", nil)
			assert.Regexp(t, `^default-src 'none'; style-src 'sha256-[^']+'; img-src data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'$`,
				page.Header.Get("Content-Security-Policy"))
			assert.Equal(t, "no-referrer", page.Header.Get("Referrer-Policy"))
			assert.Equal(t, "no-store", page.Header.Get("Cache-Control"))
			assert.NotContains(t, page.Body, "<script")
		}
	}
	testkit.Try(t, testkit.Request{Method: "GET", URL: confirm + "/"}).Is(200).Has("Confirm my address")
	assert.Equal(t, before, snapshot(app.Rig))
}

func TestThisWasNotMeFreesTheAddress(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tenant := app.NewTenant("Crew")
	app.Invite(tenant, mira)
	app.SignUp(mira).Is(201)
	reject := url.Values{"action": {"reject"}}

	app.Do("POST", app.Mail.Await(mira, 2).Link, reject).Is(200).Has("Account removed")

	app.Keyed("GET", "/users/"+mira, nil).Is(404)
	assert.Equal(t, []string{tenant}, app.Get("/tenants").Column("uuid"))
	app.SignUpTo(tenant, mira).Is(201) // the invitation is still the owner's
	app.Confirm(mira, 3).Is(200)
	app.Do("POST", app.Mail.Await(mira, 3).Link, reject).Has("Address confirmed")
	assert.True(t, verified(app, mira), "an old mail must not erase a confirmed account")
}
