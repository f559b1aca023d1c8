package api_test

import (
	"net/url"
	"path"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gangway/gangway/internal/test/testkit"
)

func TestTheAccountPageServesItsUser(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	phone := signedIn(app, mira, J{"language": "en-GB"})
	code := app.Get("/users/" + mira).Item("referralCode")
	app.NewUser(ida, J{"referrer": code})
	app.Settle()
	v := app.NewVisitor()
	v.Open("/account").Has("Sign in to Harbour")
	v.Post("email", mira, "password", testkit.Password).Has(app.Issuer()+"/sign-up?ref="+code, `Points</bdi></strong> <span class="badge">1<`, `<option value="en-GB" selected>English`)

	v.Post("action", "saveProfile", "name", "Mira <Holt>", "locale", "de").Is(200).Has("Gespeichert", "Mira &lt;Holt&gt;")
	v.Post("action", "saveProfile", "name", strings.Repeat("x", 201), "locale", "en").Is(400).Has(strings.Repeat("x", 201), "zu lang")
	v.Post("action", "saveProfile", "locale", "en").Is(200)
	v.Post("action", "unknown").Is(404)

	session := app.As(phone, "GET", "/users/me/sessions", nil).Item("uuid")
	v.PostTo("/account", url.Values{"action": {"endSignIn"}, "uuid": {session}}).Is(200).Has("That device is signed out")
	app.As(phone, "GET", "/users/me", nil).Is(401)
	v.Post("action", "endSignIn", "uuid", session).Is(400).Has("cannot be done")

	v.Post("action", "changeEmail", "email", noor, "currentPassword", "a wrong guess").Is(400).Has("not the password", `value="`+noor)
	v.Post("action", "changeEmail", "email", noor, "currentPassword", testkit.Password).Is(200).Has("We have sent a link")
	app.Do("POST", app.Mail.Await(noor, 1).Link, nil).Is(200)
	const next = "a whole new password"
	v.Post("action", "changePassword", "currentPassword", testkit.Password, "password", next, "passwordConfirmation", next).Is(200).Has("Your password is changed", noor)

	export := v.Open("/account/export").Is(200)
	assert.Equal(t, []string{noor, mira}, []string{export.Get("user.email").String(), export.Get("formerAddresses.0.email").String()})
	assert.Contains(t, export.Header.Get("Content-Disposition"), "attachment")
	v.PostTo("/account", url.Values{"action": {"erase"}, "currentPassword": {testkit.Password}}).Is(400)
	v.Post("action", "erase", "currentPassword", next).Is(200).Has("Account removed")
	app.Keyed("GET", "/users/"+noor, nil).Is(404)
	assert.Nil(t, v.Cookie(sessionCookie))
}

func TestTeamsRunThemselvesOnThePages(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	signedIn(app, mira)
	signedIn(app, noor)
	admin, member := app.NewVisitor().SignIn(mira), app.NewVisitor().SignIn(noor)
	noorsID, mirasID := app.Get("/users/"+noor).Item("uuid"), app.Get("/users/"+mira).Item("uuid")
	follow(app, admin, admin.Post("action", "createTeam", "name", "Crew"), "<bdi>Crew</bdi>").Has("Your role: administrator")
	team := admin.URL
	tenant := path.Base(team)
	invite := func(email string) string {
		admin.Post("action", "invite", "email", email, "role", "user").Is(200).Has("on its way", email)
		return app.Get("/tenants/" + tenant + "/invitations?status=pending").Item("uuid")
	}

	admin.Post("action", "invite", "email", mira).Is(400).Has("a member already")
	admin.Post("action", "revoke", "uuid", invite(ida)).Is(200)
	member.Post("action", "decline", "uuid", invite(noor)).Is(200)
	invitation := invite(noor)
	member.Open("/account").Has("The invitation is from " + mira)
	member.Post("action", "accept", "uuid", invitation).Is(200)

	assert.NotContains(t, member.Open(team).Is(200).Body, mira)
	before := snapshot(app.Rig)
	for _, action := range []string{"promote", "demote", "remove", "invite", "revoke", "renameTeam", "deleteTeam"} {
		member.Post("action", action, "uuid", noorsID, "email", ida, "name", "Mine").Is(403)
	}
	admin.Post("action", "promote", "uuid", userOfAnotherApp(app)).Is(400)
	admin.Post("action", "leaveTeam").Is(400).Has("needs an administrator")
	assert.Subset(t, snapshot(app.Rig), before)

	admin.Post("action", "promote", "uuid", noorsID).Is(200)
	member.Post("action", "demote", "uuid", mirasID).Is(200)
	admin.Post("action", "leaveTeam").Is(200).Has("Your data")
	admin.Open(team).Is(404).Has("no such page")
	member.Post("action", "renameTeam", "name", "Day Shift").Is(200).Has("<h1>Day Shift")

	app.Set(J{"selfService": false})
	assert.NotRegexp(t, "changeEmail|createTeam|deleteTeam", member.Open("/account").Body+member.Open(team).Body)
	member.Post("action", "deleteTeam").Is(403)
	app.Set(J{"selfService": true})
	member.Post("action", "deleteTeam").Is(200)
	app.Keyed("GET", "/tenants/"+tenant, nil).Is(404)
}

func userOfAnotherApp(app *testkit.App) (user string) {
	return app.NewApp().Keyed("POST", "/users", J{"email": mira}).Is(201).Item("uuid")
}
