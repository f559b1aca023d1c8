package api_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

func funnelOf(app *testkit.App) string {
	return app.Get("/stats").Get("items.@reverse.0.[signUps,mailed,confirmed,signedIn]").Raw
}

func TestTheFunnelCountsEachPersonOnceAndOutlivesTheirRecords(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	count := func() {
		_, err := app.Store.Funnel.Count(t.Context())
		require.NoError(t, err)
	}
	mend := app.Mail.Refuse(smtptest.Recipient, 550, "5.1.1 Unknown")
	app.SignUp("unmailed@example.com").Is(201)
	app.SignUp("late@example.com").Is(201)
	app.Settle()
	mend()
	count()
	for range 2 {
		app.Keyed("POST", "/users/late@example.com/mails", J{"kind": "confirmation"}).Is(201)
	}
	app.NewUser("confirmed@example.com")
	app.NewUser("browser@example.com")
	app.NewVisitor().SignIn("browser@example.com")
	_, token := app.Invite(app.NewTenant("Crew"), "invited@example.com")
	app.SignUp("invited@example.com", J{"invitationToken": token}).Is(201)
	app.SignIn("invited@example.com")
	app.Keyed("POST", "/users", J{"email": "made@example.com", "password": testkit.Password, "emailVerified": true}).Is(201)
	app.SignIn("made@example.com")
	app.NewApp().NewUser("elsewhere@example.com")
	app.Keyed("DELETE", "/users/confirmed@example.com", nil).Is(200)
	app.Settle()
	const want = `[5,4,3,2]`
	assert.Equal(t, want, funnelOf(app))

	count()
	app.SignIn("invited@example.com")
	app.Keyed("DELETE", "/users/unmailed@example.com", nil).Is(200)
	app.SQL("DELETE FROM jobs; DELETE FROM sessions; DELETE FROM events")
	assert.Equal(t, want, funnelOf(app))
	count()
	assert.Equal(t, want, funnelOf(app))
	assert.Len(t, app.SQL("SELECT 1 FROM funnel_users WHERE app_id = $1", app.ID), 3, "those who have arrived need no row")
}

func TestAStepCountsForTheDayOfTheSignUp(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.SignUp(mira).Is(201)
	app.SQL("UPDATE funnel_users SET day = '2026-03-01'")
	app.Confirm(mira, 1).Is(200)

	days := app.Get("/stats?from=2026-02-28&to=2026-03-02")
	assert.Equal(t, []string{`["2026-02-28",0,0]`, `["2026-03-01",1,1]`, `["2026-03-02",0,0]`}, days.Column("[day,signUps,confirmed]"))
	assert.Len(t, app.Get("/stats").Column("day"), 30)
	app.Keyed("GET", "/stats?from=2026-03-02&to=2026-03-01", nil).Refused("from:out_of_range")
	app.Keyed("GET", "/stats?from=0001-01-01", nil).Refused("from:out_of_range")
	app.Keyed("GET", "/stats?to=yesterday", nil).Refused("to:invalid")
}
