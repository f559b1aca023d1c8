package api_test

import (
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
var public = regexp.MustCompile(`^(\w+ /(healthz|readyz|confirm/:hash|invitation/:token|reset/:hash)|` +
	`(POST|PUT) /api/v1/(users|user-confirm-hashes|user-confirm-hashes/:hash|invitations/:token|codes|tokens)|` +
	`GET /api/v1/(openapi.yaml|apps/:app/jwks.json))$`)

// world is an app with one record of each kind.
type world struct {
	*testkit.App
	tenant, user, tag, invitation, webhook string
	admin, member, outsider                testkit.Answer
}

func newWorld(app *testkit.App, name string) world {
	w := world{App: app}
	address := func(role string) string { return role + "@" + name + ".example" }
	w.tenant = app.NewUser(address("admin")).Item("tenantsAsAdmin.0.tenant.uuid")
	w.user = app.NewUser(address("member")).Item("uuid")
	app.NewUser(address("outsider"))
	app.Keyed("PUT", "/tenants/"+w.tenant+"/members/"+w.user, J{"role": "user"}).Is(200)
	w.invitation, _ = app.Invite(w.tenant, address("invitee"))
	w.tag = app.Keyed("POST", "/tags", J{"name": "beta"}).Is(201).Item("uuid")
	w.webhook = app.Keyed("POST", "/webhooks", J{"url": app.URL, "events": []string{"mail.failed"}}).Is(201).Item("uuid")
	w.admin, w.member, w.outsider = app.SignIn(address("admin")), app.SignIn(address("member")), app.SignIn(address("outsider"))
	return w
}

// fill puts this world's ids into a route, and other's for the one parameter named.
func (w world) fill(path string, other world, foreign string) string {
	ids := func(w world) map[string]string {
		ids := map[string]string{":app": w.ID, ":tenant": w.tenant, ":user": w.user, ":tag": w.tag, ":uuid": w.invitation}
		if strings.Contains(path, "/webhooks/") {
			ids[":uuid"] = w.webhook
		}
		return ids
	}
	return parameter.ReplaceAllStringFunc(path, func(name string) string {
		if name == foreign {
			return ids(other)[name]
		}
		return ids(w)[name]
	})
}

var (
	parameter = regexp.MustCompile(`:\w+`)
	// anyBody would be valid on every route.
	anyBody = J{"name": "changed", "role": "admin", "email": "new@example.com", "url": "https://hooks.example.com"}
)

func snapshot(rig *testkit.Rig) (rows []string) {
	rig.Settle()
	for _, table := range rig.SQL("SELECT tablename FROM pg_tables WHERE schemaname = 'public'") {
		rows = append(rows, rig.SQL("SELECT t::text FROM "+table+" t")...)
	}
	slices.Sort(rows)
	return rows
}

func TestEveryRouteKeepsOutWhoeverIsNotMeant(t *testing.T) {
	t.Parallel()
	own := newWorld(testkit.Start(t), "own")
	other := newWorld(own.NewApp(), "other")
	other.Set(J{"origins": []string{"https://other.example"}})
	before := snapshot(own.Rig)

	keyed, bearer := 0, 0
	for _, route := range routes(own.Rig) {
		switch {
		case public.MatchString(route.Method + " " + route.Path):
		case strings.HasPrefix(route.Path, "/api/v1/apps/:app"):
			keyed++
			checkKeyedRoute(t, route, own, other)
		default:
			bearer++
			checkBearerRoute(t, route, own, other)
		}
	}

	assert.GreaterOrEqual(t, keyed, 34)
	assert.GreaterOrEqual(t, bearer, 12)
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
		assert.NotRegexp(t, strings.Join([]string{other.ID, other.tenant, other.user, other.tag, other.webhook}, "|"), withReadKey.Is(200).Body)
	}
	for _, name := range parameter.FindAllString(route.Path, -1)[1:] {
		send(own.fill(route.Path, other, name), own.KeyHeaders(own.Keys.Write, "write")...).Is(404)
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
	if strings.Contains(route.Path, ":tenant/") {
		send(path, own.member.Item("accessToken")).Is(403).Has("[E4031]")
	}
	if route.Method == "GET" {
		assert.Equal(t, 200, send(path, access).Status)
	}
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
