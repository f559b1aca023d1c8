package api_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

// routeCall makes the request that a route is tried with. What it does before it returns is not counted.
type routeCall func(w world, method, path string) func() testkit.Answer

func withKey(body J) routeCall {
	return func(w world, method, path string) func() testkit.Answer {
		return func() testkit.Answer { return w.Do(method, path, body, w.KeyHeaders(w.Keys.Write, "write")...) }
	}
}

func asAdmin(body J) routeCall {
	return func(w world, method, path string) func() testkit.Answer {
		return func() testkit.Answer {
			return w.Do(method, path, body, "Authorization", "Bearer "+w.admin.Item("accessToken"))
		}
	}
}

// byLink adds the token of the mail that mail causes to the path. A page gets a form with a new password.
func byLink(mail func(world) smtptest.Mail) routeCall {
	return func(w world, method, path string) func() testkit.Answer {
		path = strings.TrimSuffix(path, w.token) + mail(w).Token()
		if strings.HasPrefix(path, "/api/") {
			return func() testkit.Answer { return w.Do(method, path, J{"appUuid": w.ID}) }
		}
		return func() testkit.Answer { return w.Do(method, path, acceptForm("a whole new password")) }
	}
}

func publicly(body func(world) J) routeCall {
	return func(w world, method, path string) func() testkit.Answer {
		fields := J{"appUuid": w.ID}.With(body(w))
		return func() testkit.Answer { return w.Do(method, path+"?language=en", fields) }
	}
}

func after(prepare func(world), call routeCall) routeCall {
	return func(w world, method, path string) func() testkit.Answer {
		prepare(w)
		return call(w, method, path)
	}
}

// onPage has a visitor prepare, and then post the form that this returns.
func onPage(prepare func(world, *testkit.Visitor) url.Values) routeCall {
	return func(w world, _, path string) func() testkit.Answer {
		visitor := w.NewVisitor()
		form := prepare(w, visitor)
		return func() testkit.Answer { return visitor.PostTo(w.URL+path, form) }
	}
}

func onAdminsPage(form url.Values) routeCall {
	return onPage(func(w world, v *testkit.Visitor) url.Values { v.SignIn(w.address("admin")); return form })
}

func signUpMail(w world) smtptest.Mail {
	return nextMail(w.App, w.address("new"), func() { w.SignUp(w.address("new")).Is(201) })
}

func changeMail(w world) smtptest.Mail { return askToMove(w.App, w.admin, w.address("new")) }
func nothing(world) J                  { return nil }

const underApp, newUser = " /api/v1/apps/:app", "user.created tenant.created member.added"

