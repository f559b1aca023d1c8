package api_test

import (
	"fmt"
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

func join(app *testkit.App, email string, fields ...J) testkit.Answer {
	return app.Public("POST", "/waitlist", J{"email": email}.With(fields...))
}

// approve returns the mail with the address's link.
func approve(app *testkit.App, email string) smtptest.Mail {
	return nextMail(app, email, func() { app.Keyed("POST", "/waitlist/approvals", J{"emails": []string{email}}).Is(202) })
}

func TestJoiningTheWaitlistIsSafeToRepeatAndRevealsNothing(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, limitsOn)
	signedIn(app, mira)
	join(app, noor).Is(403).Has("waitlist_off")
	app.Set(J{"signUp": "waitlist"})
	app.SignUp(noor).Refused(":waitlist_only")
	join(app, "noor", J{"language": "?"}).Refused("email:invalid", "language:invalid")
	approve(app, ida)

	first := join(app, noor, J{"referrer": "spring", "language": "de"}).Is(202)
	for range 6 {
		for _, email := range []string{"NOOR@example.com", mira, ida} {
			assert.Equal(t, first.Body, join(app, email, J{"referrer": "radio"}).Is(202).Body)
		}
		app.Settle()
	}

	assert.Equal(t, []string{`["ida@example.com","approved",null,"en"]`, `["noor@example.com","waiting","spring","de"]`},
		app.Get("/waitlist").Column("[email,status,referrer,language]"))
	require.Len(t, app.Mail.To(noor), 1)
	assert.Equal(t, []string{"Sie stehen auf der Warteliste für Harbour", ""}, []string{app.Mail.To(noor)[0].Subject, app.Mail.To(noor)[0].Link})
	require.Len(t, app.Mail.To(mira), 3, "within the strangers' limit")
	assert.Equal(t, "You already have an account on Harbour", app.Mail.To(mira)[0].Subject)
	assert.Equal(t, "Reset your password for Harbour", askForReset(app, mira).Subject)
	require.Len(t, app.Mail.To(ida), 4, "whoever has lost their link gets another")
	app.Do("GET", app.Mail.Await(ida, 4).Link, nil).Is(200).Has("It’s your turn")
}

func TestAnApprovalAdmitsOnlyItsAddressAndKeepsTheReferrer(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	code := referrer(app)
	app.Set(J{"signUp": "waitlist", "admissionUrl": "https://app.example.com/welcome/{token}"})
	join(app, noor, code).Is(202)
	mail := approve(app, noor)
	token := J{"invitationToken": mail.Token()}
	assert.Equal(t, "https://app.example.com/welcome/"+mail.Token(), mail.Link)

	app.SignUp(noor).Refused(":waitlist_only")
	app.SignUp(ida, token).Refused("invitationToken:invitation_not_found")
	app.NewApp().SignUp(noor, token).Refused("invitationToken:invitation_not_found")
	app.SQL("UPDATE waitlist_links SET expires_at = now()")
	app.SignUp(noor, token).Refused("invitationToken:invitation_expired")
	for _, approved := range []string{"1", "0"} {
		assert.Equal(t, approved, app.Keyed("POST", "/waitlist/approvals", J{"emails": []string{noor}}).Is(202).Item("approved"))
	}
	token = J{"invitationToken": app.Mail.Await(noor, 3).Token()}
	user := app.SignUp("Noor@example.com", token, J{"referrer": "radio"}).Is(201)

	assert.Equal(t, fmt.Sprintf(`[true,"%s",1]`, code["referrer"]), user.Item("[emailVerified,referrer,tenantsAsAdmin.#]"))
	assert.Equal(t, "[0,1,0,1]", balance(app, mira))
	assert.Equal(t, []string{user.Item("uuid")}, app.Get("/waitlist?status=signed_up").Column("userUuid"))
	app.SignUp(noor, token).Refused("email:taken")
	app.Keyed("PUT", "/users/"+noor+"/email", J{"email": ida, "emailVerified": true}).Is(200)
	app.SignUp(noor, token).Refused("invitationToken:invitation_not_found")
}

func TestAnApprovalTakesOverAStrangersSignUp(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tenant := app.NewTenant("Crew")
	app.Invite(tenant, noor)
	app.SignUpTo(tenant, noor, newPassword("a stranger's password")).Is(201)

	app.Do("POST", approve(app, noor).Link, acceptForm(testkit.Password)).Is(200).Has("Your account is ready")

	app.SignIn(noor)
	assert.NotEmpty(t, firstTenant(app, noor))
	assert.Empty(t, app.Members(tenant))
}

func TestApprovalsGoInOrderAndNeverTwice(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"signUp": "waitlist"})
	address := func(i int) string { return fmt.Sprint(i, "@example.com") }
	for i := range 9 {
		app.Public("POST", "/waitlist", J{"email": address(i)}, "x-api-key", app.Keys.Read).Is(202)
	}
	signedIn(app, address(1))
	approvals := func(body J) testkit.Answer { return app.Keyed("POST", "/waitlist/approvals", body) }

	assert.Equal(t, map[int]int{202: 3}, atOnce(3, func(int) testkit.Answer { return approvals(J{"count": 2}) }))

	assert.Equal(t, []string{address(7), address(8)}, app.Get("/waitlist?status=waiting").Column("email"))
	assert.Equal(t, `[2,["0@example.com","1@example.com"]]`,
		approvals(J{"emails": []string{address(0), address(1), address(8), "8@EXAMPLE.com", noor}}).Is(202).Item("[approved,skipped]"))
	assert.Equal(t, "1", approvals(J{"count": 100}).Is(202).Item("approved"))
	assert.Equal(t, "0", approvals(J{"count": 100}).Is(202).Item("approved"))
	app.Settle()
	assert.Equal(t, []string{"9", "9"}, app.SQL("SELECT unnest(ARRAY[count(*), count(DISTINCT recipient_key)]) FROM jobs WHERE kind = 'mail:admission' AND state = 'done'"))
	assert.Equal(t, `[9,"key"]`, app.Get("/events?type=waitlist.approved").Get("[totalItems,items.0.actor.type]").Raw)
	approvals(J{}).Refused("emails:required")
	approvals(J{"count": 0}).Refused("count:out_of_range")
	approvals(J{"count": 1, "emails": []string{ida}}).Refused("count:invalid")
	approvals(J{"emails": []string{ida, "ida"}}).Refused("emails[1]:invalid")
}

