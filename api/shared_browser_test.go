package api_test

import (
	"net/url"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gangway/gangway/internal/test/testkit"
)

func TestAWaitingBrowserIsSignedOutLikeAnyOther(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	for email, signOut := range map[string]func(*testkit.Visitor){
		mira: func(v *testkit.Visitor) { v.Open("/sign-out").Has("You are signed out") },
		noor: func(*testkit.Visitor) { app.Keyed("DELETE", "/users/"+noor+"/sessions", nil).Is(200) },
	} {
		laptop := app.NewVisitor()
		app.Do("POST", hostedSignUp(app, laptop, email).Link, nil).Is(200)

		signOut(laptop)

		laptop.PostTo("/verify", nil).Has("Sign in to Harbour")
	}
}

func TestTwoPeopleAtOneBrowserAreNotMixedUp(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"appUrl": appURL})
	signedIn(app, mira)
	signedIn(app, ida)
	v, tenant := app.NewVisitor().SignIn(mira), app.NewTenant("Crew")
	tokens := openIDTokens(app, v)
	miraAsOwner := regexp.MustCompile(`name="owner" value="(.+?)"`).FindStringSubmatch(v.Open("/account").Body)[1]
	app.Invite(tenant, ida)
	app.Invite(tenant, noor)

	joined := v.PostTo(app.Mail.Await(ida, 1).Link, nil).Is(200)
	follow(app, v, joined, "Sign in").Has(`value="` + ida)

	assert.NotContains(t, v.Open(app.Mail.Await(noor, 1).Link).Header.Get("Content-Security-Policy"), "form-action")
	v.PostTo(v.URL, acceptForm(testkit.Password)).Is(200)
	userInfo(app, tokens).Is(401)
	v.PostTo("/account", url.Values{"action": {"saveProfile"}, "name": {"Mira Holt"}, "owner": {miraAsOwner}}).Has(noor)
	assert.Empty(t, app.Get("/users/"+noor).Item("name"))
}

func TestADoubleClickOnSignUpDoesNoHarm(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	_, token := app.Invite(app.NewTenant("Crew"), noor)
	for range 2 { // the browser has dropped the first answer, and its cookies
		app.NewVisitor().PostTo("/sign-up", signUpForm(mira)).Is(200).Has("Check your inbox")
		app.NewVisitor().PostTo("/sign-up?invitationToken="+token, signUpForm(noor)).Is(200).Has("Crew", "this device")
	}

	app.Do("POST", app.Mail.Await(mira, 1).Link, nil).Is(200).Has("Address confirmed")
}

func TestAJourneyThatTheClientHasForgottenEndsAtAppURL(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"appUrl": appURL})
	v := app.NewVisitor()
	openAuthorize(app, v)
	code := hostedSignUp(app, v, mira).Code()

	v.URL = regexp.MustCompile(`since=\d+`).ReplaceAllString(v.URL, "since=1")

	assert.Equal(t, appURL, v.Post("code", code).Is(303).Header.Get("Location"))
}
