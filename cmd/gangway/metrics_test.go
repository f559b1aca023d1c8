package main

import (
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

func TestMetrics(t *testing.T) {
	t.Parallel()
	app := testkit.New(t, testkit.Options{}).NewApp()
	api := app.StartAPI()
	app.SignUp(mira).Is(201)
	app.Do("GET", "/no/such/"+mira, nil).Is(404)
	app.Do("BREW", "/api/v1/users", nil).Is(405)
	fromAPI := get(t, api.Ops+"/metrics").Has(
		`gangway_http_requests_total{route="POST /api/v1/users",status="201"} 1`, `gangway_http_requests_total{route="unmatched",status="404"} 1`,
		"gangway_hash_wait_seconds_count 1", `gangway_backlog_jobs{queue="mail"} 1`, `gangway_backlog_jobs{queue="accounts"} 0`).Body
	assert.NotRegexp(t, `mira|BREW|gangway_backlog_oldest_seconds{queue="mail"} 0\n`, fromAPI)

	testkit.Await(t, "the task", func() bool { return app.Redis.Exists(t.Context(), "asynq:{mail}:pending").Val() == 1 })
	require.NoError(t, app.Redis.FlushAll(t.Context()).Err())
	worker := app.StartWorker()
	app.Settle()
	app.Mail.Refuse(smtptest.Recipient, 550, "5.1.1 Unknown")
	app.SignUp(noor).Is(201)
	testkit.Await(t, "the failure and the sweep's end", func() bool { return app.Log.Has(`"outcome":"failed"`) && app.Log.Has(`"msg":"sweep"`) })
	fromWorker := get(t, worker.Ops+"/metrics").Has(
		`gangway_jobs_total{kind="mail:confirmation",outcome="done"} 1`, `gangway_jobs_total{kind="mail:confirmation",outcome="failed"} 1`,
		`gangway_job_duration_seconds_count{kind="mail:confirmation"} 2`, "gangway_signup_to_mail_seconds_count 1",
		`gangway_jobs_recovered_total{cause="lost"} 1`, `gangway_smtp_errors_total{class="recipient"} 1`, `gangway_failed_jobs{queue="mail"} 1`).Body
	get(t, worker.Ops+"/readyz").Is(200).Has(`"smtp":"ok"`)

	for _, name := range named(t, `\bgangway_[a-z_]+\b`) {
		if inDatabase := name == "gangway_db_version" || name == "gangway_copy_grants"; !inDatabase {
			assert.Regexp(t, `(?m)^(# TYPE )?`+name+`[ {]`, fromAPI+fromWorker, "no such metric")
		}
	}
	for _, declared := range regexp.MustCompile(`# TYPE (gangway_\w+)`).FindAllStringSubmatch(fromAPI+fromWorker, -1) {
		assert.Contains(t, testkit.Read(t, "docs/monitoring.md"), declared[1], "an undocumented metric")
	}
}
