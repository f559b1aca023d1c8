package api_test

import (
	"net/url"
	"path"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

// askToMove asks for another address, and returns the mail to it.
func askToMove(app *testkit.App, tokens testkit.Answer, to string) smtptest.Mail {
	return nextMail(app, to, func() {
		app.As(tokens, "PUT", "/users/me/email", J{"email": to, "currentPassword": testkit.Password}).Is(202)
	})
}

// move changes a user's address, and returns the notice to the old one.
func move(app *testkit.App, tokens testkit.Answer, from, to string) smtptest.Mail {
	token := askToMove(app, tokens, to).Token()
	return nextMail(app, from, func() { app.Public("PUT", "/email-changes/"+token, nil).Is(200) })
}

func askForReset(app *testkit.App, email string) smtptest.Mail {
	return nextMail(app, email, func() { app.Public("PUT", "/users", J{"email": email}).Is(200) })
}

func useReset(app *testkit.App, mail smtptest.Mail) testkit.Answer {
	return app.Public("PUT", "/users", newPassword("a whole new password").With(J{"confirmHash": mail.Token()}))
}

func TestAnAddressChangesOnlyOnceTheNewOneIsProven(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	id := app.NewUser(mira).Item("uuid")
	tokens, reset := app.SignIn(mira), askForReset(app, mira)
	_, invitation := app.Invite(app.NewTenant("Crew"), mira)
	app.As(tokens, "PUT", "/users/me/email", J{"email": noor, "currentPassword": "a wrong guess"}).Refused("currentPassword:invalid_credentials")
	app.As(tokens, "PUT", "/users/me/email", J{"email": "MIRA@example.com"}).Refused("email:unchanged", "currentPassword:required")

	mistyped, mail := askToMove(app, tokens, ida), askToMove(app, tokens, "Noor@example.com")
	assert.NotContains(t, mail.Text, mira)
	assert.Equal(t, mira, app.Get("/users/"+id).Item("email"))
	app.Public("PUT", "/email-changes/"+mistyped.Token(), nil).Refused("token:link_not_found")
	before := snapshot(app.Rig)
	app.Do("GET", mail.Link, nil).Is(200)
	assert.Equal(t, before, snapshot(app.Rig))

	assert.Equal(t, map[int]int{200: 3}, atOnce(3, func(int) testkit.Answer { return app.Public("PUT", "/email-changes/"+mail.Token(), nil) }))

	assert.Equal(t, `["Noor@example.com",true]`, app.As(tokens, "GET", "/users/me", nil).Item("[email,emailVerified]"))
	app.SignIn(noor)
	app.Code(mira).Refused(":invalid_credentials")
	useReset(app, reset).Refused("confirmHash:link_not_found")
	app.Confirm(mira, 1).Refused("hash:link_not_found")
	app.SignUp(mira, J{"invitationToken": invitation}).Refused("invitationToken:invitation_not_found")
	assert.NotContains(t, strings.ToLower(app.Do("GET", reset.Link, nil).Is(404).Body), noor)
	app.Settle()
	require.Len(t, app.Mail.To(mira), 4, "one notice")
	assert.Contains(t, app.Mail.Await(mira, 4).Text, "7 days")
}

func TestAResetLinkThatIsStillBeingMailedDiesToo(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.NewUser(mira)
	reset := askForReset(app, mira)
	app.Settle()
	app.Keyed("PUT", "/users/"+mira+"/email", J{"email": noor, "emailVerified": true}).Is(200)

	app.SQL("UPDATE jobs SET state = 'pending', finished_at = NULL WHERE kind = 'mail:reset'") // as a try that overlapped the change
	assert.Equal(t, reset.Link, app.Mail.Await(noor, 1).Link)
	useReset(app, reset).Refused("confirmHash:link_not_found")
}

func TestAskingForAnAddressTellsNothingAboutIt(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, limitsOn)
	tokens, other := signedIn(app, mira), signedIn(app, noor)
	for range 5 {
		app.Public("PUT", "/users", J{"email": noor}).Is(200) // uses up what only an account's address has
	}
	ask := func(to string) testkit.Answer {
		return app.As(tokens, "PUT", "/users/me/email", J{"email": to, "currentPassword": testkit.Password})
	}

	for range 3 {
		assert.Equal(t, ask(ida).Is(202).Body, ask(noor).Is(202).Body)
	}
	assert.Equal(t, ask(ida).Is(429).Body, ask(noor).Is(429).Has("recipient_limit").Body)
	ask("third@example.com").Is(202)
	ask("fourth@example.com").Is(202)
	ask("fifth@example.com").Is(429).Has("change_limit")
	app.As(other, "GET", "/users/me", nil).Is(200).Has(noor)
	assert.NotContains(t, app.Get("/users/"+noor+"/export").Body, "mail:email-change")
}

