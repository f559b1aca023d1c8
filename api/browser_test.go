package api_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

func openMail(t *testing.T, browser *testkit.Browser, mail smtptest.Mail) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write([]byte(mail.HTML)) }))
	t.Cleanup(server.Close)
	browser.Open(server.URL)
}

func choosePassword(browser *testkit.Browser, form, password string) {
	browser.Type("#"+form+"-password", password)
	browser.Type("#"+form+"-passwordConfirmation", password)
	browser.Press("#" + form)
}

func TestConfirmPageInTheBrowser(t *testing.T) {
	t.Parallel()
	app, browser := testkit.Start(t), testkit.NewBrowser(t)
	app.SignUp(mira).Is(201)
	openMail(t, browser, app.Mail.Await(mira, 1))
	browser.Inspect("mail-confirmation", "Welcome to Harbour")
	browser.Press("a")
	browser.Inspect("page-confirm", "Did you sign up for Harbour as "+mira)
	assert.Equal(t, "rgb(29, 78, 216)", browser.Eval("getComputedStyle(document.querySelector('#confirm')).backgroundColor"), "the CSP must let the style through")
	assert.False(t, verified(app, mira))

	app.SQL("UPDATE links SET expires_at = now()")
	browser.Press("#confirm")
	browser.Inspect("page-expired", "This link has expired")
	browser.Press("#resend")
	browser.Inspect("page-sent", "Check your inbox")
	app.Mail.Await(mira, 2)

	browser.Open(app.URL + "/confirm/cut-short")
	browser.Type("#resend-email", "mira")
	browser.Press("#resend")
	browser.Inspect("page-unknown", "Please check what you entered.")
	browser.Eval("document.querySelector('#resend-email').value += '@example.com'")
	browser.Press("#resend")

	browser.Open(app.Mail.Await(mira, 3).Link)
	browser.Inspect("page-confirm-resent", "To make sure that this account is yours")
	browser.Type("#confirm-password", testkit.Password)
	browser.Press("#confirm")
	browser.Inspect("page-confirmed", "Address confirmed")
	assert.True(t, verified(app, mira))

	app.SignUp(noor).Is(201)
	browser.Open(app.Mail.Await(noor, 1).Link)
	browser.Press("#reject")
	browser.Inspect("page-removed", "free to sign up again")
	app.SignUp(noor).Is(201)

	browser.Open(app.URL + "/confirm/")
	browser.Inspect("page-cut-off", "Send me a new link")
}

func TestInvitationAndResetPagesInTheBrowser(t *testing.T) {
	t.Parallel()
	app, browser := testkit.Start(t), testkit.NewBrowser(t)
	logo := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "image/svg+xml")
		_, _ = w.Write([]byte(`<svg xmlns="http://www.w3.org/2000/svg" width="150" height="40"><circle cx="20" cy="20" r="18" fill="#f59e0b"/><text x="46" y="28" font-size="22" font-family="sans-serif">Harbour</text></svg>`))
	}))
	t.Cleanup(logo.Close)
	app.Set(J{"logoUrl": logo.URL + "/logo.svg", "color": "#f59e0b", "termsUrl": "https://example.com/terms", "referralUrl": "https://example.com/join?ref={code}"})
	tenant := app.NewTenant("Night Shift")

	app.Invite(tenant, mira, J{"role": "admin", "language": "de"})
	openMail(t, browser, app.Mail.Await(mira, 1))
	browser.Inspect("mail-invitation", "Night Shift")
	browser.Press("a")
	assert.Equal(t, "150", browser.Eval("document.querySelector('img').naturalWidth"), "the CSP must let the logo through")
	browser.Click("#accept-acceptedTermsAndConditions")
	browser.Click("#accept-acceptedDataPrivacy")
	choosePassword(browser, "accept", "kurz")
	browser.Inspect("page-invitation", "mindestens 8 Zeichen")
	choosePassword(browser, "accept", testkit.Password)
	browser.Inspect("page-joined", "Night Shift")
	assert.Equal(t, []string{mira}, app.Members(tenant))

	app.Invite(tenant, noor)
	app.SignUpTo(tenant, noor).Is(201)
	browser.Open(app.Mail.Await(noor, 2).Link)
	browser.Type("#confirm-password", "a wrong guess")
	browser.Press("#confirm")
	browser.Click("summary")
	browser.Inspect("page-confirm-password", "That is not the password")
	choosePassword(browser, "replace", "a password of my own")
	assert.Equal(t, []string{mira, noor}, app.Members(tenant))

	app.Public("PUT", "/users?language=en", J{"email": noor}).Is(200)
	openMail(t, browser, app.Mail.Await(noor, 3))
	browser.Inspect("mail-reset", "Reset your password")
	browser.Press("a")
	browser.Inspect("page-reset", "Choose a new password")
	choosePassword(browser, "reset", "a third one by now")
	browser.Inspect("page-changed", "Password changed")
	app.SignIn(noor, J{"password": "a third one by now"})
	openMail(t, browser, app.Mail.Await(noor, 4))
	browser.Inspect("mail-changed", "Your password was changed")

	app.Keyed("POST", "/users/"+noor+"/referral-invites", J{"email": "ida@example.com", "language": "fr"}).Is(201)
	openMail(t, browser, app.Mail.Await("ida@example.com", 1))
	browser.Inspect("mail-referral", "ref_")
	browser.Open(app.Mail.Await(noor, 1).Link)
	browser.Inspect("page-invitation-used", "already accepted")
}

