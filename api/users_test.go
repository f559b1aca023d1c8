package api_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

func TestListsPage(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	var ids []string
	for i := range 23 {
		ids = append(ids, app.SignUp(fmt.Sprintf("a/b+%d@example.com", i)).Is(201).Item("uuid"))
	}

	first := app.Get("/users")
	assert.Equal(t, ids[:20], first.Column("uuid"))
	assert.Equal(t, "[23,20]", first.Get("[totalItems,itemsLength]").Raw)
	assert.Equal(t, ids[20:], app.Get("/users?page=2").Column("uuid"))
	assert.Equal(t, ids[6:9], app.Get("/users?limit=3&after=user_"+ids[5]).Column("uuid"))
	assert.Equal(t, "[null,[]]", app.Get("/users?page=9&total=false").Get("[totalItems,items]").Raw)
	app.Keyed("GET", "/users?page=0&limit=101&after=x&total=maybe", nil).Refused("page:out_of_range", "limit:out_of_range", "after:invalid", "total:wrong_type")
	app.Keyed("GET", "/users?tag=%00&referrer=%ff&email=a+b@example.com", nil).Refused("tag:invalid_character", "referrer:invalid_utf8", "email:invalid")

	assert.Equal(t, ids[7:8], app.Get("/users?email="+url.QueryEscape("A/B+7@example.com")).Column("uuid"))
	assert.Equal(t, ids[7], app.Get("/users/a%2Fb+7@example.com").Item("uuid"))
	for _, path := range []string{"/users/%00", "/users/%ff@example.com", "/users/" + nobodyID, "/tenants/x"} {
		app.Keyed("GET", path, nil).Is(404)
	}
}

func TestUpdatingAUserMakesAllRelationsReal(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.NewUser(mira, J{"name": "Mira", "nickname": "mi", "gender": "female"})
	app.SignUp(noor).Is(201)
	tag := app.Keyed("POST", "/tags", J{"name": "beta", "description": "Early"}).Is(201).Item("uuid")
	app.Keyed("POST", "/tags", J{"name": "beta"}).Refused("name:taken")
	app.Keyed("PUT", "/tenants/"+app.NewTenant("Crew")+"/members/"+mira, J{"role": "user"}).Is(200)
	update := func(body J) testkit.Answer { return app.Keyed("PUT", "/users/"+mira, body) }

	user := update(J{"name": "Mira Holt", "nickname": nil, "locale": "de_at", "tags": []string{"beta", "tag_" + tag},
		"addresses": []J{{"name": "billing", "locality": "Wien", "country": "at"}}}).Is(200)
	assert.Equal(t, `["Mira Holt",null,"female","de-AT",["beta"],["AT"],["My team"],["Crew"]]`,
		user.Item("[name,nickname,gender,locale,userTags.#.tag.name,addresses.#.country,tenantsAsAdmin.#.tenant.name,tenantsAsUser.#.tenant.name]"))
	assert.Equal(t, []string{mira}, app.Get("/users?tag=beta").Column("email"))

	update(J{"name": "Lost", "tags": []string{"gamma"}}).Refused("tags:tag_not_found")
	update(J{"name": "Lost", "addresses": []J{{"country": "Austria"}}, "isDisabled": "no"}).Refused("addresses[0].country:invalid", "isDisabled:wrong_type")
	assert.Equal(t, user.Body, app.Get("/users/"+mira).Body)
	address := user.Item("addresses.0.uuid")
	assert.Equal(t, address, update(J{"addresses": []J{{"uuid": address, "locality": "Graz"}}}).Item("addresses.0.uuid"))

	self := app.As(app.SignIn(mira), "PUT", "/users/me", J{"givenName": "M.", "tags": []string{}, "isDisabled": true}).Is(200)
	assert.Equal(t, `["M.",1,false]`, self.Item("[givenName,userTags.#,isDisabled]"))

	assert.Equal(t, `["early","Early"]`, app.Keyed("PUT", "/tags/beta", J{"name": "early"}).Is(200).Item("[name,description]"))
	app.Keyed("DELETE", "/tags/"+tag, nil).Is(200)
	assert.Equal(t, "[]", app.Get("/users/"+mira).Item("userTags"))
}

