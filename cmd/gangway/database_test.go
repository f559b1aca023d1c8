package main

import (
	"crypto/rand"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/testkit"
)

// onDatabase returns a rig whose commands and SQL use a database that nothing has migrated.
func onDatabase(t *testing.T, url string) *testkit.Rig {
	rig := testkit.New(t, testkit.Options{})
	rig.Env["GANGWAY_DATABASE_URL"] = url
	return rig
}

// requireWorking takes a person through sign-up, confirmation and sign-in, on a migrated database.
func requireWorking(t *testing.T, url string) *testkit.App {
	app := testkit.Start(t, Env{"GANGWAY_DATABASE_URL": url})
	app.NewUser(mira, J{"name": "李 <Zoë>", "referrer": "spring"})
	app.As(app.Refresh(app.SignIn(mira)), "PUT", "/users/me", J{"addresses": []J{{"locality": "Zürich"}}}).Is(200).Has("李", "Zürich")
	app.Get("/users?referrer=spring").Has(mira)
	app.Settle()
	assert.Zero(t, app.Jobs().Failed)
	return app
}

func TestAnotherServicesGooseTableIsLeftAlone(t *testing.T) {
	t.Parallel()
	for _, theirVersion := range []string{"1", "2", "20260131090000"} {
		url := testkit.EmptyDatabase(t)
		rig := onDatabase(t, url)
		rig.SQL("CREATE TABLE goose_db_version AS SELECT 1 id, $1::bigint version_id, true is_applied, now() tstamp", theirVersion)

		fails(t, exitFailure, rig.Env, "api", "gangway migrate")
		rig.Gangway("migrate")
		requireWorking(t, url)
		assert.Equal(t, []string{theirVersion}, rig.SQL("SELECT version_id FROM goose_db_version"))
	}
	assert.Empty(t, testkit.New(t, testkit.Options{}).SQL("SELECT 1 FROM pg_tables WHERE tablename = 'goose_db_version'"), "a service that comes later would take it for its own")
}

func TestAnotherServicesTablesAreNeverTakenForOurs(t *testing.T) {
	t.Parallel()
	url := testkit.EmptyDatabase(t)
	rig := onDatabase(t, url)
	rig.SQL("CREATE TABLE users (name text); CREATE TABLE installation (name text)")

	fails(t, exitFailure, rig.Env, "migrate", "installation, users", "search_path")
	assert.Len(t, rig.SQL("SELECT 1 FROM pg_tables WHERE schemaname = 'public'"), 2)

	rig.SQL(`CREATE SCHEMA "Sign Up"`)
	fails(t, 0, Env{"GANGWAY_DATABASE_URL": url + `&search_path=%22Sign%20Up%22`}, "migrate")
	theirsFirst := url + `&search_path=public,%22Sign%20Up%22`
	fails(t, 0, Env{"GANGWAY_DATABASE_URL": theirsFirst}, "migrate", "applied now: 0")
	requireWorking(t, theirsFirst)
	assert.Empty(t, rig.SQL("SELECT name FROM public.users"))

	rig.SQL("CREATE SCHEMA second")
	fails(t, 0, Env{"GANGWAY_DATABASE_URL": url + "&search_path=second"}, "migrate")
	fails(t, exitFailure, rig.Env.With(Env{"GANGWAY_DATABASE_URL": url + `&search_path=second,%22Sign%20Up%22`}), "doctor", "second, Sign Up holds an installation")
}

func TestEveryQueryModeAndIsolationLevelWorks(t *testing.T) {
	t.Parallel()
	for _, option := range []string{
		"default_query_exec_mode=simple_protocol", "default_query_exec_mode=exec", "default_query_exec_mode=describe_exec",
		"statement_cache_capacity=0&description_cache_capacity=0", "default_transaction_isolation=serializable", "pool_max_conns=1",
	} {
		url := testkit.EmptyDatabase(t) + "&" + option
		fails(t, 0, Env{"GANGWAY_DATABASE_URL": url}, "migrate")
		faults, err := requireWorking(t, url).Store.SetupFaults(t.Context())
		assert.NoError(t, err)
		assert.Empty(t, faults, option)
	}
}