func TestAnAddressThatWasTakenMeanwhileGetsAClearResult(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	mail := askToMove(app, signedIn(app, mira), noor)
	app.SignUp(noor).Is(201)

	app.Public("PUT", "/email-changes/"+mail.Token(), nil).Refused("email:taken")
	app.Do("POST", mail.Link, nil).Is(409).Has("Another account", "nothing was changed")
	assert.True(t, verified(app, mira))

	app.Do("POST", app.Mail.Await(noor, 2).Link, press("reject")).Is(200)
	app.Do("POST", mail.Link, nil).Is(200).Has("Address changed")
	app.SQL("UPDATE email_changes SET expires_at = now() WHERE NOT is_undo")
	app.Public("PUT", "/email-changes/"+mail.Token(), nil).Refused("token:link_expired")
	app.Do("GET", mail.Link, nil).Is(410)
}

func TestTheOwnerUndoesAnIntrudersChanges(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	const first, second = "intruder-1@example.com", "intruder-2@example.com"
	intruder := signedIn(app, mira)
	owners, intruders := move(app, intruder, mira, first), move(app, intruder, first, second)
	reset, pending := askForReset(app, second), askToMove(app, intruder, "intruder-3@example.com")
	app.As(intruder, "POST", "/tenants/"+firstTenant(app, second)+"/invitations", J{"email": noor, "role": "admin"}).Is(201)
	app.SignUp(mira).Is(201) // to block the address
	app.Set(J{"selfService": false})
	app.Do("GET", owners.Link, nil).Is(200).Has("Restore my address")
	app.SignIn(second)

	pages := atOnce(2, func(int) testkit.Answer {
		return app.Do("POST", owners.Link, press("undo")).Has("Your address is restored")
	})

	assert.Equal(t, map[int]int{200: 2}, pages)
	assert.Equal(t, []string{mira}, app.Get("/users").Column("email"))
	app.As(intruder, "GET", "/users/me", nil).Is(401)
	app.Code(mira).Refused(":invalid_credentials")
	app.Do("POST", intruders.Link, press("undo")).Is(404)
	app.Do("POST", pending.Link, nil).Is(404)
	assert.Equal(t, []string{app.Get("/users/" + mira).Item("uuid")}, app.Get("/events?type=invitation.revoked").Column("actor.uuid"))
	useReset(app, reset).Refused("confirmHash:link_not_found")

	app.Do("POST", owners.Link, acceptForm("short")).Is(400).Has("at least 8")
	app.Do("POST", owners.Link, acceptForm("a password of my own")).Is(200).Has("Password changed")
	app.Do("POST", owners.Link, acceptForm("and yet another one")).Is(410)
	app.SignIn(mira, J{"password": "a password of my own"})
}

func TestAnIntruderWhoUndoesFirstDoesNotKillTheOwnersLink(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	intruder := signedIn(app, mira)
	owners, intruders := move(app, intruder, mira, noor), move(app, intruder, noor, ida)

	app.Do("POST", intruders.Link, acceptForm("the intruder's new one")).Is(200).Has("Password changed")
	app.Do("POST", owners.Link, press("undo")).Is(200)

	assert.True(t, verified(app, mira))
	app.Do("POST", intruders.Link, acceptForm("the intruder's third one")).Is(404)
}

func TestAnUndoLinkLastsAWeekAndTakesNoProvenAddress(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	notice := move(app, signedIn(app, mira), mira, noor)
	assert.Equal(t, []string{"7"}, app.SQL("SELECT round(extract(epoch FROM expires_at - now()) / 86400) FROM email_changes WHERE is_undo"))
	signedIn(app, mira)

	app.Do("POST", notice.Link, press("undo")).Is(409).Has("cannot be restored")
	app.SQL("UPDATE email_changes SET expires_at = now()")
	app.Do("POST", notice.Link, press("undo")).Is(410)
	app.SignIn(noor)
}

