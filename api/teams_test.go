package api_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gangway/gangway/internal/test/testkit"
)

func TestAUserRunsTheirOwnTenants(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.SignUp(mira, J{"tenantName": strings.Repeat("x", 201)}).Refused("tenantName:too_long")
	app.NewUser(mira, J{"tenantName": " Night Shift "})
	admin, member := app.SignIn(mira), signedIn(app, noor)

	app.As(admin, "POST", "/tenants", J{}).Refused("name:required")
	made := app.As(admin, "POST", "/tenants", J{"name": "Crew", "metadata": J{"plan": "gold"}}).Is(201)
	id := made.Item("uuid")
	renamed := app.As(admin, "PUT", "/tenants/"+id, J{"name": "Day Shift", "isDisabled": true, "metadata": J{"plan": "gold"}}).Is(200)
	assert.Equal(t, "isDisabled, metadata", renamed.Header.Get("Gangway-Ignored"))
	assert.Equal(t, `["Day Shift",false]`, app.Get("/tenants/"+id).Item("[name,isDisabled,metadata]"))
	app.Keyed("PUT", "/tenants/"+id+"/members/"+noor, J{"role": "user"}).Is(200)
	assert.Equal(t, []string{`["Night Shift","admin"]`, `["Day Shift","admin"]`}, app.As(admin, "GET", "/tenants", nil).Column("[name,role]"))
	assert.Equal(t, []string{"user"}, app.As(member, "GET", "/tenants?after="+firstTenant(app, noor), nil).Column("role"))

	app.As(member, "GET", "/tenants/"+id+"/members", nil).Is(403)
	app.Set(J{"membersSeeMembers": true})
	assert.Equal(t, []string{mira, noor}, app.As(member, "GET", "/tenants/"+id+"/members", nil).Column("email"))
	app.As(member, "GET", "/tenants/"+id+"/invitations", nil).Is(403)

	app.As(admin, "DELETE", "/users/me/tenants/"+id, nil).Refused(":last_admin")
	app.As(member, "DELETE", "/users/me/tenants/"+id, nil).Is(200)
	app.As(member, "GET", "/tenants/"+id, nil).Is(404)
	app.Keyed("PUT", "/tenants/"+id, J{"isDisabled": true}).Is(200)
	app.As(admin, "DELETE", "/tenants/"+id, nil).Is(403).Has("tenant_disabled")
	app.Keyed("PUT", "/tenants/"+id, J{"isDisabled": false}).Is(200)
	app.As(admin, "DELETE", "/tenants/"+id, nil).Is(200)
	app.Keyed("GET", "/tenants/"+id, nil).Is(404)
}

func TestOfTwoAdminsWhoLeaveAtOnceOneStays(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	admins, tenant := []testkit.Answer{signedIn(app, mira), signedIn(app, noor)}, firstTenant(app, mira)
	app.Keyed("PUT", "/tenants/"+tenant+"/members/"+noor, J{"role": "admin"}).Is(200)

	assert.Equal(t, map[int]int{200: 1, 400: 1}, atOnce(2, func(i int) testkit.Answer { return app.As(admins[i], "DELETE", "/users/me/tenants/"+tenant, nil) }))
}

func TestWhatOneUserCanCreateIsBounded(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, limitsOn)
	tokens := signedIn(app, mira)
	create := func(int) testkit.Answer { return app.As(tokens, "POST", "/tenants", J{"name": "Crew"}) }

	assert.Equal(t, map[int]int{201: 20, 400: 4}, atOnce(24, create))

	last := app.As(tokens, "GET", "/tenants?page=2", nil).Item("uuid")
	signedIn(app, noor)
	app.Keyed("PUT", "/tenants/"+last+"/members/"+noor, J{"role": "admin"}).Is(200)
	app.As(tokens, "DELETE", "/users/me/tenants/"+last, nil).Is(200)
	create(0).Refused(":too_many_tenants") // handing one over makes no room
	app.Keyed("DELETE", "/tenants/"+last, nil).Is(200)
	create(0).Is(201)
	app.Set(J{"maxCreatedTenants": 1000})
	assert.Equal(t, map[int]int{201: 74, 429: 1}, atOnce(75, create))
}

func TestSelfServiceCanBeTurnedOff(t *testing.T) {
	t.Parallel()
	w := newWorld(testkit.Start(t), "own")
	mail := askToMove(w.App, w.admin, mira)
	w.Set(J{"selfService": false})
	before := snapshot(w.Rig)

	for _, route := range []string{
		"PUT /users/me/email", "POST /tenants", "PUT /tenants/:tenant", "DELETE /tenants/:tenant", "DELETE /users/me/tenants/:tenant",
		"PUT /users/me/invitations/:uuid", "DELETE /users/me/invitations/:uuid",
	} {
		method, path, _ := strings.Cut(route, " ")
		w.As(w.admin, method, w.fill(path, w, ""), anyBody).Is(403).Has("self_service_off")
	}
	w.Public("PUT", "/email-changes/"+mail.Token(), nil).Is(403)
	w.Do("POST", mail.Link, nil).Is(403)

	assert.Equal(t, before, snapshot(w.Rig))
	changePassword(w.App, w.admin, testkit.Password).Is(200)
}