func TestErasureLeavesNoTraceButKeepsTheBooks(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	const email = "zelda.quux@example.com"
	code := app.NewUser(mira).Item("referralCode")
	app.Keyed("POST", "/users/"+mira+"/referral-invites", J{"email": email}).Is(201)
	app.Mail.Await(email, 1)
	app.Invite(app.NewTenant("Crew"), email)
	app.Public("POST", "/users?language=en", app.Form(email).With(J{"name": "Zelda Quux", "phoneNumber": "+4930901820", "referrer": code}), "Idempotency-Key", "k").Is(201)
	id := app.Confirm(email, 3).Is(200).Item("uuid")
	app.Keyed("PUT", "/users/"+id, J{"addresses": []J{{"addressLineOne": "Quux Street 1"}}, "externalId": "quux-1", "metadata": J{"plan": "quux"}}).Is(200)
	tokens := app.SignIn(email)
	app.NewUser(noor, J{"referrer": strings.ToUpper(email)})
	app.Settle()
	mend := app.Mail.Refuse(smtptest.Recipient, 451, "4.2.0 <"+email+"> is greylisted")
	app.Public("PUT", "/users", J{"email": email}).Is(200)
	testkit.Await(t, "an error that quotes the address", func() bool { return len(app.SQL("SELECT 1 FROM job_errors")) > 0 })

	export := app.Get("/users/"+email+"/export").Has("Zelda Quux", "greylisted", "Quux Street", "quux-1", `"plan":"quux"`, "Go-http-client")
	assert.Equal(t, "[2,1,1,1]", export.Item("[consents.#,invitations.#,referrals.#,signIns.#]"))
	assert.NotContains(t, export.Body, "argon2")
	assert.Contains(t, export.Item("events.#.type"), "user.updated")

	app.As(tokens, "DELETE", "/users/me", nil).Is(200)
	mend()

	everything := strings.ToLower(strings.Join(snapshot(app.Rig), "\n"))
	assert.NotContains(t, everything, "quux")
	assert.NotContains(t, everything, "4930901820")
	assert.Len(t, app.Mail.To(email), 3)
	assert.Equal(t, 1, app.Jobs().Cancelled)
	assert.Equal(t, "[0,1,0,1]", balance(app, mira))
	app.Keyed("DELETE", "/users/"+mira, nil).Is(200)
	assert.Equal(t, []string{"1"}, app.Get("/referral-ledger").Column("points"))
	app.SignUp(email).Is(201)
}

func TestErasureDoesNotLeaveMembersWithoutAnAdmin(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tenant := app.SignUp(mira).Is(201).Item("tenantsAsAdmin.0.tenant.uuid")
	app.NewUser(noor)
	app.Keyed("PUT", "/tenants/"+tenant+"/members/"+noor, J{"role": "user"}).Is(200)

	app.Keyed("DELETE", "/users/"+mira, nil).Refused(":last_admin")
	app.Do("POST", app.Mail.Await(mira, 1).Link, url.Values{"action": {"reject"}}).Is(403)
	app.Keyed("PUT", "/tenants/"+tenant+"/members/"+noor, J{"role": "admin"}).Is(200)
	app.Keyed("DELETE", "/users/"+mira, nil).Is(200)
	assert.Equal(t, []string{noor}, app.Members(tenant))
}

func TestAnAppShapesItsMail(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Keyed("PUT", "", J{"name": "", "color": "red;x", "confirmUrl": "https://example.com/", "mailFrom": "a\r\nBcc: b@example.com", "referralReward": -1, "redirectUrls": []string{"javascript:x"}}).
		Refused("name:required", "color:invalid", "confirmUrl:invalid", "mailFrom:invalid", "referralReward:out_of_range", "redirectUrls[0]:invalid")
	app.Set(J{
		"name": "Fjørd", "mailFrom": `"Fjørd, Inc." <hi@fjord.example>`, "color": "#0A6", "logoUrl": "https://cdn.example.com/logo.png",
		"confirmUrl": "https://fjord.example/c?t={token}", "invitationUrl": "https://fjord.example/i/{token}", "resetUrl": "https://fjord.example/r#{token}",
	})

	app.SignUp(mira).Is(201)
	mail := app.Mail.Await(mira, 1)
	assert.Equal(t, "hi@fjord.example", mail.Sender)
	assert.Contains(t, mail.From, "Fjørd, Inc.")
	assert.Contains(t, mail.HTML, "#00aa66")
	assert.Contains(t, mail.HTML, `src="https://cdn.example.com/logo.png"`)
	app.Public("PUT", "/user-confirm-hashes/"+strings.TrimPrefix(mail.Link, "https://fjord.example/c?t="), nil).Is(200)
	app.Public("PUT", "/users", J{"email": mira}).Is(200)
	assert.Contains(t, app.Mail.Await(mira, 2).Link, "https://fjord.example/r#")
	app.Invite(app.NewTenant("Crew"), noor)
	assert.Contains(t, app.Mail.Await(noor, 1).Link, "https://fjord.example/i/")

	assert.Equal(t, `["Fjørd","#1d4ed8",null]`, app.Keyed("PUT", "", J{"color": nil, "logoUrl": ""}).Item("[name,color,logoUrl]"))
}