func TestALargeApprovalIsLeftToTheWorkersAndSurvivesAWipedRedis(t *testing.T) {
	t.Parallel()
	app := testkit.New(t, testkit.Options{Env: testkit.Env{"GANGWAY_SWEEP_INTERVAL": "100ms"}}).NewApp()
	app.RunAPI()
	app.SQL(`INSERT INTO waitlist (id, app_id, email, email_key, locale) SELECT new_id(), $1, n || '@example.com', n || '@example.com', 'en' FROM generate_series(1, 1200) n`, app.ID)

	assert.Equal(t, "1100", app.Keyed("POST", "/waitlist/approvals", J{"count": 1100}).Is(202).Item("approved"))
	assert.Equal(t, []string{"waitlist:admit"}, app.SQL("SELECT kind FROM jobs"))
	testkit.Await(t, "the task", func() bool { return app.Redis.Exists(t.Context(), "asynq:{accounts}:pending").Val() == 1 })
	require.NoError(t, app.Redis.FlushAll(t.Context()).Err())
	app.RunWorker("accounts")

	testkit.Await(t, "the batches", func() bool {
		return len(app.SQL("SELECT 1 FROM jobs WHERE kind = 'waitlist:admit' AND state = 'done'")) == 3
	})
	assert.Equal(t, []string{"1100", "1100"}, app.SQL("SELECT unnest(ARRAY[count(*), count(DISTINCT subject_id)]) FROM jobs WHERE kind = 'mail:admission'"))
}

func TestAnEntryIsExportedAndErased(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"signUp": "waitlist"})
	join(app, noor).Is(202)
	join(app, mira).Is(202)
	join(app, ida, J{"referrer": mira}).Is(202)
	link := approve(app, noor).Link
	join(app, "tomas@example.com", J{"referrer": noor}).Is(202)
	app.Do("POST", approve(app, mira).Link, acceptForm(testkit.Password)).Is(200)
	app.Settle()

	assert.Equal(t, `["approved",["mail:waitlist","mail:admission"]]`, app.Get("/waitlist/NOOR@example.com/export").Item("[entry.status,jobs.#.kind]"))
	assert.Equal(t, `[["signed_up"],["mail:waitlist","mail:admission"]]`, app.Get("/users/"+mira+"/export").Item("[waitlistEntries.#.status,jobs.#.kind]"))
	app.Keyed("DELETE", "/waitlist/"+app.Get("/waitlist?email="+noor).Item("uuid"), nil).Is(200)
	app.Keyed("DELETE", "/users/"+mira, nil).Is(200)

	assert.NotRegexp(t, "noor|mira", fmt.Sprint(snapshot(app.Rig)))
	assert.Len(t, app.Get("/events?type=waitlist.deleted").Column("uuid"), 2)
	app.Do("GET", link, nil).Is(404).Has("We don’t know this link")
	app.Keyed("DELETE", "/waitlist/"+noor, nil).Is(404)
	app.Keyed("DELETE", "/waitlist/noor", nil).Is(404)
}

func TestTheHostedJourneyLeadsThroughTheWaitlistIntoTheApp(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	code := app.NewUser(mira).Item("referralCode")
	app.Set(J{"signUp": "waitlist", "appUrl": appURL})
	visitor := app.NewVisitor()

	form := follow(app, visitor, visitor.Open("/sign-in?ref="+code), "Join the waitlist").Is(200)
	assert.NotContains(t, form.Body, "password")
	visitor.Post("email", "noor").Is(400).Has(`value="noor"`, "Please check what you entered.")
	visitor.Post("email", noor).Is(200).Has("We have noted " + noor)
	visitor.PostTo("/sign-up", with(signUpForm(ida), "action", "signUp")).Is(400).Has("Join the waitlist")
	link, phone := approve(app, noor).Link, app.NewVisitor()
	app.SQL("UPDATE waitlist_links SET expires_at = now()")
	phone.PostTo(link, acceptForm(testkit.Password)).Is(410).Has("Send me a new link")
	link = nextMail(app, noor, func() { phone.Post("action", "resend").Is(200) }).Link
	phone.Open(link).Is(200).Has(noor)
	phone.PostTo(link, url.Values{"name": {"Noor"}, "password": {"short"}}).Is(400).Has(`value="Noor"`, "Use at least 8 characters.")
	assert.Equal(t, []string{mira}, app.Get("/users").Column("email"))
	phone.PostTo(link, with(acceptForm(testkit.Password), "name", "Noor")).Is(200).Has("Your account is ready", appURL)

	phone.Open("/account").Has(noor, `value="Noor"`)
	assert.Equal(t, "[0,1,0,1]", balance(app, mira))
	pressedTwice := app.NewVisitor()
	pressedTwice.PostTo(link, acceptForm(testkit.Password)).Is(200)
	assert.NotNil(t, pressedTwice.Cookie(sessionCookie))
	visitor.PostTo(link, acceptForm("a password of my own")).Is(200).Has("You have an account")
	assert.Nil(t, visitor.Cookie(sessionCookie))
	app.SignIn(noor)
}
