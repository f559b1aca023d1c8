package api_test

import (
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/testkit"
)

const strangersPassword = "a stranger's password"

// seen is all that a caller sees of an answer, less the address.
func seen(answer testkit.Answer, email string) string {
	return fmt.Sprint(answer.Status, slices.Sorted(maps.Keys(answer.Header)), strings.ReplaceAll(answer.Body, email, ""))
}

// probe does all that a stranger with an account of their own can do to an address, and returns what they see.
func probe(app *testkit.App, email, client string, own testkit.Answer) (sights []string) {
	see := func(answer testkit.Answer) { sights = append(sights, seen(answer, email)) }
	public := func(method, path string, body J, headers ...string) {
		see(app.Public(method, path, J{"email": email}.With(body), append(headers, from(client)...)...))
		app.Settle()
	}
	user := app.As(own, "GET", "/users/me", nil)
	form := app.Form(email).With(newPassword(strangersPassword), J{"referrer": user.Item("referralCode")})
	public("POST", "/users?language=en", form, "Idempotency-Key", client)
	public("POST", "/users?language=en", form, "Idempotency-Key", client)
	public("POST", "/users?language=de", form, "Idempotency-Key", client)
	public("POST", "/users?language=en", form.With(J{"password": "short"}))
	public("POST", "/codes", J{"password": strangersPassword, "redirectUri": testkit.RedirectURL})
	public("POST", "/user-confirm-hashes", nil)
	public("PUT", "/users", nil)
	see(app.As(own, "GET", "/users/me/referral-balance", nil))

	visitor := app.NewVisitor()
	page := func(path string, form url.Values) { see(visitor.PostTo(path, form, from(client)...)) }
	page("/sign-up", with(acceptForm(strangersPassword), "email", email))
	sights = append(sights, fmt.Sprint(len(visitor.Cookie("gangway_journey").Value)))
	page("/verify", press("again"))
	page("/verify", url.Values{"action": {"correct"}, "newEmail": {"other@example.com"}})
	for range 6 {
		page("/verify", url.Values{"code": {"000000"}})
	}
	public("PUT", "/confirm-codes", J{"code": "000000"})
	page("/sign-in", url.Values{"email": {email}, "password": {strangersPassword}})
	page("/forgot", url.Values{"email": {email}})
	public("POST", "/address-corrections", J{"password": strangersPassword, "newEmail": "moved-" + email})
	sights = append(sights, fmt.Sprint(len(app.Mail.To("moved-"+email))))

	member := "/tenants/" + user.Item("tenantsAsAdmin.0.tenant.uuid") + "/members/" + email
	see(app.As(own, "PUT", member, J{}))
	see(app.As(own, "PUT", member, J{"role": "user"}))
	see(app.As(own, "DELETE", member, nil))
	return sights
}

func TestAStrangerSeesTheSameOfATakenAddressAsOfAFreeOne(t *testing.T) {
	t.Parallel()
	for _, env := range []testkit.Env{limitsOn, {}} {
		app := testkit.Start(t, env)
		own := signedIn(app, mira)
		signedIn(app, "a@example.com")
		app.SignUp("b@example.com").Is(201)
		signedIn(app, "c@example.com")
		app.Keyed("PUT", "/users/c@example.com", J{"isDisabled": true}).Is(200)
		app.Set(J{"hideAccounts": true})

		before := app.As(own, "GET", "/users/me/referral-balance", nil).Body
		free := probe(app, "z@example.com", "192.0.2.9", own)

		assert.Regexp(t, `^202 .*"items":\[\]`, free[0])
		assert.Contains(t, free[7], before)
		for i, taken := range []string{"a@example.com", "b@example.com", "c@example.com"} {
			assert.Equal(t, free, probe(app, taken, fmt.Sprint("192.0.2.", i), own), taken)
		}
		assert.NotContains(t, app.NewVisitor().SignIn(mira).Open("/account/export").Body, "isConfirmed")
		app.Get("/users/z@example.com")
		app.SignIn("a@example.com")
		assert.Empty(t, app.Mail.To("c@example.com"))
	}
}

func TestTheOwnerOfAHiddenAccountIsToldWithinTheLimit(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, limitsOn)
	app.Set(J{"hideAccounts": true, "appUrl": appURL})
	app.SignUp(mira).Is(202)
	app.Confirm(mira, 1).Is(200)

	for range 8 {
		app.SignUp(mira, newPassword(strangersPassword)).Is(202)
	}

	app.Settle()
	require.Len(t, app.Mail.To(mira), 3)
	assert.Equal(t, []string{"You already have an account on Harbour", appURL}, []string{app.Mail.To(mira)[1].Subject, app.Mail.To(mira)[1].Link})
	assert.Equal(t, "Reset your password for Harbour", askForReset(app, mira).Subject, "the notices must leave room for that")
	app.SignIn(mira)
	app.Public("POST", "/users?language=en", app.Form(mira), "x-api-key", app.Keys.Read).Refused("email:taken")
	app.Public("POST", "/users?language=en", app.Form(noor), "x-api-key", app.Keys.Read).Is(201)
}

func TestOnlyTheAppCanCorrectAHiddenAddress(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"hideAccounts": true})
	app.SignUp("mira@exmaple.com").Is(202)
	correction := J{"email": "mira@exmaple.com", "password": testkit.Password, "newEmail": mira}

	app.Public("POST", "/address-corrections", correction).Is(403).Has("accounts_hidden")
	app.Public("POST", "/address-corrections", correction, "x-api-key", app.Keys.Write).Is(200)

	app.Confirm(mira, 1).Is(200)
}

func TestTheHostedJourneyWorksWhereAccountsAreHidden(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"hideAccounts": true})

	byCode := app.NewVisitor()
	hostedSignUp(app, app.NewVisitor(), mira)
	byCode.PostTo("/sign-up", signUpForm(mira)).Has("Check your inbox") // the second press of a double click
	app.NewVisitor().PostTo("/sign-in", signUpForm(mira)).Is(400).Has("or the address is not confirmed yet")
	byCode.Post("code", app.Mail.Await(mira, 1).Code()).Is(200).Has("Profile")

	byLink := app.NewVisitor()
	app.Do("POST", hostedSignUp(app, byLink, noor).Link, press("confirm")).Is(200)
	byLink.Open("/verify").Has("Address confirmed")
	byLink.Post().Is(200).Has("Profile")

	// A stranger was first. The owner's code must not confirm the stranger's password, and the stranger must not follow them in.
	stranger, owner := app.NewVisitor(), app.NewVisitor()
	stranger.PostTo("/sign-up", with(acceptForm(strangersPassword), "email", ida))
	mail := app.Mail.Await(ida, 1)
	owner.PostTo("/sign-up", signUpForm(ida)).Has("Check your inbox")
	owner.Post("code", mail.Code()).Is(400).Has("Please use the link in the mail.")
	assert.False(t, verified(app, ida))
	owner.PostTo(mail.Link, acceptForm(testkit.Password)).Is(200)
	owner.Open("/account").Has("Profile")
	stranger.Post().Is(400)
	assert.Nil(t, stranger.Cookie(sessionCookie))
}
