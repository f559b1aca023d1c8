package faults

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/internal/dev/child"
	"github.com/gangway/gangway/internal/dev/devstack"
	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
	"github.com/gangway/gangway/tasks"
)

var (
	signUps = flag.Int64("signups", 150, "sign-ups in the chaos run")
	seed    = flag.Uint64("seed", 1, "the seed of its schedule")
)

// meetsAllFaults is the number of sign-ups from which a run goes on until each fault has struck.
const meetsAllFaults = 10_000

// chaos is an installation that starts on the latest release, the people who use it, and what goes wrong meanwhile.
type chaos struct {
	t                 *testing.T
	released, current *testkit.Rig
	town              *town

	primary  *testkit.Service
	standby  *testkit.Service
	target   atomic.Int64 // the port that PgBouncer's host leads to
	bouncer  *child.Process
	database sync.RWMutex // a fault of PostgreSQL or PgBouncer holds it, because no process starts without them
	redis    watchedRedis
	members  []*member

	startBouncer func() *child.Process

	mu     sync.Mutex
	struck map[string]int
}

// member is a place in the fleet. Its process is replaced by faults and by the upgrade, one at a time.
type member struct {
	sync.Mutex
	*testkit.Process
	rig          *testkit.Rig
	role, listen string
}

func newChaos(t *testing.T) *chaos {
	arrivals, releases := make(chan string, 1<<16), testkit.Releases(t)
	c := &chaos{t: t, struck: map[string]int{}}
	c.released, c.current = releases[len(releases)-1].Install(t, testkit.Options{
		OwnPostgres: true, Mail: smtptest.Options{User: "gangway", Password: "letmein", Arrivals: arrivals}, Env: Env{"GANGWAY_LOG_LEVEL": "warn"},
	})
	c.primary = c.current.PostgresServer
	c.standby = c.primary.StartStandby()
	ask(t, c.primary, "ALTER SYSTEM SET synchronous_standby_names = '*'")
	ask(t, c.primary, "SELECT pg_reload_conf()")
	c.awaitStandby()
	c.target.Store(int64(c.primary.Port))
	pooled, start := preparePgBouncer(t, strings.Replace(c.primary.URL, devstack.Loopback(c.primary.Port), movingName(t, &c.target), 1), 20)
	c.bouncer, c.startBouncer, c.redis = start(), start, watch(c.current)
	for _, rig := range []*testkit.Rig{c.released, c.current} {
		// The release does not notice a pooler by itself.
		rig.Env["GANGWAY_DATABASE_URL"], rig.Env["GANGWAY_REDIS_URL"] = pooled["GANGWAY_DATABASE_URL"]+"&default_query_exec_mode=cache_describe", c.redis.URL
	}

	var apis []string
	for _, role := range []string{"worker", "worker", "worker", "api", "api"} { // the order of the upgrade
		m := &member{rig: c.released, role: role, listen: testkit.FreeAddress()}
		c.launch(m)
		if c.members = append(c.members, m); role == "api" {
			apis = append(apis, m.URL)
		}
	}
	c.town = newTown(t, c.released, apis, arrivals)
	return c
}

func (c *chaos) awaitStandby() {
	testkit.Await(c.t, "the standby", func() bool { return ask(c.t, c.primary, "SELECT sync_state FROM pg_stat_replication") == "sync" })
}

// withDatabase runs work while no fault of the database is under way.
func (c *chaos) withDatabase(work func()) {
	c.database.RLock()
	defer c.database.RUnlock()
	work()
}

func (c *chaos) launch(m *member) {
	c.withDatabase(func() { m.Process = m.rig.Launch(Env{"GANGWAY_LISTEN": m.listen}, m.role) })
}

func (c *chaos) note(fault string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.struck[fault]++
}

func (c *chaos) allHaveStruck(victims []victim) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return !slices.ContainsFunc(victims, func(v victim) bool {
		return slices.ContainsFunc(v.faults, func(f fault) bool { return c.struck[f.name] == 0 })
	})
}

func (c *chaos) upgrade() {
	c.withDatabase(func() { c.current.Gangway("migrate") })
	for _, m := range c.members {
		m.Lock()
		m.Signal(syscall.SIGTERM)
		<-m.Done()
		m.rig = c.current
		c.launch(m)
		m.Unlock()
	}
	c.withDatabase(func() { c.town.openAllApps(c.current) })
	c.note("rolling upgrade from the release")
}

func TestChaos(t *testing.T) {
	t.Parallel()
	c := newChaos(t)
	ctx, calm := context.WithCancel(t.Context())
	var faults sync.WaitGroup
	defer faults.Wait()
	defer calm()
	victims := c.victims()
	for i, v := range victims {
		faults.Go(func() { v.suffer(ctx, rand.New(rand.NewPCG(*seed, uint64(i))), c.note) })
	}

	started, lives := time.Now(), rand.New(rand.NewPCG(*seed, math.MaxUint64))
	c.town.welcome(lives, *signUps/10, nil)
	c.town.welcome(lives, *signUps*3/10, c.upgrade)
	c.town.welcome(lives, *signUps*6/10, nil)
	c.town.welcome(lives, *signUps*8/10, c.promoteStandby)
	c.town.welcome(lives, *signUps, nil)
	for *signUps >= meetsAllFaults && !c.allHaveStruck(victims) && !t.Failed() {
		c.town.welcome(lives, c.town.planned+100, nil)
	}
	calm()
	faults.Wait()

	r := c.town.audit(c.current)
	for _, name := range slices.Sorted(maps.Keys(c.struck)) {
		fmt.Printf("%4d × %s\n", c.struck[name], name)
	}
	fmt.Printf("seed %d, %d sign-ups and %d mails in %s: lost %d, doubled %d, stuck %d, repeated %d (unexplained %d)\n",
		*seed, c.town.signUps.Load(), c.current.Mail.Total(), time.Since(started).Round(time.Second), r.Lost, r.Doubled, r.Stuck, r.Repeated, r.Unexplained)
	assert.Equal(t, report{Repeated: r.Repeated}, r)
	for _, kind := range tasks.Kinds() {
		done := gjson.Get(c.current.Gangway("jobs", "stats", "--kind", string(kind), "--json"), "done").Int()
		assert.Positive(t, done, "no life has caused a job of the kind %s", kind)
	}
}
