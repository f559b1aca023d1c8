package api_test

import (
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gangway/gangway/internal/test/testkit"
)

func changePassword(app *testkit.App, tokens testkit.Answer, current string, headers ...string) testkit.Answer {
	return app.Do("PUT", "/api/v1/users/me/password", newPassword("a whole new password").With(J{"currentPassword": current}),
		append(headers, "Authorization", "Bearer "+tokens.Item("accessToken"))...)
}

func TestAPasswordChangeEndsTheOtherSignIns(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tokens := signedIn(app, mira)
	other, code, reset := app.SignIn(mira), app.Code(mira), askForReset(app, mira)
	app.As(tokens, "PUT", "/users/me/password", J{"password": "password", "passwordConfirmation": "x"}).
		Refused("password:too_common", "passwordConfirmation:mismatch", "currentPassword:required")
	changePassword(app, tokens, "a wrong guess").Refused("currentPassword:invalid_credentials")
	app.Mail.Down()

	changePassword(app, tokens, testkit.Password).Is(200).Has(mira)

	app.Refresh(tokens).Is(201)
	app.As(other, "GET", "/users/me", nil).Is(401)
	app.Redeem(code).Refused("code:invalid_grant")
	useReset(app, reset).Refused("confirmHash:link_expired")
	app.Code(mira).Refused(":invalid_credentials")
	app.SignIn(mira, J{"password": "a whole new password"})
	app.Keyed("PUT", "/users/"+mira+"/email", J{"email": noor, "emailVerified": true}).Is(200)
	app.Mail.Up()
	assert.Contains(t, app.Mail.Await(mira, 2).Text, "Your password was changed", "the notice goes to the address of that time")
}

func TestTheCurrentPasswordCountsAmongTheGuesses(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, limitsOn)
	tokens := signedIn(app, mira)
	for range 5 {
		changePassword(app, tokens, "a wrong guess").Is(400)
		app.As(tokens, "PUT", "/users/me/email", J{"email": noor, "currentPassword": "a wrong guess"}).Is(400)
	}

	changePassword(app, tokens, testkit.Password).Is(429).Has("account_limit")
	app.Code(mira).Is(429)
	changePassword(app, tokens, testkit.Password, from("198.51.100.1")...).Is(200)
}

func TestAUserListsTheirSignInsAndEndsOne(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tokens := signedIn(app, mira)
	phone := app.Redeem(app.Public("POST", "/codes", J{"email": mira, "password": testkit.Password, "redirectUri": testkit.RedirectURL}, "User-Agent", "Phone \xff"))
	app.Code(mira).Is(201) // never redeemed
	app.SQL("UPDATE sessions SET refreshed_at = '2020-01-01Z'")
	app.Refresh(tokens).Is(201)

	sessions := app.As(tokens, "GET", "/users/me/sessions", nil).Is(200)
	assert.Equal(t, []string{"true", "false"}, sessions.Column("isCurrent"))
	assert.Equal(t, "Phone \uFFFD", sessions.Column("userAgent")[1])
	assert.Greater(t, sessions.Column("lastUsedAt")[0], sessions.Column("lastUsedAt")[1])

	app.As(tokens, "DELETE", "/users/me/sessions/"+sessions.Column("uuid")[1], nil).Is(200)
	app.As(phone, "GET", "/users/me", nil).Is(401)
	app.Refresh(phone).Is(400)
	app.As(tokens, "DELETE", "/users/me/sessions/"+sessions.Column("uuid")[1], nil).Is(404)

	app.Keyed("DELETE", "/users/"+mira+"/sessions", nil).Is(200)
	app.As(tokens, "GET", "/users/me", nil).Is(401)
	app.SignIn(mira)
}

func TestAPasswordOnTheConfirmPageCountsAmongTheGuesses(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, limitsOn)
	app.SignUp(mira).Is(201)
	link := app.Mail.Await(mira, 1).Link

	assert.Equal(t, map[int]int{400: 10, 429: 2}, atOnce(12, func(int) testkit.Answer { return app.Do("POST", link, url.Values{"password": {"a wrong guess"}}) }))
}