// changingRoutes holds how each route that is no GET is tried, and the actor and events that must follow.
// One without events must leave users, tenants, members and invitations alone.
var changingRoutes = map[string]struct {
	call   routeCall
	events string
}{
	"POST /api/v1/users": {publicly(func(w world) J { return w.Form(w.address("new")) }), "user: " + newUser},
	"PUT /api/v1/users": {publicly(func(w world) J {
		return newPassword("a whole new password").With(J{"confirmHash": askForReset(w.App, w.address("admin")).Token()})
	}), "user: user.password_changed"},
	"POST /api/v1/address-corrections": {publicly(func(w world) J {
		signUpMail(w)
		return J{"email": w.address("new"), "password": testkit.Password, "newEmail": w.address("right")}
	}), "user: user.email_changed"},
	"POST /api/v1/user-confirm-hashes":      {publicly(func(w world) J { signUpMail(w); return J{"email": w.address("new")} }), ""},
	"PUT /api/v1/user-confirm-hashes/:hash": {byLink(signUpMail), "user: user.verified"},
	"PUT /api/v1/email-changes/:token":      {byLink(changeMail), "user: user.email_changed invitation.revoked"},
	"PUT /api/v1/invitations/:token":        {after(func(w world) { signedIn(w.App, w.address("invitee")) }, publicly(nothing)), "user: invitation.accepted member.added"},
	"DELETE /api/v1/invitations/:token":     {publicly(nothing), "user: invitation.declined"},
	"POST /api/v1/codes": {publicly(func(w world) J {
		return J{"email": w.address("admin"), "password": testkit.Password, "redirectUri": testkit.RedirectURL}
	}), ""},
	"POST /api/v1/tokens": {publicly(func(w world) J { return J{"client_id": w.ID, "refresh_token": w.admin.Item("refreshToken")} }), ""},

	"POST /confirm/:hash": {byLink(signUpMail), "user: user.password_changed user.verified"},
	"POST /reset/:hash":   {byLink(func(w world) smtptest.Mail { return askForReset(w.App, w.address("admin")) }), "user: user.password_changed"},
	"POST /email/:token":  {byLink(changeMail), "user: user.email_changed invitation.revoked"},
	"POST /undo/:token": {byLink(func(w world) smtptest.Mail { return move(w.App, w.admin, w.address("admin"), w.address("new")) }),
		"user: user.email_changed user.password_changed user.password_changed"},
	"POST /invitation/:token": {byLink(func(w world) smtptest.Mail {
		return nextMail(w.App, w.address("outsider"), func() { w.Invite(w.tenant, w.address("outsider")) })
	}), "user: invitation.accepted member.added"},

	"PUT /api/v1/confirm-codes": {publicly(func(w world) J {
		w.NewVisitor().PostTo("/sign-up", signUpForm(w.address("new")))
		return J{"email": w.address("new"), "code": w.Mail.Await(w.address("new"), 1).Code()}
	}), "user: user.verified"},
	"POST /a/:app/sign-up": {onPage(func(w world, _ *testkit.Visitor) url.Values { return signUpForm(w.address("new")) }), "user: " + newUser},
	"POST /a/:app/verify": {onPage(func(w world, v *testkit.Visitor) url.Values {
		v.PostTo("/sign-up", signUpForm(w.address("new")))
		return url.Values{"code": {w.Mail.Await(w.address("new"), 1).Code()}}
	}), "user: user.verified"},
	"POST /a/:app/sign-in":               {onPage(func(w world, _ *testkit.Visitor) url.Values { return signUpForm(w.address("admin")) }), ""},
	"POST /a/:app/forgot":                {onPage(func(w world, _ *testkit.Visitor) url.Values { return signUpForm(w.address("admin")) }), ""},
	"POST /a/:app/sign-out":              {onAdminsPage(press("signOut")), ""},
	"POST /a/:app/account":               {onAdminsPage(url.Values{"action": {"saveProfile"}, "name": {"changed"}}), "user: user.updated"},
	"POST /a/:app/account/teams/:tenant": {onAdminsPage(url.Values{"action": {"renameTeam"}, "name": {"changed"}}), "user: tenant.updated"},
	"POST /a/:app/authorize": {onPage(func(w world, v *testkit.Visitor) url.Values {
		v.SignIn(w.address("admin"))
		return authorization(w.App)
	}), ""},
	"POST /a/:app/token": {onPage(func(w world, v *testkit.Visitor) url.Values {
		return redemption(w.App, authorize(w.App, v.SignIn(w.address("admin"))).Get("code"))
	}), ""},
	"POST /a/:app/userinfo": {onPage(func(w world, v *testkit.Visitor) url.Values {
		return url.Values{"access_token": {openIDTokens(w.App, v.SignIn(w.address("admin"))).Get("access_token").String()}}
	}), ""},
	"POST /a/:app/revoke": {onPage(func(w world, _ *testkit.Visitor) url.Values {
		return url.Values{"client_id": {w.ID}, "token": {w.admin.Item("accessToken")}}
	}), ""},

	"DELETE /api/v1/tokens":                     {asAdmin(nil), ""},
	"PUT /api/v1/users/me":                      {asAdmin(J{"name": "changed"}), "user: user.updated"},
	"PUT /api/v1/users/me/password":             {asAdmin(anyBody), "user: user.password_changed"},
	"PUT /api/v1/users/me/email":                {asAdmin(anyBody), ""},
	"DELETE /api/v1/users/me/sessions/:uuid":    {asAdmin(nil), ""},
	"PUT /api/v1/users/me/invitations/:uuid":    {asAdmin(nil), "user: invitation.accepted member.added"},
	"DELETE /api/v1/users/me/invitations/:uuid": {asAdmin(nil), "user: invitation.declined"},
	"DELETE /api/v1/users/me":                   {after(promoteMember, asAdmin(nil)), "user: user.deleted member.removed invitation.revoked"},
	"DELETE /api/v1/users/me/tenants/:tenant":   {after(promoteMember, asAdmin(nil)), "user: member.removed"},

	"POST /api/v1/tenants":                             {asAdmin(anyBody), "user: tenant.created member.added"},
	"PUT /api/v1/tenants/:tenant":                      {asAdmin(anyBody), "user: tenant.updated"},
	"DELETE /api/v1/tenants/:tenant":                   {asAdmin(nil), "user: tenant.deleted"},
	"PUT /api/v1/tenants/:tenant/members/:user":        {asAdmin(anyBody), "user: member.updated"},
	"DELETE /api/v1/tenants/:tenant/members/:user":     {asAdmin(nil), "user: member.removed"},
	"POST /api/v1/tenants/:tenant/invitations":         {asAdmin(anyBody), "user: invitation.created"},
	"DELETE /api/v1/tenants/:tenant/invitations/:uuid": {asAdmin(nil), "user: invitation.revoked"},

	"POST" + underApp + "/users":                        {withKey(J{"email": "created@example.com"}), "key: " + newUser},
	"PUT" + underApp + "/users/:user":                   {withKey(J{"metadata": J{"plan": "gold"}}), "key: user.updated"},
	"DELETE" + underApp + "/users/:user":                {withKey(nil), "key: user.deleted tenant.deleted member.removed"},
	"PUT" + underApp + "/users/:user/email":             {withKey(J{"email": "moved@example.com"}), "key: user.email_changed"},
	"DELETE" + underApp + "/users/:user/sessions":       {withKey(nil), "key: user.signed_out"},
	"POST" + underApp + "/users/:user/mails":            {withKey(anyBody), ""},
	"POST" + underApp + "/users/:user/referral-invites": {withKey(anyBody), ""},
	"POST" + underApp + "/users/:user/verification": {after(func(w world) {
		w.Keyed("PUT", "/users/"+w.user+"/email", J{"email": w.address("new")}).Is(200)
	}, withKey(nil)), "key: user.verified"},

	"POST" + underApp + "/tenants":                             {withKey(anyBody), "key: tenant.created"},
	"PUT" + underApp + "/tenants/:tenant":                      {withKey(J{"isDisabled": true}), "key: tenant.updated"},
	"DELETE" + underApp + "/tenants/:tenant":                   {withKey(nil), "key: tenant.deleted"},
	"PUT" + underApp + "/tenants/:tenant/members/:user":        {withKey(anyBody), "key: member.updated"},
	"DELETE" + underApp + "/tenants/:tenant/members/:user":     {withKey(nil), "key: member.removed"},
	"DELETE" + underApp + "/tenants/:tenant/invitations/:uuid": {withKey(nil), "key: invitation.revoked"},
	"POST" + underApp + "/tenants/:tenant/invitations":         {after(func(w world) { w.Invite(w.tenant, "new@example.com") }, withKey(anyBody)), "key: invitation.renewed"},

	"POST /api/v1/waitlist": {func(w world, _, _ string) func() testkit.Answer {
		w.Set(J{"signUp": "waitlist"})
		return func() testkit.Answer { defer w.Set(J{"signUp": nil}); return join(w.App, w.address("new")) }
	}, "user: waitlist.joined"},
	"POST /admission/:token": {byLink(func(w world) smtptest.Mail { return approve(w.App, w.address("waiting")) }), "user: user.verified " + newUser},
	"POST" + underApp + "/waitlist/approvals": {func(w world, method, path string) func() testkit.Answer {
		return func() testkit.Answer { defer w.Settle(); return withKey(anyBody)(w, method, path)() }
	}, "key: waitlist.approved"},
	"DELETE" + underApp + "/waitlist/:entry": {withKey(nil), "key: waitlist.deleted"},

	"POST" + underApp + "/referrals/:uuid/reversal": {withKey(anyBody), "key: referral.reversed"},
	"POST" + underApp + "/users/:user/redemptions":  {withKey(anyBody), "key: points.redeemed"},
	"POST" + underApp + "/users/:user/referral-qualification": {after(func(w world) {
		w.SQL("UPDATE users SET referrer = 'spring', verified_at = NULL WHERE id = $1", w.user)
	}, withKey(nil)), "key: referral.created referral.reported"},

	"POST /api/v1/mail-events/:provider": {func(w world, _, _ string) func() testkit.Answer {
		w.SignUp(w.address("new")).Is(201)
		w.Settle()
		return func() testkit.Answer {
			return postReport(w.App, "postmark", postmark("HardBounce", w.address("new"), ""))
		}
	}, "system: mail.bounced"},
	"POST /unsubscribe/:token": {func(w world, _, _ string) func() testkit.Answer {
		w.Invite(w.tenant, w.address("new"))
		return func() testkit.Answer {
			return w.Do("POST", unsubscribeLink(w.Mail.Await(w.address("new"), 1)), press("unsubscribe"))
		}
	}, ""},
	"POST" + underApp + "/suppressions":          {withKey(J{"email": "new@example.com"}), ""},
	"DELETE" + underApp + "/suppressions/:email": {withKey(nil), ""},

	"PUT" + underApp:                               {withKey(J{"color": "#000"}), ""},
	"POST" + underApp + "/tags":                    {withKey(J{"name": "created"}), ""},
	"PUT" + underApp + "/tags/:tag":                {withKey(J{"name": "renamed"}), "key: tag.updated"},
	"DELETE" + underApp + "/tags/:tag":             {withKey(nil), "key: tag.deleted"},
	"POST" + underApp + "/webhooks":                {withKey(J{"url": "http://127.0.0.1:1", "events": []string{"mail.failed"}}), ""},
	"PUT" + underApp + "/webhooks/:uuid":           {withKey(J{"isDisabled": true}), ""},
	"DELETE" + underApp + "/webhooks/:uuid":        {withKey(nil), ""},
	"POST" + underApp + "/webhooks/:uuid/rotation": {withKey(nil), ""},
}

