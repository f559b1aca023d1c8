package api_test

import (
	"html"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

const (
	sessionCookie = "gangway_session_"
	appURL        = "https://app.example.com/start"
)

func signUpForm(email string) url.Values { return with(acceptForm(testkit.Password), "email", email) }

// hostedSignUp leaves a visitor on the waiting page, and returns their mail.
func hostedSignUp(app *testkit.App, v *testkit.Visitor, email string) smtptest.Mail {
	return nextMail(app, email, func() { v.PostTo("/sign-up", signUpForm(email)).Is(200).Has("Check your inbox", email) })
}

// follow opens the page's link with this text.
func follow(app *testkit.App, v *testkit.Visitor, page testkit.Answer, text string) testkit.Answer {
	app.T.Helper()
	found := regexp.MustCompile(`href="([^"]*)">` + text + `</a>`).FindStringSubmatch(page.Body)
	require.NotNil(app.T, found, page.Body)
	return v.Open(app.URL + html.UnescapeString(found[1]))
}

func wrongCode(right string) string {
	return strings.Map(func(r rune) rune { return '0' + (r-'0'+1)%10 }, right)
}

func TestAReferralCodeAndTheClientsRequestSurviveADetour(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	code := app.NewUser(noor).Item("referralCode")
	v := app.NewVisitor()
	v.Open("/sign-up?language=de&ref=" + code).Has("Konto erstellen")

	page := openAuthorize(app, v, "state", "kept") // by way of the app's "Sign in"
	page = follow(app, v, follow(app, v, page, `Passwort vergessen\?`), "Zurück zur Anmeldung")
	follow(app, v, page, "Registrieren")
	v.PostTo(v.URL, signUpForm(mira)).Is(200)
	mail := app.Mail.Await(mira, 1)

	assert.Equal(t, "kept", callback(app, v.Post("code", " "+mail.Code()[:3]+"\u00a0"+mail.Code()[3:])).Get("state"))
	assert.Equal(t, `["de","`+code+`",true]`, app.Get("/users/"+mira).Item("[locale,referrer,emailVerified]"))
	assert.Nil(t, v.Cookie("gangway_journey_"), "the next person at this browser starts afresh")
}

func TestAnInvitationSurvivesADetour(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tenant := app.NewTenant("Crew")
	signedIn(app, noor)
	for email, page := range map[string]string{mira: "Sign up", noor: ""} {
		v := app.NewVisitor()
		_, token := app.Invite(tenant, email)
		v.Open(app.URL + "/invitation/" + token)
		signIn := openAuthorize(app, v).Has("you will join Crew", `value="`+email)
		if page != "" {
			follow(app, v, signIn, page).Has("you will join Crew")
		}

		code := callback(app, v.PostTo(v.URL, signUpForm(email))).Get("code")

		assert.Contains(t, idClaims(app, exchange(app, redemption(app, code))).Get("tenants").Raw, tenant)
	}

	v := app.NewVisitor()
	_, token := app.Invite(tenant, ida)
	v.Open("/sign-up?invitationToken=" + token)
	hostedSignUp(app, v, "another@example.com")
	assert.Len(t, app.Members(tenant), 2)
}

func TestALinkSignsInOnlyWhoeverHasGivenThePassword(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"appUrl": appURL, "confirmUrl": "https://app.example.com/confirm/{token}"})
	laptop, phone := app.NewVisitor(), app.NewVisitor()
	openAuthorize(app, laptop)
	mail := hostedSignUp(app, laptop, mira)
	waiting := laptop.URL
	hostedSignUp(app, phone, noor) // a ticket for another account

	phone.PostTo(mail.Link, nil).Is(200).Has("Address confirmed", `href="`+appURL)
	phone.PostTo(mail.Link, url.Values{"password": {"a wrong guess"}}).Is(200)
	assert.Nil(t, phone.Cookie(sessionCookie))
	before := snapshot(app.Rig)
	laptop.Open(mail.Link).Has("Continue to Harbour")
	laptop.Open(waiting).Is(200).Has("Address confirmed")
	assert.Equal(t, before, snapshot(app.Rig))
	assert.NotEmpty(t, callback(app, laptop.Post("action", "verify")).Get("code"))

	// In the same browser, the link leads to the waiting client. Once that has given up, it leads to appUrl.
	same := app.NewVisitor()
	openAuthorize(app, same)
	assert.NotEmpty(t, callback(app, same.PostTo(hostedSignUp(app, same, ida).Link, nil)).Get("code"))
	late := app.NewVisitor()
	openAuthorize(app, late)
	link, journey := hostedSignUp(app, late, "late@example.com").Link, late.Cookie("gangway_journey_")
	journey.Value = regexp.MustCompile(`since=\d+`).ReplaceAllString(journey.Value, "since=1")
	page := app.Do("POST", link, nil, "Cookie", journey.String()).Is(200).Has(`href="` + appURL)
	assert.Contains(t, page.Header.Get("Set-Cookie"), sessionCookie)

	// A stranger's browser stops waiting when the owner takes the account over.
	stranger, owner := app.NewVisitor(), app.NewVisitor()
	link = hostedSignUp(app, stranger, "owner@example.com").Link
	owner.PostTo(link, acceptForm("the owner's password")).Is(200)
	owner.Open("/account").Has("owner@example.com")
	stranger.PostTo("/verify", nil).Has("Sign in to Harbour")

	// A reset and an invitation sign in whoever chooses the password, and nobody else.
	v := app.NewVisitor()
	v.PostTo(askForReset(app, mira).Link, acceptForm(testkit.Password)).Is(200)
	assert.NotNil(t, v.Cookie(sessionCookie))
	for email, chooses := range map[string]bool{"new@example.com": true, mira: false} {
		v, link := app.NewVisitor(), nextMail(app, email, func() { app.Invite(app.NewTenant("Crew"), email) }).Link
		v.PostTo(link, acceptForm("a password of their own")).Is(200).Has("You have joined", `href="`+appURL)
		assert.Equal(t, chooses, v.Cookie(sessionCookie) != nil, email)
	}
}

