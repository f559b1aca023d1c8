package main

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/dev/devstack"
	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

// grant runs ACL SETUSER for the user gangway.
func grant(rig *testkit.Rig, rules string) {
	command := []any{"ACL", "SETUSER", "gangway"}
	for rule := range strings.FieldsSeq(rules) {
		command = append(command, rule)
	}
	require.NoError(rig.T, rig.Redis.Do(rig.T.Context(), command...).Err())
}

// withDocumentedACL returns an app whose processes use Redis with the rights that the docs give.
func withDocumentedACL(t *testing.T) *testkit.App {
	rig := testkit.New(t, testkit.Options{Env: Env{"GANGWAY_RATE_LIMITS": "on", "GANGWAY_SMTP_RATE": "100/s"}})
	unquoted := strings.NewReplacer("\\\n", "", "'", "").Replace(testkit.Read(t, "docs/configuration.md"))
	grant(rig, regexp.MustCompile("(?s)ACL SETUSER gangway (.*?)```").FindStringSubmatch(unquoted)[1])
	grant(rig, "resetpass >letmein")
	rig.Env["GANGWAY_REDIS_URL"] = "redis://gangway:letmein@" + devstack.Loopback(rig.RedisServer.Port) + "/1"
	return rig.NewApp()
}

func TestTheDocumentedRedisRightsSuffice(t *testing.T) {
	t.Parallel()
	app := withDocumentedACL(t)
	app.StartAPI()
	worker := app.StartWorker()
	_, monitor := startMonitor(app)

	app.Mail.Refuse(smtptest.Recipient, 451, "4.3.0 Later")
	app.SignUp(mira).Is(201)
	testkit.Await(t, "a retry", func() bool { return app.Log.Has(`"outcome":"retried"`) })
	mend := app.Mail.Refuse(smtptest.Recipient, 550, "5.1.1 Unknown")
	testkit.Await(t, "the archived task", func() bool { return monitor("GET", "/api/queues/mail").Get("current.archived").Int() == 1 })
	mend()
	for _, page := range []string{"queues", "queue_stats", "servers", "redis_info", "scheduler_entries", "queues/mail/pending_tasks", "queues/mail/active_tasks", "queues/mail/archived_tasks"} {
		monitor("GET", "/api/"+page).Is(200)
	}
	monitor("POST", "/api/queues/mail:pause").Is(204)
	monitor("POST", "/api/queues/mail:resume").Is(204)
	monitor("POST", "/api/queues/mail/archived_tasks:run_all").Is(200)
	app.Confirm(mira, 1).Is(200)
	app.SignIn(mira)
	assert.NotRegexp(t, `(warning|failed) +redis`, app.Gangway("doctor"))
	worker.Terminate()

	assert.Empty(t, app.Redis.ACLLog(t.Context(), 100).Val())
}

func TestAWorkerThatMayNotUseChannelsLeaksNoConnections(t *testing.T) {
	t.Parallel()
	app := withDocumentedACL(t)
	grant(app.Rig, "resetchannels")
	app.StartAPI()
	worker := app.StartWorker()
	app.NewUser(mira)

	const lanes = 4
	testkit.Await(t, "three tries of each lane", func() bool {
		refused := app.Redis.ACLLog(t.Context(), 1).Val()
		return len(refused) == 1 && refused[0].Count >= 3*lanes
	})
	assert.Equal(t, lanes, strings.Count(app.Redis.ClientList(t.Context()).Val(), "cmd=subscribe"))
	fails(t, 0, app.Env, "doctor", "&asynq:cancel")
	worker.Terminate()
}

func TestDoctorNamesAMissingRedisRight(t *testing.T) {
	t.Parallel()
	app := withDocumentedACL(t)
	worker := app.StartWorker()

	grant(app.Rig, "-evalsha -rpoplpush -sadd")
	fails(t, exitFailure, app.Env, "doctor", "lacks the rights +evalsha +rpoplpush +sadd\n")
	get(t, worker.Ops+"/readyz").Is(503).Has("NOPERM")
	grant(app.Rig, "resetkeys ~asynq:*")
	fails(t, exitFailure, app.Env, "doctor", "lacks the rights ~gangway:*\n")
}

func TestRedisWithAPrivateAuthority(t *testing.T) {
	t.Parallel()
	_, certFile, keyFile := smtptest.Certificate(t)
	port := devstack.FreePort()
	testkit.StartRedis(t, fmt.Sprint("tls-port ", port), "tls-cert-file "+certFile, "tls-key-file "+keyFile, "tls-auth-clients no", "requirepass letmein")
	app := testkit.New(t, testkit.Options{}).NewApp()
	fails(t, exitFailure, app.Env.With(Env{"GANGWAY_REDIS_CA_FILE": certFile}), "worker", "GANGWAY_REDIS_CA_FILE", "rediss://")

	app.Env["GANGWAY_REDIS_URL"] = "rediss://:letmein@" + devstack.Loopback(port)
	fails(t, exitFailure, app.Env, "doctor", "GANGWAY_REDIS_CA_FILE")
	app.Env["GANGWAY_REDIS_CA_FILE"] = certFile
	app.StartAPI()
	app.StartWorker()
	app.NewUser(mira)
	_, monitor := startMonitor(app)
	monitor("GET", "/api/queues").Is(200).Has("mail")
}