func promoteMember(w world) {
	w.Keyed("PUT", "/tenants/"+w.tenant+"/members/"+w.user, J{"role": "admin"}).Is(200)
}

func TestEveryChangingRouteWritesItsEvents(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, takesReports)
	records := func() []string { // idle_since is no part of a user, but the erasure's timer
		return app.SQL(`SELECT (to_jsonb(t) - 'idle_since')::text FROM users t UNION SELECT t::text FROM tenants t UNION SELECT t::text FROM memberships t
			UNION SELECT t::text FROM invitations t UNION SELECT t::text FROM user_tags t ORDER BY 1`)
	}
	tried := 0
	for i, route := range routes(app.Rig) {
		name := route.Method + " " + route.Path
		want, listed := changingRoutes[name]
		if route.Method == "GET" || route.Method == "HEAD" || !assert.True(t, listed, "add %s to changingRoutes", name) {
			continue
		}
		tried++
		w := newWorld(app, fmt.Sprint("world", i))
		request := want.call(w, route.Method, w.fill(route.Path, w, ""))
		before, last := records(), app.SQL("SELECT id FROM events ORDER BY written DESC LIMIT 1")[0]

		answer := request()

		require.Less(t, answer.Status, 400, "%s: %s", name, answer.Body)
		events := app.Get("/events?after=" + last)
		actor, types, _ := strings.Cut(want.events, ":")
		assert.ElementsMatch(t, strings.Fields(types), events.Column("type"), name)
		assert.Subset(t, []string{actor}, events.Column("actor.type"), name)
		assert.NotContains(t, events.Body, "@", name)
		if want.events == "" {
			assert.Equal(t, before, records(), "%s changes a record, and writes no event", name)
		}
	}
	assert.Len(t, changingRoutes, tried)
}

