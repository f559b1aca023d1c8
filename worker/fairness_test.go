package worker_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

const backlog = 100

func signUpMany(app *testkit.App, n int) {
	for i := range n {
		app.SignUp(fmt.Sprintf("user%d@example.com", i)).Is(201)
	}
}

func inviteMany(app *testkit.App, n int) {
	tenant := app.NewTenant("Crew")
	for i := range n {
		invite(app, tenant, fmt.Sprintf("guest%d@example.com", i))
	}
}

func invite(app *testkit.App, tenant, email string) {
	app.Keyed("POST", "/tenants/"+tenant+"/invitations", J{"email": email}).Is(201)
}

// withoutWorker returns two apps.
func withoutWorker(t *testing.T, settings ...testkit.Env) (app, other *testkit.App) {
	t.Parallel()
	rig := testkit.New(t, testkit.Options{Env: testkit.Env{}.With(settings...)})
	rig.RunAPI()
	return rig.NewApp(), rig.NewApp()
}

// awaitDispatch waits until Redis has a task for each waiting job.
func awaitDispatch(app *testkit.App) {
	testkit.Await(app.T, "the tasks", func() bool {
		return len(app.Redis.Keys(app.T.Context(), "asynq:{*}:t:*").Val()) >= app.Jobs().Pending
	})
}

// drainOneByOne runs a worker that takes one job of each queue at a time, until all are done.
func drainOneByOne(app *testkit.App) {
	awaitDispatch(app)
	app.Launch(nil, "worker", "--concurrency", "1")
	app.Settle()
}

// ahead counts the mails of a backlog that arrived before the nth mail to an address.
func ahead(app *testkit.App, backlogName, email string, n int) (count int) {
	arrived := app.Mail.Await(email, n).Received
	for i := range 3 * backlog {
		if mails := app.Mail.To(fmt.Sprintf("%s%d@example.com", backlogName, i)); len(mails) > 0 && mails[0].Received.Before(arrived) {
			count++
		}
	}
	return count
}

func TestAwaitedMailAndOtherAppsPassABacklog(t *testing.T) {
	app, other := withoutWorker(t)
	stop := app.RunWorker()
	app.NewUser(mira)
	app.SignUp("typo@example.com").Is(201)
	app.Settle()
	stop()

	signUpMany(app, backlog)
	inviteMany(app, backlog)
	last := fmt.Sprintf("user%d@example.com", backlog-1)
	app.Public("PUT", "/users", J{"email": mira}).Is(200)
	app.Keyed("POST", "/users/"+last+"/mails", J{"kind": "confirmation"}).Is(201)
	app.As(app.SignIn(mira), "PUT", "/users/me/email", J{"email": "moved@example.com", "currentPassword": testkit.Password}).Is(202)
	app.Public("POST", "/address-corrections", J{"email": "typo@example.com", "password": testkit.Password, "newEmail": "right@example.com"}).Is(200)
	other.SignUp(noor).Is(201)
	invite(other, other.NewTenant("Other"), "ida@example.com")
	drainOneByOne(app)

	assert.Less(t, ahead(app, "user", mira, 2), 10)
	for _, email := range []string{last, "moved@example.com", "right@example.com", noor} {
		assert.Less(t, ahead(app, "user", email, 1), 10, email)
	}
	assert.Less(t, ahead(app, "guest", "ida@example.com", 1), 10)
}

func TestAppsTakeTurnsWithWebhooks(t *testing.T) {
	app, other := withoutWorker(t)
	_, flood := receive(app, nil, "user.created")
	delivered := make(chan int, 1)
	receive(other, func(http.ResponseWriter, *http.Request) { delivered <- len(flood) }, "user.created")
	signUpMany(app, backlog)
	other.SignUp(noor).Is(201)
	drainOneByOne(app)

	assert.Less(t, <-delivered, 10)
	assert.Len(t, flood, backlog)
}

func TestRetriesTakeTurnsAfterAnOutage(t *testing.T) {
	app, other := withoutWorker(t)
	mend := app.Mail.Refuse(smtptest.Recipient, 451, "4.3.0 Later")
	signUpMany(app, backlog)
	other.SignUp(noor).Is(201)
	stop := app.RunWorker()
	testkit.Await(t, "a try of each", func() bool { return len(app.SQL("SELECT id FROM jobs WHERE last_error IS NULL")) == 0 })
	stop()
	mend()
	// All retries come due at once, with the other app's last.
	require.NoError(t, app.Redis.Eval(t.Context(), `
		for _, id in ipairs(redis.call("ZRANGE", KEYS[1], 0, -1)) do redis.call("ZADD", KEYS[1], id == ARGV[1] and 2 or 1, id) end
		return 0`, []string{"asynq:{mail}:retry"}, other.Get("/users/"+noor+"/jobs").Item("uuid")).Err())
	waiting := int(app.Redis.LLen(t.Context(), "asynq:{mail}:pending").Val())
	drainOneByOne(app)

	assert.Less(t, ahead(app, "user", noor, 1), waiting+10)
}

