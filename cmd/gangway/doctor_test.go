package main

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

func TestDoctorNamesTheRemedyOfEachFailure(t *testing.T) {
	t.Parallel()
	rig := testkit.New(t, testkit.Options{Mail: smtptest.Options{StartTLS: true, User: "gangway", Password: "letmein"}})
	finds := func(env Env, check, remedy string) {
		t.Helper()
		result := testkit.Run(t, rig.Env.With(env), "doctor", "--json")
		assert.Equal(t, exitFailure, result.Code)
		failures := gjson.Get(result.Out, `#(status=="failed")#`)
		assert.Equal(t, `["`+check+`"]`, failures.Get("#.check").Raw, result.Out)
		assert.Contains(t, failures.Get("0.remedy").String(), remedy)
	}
	finds(nil, "workers", "gangway worker")
	rig.StartWorker()
	testkit.Await(t, "the worker's heartbeat", func() bool { return testkit.Run(t, rig.Env, "doctor").Code == 0 })

	assert.Contains(t, rig.Gangway("doctor", "--send-to", mira), "STARTTLS, login accepted")
	assert.Equal(t, "Test mail from Gangway", rig.Mail.Await(mira, 1).Subject)

	fails(t, 0, rig.Env.With(Env{"GANGWAY_TEMPLATE_DIR": "x"}), "doctor", "GANGWAY_TEMPLATE_DIR is not a setting")
	nowhere := testkit.FreeAddress()
	finds(Env{"GANGWAY_PUBLIC_URL": ""}, "settings", "configuration.md")
	finds(Env{"GANGWAY_DATABASE_URL": "postgres://" + nowhere}, "postgres", "GANGWAY_DATABASE_URL")
	finds(Env{"GANGWAY_REDIS_URL": "redis://" + nowhere}, "redis", "GANGWAY_REDIS_URL")
	finds(Env{"GANGWAY_SMTP_URL": "smtp://" + nowhere}, "smtp", "host and port")
	finds(Env{"GANGWAY_SMTP_CA_FILE": ""}, "smtp", "GANGWAY_SMTP_CA_FILE")
	finds(Env{"GANGWAY_SMTP_URL": strings.Replace(rig.Mail.URL(), "letmein", "wrong", 1)}, "smtp", "user and password")

	require.NoError(t, rig.Redis.Set(t.Context(), "asynq:{mail}:paused", 1, 0).Err())
	rig.SQL("INSERT INTO jobs (id, app_id, kind, queue, created_at) VALUES (new_id(), new_id(), 'mail:reset', 'mail', now() - interval '1 hour')")
	fails(t, 0, rig.Env, "doctor", "the oldest for 1h0m", "mail is paused")
	require.NoError(t, rig.Redis.ConfigSet(t.Context(), "maxmemory-policy", "allkeys-lru").Err())
	finds(nil, "redis", "noeviction")
}

func TestDoctorWarnsOfAGateThatCannotWork(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, Env{"GANGWAY_PWNED_URL": "http://" + testkit.FreeAddress()})
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "<html>") }))
	defer service.Close()
	doctor := func() string {
		return testkit.Run(t, app.Env.With(Env{"GANGWAY_PWNED_URL": service.URL}), "doctor").Out
	}
	assert.NotRegexp(t, "breaches|disposable", doctor())

	app.Set(J{"checkBreaches": true, "blockDisposable": true})

	assert.Regexp(t, "(?s)there is no list.*the answer is no list of hashes", doctor())
}