func TestEventsSayWhoDidItAndAreFiltered(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	admin, tenant := signedIn(app, mira), firstTenant(app, mira)
	app.As(admin, "POST", "/tenants/"+tenant+"/invitations", J{"email": noor}).Is(201)
	id := app.SignUp(noor, J{"invitationToken": app.Mail.Await(noor, 1).Token()}).Is(201).Item("uuid")
	app.Settle()
	app.As(admin, "DELETE", "/tenants/"+tenant+"/members/"+id, nil).Is(200)
	app.Keyed("PUT", "/users/"+id, J{"name": "Noor", "externalId": "42"}).Is(200)

	// Neither a refused request nor one that changes nothing is an event.
	app.Keyed("PUT", "/users/"+id, J{"name": "Noor", "externalId": "42"}).Is(200)
	app.Keyed("PUT", "/users/"+mira, J{"name": "Mira", "externalId": "42"}).Is(400)
	app.Keyed("PUT", "/tenants/"+tenant, J{"name": "My team"}).Is(200)
	app.Keyed("PUT", "/tenants/"+tenant+"/members/"+mira, J{"role": "admin"}).Is(200)
	app.SignUp(noor).Is(400)

	byUser := func(user string) string { return `"user","` + user + `"]` }
	assert.Equal(t, []string{
		`["user.created",` + byUser(id), `["user.verified",` + byUser(id), `["invitation.accepted","system",null]`, `["member.added","system",null]`,
		`["member.removed",` + byUser(app.Get("/users/"+mira).Item("uuid")), `["user.updated","key",null]`,
	}, app.Get("/events?user="+noor).Column("[type,actor.type,actor.uuid]"))
	assert.Equal(t, []string{"tenant.created", "member.added", "invitation.created", "invitation.accepted", "member.added", "member.removed"},
		app.Get("/events?tenant="+tenant).Column("type"))
	assert.Equal(t, []string{"user.updated"}, app.Get("/events?type=user.updated,tenant.updated").Column("type"))
	assert.Contains(t, app.Get("/users/"+mira+"/export").Item("events.#.type"), "member.removed", "what they did is theirs too")
	app.Keyed("GET", "/events?type=user.born&user=nobody&tenant=1", nil).Refused("type:invalid", "user:invalid", "tenant:invalid")
	app.NewApp().Keyed("GET", "/events?after="+app.Get("/events").Item("uuid"), nil).Refused("after:event_not_found")
}

