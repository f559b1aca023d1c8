package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/internal/test/testkit"
)

const ida = "ida@example.com"

// exports turns each word with a dot into the path of that test file.
func exports(line string) (args []string) {
	for word := range strings.FieldsSeq(line) {
		if strings.Contains(word, ".") {
			word = testkit.Path("cmd/gangway/testdata/exports/" + word)
		}
		args = append(args, word)
	}
	return args
}

func fileWith(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "people.txt")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// importInto runs "users import" or "invitations import", and requires the exit code that its report calls for.
func importInto(app *testkit.App, what string, args ...string) gjson.Result {
	app.T.Helper()
	result := testkit.Run(app.T, app.Env, append([]string{what, "import", "--app", app.ID, "--json"}, args...)...)
	require.True(app.T, gjson.Valid(result.Out), result.Err)
	require.Equal(app.T, min(int(gjson.Get(result.Out, "refused").Int()), exitFailure), result.Code, result.Err)
	return gjson.Parse(result.Out)
}

func counts(report gjson.Result) string { return report.Get("[imported,invited,skipped,refused]").Raw }

func TestPeopleOfEachSourceKeepTheirStateAndPassword(t *testing.T) {
	t.Parallel()
	rig := testkit.Start(t)
	for _, source := range []struct{ files, format, counts, mirasID, lacks, warning string }{
		{"auth0-profiles.json auth0-hashes.json", "auth0", "[4,1,0]", "auth0|a1", "", "second factor"},
		{"auth0-hashes.json auth0-profiles.csv", "auth0", "[4,1,0]", "auth0|a1", "", ""},
		{"auth0-import.json", "auth0", "[4,0,0]", "1", "times", "custom hashes"},
		{"supabase.csv", "supabase", "[4,2,0]", "s1", "", "encrypted the hash"},
		{"firebase.json --firebase-config firebase-config.txt", "firebase", "[4,0,0]", "f-mira", "", "redacted"},
		{"firebase.csv --firebase-config firebase-config.txt", "firebase", "[4,0,0]", "f-mira", "", "customAttributes"},
		{"clerk.csv", "clerk", "[3,0,0]", "user_1", "times, bans", "second factor"},
		{"keycloak.json", "keycloak", "[4,1,0]", "k-mira", "", "second factor"},
		{"django.json", "django", "[4,2,0]", "1", "", "is_superuser"},
		{"devise.csv --pepper-file devise-pepper.txt", "devise", "[3,0,0]", "1", "names, bans", "locked_at"},
		{"laravel.tsv", "laravel", "[2,0,0]", "1", "bans, jo", ""},
		{"better-auth-account.csv better-auth-user.csv", "better-auth", "[4,0,0]", `\w{32}`, "", ""},
		{"aspnet.csv", "aspnet", "[4,0,0]", "n-mira", "names, times", ""},
		{"table.xlsx", "table", "[4,0,0]", "1", "", ""},
	} {
		t.Log(source.files)
		app, has := rig.NewApp(), func(what string) bool { return !strings.Contains(source.lacks, what) }
		rehearsal := importInto(app, "users", exports(source.files+" --dry-run")...)
		assert.Empty(t, app.Get("/users").Column("email"))

		report := importInto(app, "users", exports(source.files)...)

		assert.Equal(t, rehearsal.Raw, report.Raw)
		assert.Equal(t, []string{source.counts, source.format}, []string{counts(report), report.Get("files.0.format").Str})
		assert.Contains(t, report.Get("warnings").Raw, source.warning)
		user := app.Get("/users/" + mira)
		assert.Regexp(t, "^"+strings.ReplaceAll(source.mirasID, "|", `\|`)+"$", user.Item("externalId"))
		assert.Equal(t, has("times"), user.Item("createdAt") == "2024-01-15T10:30:00.000Z")
		assert.Equal(t, has("names"), strings.Contains(app.Get("/users/"+noor).Item("[name,familyName]"), "Müller"))
		app.Code(mira, J{"password": "eight herons at dawn"}).Refused(":invalid_credentials")
		app.SignIn(mira)
		app.Code(noor).Refused("email:email_not_verified")
		if has("bans") {
			app.Code(ida).Refused(":user_disabled")
		}
		if has("jo") {
			assert.EqualValues(t, 1, report.Get("withoutPassword").Int())
			app.Code("jo@example.com").Refused(":invalid_credentials")
		}
		assert.Contains(t, app.Gangway("users", "show", mira, "--app", app.ID, "--json"), `"password":"set"`)
		app.SignIn(mira)
		assert.Zero(t, importInto(app, "users", exports(source.files)...).Get("imported").Int())
	}
	assert.NotRegexp(t, "fbscrypt|pepper", fmt.Sprint(rig.SQL("SELECT password_hash FROM users")))
}

