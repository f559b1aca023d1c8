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
	app.Keyed("PUT", "/users/"+id, J{"addresses": []J{{"addressLineOne": "Quux Street 1"}}}).Is(200)
	tokens := app.SignIn(email)
	app.NewUser(noor, J{"referrer": strings.ToUpper(email)})
	app.Settle()
	mend := app.Mail.Refuse(smtptest.Recipient, 451, "4.2.0 <"+email+"> is greylisted")
	app.Public("PUT", "/users", J{"email": email}).Is(200)
	testkit.Await(t, "an error that quotes the address", func() bool { return len(app.SQL("SELECT 1 FROM job_errors")) > 0 })

	export := app.Get("/users/"+email+"/export").Has("Zelda Quux", "greylisted", "Quux Street")
	assert.Equal(t, "[2,1,1,1]", export.Item("[consents.#,invitations.#,referrals.#,signIns.#]"))
	assert.NotContains(t, export.Body, "argon2")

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
