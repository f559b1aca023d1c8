package main

import (
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/internal/test/testkit"
	"github.com/gangway/gangway/store"
)

func TestAppCommands(t *testing.T) {
	t.Parallel()
	rig := testkit.New(t, testkit.Options{})
	rig.StartAPI()
	const id = "abcdef01-1111-1111-1111-111111111111"
	client := func(output string) *testkit.App {
		made := gjson.Parse(output)
		assert.JSONEq(t, `["uuid","name","readKey","writeKey"]`, made.Get("@keys").Raw)
		return &testkit.App{Rig: rig, ID: made.Get("uuid").String(), Keys: store.APIKeys{Read: made.Get("readKey").String(), Write: made.Get("writeKey").String()}}
	}

	app := client(rig.Gangway("app", "create", "--name", "Acme, Inc.", "--uuid", "app_"+id, "--origin", "https://a.example", "--origin", "https://b.example/",
		"--redirect-url", "https://a.example/cb?x=1,2", "--json"))
	assert.Equal(t, `["`+id+`","Acme, Inc.",["https://a.example","https://b.example"],["https://a.example/cb?x=1,2"]]`, app.Get("").Item("[uuid,name,origins,redirectUrls]"))
	fails(t, exitFailure, rig.Env, "app create --name=Twin --uuid="+id, "exists")
	assert.Contains(t, rig.Gangway("app", "list"), "Acme, Inc.")
	assert.NotContains(t, rig.Gangway("app", "list", "--json")+rig.Gangway("app", "show", id), "gw_")

	app.SignUp(mira).Is(201)
	rig.Gangway("app", "update", id, "--set", "referralReward=10", "--origin", "", "--set", "allowedDomains=null", "--disable")
	app.SignUp(noor).Is(403)
	rig.Gangway("app", "update", "--uuid", id, "--enable", "--set", `redirectUrls=["app://a","app://b"]`)
	assert.Equal(t, `["Acme, Inc.",10,[],2,[]]`, app.Get("").Item("[name,referralReward,origins,redirectUrls.#,allowedDomains]"))

	signingKey := app.Get("/keys").Item("uuid")
	rig.Gangway("app", "rotate-signing-key", id)
	assert.Equal(t, signingKey, app.Get("/keys").Column("uuid")[1])

	client(rig.Gangway("app", "rotate-keys", id, "--json")).Get("/users")
	app.Keyed("GET", "/users", nil).Is(401)
	fails(t, exitFailure, rig.Env, "app rotate-keys "+demoID.String(), "there is no app")
}

func TestAClientSecretIsShownOnceAndReplacesTheLast(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	accepted := func(secret string) bool {
		return app.Do("POST", app.Issuer()+"/revoke", url.Values{"client_id": {app.ID}, "client_secret": {secret}, "token": {"any"}}).Status == 200
	}
	newSecret := func() string {
		return gjson.Get(app.Gangway("app", "client-secret", app.ID, "--json"), "clientSecret").String()
	}
	assert.True(t, accepted(""))

	first, second := newSecret(), newSecret()

	assert.Equal(t, []bool{false, false, true}, []bool{accepted(""), accepted(first), accepted(second)})
	assert.NotContains(t, app.Gangway("app", "show", app.ID, "--json")+app.SQL("SELECT apps::text FROM apps")[0], second)
	app.Gangway("app", "client-secret", app.ID, "--remove")
	assert.Equal(t, []bool{true, false}, []bool{accepted(""), accepted(second)})
}

func TestAKeyIsReplacedWithoutDowntime(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, Env{"GANGWAY_RATE_LIMITS": "on"})
	create := func(name, keyType string) string {
		return gjson.Get(app.Gangway("app", "key", "create", app.ID, "--name", name, "--type", keyType, "--json"), "key").String()
	}
	status := func(of *testkit.App, method, key, keyType string) int {
		return of.Do(method, "/api/v1/apps/"+of.ID, J{}, of.KeyHeaders(key, keyType)...).Status
	}
	keys := func(path string) string {
		return gjson.Get(app.Gangway("app", "key", "list", app.ID, "--json"), path).Raw
	}
	const used = `#(lastUsedAt%"2*")#.name`
	signUps, backend, reports := create("sign-ups", "read"), create("backend", "write"), create("reports", "read")
	assert.Equal(t, `["default-read","default-write","sign-ups","backend","reports"]`, keys("#.name"))
	assert.Equal(t, `[]`, keys(used))

	assert.Equal(t, []int{200, 200, 401, 401}, []int{
		status(app, "PUT", backend, "write"), status(app, "PUT", app.Keys.Write, "write"), status(app, "PUT", reports, "write"), status(app.NewApp(), "GET", backend, "read"),
	})
	app.Public("POST", "/users?language=en", app.Form(mira), "x-api-key", signUps).Is(201)
	assert.Equal(t, `["default-write","sign-ups","backend"]`, keys(used))
	assert.NotContains(t, keys("@this")+app.SQL("SELECT string_agg(api_keys::text, '') FROM api_keys")[0], "gw_")

	app.Gangway("app", "key", "revoke", app.ID, "default-write")
	assert.Equal(t, []int{401, 401, 200}, []int{status(app, "GET", app.Keys.Write, "read"), status(app, "GET", "", "read"), status(app, "GET", reports, "read")})
	app.Gangway("app", "key", "revoke", app.ID, "reports")
	assert.Equal(t, 401, status(app, "GET", reports, "read"))
	fails(t, 0, app.Env, "app rotate-keys "+app.ID, "other keys still work")
	assert.Equal(t, 200, status(app, "PUT", backend, "write"))
	assert.Equal(t, `["default-read","default-write","sign-ups","backend"]`, keys("#.name"))

	fails(t, exitFailure, app.Env, "app key revoke "+app.ID+" reports", "no key of that name")
	fails(t, exitFailure, app.Env, "app key create "+app.ID+" --name backend --type read", "has a key with this name")
	fails(t, exitFailure, app.Env, "app key create "+app.ID+" --name default-read --type read", "rotate-keys")
	fails(t, exitUsage, app.Env, "app key create "+app.ID+" --name x --type admin", "--type read")
}
