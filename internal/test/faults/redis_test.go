package faults

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/hibiken/asynq"
	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/dev/devstack"
	"github.com/gangway/gangway/internal/test/testkit"
	"github.com/gangway/gangway/tasks"
)

func (f *fleet) inspector() *asynq.Inspector { return asynq.NewInspectorFromRedisClient(f.Redis) }

func (f *fleet) queuesShowInTheUI() {
	testkit.Await(f.t, "the queues to be listed", func() bool {
		queues, _ := f.inspector().Queues()
		return len(queues) == len(tasks.Queues())
	})
}

func (f *fleet) awaitQueued(n int64) {
	testkit.Await(f.t, "tasks in Redis", func() bool { return f.Redis.LLen(f.t.Context(), "asynq:{mail}:pending").Val() >= n })
}

func kill(s *testkit.Service) {
	s.Process.Signal(os.Kill)
	<-s.Process.Done()
}

func TestRedisDiesAndComesBackEmpty(t *testing.T) {
	f := start(t, testkit.Options{Env: Env{"GANGWAY_RATE_LIMITS": "on"}}, 1, 2)
	f.signUp(10)
	kill(f.RedisServer)
	f.signUp(10)
	f.Do("GET", "/readyz", nil).Is(200)
	outage(5 * time.Second)
	f.RedisServer.Start()

	f.kept()
	f.queuesShowInTheUI()
}

func TestRedisHangs(t *testing.T) {
	f := start(t, testkit.Options{Env: Env{"GANGWAY_RATE_LIMITS": "on"}}, 1, 2)
	f.signUp(10)
	f.RedisServer.Process.Signal(syscall.SIGSTOP)
	f.signUp(20)
	outage(8 * time.Second)
	f.RedisServer.Process.Signal(syscall.SIGCONT)

	f.kept()
}

// flushedBacklog loses queued tasks, and then starts a worker.
func flushedBacklog(t *testing.T, worker Env) *fleet {
	f := start(t, testkit.Options{}, 1, 0)
	f.signUp(10)
	f.awaitQueued(11)
	require.NoError(t, f.Redis.FlushAll(t.Context()).Err())
	f.addWorkers(1, worker)
	return f
}

func TestRedisIsFlushed(t *testing.T) {
	f := flushedBacklog(t, nil)
	f.kept()
	require.NoError(t, f.Redis.FlushAll(t.Context()).Err())
	f.queuesShowInTheUI()
}

func TestWithoutTheSweepTheAuditReportsLosses(t *testing.T) {
	f := flushedBacklog(t, Env{"GANGWAY_SWEEP_INTERVAL": "24h"})
	f.signUp(1)
	f.Mail.Await("person11@example.com", 1) // so the worker does work

	r := f.audit(8 * time.Second)
	assert.GreaterOrEqual(t, r.Lost, 2*11)
	assert.GreaterOrEqual(t, r.Stuck, 11)
}

func TestRedisRestartsFromAnOldSnapshot(t *testing.T) {
	f := start(t, testkit.Options{}, 1, 0)
	f.signUp(10)
	f.awaitQueued(11)
	require.NoError(t, f.Redis.Save(t.Context()).Err())
	f.addWorkers(2)
	testkit.Await(t, "the work to end", f.quiet)
	require.NoError(t, f.inspector().PauseQueue(tasks.QueueMail))
	f.signUp(10)
	f.awaitQueued(10)

	kill(f.RedisServer)
	f.RedisServer.Start() // with the tasks that are done, and without those that wait

	f.kept()
}

func TestEverythingStartsWhileRedisIsAway(t *testing.T) {
	f := prepare(t, testkit.Options{})
	kill(f.RedisServer)
	f.addAPIs(1)
	f.addWorkers(1)
	f.signUp(10)
	testkit.Try(t, testkit.Request{Method: "GET", URL: f.workers[0].Ops + "/readyz"}).Is(503).Has(`"redis":"dial`, `"postgres":"ok"`)
	f.RedisServer.Start()

	f.kept()
	f.queuesShowInTheUI()
}

// watchedRedis is two servers and a Sentinel.
type watchedRedis struct {
	URL      string
	servers  []*testkit.Service
	sentinel *redis.SentinelClient
}

