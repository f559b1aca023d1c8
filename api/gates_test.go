package api_test

import (
	"crypto/sha1"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/testkit"
)

func TestAnInviteOnlyAppTakesInviteesAndWhomItCreates(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"signUp": "invitation"})
	signedIn(app, mira)
	tenant := firstTenant(app, mira)

	app.SignUp(noor).Refused(":invitation_required")
	app.SignUp(mira).Refused(":invitation_required")
	app.SignUp(mira, J{"invitationToken": "made-up"}).Refused("invitationToken:invitation_not_found")
	app.Public("POST", "/users?language=en", app.Form(noor), "x-api-key", app.Keys.Write).Refused(":invitation_required")
	app.SignUpTo(tenant, noor).Refused("invitationTenantUuid:invitation_not_found")
	app.Public("POST", "/waitlist", J{"email": noor}).Is(403).Has("waitlist_off")
	visitor := app.NewVisitor()
	assert.NotContains(t, visitor.Open("/sign-up").Is(200).Has("By invitation only").Body, "<form")
	visitor.PostTo("/sign-up?language=de", signUpForm(noor)).Is(400).Has("Nur auf Einladung")

	_, token := app.Invite(tenant, noor)
	app.SignUp(ida, J{"invitationToken": token}).Refused("invitationToken:invitation_not_found")
	visitor.PostTo("/sign-up?invitationToken="+token, signUpForm(ida)).Is(400).Has("use the address that it was sent to")
	visitor.Open("/sign-up?invitationToken=" + token)
	pressedTwice := app.NewVisitor()
	visitor.PostTo(visitor.URL, signUpForm(noor)).Is(200).Has("Profile")
	pressedTwice.PostTo("/sign-up?invitationToken="+token, signUpForm(noor)).Is(200).Has("Profile")

	app.Invite(tenant, ida)
	app.SignUpTo(tenant, ida).Is(201)
	app.Public("POST", "/address-corrections", J{"email": ida, "password": testkit.Password, "newEmail": "uninvited@example.com"}).Refused(":ask_support")
	app.Invite(tenant, "tomas@example.com")
	app.Do("POST", app.Mail.Await("tomas@example.com", 1).Link, acceptForm(testkit.Password)).Is(200).Has("You have joined")
}

func TestDomainsIncludeTheirSubdomainsInAnySpelling(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	stored := app.Keyed("PUT", "", J{"allowedDomains": []string{"@Example.COM.", "*.bücher.example", "edu"}, "blockedDomains": []string{"guests.example.com"}})
	assert.Equal(t, `["example.com","xn--bcher-kva.example","edu"]`, stored.Is(200).Item("allowedDomains"))

	for i, domain := range []string{"example.com", "EXAMPLE.com", "a.b.example.com", "ｅｘａｍｐｌｅ。com", "BÜCHER.example", "shop.xn--bcher-kva.example", "college.edu"} {
		app.SignUp(fmt.Sprint(i, "@", domain)).Is(201)
	}
	for _, domain := range []string{"notexample.com", "example.com.evil.test", "example.org", "bucher.example", "guests.example.com", "x.GUESTS.example.com"} {
		app.SignUp("example.com@" + domain).Refused("email:domain_not_allowed")
	}
	app.Keyed("PUT", "", J{"blockedDomains": []string{"a@example.com", "https://example.com", "a.com,b.com", "*", "a b.com"}}).
		Refused("blockedDomains[0]:invalid", "blockedDomains[1]:invalid", "blockedDomains[2]:invalid", "blockedDomains[3]:invalid", "blockedDomains[4]:invalid")
	app.Keyed("PUT", "", J{"allowedDomains": []string{" "}}).Refused("allowedDomains:invalid")
	assert.True(t, app.Log.Has(`"reason":"domain_not_allowed"`), "the operator can see which gate refuses")
	app.Set(J{"allowedDomains": nil})
	app.SignUp("now@example.org").Is(201)
}

