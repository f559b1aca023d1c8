package main

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/hibiken/asynq"
	"github.com/jackc/pgx/v5"
	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/internal/testkit"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
)

// The fixture is a dump with a waiting job of each kind, and what Redis, clients and
// mailboxes held at that moment. Its expiry dates were moved to the year 2200.
func TestTheFirstSchemaUpgradesAndFinishesItsJobs(t *testing.T) {
	t.Parallel()
	outside := gjson.Parse(testkit.Read(t, "cmd/gangway/testdata/schema-1/outside.json"))
	held := func(name string) string { return outside.Get(name).String() }
	env := Env{"GANGWAY_DATABASE_URL": testkit.EmptyDatabase(t), "GANGWAY_SECRET": held("secret")}
	conn, err := pgx.Connect(t.Context(), env["GANGWAY_DATABASE_URL"])
	require.NoError(t, err)
	defer conn.Close(t.Context())
	_, err = conn.Exec(t.Context(), testkit.Read(t, "cmd/gangway/testdata/schema-1/database.sql"))
	require.NoError(t, err)

	fails(t, 0, env, "migrate")
	app := &testkit.App{Rig: testkit.New(t, testkit.Options{Env: env}), ID: held("app"), Keys: store.APIKeys{Write: held("writeKey")}}
	verifier, err := standardwebhooks.NewWebhook(held("webhookSecret"))
	require.NoError(t, err)
	verified := make(chan error, 10)
	receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		verified <- verifier.Verify(body, r.Header)
	}))
	defer receiver.Close()
	app.SQL("UPDATE webhooks SET url = $1", receiver.URL)
	for _, task := range outside.Get("tasks").Array() {
		require.Contains(t, tasks.Kinds(), tasks.Kind(task.Get("kind").String()))
		_, err := asynq.NewClientFromRedisClient(app.Redis).Enqueue(asynq.NewTask(task.Get("kind").String(), []byte(task.Get("payload").String())),
			asynq.Queue(task.Get("queue").String()), asynq.TaskID(task.Get("id").String()))
		require.NoError(t, err)
	}
	app.StartAPI()
	app.StartWorker(Env{"GANGWAY_SWEEP_INTERVAL": "24h"}) // so the old payloads must do the work
	app.Gangway("jobs", "retry", "--failed")
	app.Settle()

	assert.Equal(t, store.JobCounts{Done: app.Jobs().Done}, app.Jobs())
	for _, name := range []string{"mira", "changed", "invitee", "friend", "waiting", "failed"} {
		assert.Len(t, app.Mail.To(name+"@example.com"), 1, name)
	}
	require.Len(t, verified, 1)
	require.NoError(t, <-verified)
	assert.Equal(t, []string{mira, noor}, app.Members(held("tenant")))
	assert.Equal(t, "10", app.Get("/users/"+mira+"/referral-balance").Item("points"))
	assert.Subset(t, app.Get("/users/"+mira).Get("items.0").Value(), outside.Get("user").Value())

	app.SignIn(mira)
	app.Do("POST", "/api/v1/tokens", J{"client_id": app.ID, "refresh_token": held("refreshToken")}).Is(201)
	app.Public("POST", "/users?language=en", app.Form("mailed@example.com"), "Idempotency-Key", "first").Is(201)
	app.Public("PUT", "/user-confirm-hashes/"+held("confirmHash"), nil).Is(200)
	app.Public("PUT", "/users", J{"confirmHash": held("resetHash"), "password": "tide and time", "passwordConfirmation": "tide and time"}).Is(200)
	app.SignUp("invited@example.com", J{"invitationToken": held("invitationToken")}).Is(201)
}
