package api_test

import (
	"net/http"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/api"
	"github.com/gangway/gangway/internal/test/testkit"
	"github.com/gangway/gangway/store"
)

func routes(rig *testkit.Rig) gin.RoutesInfo {
	handler, err := api.New(rig.APIOptions())
	require.NoError(rig.T, err)
	return handler.(*gin.Engine).Routes()
}

func TestOpenAPIDescribesExactlyTheRouter(t *testing.T) {
	t.Parallel()
	contract, err := testkit.Contract()
	require.NoError(t, err)
	var served, described []string
	for _, route := range routes(testkit.New(t, testkit.Options{})) {
		served = append(served, route.Method+" "+regexp.MustCompile(`:(\w+)`).ReplaceAllString(route.Path, "{$1}"))
	}
	for path, item := range contract.Paths.Map() {
		for method := range item.Operations() {
			described = append(described, method+" "+path)
		}
	}
	assert.ElementsMatch(t, served, described)
}

// public lists every route that needs neither key nor token, so a new route is guarded unless it is added here.
var public = regexp.MustCompile(`^(\w+ /(healthz|readyz|confirm/:hash|invitation/:token|reset/:hash|email/:token|undo/:token|admission/:token|unsubscribe/:token|api/v1/invitations/:token)|` +
	`(POST|PUT) /api/v1/(users|user-confirm-hashes|user-confirm-hashes/:hash|confirm-codes|address-corrections|waitlist|mail-events/:provider|email-changes/:token|codes|tokens)|` +
	`GET /api/v1/(openapi.yaml|apps/:app/jwks.json))$`)

// world is an app with one record of each kind.
type world struct {
	*testkit.App
	name                                   string
	tenant, user, tag, invitation, webhook string
	session, ownInvitation                 string // the admin's
	token                                  string // of the invitation
	entry, referral                        string
	admin, member, outsider                testkit.Answer
	cookie                                 *http.Cookie // the admin's
}

func (w world) address(role string) string { return role + "@" + w.name + ".example" }

func newWorld(app *testkit.App, name string) world {
	w := world{App: app, name: name}
	w.admin, w.member, w.outsider = signedIn(app, w.address("admin")), signedIn(app, w.address("member")), signedIn(app, w.address("outsider"))
	w.tenant, w.user = firstTenant(app, w.address("admin")), app.Get("/users/"+w.address("member")).Item("uuid")
	app.Keyed("PUT", "/tenants/"+w.tenant+"/members/"+w.user, J{"role": "user"}).Is(200)
	invite := func(tenant, role string) testkit.Answer {
		return app.Keyed("POST", "/tenants/"+tenant+"/invitations", J{"email": w.address(role), "sendMail": false}).Is(201)
	}
	invitation := invite(w.tenant, "invitee")
	w.invitation, w.token = invitation.Item("uuid"), path.Base(invitation.Item("link"))
	w.ownInvitation = invite(firstTenant(app, w.address("outsider")), "admin").Item("uuid")
	w.session = app.As(w.admin, "GET", "/users/me/sessions", nil).Item("uuid")
	w.cookie = app.NewVisitor().SignIn(w.address("admin")).Cookie(sessionCookie)
	w.tag = app.Keyed("POST", "/tags", J{"name": name}).Is(201).Item("uuid")
	w.webhook = app.Keyed("POST", "/webhooks", J{"url": app.URL, "events": []string{"mail.failed"}}).Is(201).Item("uuid")
	w.entry = app.SQL(`INSERT INTO waitlist (id, app_id, email, email_key, locale) VALUES (new_id(), $1, $2, $2, 'en') RETURNING id`, app.ID, w.address("waiting"))[0]
	app.Keyed("POST", "/suppressions", J{"email": w.address("bounced")}).Is(201)
	w.referral = app.SQL(`
		WITH referral AS (INSERT INTO referrals (id, app_id, referrer_id, status, created_at) VALUES (new_id(), $1, $2, 'qualified', now()) RETURNING id)
		INSERT INTO referral_ledger SELECT new_id(), $1, id, $2, uuid_send(id), 1 FROM referral RETURNING referral_id`, app.ID, w.user)[0]
	return w
}

// fill puts this world's ids into a route, and other's for the one parameter named.
func (w world) fill(route string, other world, foreign string) string {
	ids := func(w world) map[string]string {
		ids := map[string]string{":app": w.ID, ":tenant": w.tenant, ":user": w.user, ":tag": w.tag, ":uuid": w.invitation, ":token": w.token, ":entry": w.entry, ":email": w.address("bounced")}
		for part, id := range map[string]string{"/referrals/": w.referral, "/webhooks/": w.webhook, "/me/sessions/": w.session, "/me/invitations/": w.ownInvitation} {
			if strings.Contains(route, part) {
				ids[":uuid"] = id
			}
		}
		return ids
	}
	return parameter.ReplaceAllStringFunc(route, func(name string) string {
		if name == foreign {
			return ids(other)[name]
		}
		return ids(w)[name]
	})
}