func TestAnAppWithItsOwnScreensGetsNoCookieFromALink(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.NewUser(mira)

	page := app.Do("POST", askForReset(app, mira).Link, acceptForm(testkit.Password)).Is(200)

	assert.Empty(t, page.Header.Values("Set-Cookie"))
	assert.NotContains(t, page.Body, "<a ")
	assert.Empty(t, app.Mail.Await(mira, 1).Code())
}

func TestEveryFinishedPageLeadsToTheApp(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"appUrl": "acme://home"})
	tokens := signedIn(app, mira)
	app.SignUp(ida).Is(201)
	disowned, change, expired := app.Mail.Await(ida, 1).Link, askToMove(app, tokens, noor).Link, askForReset(app, mira).Link
	app.SQL("UPDATE links SET expires_at = now() WHERE purpose = 'reset'")
	_, declined := app.Invite(app.NewTenant("Crew"), "other@example.com")

	for _, page := range []testkit.Answer{
		app.Do("POST", app.Issuer()+"/forgot", url.Values{"email": {"unknown@example.com"}}),
		app.Do("GET", expired, nil), app.Do("POST", expired, press("resend")), app.Do("POST", disowned, press("reject")), app.Do("POST", change, nil),
		app.Do("POST", "/invitation/"+declined, press("decline")), app.Do("GET", app.Issuer()+"/sign-out", nil), app.Do("GET", app.Issuer()+"/authorize", nil),
	} {
		page.Has(`href="acme://home"`)
	}
}

func TestTheWaitingPageSendsAgainAndCorrectsTheAddress(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, limitsOn)
	const typo = "mira@exmaple.com"
	signedIn(app, noor)
	v := app.NewVisitor()
	first := hostedSignUp(app, v, typo)
	for range 2 {
		v.Post("action", "again").Is(200).Has("A new mail is on its way")
	}
	app.Settle()
	assert.Len(t, app.Mail.To(typo), 2, "a double click")

	v.Post("action", "correct", "newEmail", noor).Is(400).Has("already has an account", "<details open>", `value="`+noor)
	v.Post("action", "correct", "newEmail", mira).Is(200).Has("sent to " + mira)
	v.Post("code", first.Code()).Is(400).Has("wrong or has expired")
	for range 4 {
		v.Post("action", "again").Is(200)
	}
	v.Post("action", "again").Is(429).Has("too often", "Six-digit code")
	v.Post("code", app.Mail.Await(mira, 1).Code()).Is(200).Has("this device")
}

