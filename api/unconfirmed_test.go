package api_test

import (
	"crypto/rand"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

// age moves all accounts and their jobs into the past.
func age(app *testkit.App, by string) {
	app.Settle()
	app.SQL(fmt.Sprintf(`UPDATE jobs SET finished_at = finished_at - interval '%[1]s';
		UPDATE users SET created_at = created_at - interval '%[1]s', idle_since = idle_since - interval '%[1]s'`, by))
}

func TestASecondSignUpMailsAFreshLink(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.SignUp(mira).Is(201)
	app.NewUser(noor)
	age(app, "9 minutes")
	app.SignUp(mira).Refused("email:taken")
	age(app, "2 minutes")
	app.SignUp(mira, J{"password": "short", "passwordConfirmation": "short"}).Refused("email:taken", "password:too_short")
	app.SignUp(noor).Refused("email:taken")
	app.Settle()
	assert.Equal(t, 2, app.Mail.Total())

	assert.Equal(t, map[int]int{400: 4}, atOnce(4, func(int) testkit.Answer { return app.Public("POST", "/users?language=de", app.Form(mira)) }))

	app.Settle()
	require.Len(t, app.Mail.To(mira), 2)
	assert.Equal(t, "de", app.Mail.Await(mira, 2).Header("Content-Language"))
	app.Confirm(mira, 2).Is(200)
}

func TestAStrangersPasswordDoesNotOpenTheOwnersAccount(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	own := newPassword("the owner's password")
	for name, ask := range map[string]func(email string) (nthMail int){
		"second-sign-up": func(email string) int {
			age(app, "11 minutes")
			app.SignUp(email, own).Is(400)
			return 2
		},
		"while-fresh": func(email string) int {
			app.SignUp(email, newPassword("short")).Is(400)
			return 1
		},
		"resend": func(email string) int {
			app.Public("POST", "/user-confirm-hashes", J{"email": email}).Is(200)
			return 2
		},
		"support": func(email string) int {
			app.Keyed("POST", "/users/"+email+"/mails", J{"kind": "confirmation"}).Is(201)
			return 2
		},
	} {
		email := name + "@example.com"
		app.SignUp(email).Is(201)
		assert.NotContains(t, app.Do("GET", app.Mail.Await(email, 1).Link, nil).Body, `type="password"`)
		link := app.Mail.Await(email, ask(email)).Link

		app.Do("POST", link, press("confirm")).Is(400).Has("Please fill this in", "Set a new password")
		app.Do("POST", link, url.Values{"password": {"the owner's password"}}).Is(400).Has("That is not the password")
		assert.False(t, verified(app, email))
		app.Do("POST", link, acceptForm("the owner's password")).Is(200)
		app.Code(email).Refused(":invalid_credentials")
		app.SignIn(email, own)
	}
}

var quickSchedule = testkit.Env{"GANGWAY_SWEEP_INTERVAL": "100ms"}

// awaitSchedule waits until a new account has had what is due, so that the earlier ones have been looked at too.
func awaitSchedule(app *testkit.App, done func(email string) bool) {
	email := strings.ToLower(rand.Text()) + "@example.com"
	app.SignUp(email).Is(201)
	app.Mail.Await(email, 1)
	testkit.Await(app.T, "the mail's job", func() bool { return app.Get("/users/"+email+"/jobs").Item("state") == "done" })
	app.SQL(`WITH aged AS (UPDATE users SET created_at = now() - interval '2 hours' WHERE email = $1 RETURNING id)
		UPDATE jobs SET finished_at = now() - interval '2 hours' WHERE user_id = (SELECT id FROM aged)`, email)
	testkit.Await(app.T, "the schedule", func() bool { return done(email) })
}

func TestOneReminderGoesToWhoeverHasNotConfirmed(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, quickSchedule)
	app.RunWorker()
	app.SignUp("long-ago@example.com").Is(201)
	age(app, "8 days")
	app.Set(J{"reminderAfterSeconds": 3600})
	app.SignUp(mira).Is(201)
	app.NewUser(noor)
	app.Keyed("POST", "/users", J{"email": ida}).Is(201)
	app.NewApp().SignUp("elsewhere@example.com").Is(201)
	reminded := func(email string) bool { return len(app.Mail.To(email)) == 2 }
	age(app, "59 minutes")
	awaitSchedule(app, reminded)
	assert.False(t, reminded(mira))

	require.NoError(t, app.Redis.FlushAll(t.Context()).Err())
	age(app, "2 minutes")
	assert.Contains(t, app.Mail.Await(mira, 2).Text, "One step is still left")
	age(app, "1 day")
	awaitSchedule(app, reminded)

	app.Settle()
	for email, mails := range map[string]int{mira: 2, noor: 1, ida: 0, "long-ago@example.com": 1, "elsewhere@example.com": 1} {
		assert.Len(t, app.Mail.To(email), mails, email)
	}
	app.Confirm(mira, 2).Is(200)
}