func disposableFile(t *testing.T, content string) testkit.Env {
	path := filepath.Join(t.TempDir(), "domains.txt")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return testkit.Env{"GANGWAY_DISPOSABLE_DOMAINS": path, "GANGWAY_DISPOSABLE_REFRESH": "100ms"}
}

func TestTheGatesOnAddressesHoldAtEveryDoor(t *testing.T) {
	t.Parallel()
	rig := testkit.Start(t, disposableFile(t, "throwaway.example\n"))
	for reason, gate := range map[string]struct {
		setting J
		words   string
	}{
		"domain_not_allowed": {J{"blockedDomains": []string{"throwaway.example"}}, "does not accept addresses at this domain"},
		"disposable":         {J{"blockDisposable": true}, "does not accept disposable addresses"},
	} {
		app, address := rig.NewApp(), func(name string) string { return name + "-" + reason + "@mx.throwaway.example" }
		tokens, tenant, unconfirmed, refused := signedIn(app, mira), firstTenant(app, mira), reason+"@example.com", address("new")
		app.Invite(tenant, address("invited"))
		invitation, change := app.Mail.Await(address("invited"), 1), askToMove(app, tokens, address("moving"))
		app.Keyed("POST", "/waitlist/approvals", J{"emails": []string{address("approved")}}).Is(202)
		admission, waiting, signedInHere := app.Mail.Await(address("approved"), 1), app.NewVisitor(), app.NewVisitor().SignIn(mira)
		hostedSignUp(app, waiting, unconfirmed)
		app.Set(gate.setting)

		app.SignUp(refused).Refused("email:" + reason)
		app.SignUp(address("invited"), J{"invitationToken": invitation.Token()}).Refused("email:" + reason)
		app.As(tokens, "POST", "/tenants/"+tenant+"/invitations", J{"email": refused}).Refused("email:" + reason)
		app.Keyed("POST", "/tenants/"+tenant+"/invitations", J{"email": refused}).Refused("email:" + reason)
		app.As(tokens, "PUT", "/users/me/email", J{"email": refused, "currentPassword": testkit.Password}).Refused("email:" + reason)
		app.Public("PUT", "/email-changes/"+change.Token(), nil).Refused("token:" + reason)
		app.Public("POST", "/address-corrections", J{"email": unconfirmed, "password": testkit.Password, "newEmail": refused}).Refused("newEmail:" + reason)
		app.Keyed("POST", "/waitlist/approvals", J{"emails": []string{noor, refused}}).Has(refused).Refused("emails:" + reason)
		for _, page := range []testkit.Answer{
			app.NewVisitor().PostTo("/sign-up", signUpForm(refused)),
			waiting.Post("action", "correct", "newEmail", refused),
			signedInHere.PostTo("/account", url.Values{"action": {"changeEmail"}, "email": {refused}, "currentPassword": {testkit.Password}}),
			signedInHere.PostTo("/account/teams/"+tenant, url.Values{"action": {"invite"}, "email": {refused}, "role": {"user"}}),
			app.Do("POST", invitation.Link, acceptForm(testkit.Password)),
			app.Do("POST", admission.Link, acceptForm(testkit.Password)),
			app.Do("POST", change.Link, press("confirm")),
		} {
			page.Is(400).Has(gate.words)
		}
		app.Set(J{"signUp": "waitlist"})
		app.Public("POST", "/waitlist", J{"email": refused}).Refused("email:" + reason)
		assert.Empty(t, app.Get("/users?q=throwaway").Column("email"))

		app.Keyed("POST", "/users", J{"email": refused}).Is(201)
		app.Keyed("PUT", "/users/"+mira+"/email", J{"email": address("by-support")}).Is(200)
	}
}