func TestAddressChangePagesInTheBrowser(t *testing.T) {
	t.Parallel()
	app, browser := testkit.Start(t), testkit.NewBrowser(t)
	app.NewUser(mira, J{"name": "Mira Holt"})
	askToMove(app, app.SignIn(mira), noor)
	openMail(t, browser, app.Mail.Await(noor, 1))
	browser.Inspect("mail-email-change", "Confirm your new address")
	browser.Press("a")
	browser.Inspect("page-email", "Do you want to use "+noor)
	browser.Press("#confirm")
	browser.Inspect("page-email-changed", "Address changed")

	openMail(t, browser, app.Mail.Await(mira, 2))
	browser.Inspect("mail-email-changed", "now has the address "+noor)
	browser.Press("a")
	browser.Inspect("page-undo", "Take your account back")
	browser.Press("#undo")
	browser.Inspect("page-undone", "Your address is restored")
	choosePassword(browser, "reset", "a password of my own")
	require.Contains(t, browser.Text(), "Password changed")
	tokens := app.SignIn(mira, J{"password": "a password of my own"})
	browser.Open(app.Mail.Await(noor, 1).Link)
	browser.Inspect("page-email-dead", "This link no longer works")

	app.As(tokens, "POST", "/tenants/"+firstTenant(app, mira)+"/invitations", J{"email": noor}).Is(201)
	openMail(t, browser, app.Mail.Await(noor, 2))
	browser.Inspect("mail-invitation-from", "The invitation is from Mira Holt.")
	browser.Press("a")
	browser.Inspect("page-invitation-from", "The invitation is from Mira Holt.")
	browser.Press("#decline")
	browser.Inspect("page-declined", "Invitation declined")

	app.Keyed("POST", "/users", J{"email": ida, "sendMail": true}).Is(201)
	browser.Open(app.Mail.Await(ida, 1).Link)
	browser.Inspect("page-welcome", "Choose a password for your account")
	choosePassword(browser, "replace", testkit.Password)
	app.SignIn(ida)

	app.Set(J{"reminderAfterSeconds": 1})
	app.SignUp("late@example.com").Is(201)
	openMail(t, browser, app.Mail.Await("late@example.com", 2))
	browser.Inspect("mail-reminder", "One step is still left")
}

func TestTheUserdocksClientExchangesAndRefreshes(t *testing.T) {
	t.Parallel()
	app, browser := testkit.Start(t), testkit.NewBrowser(t)
	sdk := testkit.Read(t, "api/testdata/sdk/node_modules/@userdocks/web-client-sdk/dist/userdocks.umd.js")
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_, _ = w.Write([]byte("<script>" + sdk + "</script>"))
	}))
	t.Cleanup(site.Close)
	callback := site.URL + "/callback"
	app.Set(J{"origins": []string{site.URL}, "redirectUrls": []string{callback}, "issuer": "f0af4569-4d5d-4c20-af95-5a80c74e30a6"})
	app.NewUser(mira, J{"name": "Zoë ???>>>~~~ 李 🦀"}) // each would put a - or _ into plain base64url
	config, err := json.Marshal(J{
		"authServer": J{"domain": "gangway.test", "apiUri": app.URL, "loginUri": site.URL, "paymentUri": site.URL, "sdkUri": app.URL},
		"app":        J{"refreshType": "refresh", "origin": site.URL, "clientId": app.ID, "redirectUri": callback},
	})
	require.NoError(t, err)
	after := func(call string) string {
		return browser.Eval("userdocks." + call + "().then(() => userdocks.getToken()).then(token => token.accessToken ?? '')")
	}
	signIn := func() string {
		browser.Open(app.Code(mira, J{"redirectUri": callback, "state": "a b+c/d"}).Is(201).Item("nextAction.url"))
		browser.Eval("userdocks.initialize(" + string(config) + ").then(() => true)")
		return after("exchangeCodeForToken")
	}

	first := signIn()
	browser.Eval("history.replaceState(null, '', '/later') ?? true")
	second, third := after("refresh"), after("refresh")

	assert.NotEqual(t, first, second)
	assert.NotEqual(t, second, third)
	for _, token := range []string{first, second, third} {
		assert.Equal(t, mira, app.Do("GET", "/api/v1/users/me", nil, "Authorization", "Bearer "+token).Is(200).Item("email"))
	}
	app.Set(J{"issuer": nil})
	assert.Empty(t, signIn(), "the client must be able to reject a token, or this test shows nothing")
}