func TestAnImportGivesWhatASignUpGivesAndTellsNobody(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"signUp": "waitlist", "reminderAfterSeconds": 60, "unconfirmedLifetimeSeconds": 3600})
	app.Public("POST", "/waitlist", J{"email": mira}).Is(202)
	app.Keyed("POST", "/webhooks", J{"url": "http://" + testkit.FreeAddress()}).Is(201)
	app.Settle()
	before := app.Jobs()

	importInto(app, "users", exports("auth0-profiles.json auth0-hashes.json")...)

	queued, err := app.Store.Users.ScheduleUnconfirmed(t.Context())
	require.NoError(t, err)
	assert.Zero(t, queued)
	assert.Equal(t, before, app.Jobs())
	assert.Regexp(t, `^\["de","ref_\w{12}",\["Mein Team"\],\[\]\]$`, app.Get("/users/"+mira+"/export").Item("[user.locale,user.referralCode,user.tenantsAsAdmin.#.tenant.name,consents]"))
	assert.Equal(t, []string{"signed_up"}, app.Get("/waitlist").Column("status"))
	assert.Equal(t, app.Get("/users").Column("uuid"), app.Get("/events?type=user.imported").Column("data.userUuid"))
	assert.Equal(t, []string{"operator"}, app.Get("/events?user="+mira+"&type=user.imported").Column("actor.type"))
	app.Keyed("POST", "/webhooks", J{"url": "https://app.example.com", "events": []string{"user.imported"}}).Refused("events[0]:invalid")

	app.Public("PUT", "/users", J{"email": "jo@example.com"}).Is(200)
	app.Public("PUT", "/users", J{"confirmHash": app.Mail.Await("jo@example.com", 1).Token(), "password": testkit.Password, "passwordConfirmation": testkit.Password}).Is(200)
	app.SignIn("jo@example.com")
}

func TestABadRowIsNamedAndTheOthersGoIn(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.NewUser(mira, J{"name": "Mira"})
	const rows = `ID;E-Mail;Name;Verified;Created;Phone;Password
1;MIRA@example.com;Somebody else;no
2;noor@example.com;"Noor
Müller";yes;03/04/2024;030 901820;hunter2
3;not an address;;maybe
4;Ida <ida@example.com>;` + "\x1b[31m" + `
5;Jo <jo@example.com>;;;2024-04-03 11:00
6;JO@example.com
5;sam@example.com
8;;Nobody
9.0;uma@example.com;;x;2124-01-01
`
	file := fileWith(t, rows)

	report := importInto(app, "users", file, "--timezone", "Europe/Berlin")

	assert.Equal(t, `[1,3,5]`, counts(report))
	assert.JSONEq(t, `{"exists":1,"repeated":1,"no_address":1}`, report.Get("skippedAs").Raw)
	assert.JSONEq(t, `[[3,"5 (Created)","ambiguous"],[5,"2 (E-Mail)","invalid"],[5,"4 (Verified)","invalid"],[6,"3 (Name)","invalid_character"],
		[9,"1 (ID)","taken"],[11,"5 (Created)","invalid"]]`, report.Get("refusals.#.[line,column,reason]").Raw)
	assert.Equal(t, `[false,"2024-04-03T09:00:00.000Z"]`, app.Get("/users/jo@example.com").Item("[emailVerified,createdAt]"))
	assert.Equal(t, `["Mira",true]`, app.Get("/users/"+mira).Item("[name,emailVerified,externalId]"))

	again := testkit.Run(t, app.Env, "users", "import", fileWith(t, strings.Replace(rows, "2124", "2024", 1)), "--app", app.ID, "--date-order", "mdy")
	assert.Regexp(t, `(?s)line 5, column 2 \(E-Mail\): Use a plain.*line 8: Skipped, because .*line 7 has.*emailVerified=Verified.*phoneNumber is left out.*password cannot come along`, again.Err)
	assert.Regexp(t, `imported +2\n +2 +without a password`, again.Out)
	assert.NotRegexp(t, "hunter2|\x1b|\r", again.Out+again.Err)
	assert.Equal(t, `["Noor Müller","2024-03-04T00:00:00.000Z"]`, app.Get("/users/"+noor).Item("[name,createdAt]"))
	assert.Equal(t, "9", app.Get("/users/uma@example.com").Item("externalId"))
}