func TestAReaderSkipsNoEventThatCommitsLate(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	// The transaction of a tenant with this name stops between writing its event and committing.
	app.SQL(`CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NULL; END';
		CREATE CONSTRAINT TRIGGER pause AFTER INSERT ON tenants INITIALLY DEFERRED FOR EACH ROW WHEN (NEW.name = 'Late') EXECUTE FUNCTION pause()`)
	brake, err := pgx.Connect(t.Context(), app.Env["GANGWAY_DATABASE_URL"])
	require.NoError(t, err)
	_, err = brake.Exec(t.Context(), "SELECT pg_advisory_lock(1)")
	require.NoError(t, err)
	late := make(chan testkit.Answer)
	go func() { late <- app.Keyed("POST", "/tenants", J{"name": "Late"}) }()
	testkit.Await(t, "the pause", func() bool {
		return len(app.SQL("SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'")) > 0
	})

	prompt := app.NewTenant("Prompt")
	seen := app.Get("/events")
	assert.Equal(t, []string{prompt}, seen.Column("data.tenantUuid"))
	require.NoError(t, brake.Close(t.Context()))

	id := (<-late).Is(201).Item("uuid")
	rest := app.Get("/events?after=" + seen.Item("uuid"))
	assert.Equal(t, []string{id}, rest.Column("data.tenantUuid"))
	assert.Less(t, rest.Item("uuid"), seen.Item("uuid"), "a cursor on ids would have skipped it")
}

func TestConcurrentReadersEachSeeEveryEventOnce(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	const writers, each = 6, 15
	app.NewTenant("First")
	first := app.Get("/events").Item("uuid")
	seen := make([][]string, 3)

	atOnce(len(seen)+writers, func(i int) (last testkit.Answer) {
		for n := 0; i >= len(seen) && n < each; n++ {
			last = app.Keyed("POST", "/tenants", J{"name": "Crew"})
		}
		testkit.Within(time.Minute, func() bool {
			if i >= len(seen) {
				return true
			}
			cursor := append([]string{first}, seen[i]...)
			seen[i] = append(seen[i], app.Keyed("GET", "/events?limit=7&after="+cursor[len(cursor)-1], nil).Column("uuid")...)
			return len(seen[i]) >= writers*each
		})
		return last
	})

	all := app.Get("/events?limit=100&after=" + first).Column("uuid")
	assert.Len(t, all, writers*each)
	assert.Equal(t, [][]string{all, all, all}, seen)
}

func TestEventsArePrunedAndAReaderLearnsOfAGap(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	for range 3 {
		app.NewTenant("Crew")
	}
	ids := app.Get("/events").Column("uuid")
	app.SQL("UPDATE events SET created_at = now() - interval '2 hours' WHERE id <> $1", ids[2])
	app.SQL("INSERT INTO events (id, app_id, type, actor_type, data, created_at) SELECT new_id(), $1, 'tag.deleted', 'key', '{}', now() - interval '2 hours' FROM generate_series(1, 2500)", app.NewApp().ID)

	pruned := 0
	for batch := 1; batch > 0; pruned += batch {
		var err error
		batch, err = app.Store.Events.Prune(t.Context(), time.Hour)
		require.NoError(t, err)
	}

	assert.Equal(t, 2502, pruned, "also those that nobody has read")
	assert.Equal(t, ids[2:], app.Get("/events").Column("uuid"))
	assert.Equal(t, ids[2:], app.Get("/events?after="+ids[1]).Column("uuid"))
	app.Keyed("GET", "/events?after="+ids[0], nil).Refused("after:event_not_found")
}