func TestSomeoneWhoComesBackUnconfirmedGetsACode(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.SignUp(mira).Is(201)
	app.Settle()
	for range 2 {
		app.NewVisitor().PostTo("/sign-in", signUpForm(mira)).Is(200).Has("Check your inbox")
		app.Settle()
	}
	require.Len(t, app.Mail.To(mira), 2)

	v := app.NewVisitor()
	v.PostTo("/sign-up", with(acceptForm("another password"), "email", mira)).Is(400).Has("already has an account")
	v.PostTo("/sign-up", signUpForm(mira)).Is(200).Has("Check your inbox") // as the second press of a double click
	assert.Equal(t, "login_required", authorize(app, v, "prompt", "none").Get("error"))
	v.PostTo("/verify", url.Values{"code": {app.Mail.Await(mira, 2).Code()}}).Is(200)
	assert.NotEmpty(t, authorize(app, v, "prompt", "none").Get("code"))
	app.NewVisitor().PostTo("/sign-up", signUpForm(mira)).Is(400).Has("already has an account")
}

func TestACodeAllowsFewGuessesWhichAResendDoesNotReset(t *testing.T) {
	t.Parallel()
	for _, env := range []testkit.Env{limitsOn, nil} { // without them it is as if Redis were wiped
		app := testkit.Start(t, env)
		app.Set(J{"confirmWith": "both"})
		try := func(email, code string) testkit.Answer {
			return app.Public("PUT", "/confirm-codes", J{"email": email, "code": code})
		}
		app.SignUp(mira).Is(201)
		wrong := wrongCode(app.Mail.Await(mira, 1).Code())
		try(mira, "12345").Refused("code:not_a_code")
		assert.Equal(t, try(noor, wrong).Is(400).Body, try(mira, wrong).Body)
		assert.Equal(t, map[int]int{400: 4, 429: 6}, atOnce(10, func(int) testkit.Answer { return try(mira, wrong) }))

		app.Public("POST", "/user-confirm-hashes", J{"email": mira}).Is(200)

		try(mira, app.Mail.Await(mira, 2).Code()).Is(429).Has("code_limit")
		if env == nil {
			app.SQL("UPDATE users SET first_wrong_code = now() - interval '25 hours'")
			try(mira, app.Mail.Await(mira, 2).Code()).Is(200)
		}
		app.Confirm(mira, 2).Is(200)
	}
}

func TestACodeIsShortLivedFromItsDelivery(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"confirmWith": "code"})
	mend := app.Mail.Refuse(smtptest.Recipient, 451, "4.3.0 Later")
	app.SignUp(mira).Is(201)
	testkit.Await(t, "a first try", func() bool { return app.Get("/users/"+mira+"/jobs").Item("lastError") != "" })
	app.SQL("UPDATE links SET code_expires_at = code_expires_at - interval '2 hours'")
	mend()
	mail := app.Mail.Await(mira, 1)
	assert.Empty(t, mail.Link)
	assert.Contains(t, mail.Text, "within 15 minutes")
	try := func(app *testkit.App, fields J) testkit.Answer {
		return app.Public("PUT", "/confirm-codes", J{"email": mira, "code": mail.Code()[:3] + "-" + mail.Code()[3:]}.With(fields))
	}

	try(app.NewApp(), nil).Refused("code:invalid_code")
	try(app, J{"password": "a wrong guess"}).Refused("password:invalid_credentials")
	for range 2 {
		assert.Equal(t, "true", try(app, nil).Is(200).Item("emailVerified"))
	}
	app.SQL("UPDATE links SET code_expires_at = code_expires_at - interval '15 minutes'")
	try(app, nil).Refused("code:invalid_code")
}