func TestAUserAnswersTheirInvitationsWithoutTheMail(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tokens, ids := signedIn(app, mira), map[string]string{}
	for _, name := range []string{"Accepted", "Declined", "Expired", "Disabled"} {
		ids[name], _ = app.Invite(app.NewTenant(name), "MIRA@example.com")
	}
	app.SQL("UPDATE invitations SET expires_at = now() WHERE id = $1", ids["Expired"])
	app.SQL("UPDATE tenants SET disabled = true WHERE name = 'Disabled'")
	elsewhere := app.NewApp()
	elsewhere.Invite(elsewhere.NewTenant("Elsewhere"), mira)
	answer := func(method, name string) testkit.Answer {
		return app.As(tokens, method, "/users/me/invitations/"+ids[name], nil)
	}
	assert.Equal(t, []string{"Accepted", "Declined"}, app.As(tokens, "GET", "/users/me/invitations", nil).Column("tenantName"))

	for range 2 {
		assert.Equal(t, []string{mira}, app.Members(answer("PUT", "Accepted").Is(200).Item("tenantUuid")))
		declined := answer("DELETE", "Declined").Is(200)
		assert.Equal(t, "revoked", declined.Item("status"))
		assert.NotEmpty(t, declined.Item("declinedAt"))
	}
	answer("DELETE", "Accepted").Refused(":invitation_used")
	answer("PUT", "Declined").Refused(":invitation_not_found")
	answer("PUT", "Expired").Refused(":invitation_expired")
	assert.Empty(t, app.As(tokens, "GET", "/users/me/invitations", nil).Column("uuid"))

	// A signed-in user whose address is unproven gets nothing that was sent to it.
	app.Keyed("PUT", "/users/"+mira+"/email", J{"email": noor}).Is(200)
	app.Mail.Await(noor, 1)
	ids["Noor's"], _ = app.Invite(app.NewTenant("Noor's"), noor)
	assert.Empty(t, app.As(tokens, "GET", "/users/me/invitations", nil).Column("uuid"))
	answer("DELETE", "Noor's").Is(404)
}

func TestAnInvitationSaysWhoSentIt(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	admin, tenant := signedIn(app, mira, J{"givenName": "Mira", "familyName": "<b>Holt</b>"}), firstTenant(app, mira)
	signedIn(app, noor)
	invitations := "/tenants/" + tenant + "/invitations"
	preview := func(token string) testkit.Answer {
		return app.Do("GET", "/api/v1/invitations/"+token+"?appUuid="+app.ID, nil)
	}

	sent := app.As(admin, "POST", invitations, J{"email": ida, "sendMail": false, "inviterUuid": nobodyID}).Is(201)
	assert.Empty(t, sent.Item("link"), "the link proves the address, so an admin never gets it")
	mail := app.Mail.Await(ida, 1)
	assert.Contains(t, mail.Text, "from Mira <b>Holt</b>.")
	assert.Contains(t, mail.HTML, "from Mira &lt;b&gt;Holt")
	app.Do("GET", mail.Link, nil).Has("from Mira &lt;b&gt;Holt")
	offer := preview(mail.Token()).Is(200)
	assert.Equal(t, `["ida@example.com","user","My team",false]`, offer.Item("[email,role,tenantName,hasAccount]"))
	assert.Equal(t, "Mira <b>Holt</b>", offer.Item("inviterName"))

	_, token := app.Invite(tenant, noor)
	assert.Equal(t, "[null,true]", preview(token).Item("[inviterName,hasAccount]"))
	app.Keyed("POST", invitations, J{"email": ida, "inviterUuid": nobodyID}).Refused("inviterUuid:user_not_found")
	app.Keyed("POST", invitations, J{"email": ida, "inviterUuid": app.Get("/users/" + noor).Item("uuid")}).Is(201)
	assert.Contains(t, app.Mail.Await(ida, 2).Text, "from "+noor)

	app.Do("DELETE", "/api/v1/invitations/"+token, nil).Refused("appUuid:required")
	assert.NotEmpty(t, app.Do("DELETE", "/api/v1/invitations/"+token+"?appUuid="+app.ID, nil).Is(200).Item("declinedAt"))
	app.Public("DELETE", "/invitations/"+token, nil).Is(200)
	preview(token).Refused("token:invitation_not_found")
	app.Do("POST", "/invitation/"+token, nil).Is(200).Has("Invitation declined")
	assert.Equal(t, []string{mira}, app.Members(tenant))
}

func TestAnAppSendsAnInvitationsLinkItself(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tenant := app.NewTenant("Crew")
	invite := func(app *testkit.App) testkit.Answer {
		return app.Keyed("POST", "/tenants/"+tenant+"/invitations", J{"email": mira, "sendMail": false})
	}

	app.Do("GET", invite(app).Is(201).Item("link"), nil).Is(200).Has("Join Crew")

	withoutURL, address := *app.Rig, testkit.FreeAddress()
	withoutURL.URL = "http://" + address
	withoutURL.RunAPI(testkit.Env{"GANGWAY_PUBLIC_URL": "", "GANGWAY_LISTEN": address})
	there := &testkit.App{Rig: &withoutURL, ID: app.ID, Keys: app.Keys}
	invite(there).Refused("sendMail:no_link_url")
	app.Set(J{"invitationUrl": "acme://join/{token}"})
	token := strings.TrimPrefix(invite(there).Is(201).Item("link"), "acme://join/")
	app.SignUp(mira, J{"invitationToken": token}).Is(201)
	assert.Equal(t, []string{mira}, app.Members(tenant))
	assert.Zero(t, app.Mail.Total())
}
