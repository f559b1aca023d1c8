package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
	"github.com/gangway/gangway/store"
)

func TestFindingAndMendingMailThatDidNotArrive(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	mend := app.Mail.Refuse(smtptest.Recipient, 550, "5.1.1 No such \x1b[31mmailbox")
	user := app.SignUp(mira).Is(201).Item("uuid")
	app.SignUp(noor).Is(201)
	app.NewApp().SignUp("ida@example.com").Is(201)
	app.Keyed("POST", "/tenants/"+app.NewTenant("Crew")+"/invitations", J{"email": mira}).Is(201)
	app.Settle()
	mend()
	list := func(flags ...string) []gjson.Result {
		return gjson.Get(app.Gangway(append([]string{"jobs", "list", "--json"}, flags...)...), "#.uuid").Array()
	}

	assert.Len(t, list("--email", "MIRA@example.com"), 2)
	assert.Len(t, list("--user", mira, "--kind", "mail:invitation"), 1)
	assert.Len(t, list("--app", app.ID, "--state", "failed", "--since", "1h"), 3)
	assert.Equal(t, "[]\n", app.Gangway("jobs", "list", "--json", "--until", "2d"))
	job := list("--user", user)[0].String()
	assert.Regexp(t, `to +mira@example.com(?s:.*)ATTEMPT.*\n1 .*550 5.1.1 No such \[31mmailbox`, app.Gangway("jobs", "show", job))
	assert.NotContains(t, app.Gangway("jobs", "list"), "\x1b")

	app.Gangway("jobs", "retry", job)
	app.Mail.Await(mira, 1)
	app.Settle()
	assert.Regexp(t, `taken by +127.0.0.1:\d+ \(primary\)\nreply +250 (?s:.*)\n1 .*550.*\n2 .*done`, app.Gangway("jobs", "show", job+".1"))
	fails(t, exitFailure, app.Env, "jobs retry "+job, "the job is done")
	fails(t, exitFailure, app.Env, "jobs cancel "+job, "already done")
	fails(t, exitFailure, app.Env, "jobs show "+demoID.String(), "there is no job")

	app.Gangway("jobs", "cancel", list("--email", noor)[0].String())
	assert.JSONEq(t, `{"retried":0}`, app.Gangway("jobs", "retry", "--failed", "--until", "2020-01-01", "--json"))
	fails(t, 0, app.Env.With(Env{"GANGWAY_REDIS_URL": ""}), "jobs retry --failed --kind=mail:confirmation", "1 of 1", "Jobs retried: 1.")
	app.Settle()
	assert.Equal(t, store.JobCounts{Done: 2, Failed: 1, Cancelled: 1}, app.Jobs())
	assert.Regexp(t, `DONE.*\n0 +0 +2 +1 +1`, app.Gangway("jobs", "stats"))
}

func TestRetryingManyJobsTakesEachOnce(t *testing.T) {
	t.Parallel()
	rig := testkit.New(t, testkit.Options{})
	rig.SQL("INSERT INTO jobs (id, app_id, kind, queue, state) SELECT new_id(), $1, 'mail:reset', 'mail', 'failed' FROM generate_series(1, 1200)", rig.NewApp().ID)

	fails(t, 0, rig.Env, "jobs retry --failed", "500 of 1200\n1000 of 1200\n1200 of 1200")

	assert.Equal(t, []string{"1"}, rig.SQL("SELECT DISTINCT generation FROM jobs"))
	assert.EqualValues(t, 1200, rig.Redis.LLen(t.Context(), "asynq:{mail}:pending").Val())
}