// watch gives the rig's Redis a replica and a Sentinel. A server that restarts is a master, until the Sentinel says otherwise.
func watch(rig *testkit.Rig) watchedRedis {
	t, password := rig.T, rig.Redis.Options().Password
	master, replica := rig.RedisServer, testkit.StartRedis(t, "requirepass "+password, "masterauth "+password, "repl-diskless-sync-delay 0")
	master.Configure("masterauth "+password, "repl-diskless-sync-delay 0")
	client := redis.NewClient(&redis.Options{Addr: devstack.Loopback(replica.Port), Password: password})
	defer client.Close()
	require.NoError(t, client.Do(t.Context(), "REPLICAOF", "127.0.0.1", master.Port).Err())
	testkit.Await(t, "the replica", func() bool { return strings.Contains(rig.Redis.Info(t.Context(), "replication").Val(), "state=online") })
	port, file := devstack.FreePort(), filepath.Join(t.TempDir(), "sentinel.conf")
	require.NoError(t, os.WriteFile(file, fmt.Appendf(nil, `bind 127.0.0.1
port %d
sentinel monitor gangway 127.0.0.1 %d 1
sentinel auth-pass gangway %s
sentinel down-after-milliseconds gangway 2000
sentinel failover-timeout gangway 3000
`, port, master.Port, password), 0o600))
	testkit.Spawn(t, exec.CommandContext(t.Context(), "redis-server", file, "--sentinel"), rig.Log)
	w := watchedRedis{
		URL:     fmt.Sprintf("redis://%s/0?master_name=gangway&password=%s", devstack.Loopback(port), password),
		servers: []*testkit.Service{master, replica}, sentinel: redis.NewSentinelClient(&redis.Options{Addr: devstack.Loopback(port)}),
	}
	t.Cleanup(func() { _ = w.sentinel.Close() })
	testkit.Await(t, "the sentinel to know the replica", func() bool { return w.hasReplica(t.Context()) })
	return w
}

func (w watchedRedis) hasReplica(ctx context.Context) bool {
	replicas := w.sentinel.Replicas(ctx, "gangway").Val()
	return len(replicas) == 1 && replicas[0]["master-link-status"] == "ok" && replicas[0]["flags"] == "slave"
}

func (w watchedRedis) master(ctx context.Context) *testkit.Service {
	if slices.Contains(w.sentinel.GetMasterAddrByName(ctx, "gangway").Val(), strconv.Itoa(w.servers[1].Port)) {
		return w.servers[1]
	}
	return w.servers[0]
}

func TestSentinelFailover(t *testing.T) {
	f := prepare(t, testkit.Options{})
	f.Env["GANGWAY_REDIS_URL"] = watch(f.Rig).URL
	f.addAPIs(1)
	f.addWorkers(2)

	f.signUp(15)
	kill(f.RedisServer)
	f.signUp(15)

	f.kept()
}

func TestAPrimaryOfARedisClusterDiesUnderLoad(t *testing.T) {
	f := prepare(t, testkit.Options{})
	cluster := testkit.StartCluster(t)
	f.Env["GANGWAY_REDIS_URL"] = cluster.URL
	f.addAPIs(2)
	f.addWorkers(2)
	stop := f.keepSigningUp(3, 100*time.Millisecond)

	f.awaitMore(20)
	kill(cluster.PrimaryOf("asynq:{mail}:pending"))
	mailed := f.Mail.Total()
	testkit.Await(t, "mail through the new primary", func() bool { return f.Mail.Total() > mailed+30 })
	stop()

	assert.Zero(t, f.refusals.Load())
	f.kept()
}

func TestAPausedQueueIsNoLoss(t *testing.T) {
	f := start(t, testkit.Options{}, 1, 2)
	f.kept()
	require.NoError(t, f.inspector().PauseQueue(tasks.QueueMail))
	f.signUp(10)
	outage(8 * time.Second)

	assert.Equal(t, 10, f.Jobs().Pending)
	assert.Empty(t, f.SQL("SELECT id FROM jobs WHERE queue = 'mail' AND state = 'pending' AND generation > 0"), "the sweep took the pause for a loss")
	require.NoError(t, f.inspector().UnpauseQueue(tasks.QueueMail))
	f.kept()
}