func TestTheListOfDisposableDomainsIsRefreshed(t *testing.T) {
	t.Parallel()
	env := disposableFile(t, "first.example\nours.example\n")
	app := testkit.Start(t, env)
	app.SignUp("off@first.example").Is(201)
	app.Set(J{"blockDisposable": true})
	app.SignUp("on@first.example").Refused("email:disposable")

	require.NoError(t, os.WriteFile(env["GANGWAY_DISPOSABLE_DOMAINS"], nil, 0o600))
	testkit.Await(t, "the warning", func() bool { return app.Log.Has("the last good list stays") })
	app.SignUp("on@first.example").Refused("email:disposable")

	require.NoError(t, os.WriteFile(env["GANGWAY_DISPOSABLE_DOMAINS"], []byte("second.example\nours.example\n"), 0o600))
	testkit.Await(t, "the new list", func() bool { return app.SignUp("on@first.example").Status == 201 })
	app.SignUp("on@second.example").Refused("email:disposable")
	app.Set(J{"allowedDomains": []string{"ours.example"}})
	app.SignUp("on@ours.example").Is(201)
}

func TestABreachedPasswordIsRefusedWhereverOneIsSet(t *testing.T) {
	t.Parallel()
	const leaked, words = "correct horse battery staple", "known from a data breach"
	digest := fmt.Sprintf("%X", sha1.Sum([]byte(leaked)))
	var asked sync.Map
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		asked.Store(r.RequestURI, true)
		if strings.HasSuffix(r.URL.Path, digest[:5]) {
			_, _ = fmt.Fprintf(w, "%s:384\r\n", digest[5:])
		}
	}))
	t.Cleanup(service.Close)
	app := testkit.Start(t, testkit.Env{"GANGWAY_PWNED_URL": service.URL})
	chosen, form := newPassword(leaked), acceptForm(leaked)
	app.NewUser("before@example.com", chosen)
	asked.Range(func(path, _ any) bool { return assert.Fail(t, "the setting is off", path) })
	app.Set(J{"checkBreaches": true})
	app.SignIn("before@example.com", chosen)
	tokens := signedIn(app, mira)
	app.Invite(firstTenant(app, mira), ida)
	app.Keyed("POST", "/waitlist/approvals", J{"emails": []string{"approved@example.com"}}).Is(202)
	confirmation, reset := hostedSignUp(app, app.NewVisitor(), noor), askForReset(app, mira)

	for _, answer := range []testkit.Answer{
		app.SignUp("new@example.com", chosen),
		app.Keyed("POST", "/users", J{"email": "new@example.com", "password": leaked}),
		app.Public("PUT", "/user-confirm-hashes/"+confirmation.Token(), chosen),
		app.Public("PUT", "/confirm-codes", chosen.With(J{"email": noor, "code": confirmation.Code()})),
		app.Public("PUT", "/users", chosen.With(J{"confirmHash": reset.Token()})),
		app.As(tokens, "PUT", "/users/me/password", chosen.With(J{"currentPassword": testkit.Password})),
	} {
		answer.Refused("password:breached")
	}
	for _, page := range []testkit.Answer{
		app.NewVisitor().PostTo("/sign-up", with(acceptForm(leaked), "email", "new@example.com")),
		app.NewVisitor().SignIn(mira).PostTo("/account", with(acceptForm(leaked), "action", "changePassword", "currentPassword", testkit.Password)),
		app.Do("POST", confirmation.Link, form), app.Do("POST", reset.Link, form),
		app.Do("POST", app.Mail.Await(ida, 1).Link, form), app.Do("POST", app.Mail.Await("approved@example.com", 1).Link, form),
	} {
		page.Is(400).Has(words)
	}
	asked.Range(func(path, _ any) bool { return assert.Regexp(t, `^/range/[0-9A-F]{5}$`, path) })

	service.Close()
	app.SignUp("new@example.com", chosen).Is(201)
	assert.True(t, app.Log.Has("was not checked for breaches"))
	assert.False(t, app.Log.Has("/range/"), "the prefix must stay out of the log")
}
