package api_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gangway/gangway/internal/test/testkit"
)

// reset uses the link in an address's nth mail.
func reset(app *testkit.App, email string, n int, password string) testkit.Answer {
	return app.Public("PUT", "/users?language=en", newPassword(password).With(J{"email": email, "confirmHash": app.Mail.Await(email, n).Token()}))
}

func TestForgotAndReset(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.NewUser(mira)
	forgot := func(email string) string {
		return app.Public("PUT", "/users?language=es", J{"email": email}).Is(200).Body
	}

	assert.Equal(t, forgot("unknown@example.com"), forgot(mira))
	mail := app.Mail.Await(mira, 2)
	assert.Equal(t, "es", mail.Header("Content-Language"))
	assert.Contains(t, mail.Text, "1 hora")
	forgot(mira)
	app.Mail.Await(mira, 3)
	app.SignIn(mira) // asking changes nothing

	app.Public("PUT", "/user-confirm-hashes/"+mail.Token(), nil).Refused("hash:link_not_found")
	app.Public("PUT", "/users", newPassword("a whole new password").With(J{"email": noor, "confirmHash": mail.Token()})).Refused("confirmHash:link_not_found")
	app.Public("PUT", "/users", newPassword("a whole new password").With(J{"email": mira})).Refused("confirmHash:required")
	app.Public("PUT", "/users", newPassword("short").With(J{"confirmHash": "0"})).Refused("confirmHash:link_not_found", "password:too_short")
	reset(app, mira, 2, "password1").Refused("password:too_common")
	assert.Equal(t, map[int]int{200: 1, 400: 4}, atOnce(5, func(int) testkit.Answer { return reset(app, mira, 2, "a whole new password") }))
	reset(app, mira, 3, "with the other link").Refused("confirmHash:link_expired")
	app.Do("GET", mail.Link, nil).Is(410)

	app.Code(mira).Refused(":invalid_credentials")
	app.SignIn(mira, J{"password": "a whole new password"})
	app.Settle()
	assert.Equal(t, "Your password for Harbour was changed", app.Mail.Await(mira, 4).Subject)
	assert.Equal(t, 4, app.Mail.Total())

	forgot(mira)
	app.Mail.Await(mira, 5)
	app.SQL("UPDATE links SET expires_at = expires_at - interval '1 hour'")
	reset(app, mira, 5, "an hour too late").Refused("confirmHash:link_expired")
}

func TestAResetWinsBackAnAddressAndCountsAsConfirmation(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tenant := app.NewTenant("Crew")
	app.Invite(tenant, mira)
	app.SignUpTo(tenant, mira, J{"referrer": app.NewUser(noor).Item("referralCode")}).Is(201)
	app.Mail.Await(mira, 2)

	app.Public("PUT", "/users", J{"email": mira}).Is(200)
	assert.Equal(t, "true", reset(app, mira, 3, "the owner's own choice").Is(200).Item("emailVerified"))

	app.Code(mira).Refused(":invalid_credentials")
	assert.Equal(t, []string{mira}, app.Members(tenant))
	assert.Equal(t, "[0,1,0,1]", balance(app, noor))
}
