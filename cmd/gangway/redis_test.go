package main

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/dev/devstack"
	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

// grant runs ACL SETUSER for the user gangway.
func grant(rig *testkit.Rig, rules string) { grantOn(rig.T, rig.Redis, rules) }

func grantOn(t testing.TB, server *redis.Client, rules string) {
	command := []any{"ACL", "SETUSER", "gangway"}
	for rule := range strings.FieldsSeq(rules) {
		command = append(command, rule)
	}
	require.NoError(t, server.Do(t.Context(), command...).Err())
}

// documentedRights have the password letmein.
func documentedRights(t *testing.T) string {
	unquoted := strings.NewReplacer("\\\n", "", "'", "").Replace(testkit.Read(t, "docs/configuration.md"))
	return regexp.MustCompile("(?s)ACL SETUSER gangway (.*?)```").FindStringSubmatch(unquoted)[1] + " resetpass >letmein"
}

// withDocumentedACL returns an app whose processes use Redis with the rights that the docs give.
func withDocumentedACL(t *testing.T) *testkit.App {
	rig := testkit.New(t, testkit.Options{Env: Env{"GANGWAY_RATE_LIMITS": "on", "GANGWAY_SMTP_RATE": "100/s"}})
	grant(rig, documentedRights(t))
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

func TestEveryCommandWorksOnARedisCluster(t *testing.T) {
	t.Parallel()
	cluster := testkit.StartCluster(t)
	app := testkit.New(t, testkit.Options{Env: Env{"GANGWAY_RATE_LIMITS": "on", "GANGWAY_SMTP_RATE": "100/s"}}).NewApp()
	clusterRights := regexp.MustCompile("`(\\+command [^`]+)`").FindStringSubmatch(testkit.Read(t, "docs/configuration.md"))[1]
	for _, node := range cluster.Nodes {
		grantOn(t, cluster.Node(node), documentedRights(t)+" "+clusterRights)
	}
	app.Env["GANGWAY_REDIS_URL"] = strings.Replace(cluster.URL, "redis://:", "redis://gangway:", 1)
	node, _, _ := strings.Cut(app.Env["GANGWAY_REDIS_URL"], "?")
	fails(t, exitFailure, app.Env.With(Env{"GANGWAY_REDIS_URL": node}), "doctor", "Add cluster=true")
	fails(t, exitFailure, app.Env.With(Env{"GANGWAY_REDIS_URL": node + "/1?cluster=true"}), "worker", "only the database 0")
	app.StartAPI()
	second := *app.Rig
	second.URL = app.StartAPI(Env{"GANGWAY_LISTEN": testkit.FreeAddress()}).URL
	_, monitor := startMonitor(app)

	app.Mail.Refuse(smtptest.Recipient, 550, "5.1.1 Unknown")
	app.SignUp(mira).Is(201)
	other := app.NewApp()
	other.SignUp(noor).Is(201)
	testkit.Await(t, "the other app's line", func() bool {
		return monitor("GET", "/api/queues/mail/groups").Get("groups.0.group").String() == other.ID
	})
	app.StartWorker(Env{"GANGWAY_SWEEP_INTERVAL": "24h"}) // so that nothing makes up for a task that goes astray
	testkit.Await(t, "the archived tasks", func() bool { return monitor("GET", "/api/queues/mail").Get("current.archived").Int() == 2 })
	app.Mail.Follow(nil)
	app.Gangway("jobs", "retry", app.Get("/users/"+mira+"/jobs").Item("uuid"))
	app.Confirm(mira, 1).Is(200)
	monitor("POST", "/api/queues/mail/archived_tasks:run_all").Is(200)
	app.Mail.Await(noor, 1)
	for _, page := range []string{"queues", "queue_stats", "servers", "redis_info", "queues/mail/pending_tasks", "queues/mail/active_tasks"} {
		monitor("GET", "/api/"+page).Is(200)
	}

	for range 10 {
		app.Code(mira, J{"password": "a wrong guess"}).Is(400)
	}
	(&testkit.App{Rig: &second, ID: app.ID}).Code(mira).Is(429)
	testkit.Await(t, "the worker's heartbeat", func() bool { return monitor("GET", "/api/servers").Get("servers.#").Int() == 4 })
	assert.Len(t, regexp.MustCompile(`ok +redis +primary`).FindAllString(app.Gangway("doctor"), -1), 3)
	for _, node := range cluster.Nodes {
		for _, refused := range cluster.Node(node).ACLLog(t.Context(), 100).Val() {
			assert.Fail(t, "a right is missing", refused.Object)
		}
	}
}
