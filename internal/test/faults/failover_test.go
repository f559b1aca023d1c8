package faults

import (
	"fmt"
	"io"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/dev/devstack"
	"github.com/gangway/gangway/internal/test/testkit"
)

// movingName stands for a DNS name that is pointed elsewhere. New connections follow it, and open ones stay where they are.
func movingName(t *testing.T, target *atomic.Int64) (address string) {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	forward := func(client net.Conn) {
		defer client.Close()
		if server, err := new(net.Dialer).DialContext(t.Context(), "tcp", devstack.Loopback(int(target.Load()))); err == nil {
			go func() { _, _ = io.Copy(server, client); _ = server.Close() }()
			_, _ = io.Copy(client, server)
		}
	}
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			go forward(client)
		}
	}()
	return listener.Addr().String()
}

func ask(t *testing.T, server *testkit.Service, query string) (answer string) {
	conn, err := pgx.Connect(t.Context(), server.URL)
	require.NoError(t, err)
	defer conn.Close(t.Context())
	rows, _ := conn.Query(t.Context(), query, pgx.QueryExecModeSimpleProtocol)
	defer rows.Close()
	if rows.Next() {
		answer = string(rows.RawValues()[0])
	}
	require.NoError(t, rows.Err())
	return answer
}

// fence makes a primary read-only, and leaves its connections open.
func fence(t *testing.T, server *testkit.Service) {
	ask(t, server, "ALTER SYSTEM SET default_transaction_read_only = on")
	ask(t, server, "SELECT pg_reload_conf()")
}

func TestThePoolFollowsAFailover(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name   string
		byName bool
		demote func(*testing.T, *testkit.Service)
		option string
	}{
		{"a name, and the old primary is fenced", true, fence, ""},
		{"a name, and the old primary comes back as a standby", true, func(_ *testing.T, s *testkit.Service) { s.Demote() }, ""},
		{"a host list", false, fence, ""},
		{"a host list that asks for a primary, which a fenced one still is", false, fence, "&target_session_attrs=primary"},
	} {
		t.Run(c.name, func(t *testing.T) {
			f := prepare(t, testkit.Options{OwnPostgres: true})
			primary := f.PostgresServer
			standby := primary.StartStandby()
			var target atomic.Int64
			target.Store(int64(primary.Port))
			hosts := fmt.Sprintf("%s,%s", devstack.Loopback(primary.Port), devstack.Loopback(standby.Port))
			if c.byName {
				hosts = movingName(t, &target)
			}
			f.UseDatabase(strings.Replace(primary.URL, devstack.Loopback(primary.Port), hosts, 1) + c.option)
			f.addAPIs(1)
			f.addWorkers(1)
			f.signUp(9)
			f.kept()
			written := ask(t, primary, "SELECT pg_current_wal_lsn()")
			testkit.Await(t, "the standby", func() bool { return ask(t, standby, "SELECT pg_last_wal_replay_lsn() >= '"+written+"'") == "t" })

			c.demote(t, primary)
			for _, process := range []*testkit.Process{f.apis[0], f.workers[0]} {
				testkit.Await(t, "the probe to fail", func() bool {
					ready := testkit.Try(t, testkit.Request{Method: "GET", URL: process.Ops + "/readyz"})
					return ready.Status == 503 && strings.Contains(ready.Body, "read-only")
				})
			}
			f.Do("GET", "/readyz", nil).Is(503)
			f.SignUp("early@example.com").Is(503)
			f.Get("/users") // reads go on
			assert.Regexp(t, `failed +postgres +PostgreSQL is read-only`, testkit.Run(t, f.Env, "doctor").Out)

			require.Equal(t, "t", ask(t, standby, "SELECT pg_promote()"))
			target.Store(int64(standby.Port))

			// No probe is sent from here on, so the requests and the worker must find the new primary by themselves.
			require.True(t, testkit.Within(20*time.Second, func() bool { return f.Keyed("POST", "/tags", J{"name": "new"}).Status == 201 }))
			f.UseDatabase(standby.URL)
			f.signUp(9)
			f.kept()
			f.Do("GET", "/readyz", nil).Is(200)
		})
	}
}

func TestAStandbyBehindPgBouncerIsUsedOnceItIsPromoted(t *testing.T) {
	f := prepare(t, testkit.Options{OwnPostgres: true})
	standby := f.PostgresServer.StartStandby()
	pooled := startPgBouncer(t, standby.URL)
	require.Contains(t, testkit.Run(t, f.Env.With(pooled), "migrate").Err, "read-only")

	require.Equal(t, "t", ask(t, standby, "SELECT pg_promote()"))

	migration := testkit.Run(t, f.Env.With(pooled), "migrate")
	assert.Zero(t, migration.Code, migration.Err)
}