func TestUnderASendRateNobodyWaitsBehindABacklog(t *testing.T) {
	app, other := withoutWorker(t, testkit.Env{"GANGWAY_SMTP_RATE": "3/s"})
	app.Keyed("POST", "/users", J{"email": mira, "emailVerified": true}).Is(201)
	tenant := other.NewTenant("Other")
	signUpMany(app, backlog)
	inviteMany(app, backlog)
	app.RunWorker()
	app.RunWorker()
	testkit.Await(t, "some mail", func() bool { return app.Mail.Total() >= 12 })
	assert.Greater(t, ahead(app, "user", "guest3@example.com", 1), 4, "confirmations get most turns")

	before := app.Mail.Total()
	app.Public("PUT", "/users", J{"email": mira}).Is(200)
	other.SignUp(noor).Is(201)
	invite(other, tenant, "ida@example.com")
	for _, email := range []string{mira, noor, "ida@example.com"} {
		app.Mail.Await(email, 1)
	}
	assert.Less(t, app.Mail.Total()-before, 20)
}

func TestUnderASendRateManyWorkersBookNoTurnsAhead(t *testing.T) {
	app, _ := withoutWorker(t, testkit.Env{"GANGWAY_SMTP_RATE": "1/s"})
	inviteMany(app, 30)
	for range 6 {
		app.RunWorker("mail")
	}
	testkit.Await(t, "some mail", func() bool { return app.Mail.Total() >= 2 })

	app.SignUp(mira).Is(201)
	before := app.Mail.Total()
	app.Mail.Await(mira, 1)
	assert.LessOrEqual(t, app.Mail.Total()-before, 4)
}

func TestTasksThatSendNothingUseNoTurnsOfTheSendRate(t *testing.T) {
	app, _ := withoutWorker(t, testkit.Env{"GANGWAY_SMTP_RATE": "1/h"})
	signUpMany(app, 10)
	for i := range 5 {
		app.Keyed("DELETE", fmt.Sprintf("/users/user%d@example.com", 2*i), nil).Is(200)
		app.Keyed("POST", fmt.Sprintf("/users/user%d@example.com/verification", 2*i+1), nil).Is(200)
	}
	app.SignUp(mira).Is(201)
	app.RunWorker()
	app.Mail.Await(mira, 1)
}

func TestATaskThatHasWaitedLongForItsTurnGetsAFreshLease(t *testing.T) {
	app, _ := withoutWorker(t, testkit.Env{"GANGWAY_SMTP_RATE": "1/h"})
	require.NoError(t, app.Redis.Set(t.Context(), "gangway:pace:mail", time.Now().Add(33*time.Second).UnixMicro(), 0).Err()) // past asynq's lease
	app.SignUp(mira).Is(201)
	app.RunWorker()
	app.Mail.Await(mira, 1)
	testkit.Await(t, "asynq to count the task as done", func() bool { return app.Redis.Get(t.Context(), "asynq:{mail}:processed").Val() == "1" })
	assert.Zero(t, app.Redis.Exists(t.Context(), "asynq:{mail}:failed").Val())
}

func TestTheSweepFindsAnotherAppsJobBehindABacklog(t *testing.T) {
	app, other := withoutWorker(t, testkit.Env{"GANGWAY_SMTP_RATE": "3/s", "GANGWAY_SWEEP_INTERVAL": "200ms"})
	inviteMany(app, 3*backlog) // more than the sweep reads at once
	app.RunWorker()
	app.Mail.Await("guest0@example.com", 1)

	file := filepath.Join(t.TempDir(), "guests.csv") // the command queues nothing in Redis
	require.NoError(t, os.WriteFile(file, []byte("email\n"+noor+"\n"), 0o600))
	app.Gangway("invitations", "import", file, "--app", other.ID, "--tenant", other.NewTenant("Other"))
	before := app.Mail.Total()
	app.Mail.Await(noor, 1)
	assert.Less(t, app.Mail.Total()-before, 50)
}

func TestATaskInAGroupThatGetsNoTurnsIsRecovered(t *testing.T) {
	app, other := withoutWorker(t)
	app.SignUp(mira).Is(201)
	other.SignUp(noor).Is(201)
	testkit.Await(t, "the group", func() bool { return app.Redis.Del(t.Context(), "asynq:{mail}:groups").Val() == 1 })
	app.RunWorker()
	app.Mail.Await(noor, 1)
}
