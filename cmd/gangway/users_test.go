package main

import (
	"encoding/csv"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/internal/test/testkit"
)

func export(app *testkit.App, flags ...string) string {
	return app.Gangway(append([]string{"users", "export", "--app", app.ID}, flags...)...)
}

// portable is an export without what a new installation makes anew.
func portable(app *testkit.App) string {
	return regexp.MustCompile(`"(appUuid|updatedAt)":"[^"]*"|"tenant":\{"uuid":"[^"]*"|"createdAt":"[^"]*","updatedAt":"[^"]*"\}\}`).ReplaceAllString(export(app, "--hashes"), "")
}

func TestAnExportGivesTheSameUsersInANewInstallation(t *testing.T) {
	t.Parallel()
	old := testkit.Start(t)
	const sam = "-sam@example.com"
	old.NewUser(sam, J{"name": "=1+1", "givenName": "'=2", "familyName": "NULL", "nickname": `"Sam", 't @one`, "phoneNumber": "+4930901820", "tenantName": "Two\nlines", "birthdate": "1990", "referrer": "spring"})
	old.Keyed("PUT", "/users/"+sam, J{"externalId": "7.0", "profile": "example.com/sam", "metadata": J{"plan": "<gold>"}, "addresses": []J{{"locality": "Köln", "country": "DE"}}}).Is(200)
	importInto(old, "users", exports("firebase.json --firebase-config firebase-config.txt")...)
	old.NewApp().NewUser("other@example.com")
	plain := old.NewUser("plain@example.com").Item("uuid")

	assert.NotRegexp(t, `passwordHash|argon2|fbscrypt|other@`, export(old)+export(old, "--format", "csv"))
	table, err := csv.NewReader(strings.NewReader(export(old, "--format", "csv"))).ReadAll()
	require.NoError(t, err)
	assert.Subset(t, table[1], []string{"'" + sam, "'=1+1", "'+4930901820"})
	columns := strings.Split(strings.TrimPrefix(strings.Join(table[0], " "), "\ufeff"), " ")
	assert.ElementsMatch(t, gjson.Get(export(old), "..0.@keys").Value(), columns, "the CSV has every field")

	for _, format := range []string{"jsonl", "csv"} {
		moved := testkit.Start(t, Env{"GANGWAY_SECRET": strings.Repeat("another secret ", 3)})
		cmd := testkit.Command(t, moved.Env, "users", "import", "-", "--app", moved.ID)
		cmd.Stdin = strings.NewReader(export(old, "--hashes", "--format", format))
		output, err := cmd.CombinedOutput()
		require.NoError(t, err, "%s", output)

		assert.NotContains(t, string(output), "Warning")
		assert.Equal(t, portable(old), portable(moved), format)
		moved.SignIn(sam)
		moved.SignIn(mira)
	}

	twin := old.NewApp()
	assert.Contains(t, importInto(twin, "users", fileWith(t, export(old, "--hashes"))).Get("warnings").Raw, "gets a new one")
	twin.SignIn(sam)
	assert.Equal(t, []string{"plain@example.com"}, twin.Get("/users?externalId="+plain).Column("email"))
	fails(t, exitFailure, old.Env.With(Env{"GANGWAY_SECRET": ""}), "users export --hashes --app "+old.ID, "not whole", "GANGWAY_SECRET")
}

func TestAnOperatorHelpsAUserFromTheShell(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	id := app.Keyed("POST", "/users", J{"email": mira, "name": "Mira Müller", "externalId": "crm-42", "password": testkit.Password}).Is(201).Item("uuid")
	app.NewUser(noor)
	app.NewApp().SignUp("mira@example.org").Is(201)
	users := func(args ...string) string {
		return app.Gangway(append([]string{"users", "--app", app.ID}, args...)...)
	}

	for _, text := range []string{"MÜLL", "mira@", mira, id, "crm-42"} {
		assert.Equal(t, `["`+mira+`"]`, gjson.Get(users("find", text, "--json"), "#.email").Raw, text)
	}
	assert.Regexp(t, `Mira Müller +unconfirmed.*\n.*noor@example.com +- +confirmed`, users("find", "example"))
	assert.Equal(t, "[]\n", users("find", "nobody", "--json"))

	users("resend", "crm-42")
	assert.Contains(t, app.Mail.Await(mira, 1).Subject, "Confirm")
	app.Settle()
	assert.Regexp(t, `(?s)state +unconfirmed\npassword +set.*admin of.*mail:confirmation +done`, users("show", mira))

	fails(t, exitFailure, app.Env, "users verify nobody@example.com "+mira+" "+noor+" --app "+app.ID, "no user", mira+" is confirmed now", noor+" was confirmed already")
	app.SignIn(mira)
	assert.Equal(t, []string{"operator"}, app.Get("/events?type=user.verified&user="+id).Column("actor.type"))
	fails(t, exitFailure, app.Env, "users resend "+mira+" --app "+app.ID, "--kind reset")
	users("resend", id, "--kind", "reset")
	assert.Contains(t, app.Mail.Await(mira, 2).Subject, "Reset")
	fails(t, exitFailure, app.Env, "users show mira@example.org --app "+app.ID, "no user")
}

func TestASecondImportOfInvitationsMailsNobodyAgain(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tenant := app.NewUser(mira, J{"name": "Mira Holt"}).Item("tenantsAsAdmin.0.tenant.uuid")
	app.Set(J{"blockedDomains": []string{"example.org"}})
	args := []string{"--tenant", tenant, "--inviter", mira, fileWith(t, "Our team\n\nE-Mail;Role;Language\n"+
		"noor@example.com;Admin;Deutsch\nida@example.com\nNOOR@example.com\nmira@example.com\n;user\njo@example.com;owner\nsam@example.org\n")}
	rehearsal := importInto(app, "invitations", append(args, "--dry-run")...)
	assert.Empty(t, app.Get("/tenants/"+tenant+"/invitations").Column("email"))

	report := importInto(app, "invitations", args...)

	assert.Equal(t, rehearsal.Raw, report.Raw)
	assert.Equal(t, `[2,3,2]`, counts(report))
	assert.Equal(t, `[[9,"2 (Role)","invalid"],[10,"1 (E-Mail)","domain_not_allowed"]]`, report.Get("refusals.#.[line,column,reason]").Raw)
	invited := app.Get("/tenants/" + tenant + "/invitations")
	assert.Equal(t, []string{`["admin","de","Mira Holt"]`, `["user","en","Mira Holt"]`}, invited.Column("[role,language,inviterName]"))
	app.Mail.Await(noor, 1)
	app.Settle()

	app.Keyed("DELETE", "/tenants/"+tenant+"/invitations/"+invited.Item("uuid"), nil).Is(200)
	app.SQL("UPDATE invitations SET expires_at = now()")
	assert.Equal(t, `[0,5,2]`, counts(importInto(app, "invitations", args...)))
	app.Settle()
	assert.Equal(t, 3, app.Mail.Total())
	assert.Equal(t, `[1,0,0]`, counts(importInto(app, "invitations", "--tenant", app.NewTenant("Crew"), fileWith(t, noor))))
	fails(t, exitFailure, app.Env, "invitations import x --app "+app.NewApp().ID+" --tenant "+tenant, "no tenant")
}
