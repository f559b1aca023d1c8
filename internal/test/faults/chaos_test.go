package faults

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/dev/child"
	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
	"github.com/gangway/gangway/tasks"
)

var (
	signUps = flag.Int64("signups", 300, "sign-ups in the chaos run")
	seed    = flag.Uint64("seed", 1, "the seed of its schedule")
)

// fault breaks something, and returns what mends it.
type fault struct {
	name    string
	longest time.Duration
	strike  func() (mend func())
}

// victim is a part of the system. It has one fault at a time; those of different victims overlap.
type victim struct {
	faults []fault
	calm   time.Duration // the longest time between two faults
	random *rand.Rand
	due    time.Time
	mend   func()
}

func (f *fleet) victims() []*victim {
	smtp, redis, postgres := f.Mail, f.RedisServer, f.PostgresServer
	startPostgres := func() {
		if postgres.Process.Ended() {
			postgres.Start()
		}
	}
	victims := []*victim{
		{calm: 25 * time.Second, faults: []fault{
			{"SMTP down", 10 * time.Second, func() func() { smtp.Down(); return smtp.Up }},
			{"SMTP hangs", 20 * time.Second, func() func() { _, release := smtp.Hold(smtptest.Recipient); return release }},
			{"SMTP loses its replies", 200 * time.Millisecond, func() func() {
				smtp.Follow(func(e smtptest.Event) error {
					if e.Step == smtptest.Stored {
						e.Cut()
					}
					return nil
				})
				return func() { smtp.Follow(nil) }
			}},
			{"SMTP refuses our login", 10 * time.Second, func() func() {
				mend := smtp.Refuse(smtptest.Login, 535, "5.7.8 Bad credentials")
				smtp.Down()
				smtp.Up()
				return mend
			}},
		}},
		{calm: 20 * time.Second, faults: []fault{
			{"Redis killed, back empty or from a snapshot", 8 * time.Second, func() func() { kill(redis); return redis.Start }},
			{"Redis hangs", 8 * time.Second, func() func() { return freeze(redis.Process) }},
			{"Redis flushed", 1, func() func() { f.Redis.FlushAll(f.t.Context()); return func() {} }},
			{"queue paused, snapshot taken", 8 * time.Second, func() func() {
				f.Redis.Save(f.t.Context())
				_ = f.inspector().PauseQueue(tasks.QueueMail)
				return func() { _ = f.inspector().UnpauseQueue(tasks.QueueMail) } // a flush may have been quicker
			}},
		}},
		{calm: 60 * time.Second, faults: []fault{
			{"PostgreSQL restarted", 4 * time.Second, func() func() { postgres.Stop(); return startPostgres }},
			{"PostgreSQL crashed", 4 * time.Second, func() func() { postgres.Process.Signal(syscall.SIGQUIT); postgres.Stop(); return startPostgres }},
		}},
	}
	addProcess := func(name string, p *testkit.Process, others ...fault) {
		restart := func() {
			startPostgres() // a process does not start without it
			p.Start()
		}
		victims = append(victims, &victim{calm: 40 * time.Second, faults: append(others,
			fault{name + " killed", 3 * time.Second, func() func() { return end(p.Process, syscall.SIGKILL, restart) }},
			fault{name + " terminated", 3 * time.Second, func() func() { return end(p.Process, syscall.SIGTERM, restart) }},
		)})
	}
	for _, p := range f.apis {
		addProcess("API", p)
	}
	for _, p := range f.workers {
		addProcess("worker", p, fault{"worker frozen", 30 * time.Second, func() func() { return freeze(p.Process) }})
	}
	return victims
}

func TestChaos(t *testing.T) {
	f := start(t, testkit.Options{OwnPostgres: true}, 2, 3)
	victims, struck := f.victims(), map[string]int{}
	for i, v := range victims {
		v.random = rand.New(rand.NewPCG(*seed, uint64(i)))
		v.due = time.Now().Add(time.Duration(v.random.Int64N(int64(6 * time.Second))))
	}

	var clients sync.WaitGroup
	var left atomic.Int64
	left.Store(*signUps - 1) // the referrer is the first
	for range 4 {
		clients.Go(func() {
			for ; left.Add(-1) >= 0; time.Sleep(80 * time.Millisecond) {
				f.join()
			}
		})
	}
	for ; left.Load() > 0 && !t.Failed(); time.Sleep(20 * time.Millisecond) {
		for _, v := range victims {
			switch {
			case time.Now().Before(v.due):
			case v.mend == nil:
				next := v.faults[v.random.IntN(len(v.faults))]
				v.mend, v.due = next.strike(), time.Now().Add(time.Duration(v.random.Int64N(int64(next.longest))))
				struck[next.name]++
			default:
				v.mend()
				v.mend, v.due = nil, time.Now().Add(time.Duration(v.random.Int64N(int64(v.calm))))
			}
		}
	}
	left.Store(0)
	for _, v := range victims {
		if v.mend != nil {
			v.mend()
		}
	}
	clients.Wait()

	r := f.keptWithRepeats(5 * time.Minute)
	for _, name := range slices.Sorted(maps.Keys(struck)) {
		fmt.Printf("%4d × %s\n", struck[name], name)
	}
	fmt.Printf("seed %d, sign-ups %d: lost %d, repeated %d (unexplained %d), doubled %d, stuck %d\n",
		*seed, len(f.accepted), r.Lost, r.Repeated, r.Unexplained, r.Doubled, r.Stuck)
	require.Len(t, f.accepted, int(*signUps))
}

func freeze(p *child.Process) (mend func()) {
	p.Signal(syscall.SIGSTOP)
	return func() { p.Signal(syscall.SIGCONT) }
}

func end(p *child.Process, signal syscall.Signal, restart func()) (mend func()) {
	p.Signal(signal)
	return func() {
		<-p.Done()
		restart()
	}
}
