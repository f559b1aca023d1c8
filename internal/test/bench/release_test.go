package bench

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gangway/gangway/internal/test/testkit"
)

// againstRelease measures a rate with the released binary and with this one in turns, each on an installation of its own.
func againstRelease(b *testing.B, name string, rate func(*testkit.App) float64) {
	released, current, s := installReleased(b), install(b), samples{}
	for range rounds {
		var before, now float64
		for range turns {
			before += rate(released) / turns
			now += rate(current) / turns
		}
		s.add("released", before)
		s.add("current", now)
		s.add("ratio", now/before)
	}
	report(name, "%.0f against the release's %.0f; %.2f times (rounds: %.2f)", s.median("current"), s.median("released"), s.median("ratio"), s["ratio"])
}

// signedInRate has eight users each repeat a request. It returns their next tokens.
func signedInRate(request func(app *testkit.App, tokens testkit.Answer) testkit.Answer) func(*testkit.App) float64 {
	return func(app *testkit.App) float64 {
		defer app.StartAPI(trivialHash).Terminate()
		users := make(chan testkit.Answer, clients)
		for range clients {
			address := signUp(app)
			app.SQL("UPDATE users SET verified_at = now() WHERE email_key = $1", address)
			users <- app.Redeem(app.Public("POST", "/codes", testkit.J{
				"email": address, "password": testkit.Password, "state": "s", "redirectUri": testkit.RedirectURL,
			}, app.KeyHeaders(app.Keys.Write, "write")...)).Is(201)
		}
		work := func() { users <- request(app, <-users) }
		keepAt(clients, warmUp/2, work)
		return perSecond(func() int { return keepAt(clients, span/4, work) })
	}
}

func BenchmarkRelease(b *testing.B) {
	b.Run("sign-ups", func(b *testing.B) {
		againstRelease(b, "Sign-ups/s, trivial hash", func(app *testkit.App) float64 { return signUpRate(app, trivialHash) })
	})
	b.Run("reads", func(b *testing.B) {
		againstRelease(b, "GET /users/me a second", signedInRate(func(app *testkit.App, tokens testkit.Answer) testkit.Answer {
			bearer := []string{"Authorization", "Bearer " + tokens.Item("accessToken")}
			assert.Equal(b, 200, testkit.Try(b, testkit.Request{Method: "GET", URL: app.URL + "/api/v1/users/me", Headers: bearer}).Status)
			return tokens
		}))
	})
	b.Run("refreshes", func(b *testing.B) {
		againstRelease(b, "Refreshes/s", signedInRate(func(app *testkit.App, tokens testkit.Answer) testkit.Answer {
			next := post(app, "POST", "/tokens", testkit.J{"client_id": app.ID, "refresh_token": tokens.Item("refreshToken")})
			assert.Equal(b, 201, next.Status)
			return next
		}))
	})
}
