package api_test

import (
	"net/url"
	"sync"
	"testing"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

type J = testkit.J

const (
	mira     = "mira@example.com"
	noor     = "noor@example.com"
	ida      = "ida@example.com"
	nobodyID = "99999999-9999-9999-9999-999999999999"
)

var limitsOn = testkit.Env{"GANGWAY_RATE_LIMITS": "on", "GANGWAY_TRUSTED_PROXIES": "127.0.0.1"}

func TestMain(m *testing.M) { testkit.Main(m) }

// atOnce runs n requests in parallel, and counts their statuses.
func atOnce(n int, request func(i int) testkit.Answer) map[int]int {
	answers := make([]testkit.Answer, n)
	var running sync.WaitGroup
	for i := range n {
		running.Go(func() { answers[i] = request(i) })
	}
	running.Wait()
	statuses := map[int]int{}
	for _, answer := range answers {
		statuses[answer.Status]++
	}
	return statuses
}

func from(ip string) []string { return []string{"X-Forwarded-For", ip} }

func newPassword(password string) J { return J{"password": password, "passwordConfirmation": password} }

func firstTenant(app *testkit.App, email string) string {
	return app.Get("/users/" + email).Item("tenantsAsAdmin.0.tenant.uuid")
}

// signedIn makes a confirmed user without any mail, and returns their tokens.
func signedIn(app *testkit.App, email string, fields ...J) testkit.Answer {
	app.Keyed("POST", "/users", J{"email": email, "password": testkit.Password, "emailVerified": true}.With(fields...)).Is(201)
	return app.SignIn(email)
}

// nextMail returns the mail that cause sends to an address.
func nextMail(app *testkit.App, email string, cause func()) smtptest.Mail {
	app.Settle()
	earlier := len(app.Mail.To(email))
	cause()
	return app.Mail.Await(email, earlier+1)
}

func press(action string) url.Values { return url.Values{"action": {action}} }