var (
	parameter = regexp.MustCompile(`:\w+`)
	// anyBody would be valid on every route.
	anyBody = newPassword("a whole new password").With(J{
		"name": "changed", "role": "admin", "email": "new@example.com", "url": "https://hooks.example.com", "kind": "reset", "currentPassword": testkit.Password,
		"reason": "refund", "points": 1, "reference": "order-1", "count": 1,
	})
)

// snapshot returns all rows. It leaves out what any reader or worker may write: the events' positions, the funnel's sums and a key's last use.
func snapshot(rig *testkit.Rig) (rows []string) {
	rig.Settle()
	for _, table := range rig.SQL("SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename NOT IN ('event_feeds', 'funnel_days', 'api_key_uses')") {
		rows = append(rows, rig.SQL("SELECT to_jsonb(t) - 'position' - 'uncounted' FROM "+table+" t WHERE to_jsonb(t)->>'steps' IS DISTINCT FROM '15'")...)
	}
	slices.Sort(rows)
	return rows
}

func TestEveryRouteKeepsOutWhoeverIsNotMeant(t *testing.T) {
	t.Parallel()
	own := newWorld(testkit.Start(t), "own")
	other := newWorld(own.NewApp(), "other")
	neighbour := newWorld(own.App, "neighbour") // other users and tenants of the same app
	other.Set(J{"origins": []string{"https://other.example"}})
	before := snapshot(own.Rig)

	keyed, bearer := 0, 0
	for _, route := range routes(own.Rig) {
		switch {
		case public.MatchString(route.Method + " " + route.Path):
		case strings.HasPrefix(route.Path, "/a/:app/"):
			checkHostedRoute(t, route, own, neighbour, other)
		case strings.HasPrefix(route.Path, "/api/v1/apps/:app"):
			keyed++
			checkKeyedRoute(t, route, own, other)
		default:
			bearer++
			checkBearerRoute(t, route, own, other)
			for _, name := range parameter.FindAllString(route.Path, -1) {
				own.As(own.admin, route.Method, strings.TrimPrefix(own.fill(route.Path, neighbour, name), "/api/v1"), anyBody).Is(404)
			}
		}
	}

	assert.GreaterOrEqual(t, keyed, 40)
	assert.GreaterOrEqual(t, bearer, 24)
	assert.Equal(t, before, snapshot(own.Rig), "a refused request changed something")
}

func checkKeyedRoute(t *testing.T, route gin.RouteInfo, own, other world) {
	path := own.fill(route.Path, other, "")
	send := func(path string, headers ...string) testkit.Answer {
		return own.Do(route.Method, path, anyBody, headers...)
	}

	send(path).Is(401).Has("[E4010]")
	send(path, own.KeyHeaders("", "write")...).Is(401).Has("[E4010]")
	send(path, own.KeyHeaders(other.Keys.Write, "write")...).Is(401).Has("[E4010]")
	send(path, other.KeyHeaders(other.Keys.Write, "write")...).Is(401).Has("[E4010]")
	send(path, other.KeyHeaders(own.Keys.Write, "write")...).Is(401).Has("[E4010]")
	send(path, "Authorization", "Bearer "+own.admin.Item("accessToken")).Is(401)
	send(path, own.KeyHeaders(own.Keys.Read, "write")...).Is(401).Has("[E4011]")
	send(path, own.KeyHeaders(own.Keys.Write, "")...).Is(401).Has("[E4011]")
	if withReadKey := send(path, own.KeyHeaders(own.Keys.Read, "read")...); route.Method != "GET" {
		withReadKey.Is(401).Has("[E4011]")
	} else {
		assert.NotRegexp(t, strings.Join([]string{other.ID, other.tenant, other.user, other.tag, other.webhook, other.entry, other.referral}, "|"), withReadKey.Is(200).Body)
	}
	for _, name := range parameter.FindAllString(route.Path, -1)[1:] {
		send(own.fill(route.Path, other, name), own.KeyHeaders(own.Keys.Write, "write")...).Is(404)
	}
}