// sentBack returns the first item as a request's body.
func sentBack(answer testkit.Answer) J { return answer.Get("items.0").Value().(map[string]any) }

func ignored(answer testkit.Answer) string { return answer.Header.Get("Gangway-Ignored") }

func TestUpdatingAUserRefusesWhatItCannotChange(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	unconfirmed := sentBack(app.SignUp(mira).Is(201))
	app.Keyed("PUT", "/users/"+mira, unconfirmed.With(J{"emailVerified": true})).Refused("emailVerified:read_only")
	app.Confirm(mira, 1).Is(200)
	tokens := app.SignIn(mira)

	for _, update := range []func(J) testkit.Answer{
		func(body J) testkit.Answer { return app.Keyed("PUT", "/users/"+mira, body) },
		func(body J) testkit.Answer { return app.As(tokens, "PUT", "/users/me", body) },
	} {
		before := update(J{"addresses": []J{{"locality": "Wien"}}}).Is(200)
		update(J{"name": "Lost", "email": noor, "password": "a new one", "emailVerified": false}).Refused("email:read_only", "password:read_only", "emailVerified:read_only")
		update(sentBack(before).With(J{"emailVerified": false})).Refused("emailVerified:read_only")
		assert.Equal(t, before.Body, app.Get("/users/"+mira).Body)

		assert.Empty(t, ignored(update(sentBack(before).With(J{"name": "Mira"})).Is(200)))
		assert.Equal(t, "referralCode", ignored(update(sentBack(before).With(J{"referralCode": "ref_mine"})).Is(200)))
		update(J{"email": " MIRA@example.com", "password": nil}).Is(200)
		update(J{"name": "Changed since"}).Is(200)
		update(sentBack(before).With(J{"emailVerified": false})).Refused("emailVerified:read_only")
		assert.Equal(t, "true", update(unconfirmed).Is(200).Item("emailVerified"), "a record that was read before the confirmation passes")
	}
}

func TestWhatARouteIgnoresIsNamedInAHeader(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tenant := "/tenants/" + app.NewUser(mira).Item("tenantsAsAdmin.0.tenant.uuid")
	tag := app.Keyed("POST", "/tags", J{"name": "beta"}).Is(201).Item("uuid")
	many := J{}
	for i := range 500 {
		many[fmt.Sprint(strings.Repeat("é", 40), i)] = 1
	}

	for want, answer := range map[string]testkit.Answer{
		"referalReward":            app.Keyed("PUT", "", J{"referalReward": 5, "color": "#000"}).Is(200),
		"isDisabled":               app.Keyed("PUT", "", sentBack(app.Get("")).With(J{"isDisabled": true})).Is(200),
		"emial, sort":              app.Get("/users?emial=x&limit=5&sort=&tag="),
		"page":                     app.Get("/users/" + mira + "?page=2"),
		"addresses[0].zip":         app.Keyed("PUT", "/users/"+mira, J{"addresses": []J{{"zip": "1010", "locality": "Wien"}}}).Is(200),
		"rol":                      app.Keyed("POST", tenant+"/invitations?language=de", J{"email": noor, "rol": "admin"}).Is(201),
		"mail":                     app.Keyed("POST", tenant+"/invitations", J{"mail": noor}).Is(400),
		"cascade":                  app.Keyed("DELETE", "/tags/"+tag, J{"cascade": true}).Is(200),
		"tags":                     app.As(app.SignIn(mira), "PUT", "/users/me", J{"tags": []string{}}).Is(200),
		"a%2C%20b%0D%0ASet-X:%20y": app.Keyed("PUT", tenant, J{"a, b\r\nSet-X: y": 1}).Is(200),
	} {
		assert.Equal(t, want, ignored(answer))
	}
	assert.Less(t, len(ignored(app.Keyed("PUT", tenant, many).Is(200))), 2100)
	assert.Empty(t, ignored(app.Keyed("GET", "/users/"+nobodyID+"/jobs?limit=1", nil).Is(404)))
	assert.Empty(t, ignored(app.SignUp(noor, J{"extra": 1}).Is(201)), "public routes tell nothing")
}