func TestWhatAFileLeavesOpenIsSettledByItselfOrByAFlag(t *testing.T) {
	t.Parallel()
	rig := testkit.Start(t)
	for _, c := range []struct{ content, flags, want, warning string }{
		{"email\nmira@example.com", "", `[false,null]`, "--email-verified"},
		{"mira@example.com\n", "--email-verified", `[true,null]`, ""},
		{"email,verified\nmira@example.com,", "--email-verified", `[false,null]`, ""},
		{"Kontakt,Wer,Name\nmira@example.com,Mira,Holt", "--map email=kontakt --map name=Wer", `[false,"Mira"]`, "not kept: Name"},
		{"Mira,mira@example.com,y", "--map email=2 --map name=1 --map verified=3", `[true,"Mira"]`, ""},
		{"id,email,name\n7,mira@example.com,Mira", "--map externalId= --map name=", `[false,null]`, "not kept: id, name"},
		{"email,name\nmira@example.com,Mir\xe1", "", `[false,"Mirá"]`, "--encoding"},
		{"email,credentials,password_salt\nmira@example.com,PhD,x", "--email-verified", `[true,null]`, ""},
		{`[{"email":"mira@example.com"},{"email":"noor@example.com","confirmed":true}]`, "--email-verified", `[false,null]`, ""},
		{"noor@example.com\nemail\nmira@example.com", "", `[false,null]`, "above the header"},
		{"email,created\nmira@example.com,03/04/2024\nnoor@example.com,25/04/2024", "", `[false,null]`, "order dmy"},
	} {
		app := rig.NewApp()
		report := importInto(app, "users", append(strings.Fields(c.flags), fileWith(t, c.content))...)
		assert.Equal(t, c.want, app.Get("/users/"+mira).Item("[emailVerified,name,externalId]"), c.content)
		assert.Contains(t, report.Get("warnings").Raw, c.warning)
		assert.Zero(t, report.Get("refused").Int())
	}
}

func TestAFaultOfAWholeFileImportsNothing(t *testing.T) {
	t.Parallel()
	app := testkit.New(t, testkit.Options{}).NewApp()
	command := "users import --app " + app.ID + " "
	afterGoodFile := func(args ...string) string {
		return command + strings.Join(append(exports("laravel.tsv"), args...), " ")
	}
	for cause, line := range map[string]string{
		"--firebase-config FILE":       afterGoodFile(exports("firebase.json")...),
		"must hold base64_signer_key":  afterGoodFile(exports("--firebase-config devise.csv")...),
		"--map email=COLUMN":           afterGoodFile(fileWith(t, "who,where\nMira,mira@example.com")),
		"there are: who":               afterGoodFile(fileWith(t, `{"who": "mira@example.com"}`)),
		"could both be email":          afterGoodFile(fileWith(t, "Email,E-Mail\na@example.com,b@example.com")),
		"is empty":                     afterGoodFile(fileWith(t, "\n")),
		"no such file":                 afterGoodFile("missing"),
		"there is no such column":      afterGoodFile("--map", "name=Title"),
		"with one of the fields":       afterGoodFile("--map", "title=name"),
		"name the file with the users": command + exports("better-auth-account.csv")[0],
	} {
		fails(t, exitFailure, app.Env, line, cause)
	}
	withoutSecret := app.Env.With(Env{"GANGWAY_SECRET": ""})
	fails(t, exitFailure, withoutSecret, command+strings.Join(exports("laravel.tsv clerk.csv"), " "), "set GANGWAY_SECRET")
	assert.Empty(t, app.SQL("SELECT email FROM users"))
	fails(t, 0, withoutSecret, afterGoodFile(), "imported  2")
}

func TestAUserWaitsForAnUnreadableHalf(t *testing.T) {
	t.Parallel()
	rig := testkit.New(t, testkit.Options{})
	broken := func(name string) string {
		return fileWith(t, strings.Replace(testkit.Read(t, "cmd/gangway/testdata/exports/"+name), `"ida@example.com"`, "ida@example.com", 1))
	}
	for _, files := range [][]string{{broken("auth0-profiles.json"), exports("auth0-hashes.json")[0]}, {exports("auth0-profiles.json")[0], broken("auth0-hashes.json")}} {
		app := rig.NewApp()
		report := importInto(app, "users", files...)
		assert.Equal(t, `[3,1,2]`, counts(report))
		assert.Contains(t, report.Get("refusals.#.reason").Raw, "incomplete")
		assert.Equal(t, `[1,0,1]`, importInto(app, "users", exports("auth0-profiles.json auth0-hashes.json")...).Get("[imported,withoutPassword,disabled]").Raw)
	}
	assert.Equal(t, `[3,0]`, importInto(rig.NewApp(), "users", exports("auth0-hashes.json")...).Get("[imported,withoutPassword]").Raw)
	assert.Contains(t, importInto(rig.NewApp(), "users", exports("auth0-profiles.json")...).Get("warnings").Raw, "There are no passwords here")
}