func TestWhatEndsSignInsAlsoWithdrawsAChangeOfAddress(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	for name, end := range map[string]func(email string, tokens testkit.Answer) testkit.Answer{
		"reset": func(email string, _ testkit.Answer) testkit.Answer { return useReset(app, askForReset(app, email)) },
		"password": func(_ string, tokens testkit.Answer) testkit.Answer {
			return changePassword(app, tokens, testkit.Password)
		},
		"support": func(email string, _ testkit.Answer) testkit.Answer {
			return app.Keyed("DELETE", "/users/"+email+"/sessions", nil)
		},
		"disable": func(email string, _ testkit.Answer) testkit.Answer {
			return app.Keyed("PUT", "/users/"+email, J{"isDisabled": true})
		},
	} {
		email := name + "@example.com"
		tokens := signedIn(app, email)
		mail := askToMove(app, tokens, "new-"+email)
		end(email, tokens).Is(200)
		app.Public("PUT", "/email-changes/"+mail.Token(), nil).Refused("token:link_not_found")
	}
}

func TestAChangeOfAddressEarnsNoSecondReward(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	referred := J{"referrer": app.NewUser(mira).Item("referralCode")}
	app.NewUser(noor, referred)
	move(app, app.SignIn(noor), noor, "noor-2@example.com")
	app.Keyed("PUT", "/users/noor-2@example.com/email", J{"email": "noor-3@example.com"}).Is(200)
	app.Confirm("noor-3@example.com", 1).Is(200)
	assert.Equal(t, "[0,1,0,1]", balance(app, mira))

	app.NewUser(noor, referred)
	move(app, app.SignIn(mira), mira, ida)
	app.NewUser(mira, referred)
	assert.Equal(t, "[0,1,2,1]", balance(app, ida))
	assert.Equal(t, []string{"already_rewarded", "self_referral"}, app.Get("/referrals?status=rejected").Column("reason"))
}

func TestAChangeOfAddressKeepsWhatTheOldOneHasEarned(t *testing.T) {
	t.Parallel()
	rig := testkit.New(t, testkit.Options{})
	rig.RunAPI()
	app := rig.NewApp() // and no worker
	signedIn(app, mira)
	tenant := firstTenant(app, mira)
	link := app.Keyed("POST", "/tenants/"+tenant+"/invitations", J{"email": noor, "sendMail": false}).Item("link")
	app.SignUp(noor, J{"invitationToken": path.Base(link), "referrer": app.Get("/users/" + mira).Item("referralCode")}).Is(201)

	app.Keyed("PUT", "/users/"+noor+"/email", J{"email": ida}).Is(200)

	rig.RunWorker()
	assert.Equal(t, []string{mira, ida}, app.Members(tenant))
	assert.Equal(t, "[0,1,0,1]", balance(app, mira))
}

func TestExportAndErasureCoverFormerAddresses(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	const old, present, wanted = "quux-old@example.com", "quux-now@example.com", "quux-next@example.com"
	signedIn(app, mira)
	app.Keyed("POST", "/users/"+mira+"/referral-invites", J{"email": old}).Is(201)
	app.Mail.Await(old, 1)
	_, token := app.Invite(app.NewTenant("Crew"), old)
	app.SignUp(old, J{"invitationToken": token}).Is(201)
	app.NewUser(noor, J{"referrer": old})
	tokens := app.SignIn(old)
	app.As(tokens, "POST", "/tenants", J{"name": "Quux and friends"}).Is(201)
	move(app, tokens, old, present)
	askToMove(app, tokens, wanted)
	later, _ := app.Invite(app.NewTenant("For the next owner"), old)

	export := app.Get("/users/" + present + "/export")
	assert.Equal(t, `[["`+old+`"],["`+old+`","`+wanted+`"],["Crew"]]`, export.Item("[formerAddresses.#.email,emailChanges.#.email,invitations.#.tenantName]"))
	app.As(tokens, "DELETE", "/users/me", nil).Is(200)

	for _, row := range snapshot(app.Rig) {
		if !strings.Contains(row, later) {
			assert.NotContains(t, strings.ToLower(row), "quux")
		}
	}
	assert.Equal(t, []string{"pending"}, app.SQL("SELECT status FROM invitations"))
}

