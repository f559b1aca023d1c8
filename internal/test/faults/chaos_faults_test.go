package faults

import (
	"cmp"
	"context"
	"math/rand/v2"
	"net/http"
	"os"
	"sync"
	"syscall"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/dev/child"
	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

// fault breaks something, and returns what mends it.
type fault struct {
	name    string
	longest time.Duration
	strike  func() (mend func())
}

// victim is a part of the system. It has one fault at a time; those of different victims overlap.
type victim struct {
	lock   sync.Locker   // is held during a fault; may be nil
	calm   time.Duration // the longest time between two faults
	faults []fault
}

// suffer goes through all faults in a new order each time, until ctx ends.
func (v victim) suffer(ctx context.Context, random *rand.Rand, note func(string)) {
	pause := func(longest time.Duration) bool {
		select {
		case <-time.After(time.Duration(random.Int64N(int64(longest)))):
		case <-ctx.Done():
		}
		return ctx.Err() == nil
	}
	lock := cmp.Or[sync.Locker](v.lock, new(sync.Mutex))
	for calm := 6 * time.Second; ; {
		for _, next := range random.Perm(len(v.faults)) {
			if !pause(calm) {
				return
			}
			func() {
				lock.Lock()
				defer lock.Unlock()
				defer v.faults[next].strike()()
				note(v.faults[next].name)
				pause(v.faults[next].longest)
			}()
			calm = v.calm
		}
	}
}

func (c *chaos) victims() []victim {
	victims := []victim{c.mailServer(), c.redisServers(), c.databaseServers(), c.webhookReceiver()}
	for _, m := range c.members {
		end := func(signal syscall.Signal) func() func() {
			return func() func() {
				m.Signal(signal)
				return func() { <-m.Done(); c.launch(m) }
			}
		}
		faults := []fault{{m.role + " killed", 3 * time.Second, end(syscall.SIGKILL)}, {m.role + " terminated", 3 * time.Second, end(syscall.SIGTERM)}}
		if m.role == "worker" {
			faults = append(faults, fault{"worker frozen", 30 * time.Second, func() func() { return freeze(m.Process.Process) }})
		}
		victims = append(victims, victim{m, 60 * time.Second, faults})
	}
	return victims
}

func freeze(p *child.Process) (mend func()) {
	p.Signal(syscall.SIGSTOP)
	return func() { p.Signal(syscall.SIGCONT) }
}

func (c *chaos) mailServer() victim {
	smtp := c.current.Mail
	hold := func(step smtptest.Step) func() func() {
		return func() func() { _, release := smtp.Hold(step); return release }
	}
	return victim{calm: 30 * time.Second, faults: []fault{
		{"SMTP down", 10 * time.Second, func() func() { smtp.Down(); return smtp.Up }},
		{"SMTP hangs", 20 * time.Second, hold(smtptest.Recipient)},
		{"SMTP slow after the final dot", 20 * time.Second, hold(smtptest.Stored)},
		{"SMTP out of quota", 10 * time.Second, func() func() { return smtp.Refuse(smtptest.Recipient, 550, "5.4.5 Daily sending quota exceeded") }},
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
	}}
}

func (c *chaos) redisServers() victim {
	ctx := c.t.Context()
	options, err := redis.ParseFailoverURL(c.redis.URL)
	require.NoError(c.t, err)
	client := redis.NewFailoverClient(options)
	c.t.Cleanup(func() { _ = client.Close() })
	return victim{calm: 30 * time.Second, faults: []fault{
		{"Redis killed, back empty or from a snapshot", time.Second, func() func() { master := c.redis.master(ctx); kill(master); return master.Start }},
		{"Redis killed, Sentinel fails over", 1, func() func() {
			testkit.Await(c.t, "a replica", func() bool { return c.redis.hasReplica(ctx) })
			master := c.redis.master(ctx)
			kill(master)
			return func() {
				testkit.Await(c.t, "the failover", func() bool { return c.redis.master(ctx) != master })
				master.Start()
			}
		}},
		{"Redis hangs", 8 * time.Second, func() func() { return freeze(c.redis.master(ctx).Process) }},
		{"Redis flushed", 1, func() func() { client.FlushAll(ctx); return func() {} }},
		{"queue paused, snapshot taken", 8 * time.Second, func() func() {
			const paused = "asynq:{mail}:paused"
			client.Save(ctx)
			client.Set(ctx, paused, 1, 20*time.Second) // it ends by itself if a server that was away brings it back
			return func() { client.Del(ctx, paused) }
		}},
	}}
}

func (c *chaos) databaseServers() victim {
	restart := func() { c.primary.Start(); c.awaitDatabase() }
	return victim{&c.database, 60 * time.Second, []fault{
		{"PostgreSQL restarted", 4 * time.Second, func() func() { c.primary.Stop(); return restart }},
		{"PostgreSQL crashed", 4 * time.Second, func() func() { c.crashPrimary(); return restart }},
		{"PgBouncer killed", 4 * time.Second, func() func() {
			c.bouncer.Signal(os.Kill)
			<-c.bouncer.Done()
			return func() { c.bouncer = c.startBouncer(); c.awaitDatabase() }
		}},
	}}
}

func (c *chaos) crashPrimary() {
	c.primary.Process.Signal(syscall.SIGQUIT)
	c.primary.Stop()
}

// awaitDatabase waits until PgBouncer has found PostgreSQL again.
func (c *chaos) awaitDatabase() {
	testkit.Await(c.t, "the database", func() bool {
		_, err := c.current.TrySQL("SELECT 1")
		return err == nil
	})
}

// promoteStandby loses the primary for good.
func (c *chaos) promoteStandby() {
	c.database.Lock()
	defer c.database.Unlock()
	c.awaitStandby()
	c.crashPrimary()
	require.Equal(c.t, "t", ask(c.t, c.standby, "SELECT pg_promote()"))
	c.primary = c.standby
	c.target.Store(int64(c.primary.Port))
	c.awaitDatabase()
	c.note("synchronous standby promoted")
}

func (c *chaos) webhookReceiver() victim {
	answer := func(status int64) func() func() {
		return func() func() {
			c.town.receiverStatus.Store(status)
			return func() { c.town.receiverStatus.Store(http.StatusOK) }
		}
	}
	return victim{calm: 40 * time.Second, faults: []fault{
		{"webhook receiver answers 500", 10 * time.Second, answer(http.StatusInternalServerError)},
		{"webhook receiver hangs", 15 * time.Second, answer(0)},
	}}
}
