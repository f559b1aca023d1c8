package api_test

import (
	"fmt"
	"net/url"
	"path"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

func acceptForm(password string) url.Values {
	return url.Values{"password": {password}, "passwordConfirmation": {password}, "acceptedTermsAndConditions": {"true"}, "acceptedDataPrivacy": {"true"}}
}

func acceptance(app *testkit.App, email string) (state, lastError string) {
	app.Settle()
	job := app.Get("/users/" + email + "/jobs").Get(`items.#(kind=="invitation:accept")`)
	return job.Get("state").String(), job.Get("lastError").String()
}

func TestAnInviteeJoinsOnceTheAddressIsProven(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tenant := app.NewTenant("Crew")
	app.Invite(tenant, "Mira@Example.com", J{"role": "admin"})
	other := app.NewApp()

	app.SignUpTo(tenant, noor).Refused("invitationTenantUuid:invitation_not_found")
	other.SignUpTo(tenant, mira).Refused("invitationTenantUuid:invitation_not_found")
	user := app.SignUpTo("TENANT_"+tenant, mira).Is(201)
	assert.Equal(t, "[[],[]]", user.Item("[tenantsAsAdmin,tenantsAsUser]"))
	assert.Empty(t, app.Members(tenant))

	app.Confirm(mira, 1).Is(200)
	assert.Equal(t, []string{mira}, app.Members(tenant))
	assert.Equal(t, tenant, app.Get("/users/"+mira).Item("tenantsAsAdmin.0.tenant.uuid"))
	assert.Equal(t, []string{"accepted"}, app.Get("/tenants/"+tenant+"/invitations").Column("status"))
	app.Keyed("POST", "/tenants/"+tenant+"/invitations", J{"email": mira}).Refused("email:already_member")
}

func TestTheInvitationTokenProvesTheAddress(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tenant := app.NewTenant("Crew")
	_, token := app.Invite(tenant, mira)

	app.SignUp(noor, J{"invitationToken": token}).Refused("invitationToken:invitation_not_found")
	app.NewApp().SignUp(mira, J{"invitationToken": token}).Refused("invitationToken:invitation_not_found")
	app.SignUpTo(app.NewTenant("Other"), mira, J{"invitationToken": token}).Refused("invitationToken:invitation_not_found")
	app.Public("PUT", "/invitations/"+token, nil).Refused("token:sign_up_required")

	assert.Equal(t, "true", app.SignUp(mira, J{"invitationToken": token}).Is(201).Item("emailVerified"))
	assert.Equal(t, []string{mira}, app.Members(tenant))
	assert.Equal(t, 1, app.Mail.Total())
}

func TestARegisteredUserAcceptsFromTheMail(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.NewUser(mira)
	byRoute, byPage := app.NewTenant("Crew"), app.NewTenant("Galley")
	_, routeToken := app.Invite(byRoute, "MIRA@example.com")
	_, pageToken := app.Invite(byPage, mira)

	app.SignUp(mira, J{"invitationToken": routeToken}).Refused("email:taken")
	app.NewApp().Public("PUT", "/invitations/"+routeToken, nil).Refused("token:invitation_not_found")
	for range 2 {
		assert.Equal(t, "accepted", app.Public("PUT", "/invitations/"+routeToken, nil).Is(200).Item("status"))
	}
	assert.NotContains(t, app.Do("GET", "/invitation/"+pageToken, nil).Has("Galley", "member").Body, `type="password"`)
	app.Do("POST", "/invitation/"+pageToken, acceptForm("this must not be set")).Is(200).Has("You have joined Galley")

	assert.Equal(t, fmt.Sprintf("[%q,%q]", byRoute, byPage), app.Get("/users/"+mira).Item("tenantsAsUser.#.tenant.uuid"))
	app.SignIn(mira)
}

func TestTheInvitationPageTakesOverAStrangersUnconfirmedAccount(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tenant := app.NewTenant("Crew")
	app.SignUp(mira).Is(201)
	app.Mail.Await(mira, 1)
	_, token := app.Invite(tenant, mira)

	withoutTerms := acceptForm("the owner's own choice")
	withoutTerms.Del("acceptedTermsAndConditions")
	app.Do("POST", "/invitation/"+token, withoutTerms).Is(400).Has("Please accept this")
	statuses := atOnce(2, func(int) testkit.Answer {
		return app.Do("POST", "/invitation/"+token, acceptForm("the owner's own choice"))
	})

	assert.Equal(t, map[int]int{200: 2}, statuses, "a double click is harmless")
	assert.Equal(t, []string{mira}, app.Members(tenant))
	app.Code(mira).Refused(":invalid_credentials")
	app.SignIn(mira, J{"password": "the owner's own choice"})
	assert.Equal(t, 2, app.Mail.Total())
}

func TestATakeoverDropsTheStrangersTenantAndConsents(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	trap, crew := app.NewTenant("Trap"), app.NewTenant("Crew")
	app.Invite(trap, mira)
	id := app.SignUpTo(trap, mira, J{"acceptPrivacyPolicy": true}).Is(201).Item("uuid")
	app.Settle()
	_, token := app.Invite(crew, mira)

	assert.Equal(t, id, app.SignUp(mira, J{"invitationToken": token, "referrer": app.NewUser(noor).Item("referralCode")}).Is(201).Item("uuid"))

	assert.Equal(t, []string{mira}, app.Members(crew))
	assert.Empty(t, app.Members(trap))
	assert.Equal(t, "2", app.Get("/users/"+mira+"/export").Item("consents.#"))
	assert.Equal(t, "[0,1,0,1]", balance(app, noor))
}

func TestAnOldLinkDoesNotUndoADemotion(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tenant := app.NewTenant("Crew")
	app.NewUser(mira)
	_, token := app.Invite(tenant, mira, J{"role": "admin"})
	app.Keyed("PUT", "/tenants/"+tenant+"/members/"+mira, J{"role": "user"}).Is(200)

	app.Public("PUT", "/invitations/"+token, nil).Refused("token:invitation_not_found")
}

func TestConfirmingForAStrangerGrantsThemNothing(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tenant := app.NewTenant("Crew")
	for _, email := range []string{mira, noor} {
		app.Invite(tenant, email)
		app.SignUpTo(tenant, email).Is(201)
	}
	app.Invite(tenant, "ida@example.com")
	app.SignUp("ida@example.com").Is(201) // the invitation's button would then admit this account
	app.Do("POST", app.Mail.Await("ida@example.com", 2).Link, nil).Is(400)
	link := app.Mail.Await(mira, 2).Link

	app.Do("POST", link, nil).Is(400).Has("Please fill this in")
	app.Do("POST", link, url.Values{"action": {"confirm"}, "password": {"a guess"}}).Is(400).Has("not the password")
	app.Do("POST", link, url.Values{"action": {"replace"}, "passwordConfirmation": {"only this"}}).Is(400)
	assert.Empty(t, app.Members(tenant))

	app.Do("POST", link, acceptForm("the owner's own choice")).Is(200)
	app.Code(mira).Refused(":invalid_credentials")
	app.Do("POST", app.Mail.Await(noor, 2).Link, url.Values{"password": {testkit.Password}}).Is(200)
	assert.Equal(t, []string{mira, noor}, app.Members(tenant))
}

func TestInvitationsRenewExpireAndCanBeSentAnew(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tenant := app.NewTenant("Crew")
	invitations := "/tenants/" + tenant + "/invitations"
	days := func() string {
		return app.SQL("SELECT round(extract(epoch FROM max(expires_at) - now()) / 86400) FROM invitations")[0]
	}

	id, first := app.Invite(tenant, mira)
	assert.Equal(t, "7", days())
	assert.Contains(t, app.Mail.Await(mira, 1).Text, "7 days")
	app.SQL("UPDATE invitations SET expires_at = now()")
	assert.Equal(t, []string{id}, app.Get(invitations+"?status=expired").Column("uuid"))
	app.SignUpTo(tenant, mira).Refused("invitationTenantUuid:invitation_expired")
	app.Public("PUT", "/invitations/"+first, nil).Refused("token:invitation_expired")
	app.Do("GET", "/invitation/"+first, nil).Is(410).Has("has expired", "Crew")

	app.Set(J{"invitationLifetimeSeconds": 2 * 86400})
	renewed, _ := app.Invite(tenant, mira, J{"role": "admin"})
	assert.Equal(t, id, renewed)
	assert.Equal(t, "2", days())
	app.Do("GET", "/invitation/"+first, nil).Is(200).Has("administrator")

	assert.Equal(t, "revoked", app.Keyed("DELETE", invitations+"/"+id, nil).Is(200).Item("status"))
	app.SignUpTo(tenant, mira).Refused("invitationTenantUuid:invitation_not_found")
	_, fresh := app.Invite(tenant, mira)
	app.Do("POST", "/invitation/"+first, acceptForm(testkit.Password)).Is(404).Has("not open")
	app.Do("POST", "/invitation/"+fresh, acceptForm(testkit.Password)).Is(200)
	assert.Equal(t, []string{mira}, app.Members(tenant))
	assert.Equal(t, []string{"revoked", "accepted"}, app.Get(invitations).Column("status"))
}

func TestAnInvitationThatEndsBeforeConfirmationAdmitsNobodyAndTheJobSaysWhy(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	for name, c := range map[string]struct {
		end func(tenant, invitation string)
		why string
	}{
		"revoked":  {func(t, i string) { app.Keyed("DELETE", "/tenants/"+t+"/invitations/"+i, nil).Is(200) }, "the invitation was revoked"},
		"disabled": {func(t, _ string) { app.Keyed("PUT", "/tenants/"+t, J{"isDisabled": true}).Is(200) }, "the tenant is disabled"},
		"deleted":  {func(t, _ string) { app.Keyed("DELETE", "/tenants/"+t, nil).Is(200) }, "the tenant was deleted"},
	} {
		email, tenant := name+"@example.com", app.NewTenant(name)
		invitation, _ := app.Invite(tenant, email)
		app.SignUpTo(tenant, email).Is(201)
		c.end(tenant, invitation)
		app.Confirm(email, 2).Is(200)

		state, why := acceptance(app, email)
		assert.Equal(t, [2]string{"cancelled", c.why}, [2]string{state, why})
	}
	assert.Empty(t, app.SQL("SELECT user_id FROM memberships"))
}

func TestAnInvitationOutlastsOurLateMailButNotALateUser(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tenant := app.NewTenant("Crew")
	app.Invite(tenant, mira)
	app.Invite(tenant, noor)
	app.SignUpTo(tenant, noor).Is(201)
	app.Settle()
	app.SQL("UPDATE links SET expires_at = now()") // Noor let her link lapse
	mend := app.Mail.Refuse(smtptest.Sender, 421, "4.3.2 Down")
	app.SignUpTo(tenant, mira).Is(201)
	app.SQL("UPDATE invitations SET expires_at = now()")
	mend()

	app.Confirm(mira, 2).Is(200)
	app.Public("POST", "/user-confirm-hashes", J{"email": noor}).Is(200)
	app.Confirm(noor, 3).Is(200)

	assert.Equal(t, []string{mira}, app.Members(tenant))
	_, why := acceptance(app, noor)
	assert.Equal(t, "the invitation expired", why)
}

func TestNothingBringsBackARemovedMember(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tenant := app.NewTenant("Crew")
	_, token := app.Invite(tenant, mira)
	app.SignUpTo(tenant, mira).Is(201)
	app.Confirm(mira, 2).Is(200)
	require.Len(t, app.Members(tenant), 1)
	app.Keyed("DELETE", "/tenants/"+tenant+"/members/"+mira, nil).Is(200)

	app.Confirm(mira, 2).Is(200)
	app.Public("PUT", "/invitations/"+token, nil).Refused("token:invitation_used")
	app.Do("POST", "/invitation/"+token, nil).Has("already accepted")
	app.SQL("UPDATE jobs SET state = 'pending', due_at = now() - interval '1 minute' WHERE kind = 'invitation:accept'")

	assert.Empty(t, app.Members(tenant))
	_, why := acceptance(app, mira)
	assert.Equal(t, "the invitation was already accepted", why)
}

func TestATenantKeepsItsLastAdmin(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	admins := []string{mira, noor}
	app.NewUser(mira)
	app.NewUser(noor)
	for round := range 12 {
		members := "/tenants/" + app.NewTenant("Crew") + "/members"
		for _, admin := range admins {
			app.Keyed("PUT", members+"/"+admin, J{"role": "admin"}).Is(200)
		}
		statuses := atOnce(2, func(i int) testkit.Answer {
			return app.Keyed([]string{"PUT", "DELETE"}[round>>i&1], members+"/"+admins[i], J{"role": "user"})
		})
		require.Equal(t, map[int]int{200: 1, 400: 1}, statuses)
		last := app.Get(members).Get(`items.#(role=="admin").email`).String()
		app.Keyed("DELETE", members+"/"+last, nil).Refused(":last_admin")
	}
}

func TestATenantsNameStaysText(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	for i, c := range [][2]string{
		{`<a href="https://evil.example">Win</a>`, `<a href="https://evil.example">Win</a>`},
		{"Crew\r\nBcc: spy@example.com\r\n\r\n.\r\nQUIT", "Crew Bcc: spy@example.com . QUIT"},
		{"=?utf-8?q?Bank?= {{.Email}} %s", "=?utf-8?q?Bank?= {{.Email}} %s"},
	} {
		email := fmt.Sprintf("user%d@example.com", i)
		app.Invite(app.NewTenant(c[0]), email)
		mail := app.Mail.Await(email, 1)

		assert.Equal(t, "You are invited to "+c[1]+" on Harbour", mail.Subject)
		assert.Contains(t, mail.Text, c[1])
		assert.Empty(t, mail.Header("Bcc"))
		assert.NotContains(t, mail.HTML+app.Do("GET", mail.Link, nil).Is(200).Body, `<a href="https://evil`)
	}
	assert.Equal(t, 3, app.Mail.Total())
}

func TestATenantAdminManagesTheirOwnMembers(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tenant := "/tenants/" + app.NewUser(mira).Item("tenantsAsAdmin.0.tenant.uuid")
	app.NewUser(noor)
	admin, member := app.SignIn(mira), app.SignIn(noor)

	app.As(admin, "PUT", tenant+"/members/"+noor, J{"role": "user"}).Is(404) // only an invitation adds someone
	app.As(admin, "POST", tenant+"/invitations", J{"email": noor}).Is(201)
	app.Public("PUT", "/invitations/"+app.Mail.Await(noor, 2).Token(), nil).Is(200)
	app.As(member, "GET", tenant, nil).Is(200)

	app.As(admin, "PUT", tenant+"/members/"+noor, J{"role": "admin"}).Is(200)
	app.As(member, "PUT", tenant+"/members/"+mira, J{"role": "user"}).Is(200)
	app.As(admin, "GET", tenant+"/members", nil).Is(403) // although her token still says admin
	invitation := app.As(member, "POST", tenant+"/invitations", J{"email": "ida@example.com"}).Is(201).Item("uuid")
	app.As(member, "DELETE", tenant+"/invitations/"+invitation, nil).Is(200)
	app.As(member, "DELETE", tenant+"/members/"+mira, nil).Is(200)
	app.As(admin, "GET", tenant, nil).Is(404)

	app.Keyed("PUT", tenant, J{"isDisabled": true}).Is(200)
	app.As(member, "POST", tenant+"/invitations", J{"email": mira}).Is(403)
}

// withAdmin returns a tenant's path, and the tokens of a second admin of it.
func withAdmin(app *testkit.App, email string) (tenant string, admin testkit.Answer) {
	tenant = "/tenants/" + app.NewUser("founder-"+email).Item("tenantsAsAdmin.0.tenant.uuid")
	app.NewUser(email)
	app.Keyed("PUT", tenant+"/members/"+email, J{"role": "admin"}).Is(200)
	return tenant, app.SignIn(email)
}

func TestAnAdminsInvitationsEndWithTheirRole(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	for name, end := range map[string]func(tenant, email string) testkit.Answer{
		"removed": func(tenant, email string) testkit.Answer { return app.Keyed("DELETE", tenant+"/members/"+email, nil) },
		"demoted": func(tenant, email string) testkit.Answer {
			return app.Keyed("PUT", tenant+"/members/"+email, J{"role": "user"})
		},
		"disabled": func(_, email string) testkit.Answer { return app.Keyed("PUT", "/users/"+email, J{"isDisabled": true}) },
		"erased":   func(_, email string) testkit.Answer { return app.Keyed("DELETE", "/users/"+email, nil) },
	} {
		email := name + "@example.com"
		tenant, admin := withAdmin(app, email)
		for _, prefix := range []string{"second-", "waiting-", "vouched-"} {
			app.As(admin, "POST", tenant+"/invitations", J{"email": prefix + email, "role": "admin"}).Is(201)
			app.Mail.Await(prefix+email, 1)
		}
		app.SignUpTo(path.Base(tenant), "waiting-"+email).Is(201)
		app.Keyed("POST", tenant+"/invitations", J{"email": "second-" + email}).Is(201)                   // only sent again
		app.Keyed("POST", tenant+"/invitations", J{"email": "vouched-" + email, "role": "admin"}).Is(201) // now the app is its inviter
		app.Mail.Await("second-"+email, 2)
		app.Keyed("PUT", tenant+"/members/"+email, J{"role": "admin"}).Is(200)
		app.Keyed("PUT", "/users/"+email, J{"name": "Still an admin"}).Is(200)
		require.Equal(t, []string{"pending", "pending", "pending"}, app.Get(tenant+"/invitations").Column("status"))

		end(tenant, email).Is(200)

		assert.Equal(t, []string{"revoked", "revoked", "pending"}, app.Get(tenant+"/invitations").Column("status"), name)
		app.SignUp("second-"+email, J{"invitationToken": app.Mail.Await("second-"+email, 2).Token()}).Refused("invitationToken:invitation_not_found")
		app.Confirm("waiting-"+email, 2).Is(200)
		assert.NotContains(t, app.Members(path.Base(tenant)), "waiting-"+email)
	}
}

func TestARemovalEndsOnlyTheInvitationsToThatTenantButAlsoThoseInFlight(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tenant, admin := withAdmin(app, mira)
	own := "/tenants/" + app.Get("/users/"+mira).Item("tenantsAsAdmin.1.tenant.uuid")
	app.As(admin, "POST", own+"/invitations", J{"email": noor}).Is(201)

	for round := range 5 {
		app.Keyed("PUT", tenant+"/members/"+mira, J{"role": "admin"}).Is(200)
		atOnce(6, func(i int) testkit.Answer {
			if i == 3 {
				return app.Keyed("DELETE", tenant+"/members/"+mira, nil)
			}
			return app.As(admin, "POST", tenant+"/invitations", J{"email": fmt.Sprintf("alias%d-%d@example.com", round, i)})
		})
		require.Empty(t, app.Get(tenant+"/invitations?status=pending").Column("email"))
	}
	assert.Equal(t, []string{"pending"}, app.Get(own+"/invitations").Column("status"))
}

func TestInvitingAgainKeepsWhatIsLeftOut(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"defaultLanguage": "fr"})
	invitations := "/tenants/" + app.NewTenant("Crew") + "/invitations"
	invite := func(fields J) string {
		return app.Keyed("POST", invitations, J{"email": mira}.With(fields)).Is(201).Item("[role,language]")
	}

	assert.Equal(t, `["user","fr"]`, invite(nil))
	assert.Equal(t, `["admin","de"]`, invite(J{"role": "admin", "language": "de"}))
	assert.Equal(t, `["admin","de"]`, invite(nil))
	app.SQL("UPDATE invitations SET expires_at = now()")
	assert.Equal(t, `["admin","de"]`, invite(J{"role": nil, "language": ""}))
	assert.Equal(t, `["user","de"]`, invite(J{"role": "user"}))
	assert.Equal(t, `["user","es"]`, invite(J{"language": "es"}))
}

func TestTheInvitationsPageAdmitsANewUserWithoutAWorker(t *testing.T) {
	t.Parallel()
	rig := testkit.New(t, testkit.Options{})
	rig.RunAPI()
	app := rig.NewApp()
	tenant := app.NewTenant("Crew")
	link := app.Keyed("POST", "/tenants/"+tenant+"/invitations", J{"email": noor, "sendMail": false}).Is(201).Item("link")

	app.Do("POST", link, acceptForm(testkit.Password)).Is(200)

	assert.Equal(t, []string{noor}, app.Get("/tenants/"+tenant+"/members").Column("email"))
	rig.RunWorker()
	app.Settle()
	assert.Len(t, app.Get("/events?type=member.added").Column("uuid"), 1)
}