func TestNoBanOrPasswordIsLostOrGivenToAnother(t *testing.T) {
	t.Parallel()
	rig := testkit.New(t, testkit.Options{})
	states := func(args ...string) string {
		return importInto(rig.NewApp(), "users", args...).Get("[imported,withoutPassword,unconfirmed,disabled,refused]").Raw
	}
	for _, files := range []string{"better-auth-user.csv better-auth-account.csv", "django.json --email-verified", "auth0-profiles.json auth0-hashes.json"} {
		assert.Equal(t, `[4,1,1,1,0]`, states(exports(files+" --map externalId=")...), files)
	}
	withoutIDs := fileWith(t, `{"email":"noor@example.com","email_verified":true}{"email":"ida@example.com","email_verified":true}`)
	assert.Equal(t, `[3,1,0,0,0]`, states(withoutIDs, exports("auth0-hashes.json")[0]), "the hash on Noor's address is of an unconfirmed sign-up")
	assert.Equal(t, `[2,2,2,2,0]`, states(fileWith(t, "email,disabled,banned\nmira@example.com,no,yes\nnoor@example.com,yes,no")))
	assert.Equal(t, `[2,2,2,1,1]`, states(fileWith(t, "email,status,LockoutEnd\nmira@example.com,Suspended,\nnoor@example.com,active,1999-12-31\nida@example.com,,12/31/99\n")))
	hash := "$2b$04$" + strings.Repeat("a", 53)
	twice := importInto(rig.NewApp(), "users", fileWith(t, "email,password_hash,password\nmira@example.com,,"+hash+"\nmira@example.com,"+hash+",\nnoor@example.com\n"))
	assert.Equal(t, `[2,1]`, twice.Get("[imported,withoutPassword]").Raw)
	assert.Regexp(t, "has a password or a ban.*fewer cells", twice.Get("warnings").Raw)
	assert.Equal(t, `[1,1,1,0,1]`, states(fileWith(t, "email,banned\nmira@example.com,no\nnoor@example.co")), "it was cut off")
}

func TestAKilledImportIsFinishedByTheNextRunBesideSignUps(t *testing.T) {
	t.Parallel()
	const users = 6000
	app := testkit.Start(t)
	var table strings.Builder
	table.WriteString("id,email,verified\n")
	for n := range users {
		fmt.Fprintf(&table, "%d,user%[1]d@example.com,t\n", n)
	}
	file := fileWith(t, table.String())
	// A transaction that is writing the last address holds up the last batch, so that the kill comes in the middle.
	other, err := pgx.Connect(t.Context(), app.Env["GANGWAY_DATABASE_URL"])
	require.NoError(t, err)
	defer other.Close(t.Context())
	holdUp := func() {
		_, err := other.Exec(t.Context(), `BEGIN; INSERT INTO users (id, app_id, email, email_key, password_hash, locale, profile, consents, referral_code, created_at, updated_at)
			VALUES (new_id(), '`+app.ID+`', 'user5999@example.com', 'user5999@example.com', '', 'en', '{}', '[]', '', now(), now())`)
		require.NoError(t, err)
	}
	waiting := func(n int) func() bool {
		return func() bool {
			return len(app.SQL("SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'transactionid'")) == n
		}
	}
	holdUp()
	first := testkit.Spawn(t, testkit.Command(t, app.Env, "users", "import", file, "--app", app.ID), app.Output)
	testkit.Await(t, "the first batches", func() bool { return waiting(1)() && app.SQL("SELECT count(*) FROM users")[0] == "5000" })
	app.SignUp(mira).Is(201)
	first.Signal(os.Kill)
	require.Error(t, first.Wait())

	second := make(chan gjson.Result)
	go func() {
		defer close(second)
		second <- importInto(app, "users", file)
	}()
	testkit.Await(t, "the second run", waiting(2))
	_, err = other.Exec(t.Context(), "COMMIT") // like a sign-up that has won the race for its address
	require.NoError(t, err)

	assert.Equal(t, `[999,5001,0]`, counts(<-second))
	assert.Equal(t, []string{"6001 6000 5999"}, app.SQL(`SELECT concat_ws(' ', (SELECT count(*) FROM users), (SELECT count(*) FROM memberships),
		(SELECT count(*) FROM events WHERE type = 'user.imported'))`))
	app.Keyed("PUT", "/users/user1@example.com/email", J{"email": noor, "emailVerified": true}).Is(200)
	assert.Equal(t, `[0,6000,0]`, counts(importInto(app, "users", file)), "also whoever has changed their address since")
}
