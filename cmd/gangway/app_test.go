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