func TestADatabaseThatIsNotUTF8IsRefusedUnlessGangwayIsInItAlready(t *testing.T) {
	fromEachRelease(t, func(t *testing.T, old, app *testkit.App) {
		for _, encoding := range []string{"LATIN1", "SQL_ASCII"} {
			name := strings.ToLower(encoding) + strings.ReplaceAll(app.ID, "-", "")
			app.SQL("CREATE DATABASE " + name + " ENCODING " + encoding + " TEMPLATE template0")
			env := Env{"GANGWAY_DATABASE_URL": app.Env["GANGWAY_DATABASE_URL"] + "&dbname=" + name}
			fails(t, exitFailure, env, "migrate", "encoding is "+encoding, "ENCODING 'UTF8'")

			old.Env = old.Env.With(env)
			old.Gangway("migrate")
			fails(t, 0, env, "migrate")
			existing := testkit.Start(t, env)
			existing.NewUser(mira)
			assert.Regexp(t, `warning +postgres +the database's encoding is `+encoding, testkit.Run(t, existing.Env, "doctor").Out)
		}
		fails(t, exitFailure, Env{"GANGWAY_DATABASE_URL": testkit.EmptyDatabase(t) + "&client_encoding=LATIN1"}, "migrate", "client_encoding is LATIN1")
	})
}

func TestDoctorNamesTheTablesThatTheRoleMayNotUse(t *testing.T) {
	t.Parallel()
	rig := testkit.New(t, testkit.Options{})
	rig.SQL("CREATE ROLE limited LOGIN PASSWORD 'limited'; GRANT ALL ON ALL TABLES IN SCHEMA public TO limited; REVOKE DELETE ON links FROM limited")
	limited := Env{"GANGWAY_DATABASE_URL": rig.Env["GANGWAY_DATABASE_URL"] + "&user=limited&password=limited&synchronous_commit=off"}

	fails(t, exitFailure, rig.Env.With(limited), "doctor", "lacks rights on the tables links\n", "synchronous_commit is off")
}

func TestARoleThatCannotCreateTheExtensionStillSearches(t *testing.T) {
	t.Parallel()
	url, role := testkit.EmptyDatabase(t), "role_"+strings.ToLower(rand.Text())
	superuser := &testkit.Rig{T: t, Env: Env{"GANGWAY_DATABASE_URL": url}}
	superuser.SQL(fmt.Sprintf("CREATE ROLE %[1]s LOGIN PASSWORD '%[1]s'; GRANT CREATE ON SCHEMA public TO %[1]s; CREATE SCHEMA extensions; GRANT USAGE ON SCHEMA extensions TO %[1]s", role))
	asRole := Env{"GANGWAY_DATABASE_URL": url + "&user=" + role + "&password=" + role}
	require.Contains(t, testkit.Run(t, asRole, "migrate").Out, "up to date")
	app := testkit.Start(t, asRole)
	app.SignUp(mira).Is(201)

	app.Get("/users?q=IRA").Has(mira)
	assert.Contains(t, testkit.Run(t, app.Env, "doctor").Out, "CREATE EXTENSION pg_trgm")

	superuser.SQL("CREATE EXTENSION pg_trgm SCHEMA extensions")
	app.Gangway("migrate")
	superuser.SQL("UPDATE pg_index SET indisvalid = false WHERE indexrelid = 'users_search'::regclass") // as an interrupted build leaves it
	app.Gangway("migrate")
	assert.NotContains(t, testkit.Run(t, app.Env, "doctor").Out, "pg_trgm")
	app.Get("/users?q=IRA").Has(mira)
}