// checkHostedRoute tries all that is not meant for everyone without a cookie, and with the cookies of others.
func checkHostedRoute(t *testing.T, route gin.RouteInfo, own, neighbour, other world) {
	path := own.fill(route.Path, other, "")
	form := url.Values{"action": {"renameTeam"}, "name": {"changed"}, "client_id": {other.ID}, "token": {own.admin.Item("accessToken")}}
	send := func(headers ...string) testkit.Answer {
		stay := &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
		return testkit.Try(t, testkit.Request{Method: route.Method, URL: own.URL + path, Body: form, Headers: headers, Client: stay})
	}
	switch name := strings.TrimPrefix(route.Path, "/a/:app/"); {
	case strings.HasPrefix(name, "account"):
		ownName, foreign := neighbour.cookie.Name, other.cookie
		for _, cookie := range []string{"", foreign.String(), ownName + "=" + foreign.Value, ownName + "=" + own.admin.Item("refreshToken")} {
			assert.Contains(t, send("Cookie", cookie, "Authorization", "Bearer "+own.admin.Item("accessToken")).Is(303).Header.Get("Location"), "/sign-in")
		}
		if strings.Contains(name, ":tenant") {
			send("Cookie", neighbour.cookie.String()).Is(404)
		}
	case name == "token" || name == "revoke":
		send().Is(401)
	case name == "userinfo":
		send("Authorization", "Bearer "+other.admin.Item("accessToken")).Is(401)
	default:
		assert.Contains(t, "sign-up sign-in forgot verify sign-out authorize jwks .well-known/openid-configuration", name, "is it meant for everyone?")
	}
}

func checkBearerRoute(t *testing.T, route gin.RouteInfo, own, other world) {
	path := own.fill(route.Path, other, "")
	send := func(path, token string, headers ...string) testkit.Answer {
		return own.Do(route.Method, path, anyBody, append(headers, "Authorization", "Bearer "+token)...)
	}
	access := own.admin.Item("accessToken")
	parts, othersParts := strings.Split(access, "."), strings.Split(other.admin.Item("accessToken"), ".")

	own.Do(route.Method, path, anyBody, own.KeyHeaders(own.Keys.Write, "write")...).Is(401).Has("[E4010]")
	for _, token := range []string{
		"", own.Keys.Write, own.admin.Item("idToken"), own.admin.Item("refreshToken"),
		othersParts[0] + "." + parts[1] + "." + othersParts[2], "eyJhbGciOiJub25lIn0." + parts[1] + ".",
	} {
		send(path, token).Is(401)
	}
	send(path, access, "Origin", "https://other.example").Is(401)
	send(path, access, "x-client-id", other.ID).Is(401)
	for _, name := range parameter.FindAllString(route.Path, -1) {
		send(own.fill(route.Path, other, name), access).Is(404)
	}
	if strings.Contains(route.Path, ":tenant") {
		send(path, other.admin.Item("accessToken")).Is(404)
		send(path, own.outsider.Item("accessToken")).Is(404)
	}
	if forAdmins := strings.HasPrefix(route.Path, "/api/v1/tenants/:tenant") && (route.Method != "GET" || strings.Contains(route.Path, ":tenant/")); forAdmins {
		send(path, own.member.Item("accessToken")).Is(403).Has("[E4031]")
	}
	if route.Method == "GET" {
		assert.Equal(t, 200, send(path, access).Status)
	}
}

func TestAnotherAppsTokensOpenNothing(t *testing.T) {
	t.Parallel()
	own := newWorld(testkit.Start(t), "own")
	other, change := own.NewApp(), askToMove(own.App, own.admin, mira).Token()
	before := snapshot(own.Rig)

	for _, method := range []string{"GET", "PUT", "DELETE"} {
		other.Public(method, "/invitations/"+own.token+"?appUuid="+other.ID, nil).Refused("token:invitation_not_found")
	}
	other.Public("PUT", "/email-changes/"+change, nil).Refused("token:link_not_found")
	other.Public("POST", "/address-corrections", J{"email": own.address("admin"), "password": testkit.Password, "newEmail": noor}).Refused(":invalid_credentials")
	own.Do("POST", "/undo/"+change, nil).Is(404)
	assert.Equal(t, before, snapshot(own.Rig))
}

func TestADisabledAppAnswers403(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.NewUser(mira)
	tokens := app.SignIn(mira)
	apps, err := app.Store.Apps.List(t.Context())
	require.NoError(t, err)
	_, err = app.Store.Apps.Update(t.Context(), apps[0].UUID, func(a *store.App) error { a.IsDisabled = true; return nil })
	require.NoError(t, err)

	app.Keyed("GET", "/users", nil).Is(403).Has("[E4030]", "App Is Disabled")
	testkit.Await(t, "the cached app to go stale", func() bool { return app.Code(mira).Status == 403 })
	app.SignUp(noor).Is(403)
	app.Refresh(tokens).Is(403)
	app.As(tokens, "GET", "/users/me", nil).Is(403)
	app.Do("GET", app.Mail.Await(mira, 1).Link, nil).Is(403).Has("not available")
}