func TestASignUpThatIsNeverConfirmedIsErased(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, quickSchedule)
	gone := func(email string) bool { return app.Keyed("GET", "/users/"+email, nil).Status == 404 }
	id := app.SignUp(mira).Is(201).Item("uuid")
	app.Mail.Await(mira, 1)
	_, invitation := app.Invite(app.NewTenant("Crew"), mira)
	app.NewUser(noor)
	app.Keyed("POST", "/users", J{"email": ida}).Is(201)
	app.NewUser("moved@example.com")
	app.Keyed("PUT", "/users/moved@example.com/email", J{"email": "unproven@example.com"}).Is(200)
	for _, email := range []string{"banned@example.com", "admin@example.com", "asked@example.com"} {
		app.SignUp(email).Is(201)
	}
	app.Keyed("PUT", "/users/banned@example.com", J{"isDisabled": true}).Is(200)
	app.Keyed("PUT", "/tenants/"+firstTenant(app, "admin@example.com")+"/members/"+noor, J{"role": "user"}).Is(200)
	age(app, "2 hours")
	app.Public("POST", "/user-confirm-hashes", J{"email": "asked@example.com"}).Is(200)
	app.Settle()
	app.SQL("DELETE FROM jobs") // as if pruned

	app.Set(J{"unconfirmedLifetimeSeconds": 3600})
	require.NoError(t, app.Redis.FlushAll(t.Context()).Err())
	awaitSchedule(app, gone)

	app.Settle()
	kept := []string{noor, ida, "unproven@example.com", "banned@example.com", "admin@example.com", "asked@example.com"}
	assert.Equal(t, kept, app.Get("/users").Column("email"))
	assert.Equal(t, []string{"system"}, app.Get("/events?type=user.deleted&user="+id).Column("actor.type"))
	assert.Equal(t, []string{"cancelled", "done", "done"}, app.SQL("SELECT state FROM jobs WHERE kind = 'user:erase-unconfirmed' ORDER BY state"))
	app.SignUp(mira, J{"invitationToken": invitation}).Is(201)

	age(app, "61 minutes")
	testkit.Await(t, "the erasure after the last link", func() bool { return gone("asked@example.com") })
}

func TestAMailOutageCostsNobodyTheirAccount(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, quickSchedule)
	app.Set(J{"unconfirmedLifetimeSeconds": 3600})
	app.Mail.Follow(func(e smtptest.Event) error {
		if e.Step == smtptest.Recipient && e.To == mira {
			return smtptest.Reply(451, "4.3.0 Later")
		}
		return nil
	})
	app.SignUp(mira).Is(201)
	app.SQL("UPDATE users SET created_at = now() - interval '2 hours'")

	awaitSchedule(app, func(email string) bool { return app.Keyed("GET", "/users/"+email, nil).Status == 404 })

	app.Mail.Follow(func(smtptest.Event) error { return nil })
	assert.Contains(t, app.Mail.Await(mira, 1).Text, "valid for 1 hour")
	app.Confirm(mira, 1).Is(200)
}