func TestAMistypedAddressIsCorrectedWithThePassword(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, limitsOn)
	const typo = "mira@exmaple.com"
	id := app.SignUp(typo).Is(201).Item("uuid")
	app.Mail.Await(typo, 1)
	reset := askForReset(app, typo)
	_, invitation := app.Invite(app.NewTenant("Crew"), typo)
	signedIn(app, noor)
	correct := func(fields J, headers ...string) testkit.Answer {
		return app.Public("POST", "/address-corrections", J{"email": typo, "password": testkit.Password, "newEmail": mira}.With(fields), headers...)
	}
	assert.Equal(t, correct(J{"email": ida}).Is(400).Body, correct(J{"password": "a wrong guess"}).Has("invalid_credentials").Body)
	correct(J{"email": noor}).Refused(":already_confirmed")
	correct(J{"newEmail": noor}).Refused("newEmail:taken")
	correct(J{"newEmail": strings.ToUpper(typo), "password": ""}).Refused("newEmail:unchanged", "password:required")
	assert.Equal(t, map[int]int{400: 10, 429: 2}, atOnce(12, func(int) testkit.Answer { return correct(J{"password": "a wrong guess"}, from("198.51.100.1")...) }))

	assert.Equal(t, `["`+id+`","`+mira+`",false]`, correct(nil).Is(200).Item("[uuid,email,emailVerified]"))

	app.Confirm(typo, 1).Refused("hash:link_not_found")
	app.Do("POST", app.Mail.Await(typo, 1).Link, press("reject")).Is(404)
	useReset(app, reset).Refused("confirmHash:link_not_found")
	assert.False(t, verified(app, mira))
	app.Do("POST", app.Mail.Await(mira, 1).Link, press("confirm")).Is(200).Has("Address confirmed")
	app.SignUp(typo, J{"invitationToken": invitation}).Is(201) // the address's real owner has lost nothing
}

func TestACorrectionTakesNothingThatWasMeantForTheAddress(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tenant := app.NewTenant("Crew")
	correct := func(email string) testkit.Answer {
		return app.Public("POST", "/address-corrections", J{"email": email, "password": testkit.Password, "newEmail": "stranger-" + email})
	}
	app.SignUp(mira).Is(201)
	app.Keyed("PUT", "/tenants/"+tenant+"/members/"+mira, J{"role": "admin"}).Is(200)
	correct(mira).Refused(":ask_support")
	app.Keyed("POST", "/users", J{"email": ida, "password": testkit.Password}).Is(201)
	correct(ida).Refused(":ask_support")
	app.SignUp("known@example.com").Is(201)
	app.Keyed("PUT", "/users/known@example.com", J{"externalId": "42"}).Is(200)
	correct("known@example.com").Refused(":ask_support")

	app.Invite(tenant, noor)
	app.SignUpTo(tenant, noor).Is(201)
	correct(noor).Refused(":ask_support")
	assert.Equal(t, []string{mira}, app.Members(tenant))
}

func TestAnOwnerWhoMovesBackGivesTheIntruderNoUndoLink(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tokens := signedIn(app, mira)
	move(app, tokens, mira, noor)
	intruders := move(app, tokens, noor, ida)

	app.Public("PUT", "/email-changes/"+askToMove(app, tokens, mira).Token(), nil).Is(200)

	app.Settle()
	assert.Len(t, app.Mail.To(ida), 1)
	app.Do("POST", intruders.Link, press("undo")).Is(404)
}

func TestAStrangerCannotMoveOntoAnInviteesAddress(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Invite(app.NewTenant("Crew"), mira)
	mail := askToMove(app, signedIn(app, noor), mira)

	assert.NotContains(t, app.Do("POST", mail.Link, press("confirm")).Is(400).Has("enter its password").Body, noor)
	app.Public("PUT", "/email-changes/"+mail.Token(), J{"currentPassword": "a wrong guess"}).Refused("currentPassword:invalid_credentials")
	app.Do("POST", mail.Link, url.Values{"currentPassword": {testkit.Password}}).Is(200).Has("Address changed")
}

func TestAnAddressesNextOwnerGetsNothingOfTheLast(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Invite(app.NewTenant("Crew"), mira)
	move(app, signedIn(app, mira), mira, noor)
	app.SignUp(mira).Is(201)

	assert.NotContains(t, app.Get("/users/"+mira+"/export").Body, "mail:invitation")
	app.Keyed("DELETE", "/users/"+mira, nil).Is(200)
	app.Get("/users/"+noor+"/export").Has("Crew", "mail:invitation")
}