func TestARefusedFormKeepsWhatWasTypedUnderTheAPIsLimits(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, limitsOn)
	signedIn(app, mira)
	v := app.NewVisitor()

	page := v.PostTo("/sign-up", url.Values{"name": {`"><b>Noor`}, "email": {"noor@"}, "password": {"tiny"}, "acceptedDataPrivacy": {"true"}}).Is(400)
	page.Has(`value="&#34;&gt;&lt;b&gt;Noor"`, `value="noor@"`, "required checked", `id="signUp-password-note" role="alert">Use at least 8`, `id="signUp-acceptedTermsAndConditions-note"`)
	assert.NotContains(t, page.Body, "tiny")

	guess := func(email string) testkit.Answer {
		return v.PostTo("/sign-in", url.Values{"email": {email}, "password": {"a wrong guess"}})
	}
	assert.Equal(t, strings.ReplaceAll(guess(noor).Is(400).Body, noor, mira), guess(mira).Has("The address or the password is wrong").Body)
	for range 9 {
		app.Code(mira, J{"password": "a wrong guess"}).Is(400)
	}
	assert.NotEmpty(t, guess(mira).Is(429).Has("too often", `value="`+mira).Header.Get("Retry-After"))

	forgot := func(email string) string { return v.PostTo("/forgot", url.Values{"email": {email}}).Is(200).Body }
	assert.Equal(t, forgot(noor), forgot(mira))
	app.Mail.Await(mira, 1)
}

func TestTheSignInCookie(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, testkit.Env{"GANGWAY_PUBLIC_URL": "https://id.example.com/auth"})
	signedIn(app, mira)
	signedIn(app, noor)
	send := func(method, page string, cookie *http.Cookie, form url.Values) testkit.Answer {
		stay := &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
		headers := []string{"Origin", "https://id.example.com", "Cookie", cookie.String()}
		return testkit.Try(t, testkit.Request{Method: method, URL: app.URL + "/auth/a/" + app.ID + page, Body: form, Headers: headers, Client: stay})
	}
	signIn := func(email string, old *http.Cookie) *http.Cookie {
		answer := send("POST", "/sign-in", old, signUpForm(email)).Is(303)
		assert.Equal(t, "/auth/a/"+app.ID+"/account", answer.Header.Get("Location"))
		cookie, err := http.ParseSetCookie(answer.Header.Get("Set-Cookie"))
		require.NoError(t, err)
		return cookie
	}

	first := signIn(mira, nil)
	assert.Equal(t, []any{"/auth/", true, true, http.SameSiteLaxMode}, []any{first.Path, first.HttpOnly, first.Secure, first.SameSite})
	assert.Contains(t, first.Name, strings.ReplaceAll(app.ID, "-", ""))
	send("GET", "/account", first, nil).Is(200)
	second := signIn(mira, first)
	send("GET", "/account", first, nil).Is(303)
	third := signIn(noor, second)
	send("GET", "/account", second, nil).Is(303)
	assert.NotContains(t, strings.Join(snapshot(app.Rig), "")+app.Log.String(), third.Value)
	send("GET", "/.well-known/openid-configuration", nil, nil).Has(`"issuer":"https://id.example.com/auth/a/` + app.ID + `"`)

	app.SQL("UPDATE sessions SET expires_at = now()")
	send("GET", "/account", third, nil).Is(303)
}

func TestFormsRefuseCrossSitePosts(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"appUrl": appURL, "origins": []string{"https://app.example.com"}})
	signedIn(app, mira)
	v, reset := app.NewVisitor().SignIn(mira), askForReset(app, mira).Link
	before := snapshot(app.Rig)

	for _, page := range []string{"/sign-up", "/sign-in", "/forgot", "/verify", "/sign-out", "/account", "/account/teams/" + firstTenant(app, mira), reset} {
		form := with(signUpForm(mira), "action", "signOut")
		for _, headers := range [][]string{{"Sec-Fetch-Site", "cross-site", "Origin", "null"}, {"Sec-Fetch-Site", "same-site"}, {"Origin", "https://app.example.com"}} {
			v.PostTo(page, form, headers...).Is(403)
		}
		if page != reset {
			v.PostTo(page, form, "Origin", "null").Is(403)
		}
	}
	for _, page := range []string{"/sign-up?ref=x", "/sign-in", "/forgot", "/verify", "/sign-out", "/account?action=erase", "/account/export"} {
		v.Open(page)
	}
	assert.Equal(t, before, snapshot(app.Rig))
	assert.Equal(t, "same-origin", v.Open("/sign-in").Header.Get("Referrer-Policy"))
	assert.Contains(t, v.Open("/account").Header.Get("Content-Security-Policy"), "form-action 'self'")

	// Over plain HTTP, a link's own page sends no more than this. It works, but signs nobody in.
	assert.Empty(t, app.Do("POST", reset, acceptForm("a whole new password"), "Origin", "null").Is(200).Header.Values("Set-Cookie"))
}
