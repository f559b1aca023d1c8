package testkit

import (
	"context"
	"io"
	"maps"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/internal/dev/devstack"
	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/store"
)

// Env holds settings by name. An empty value means the default.
type Env map[string]string

// With returns a copy with other settings on top.
func (e Env) With(others ...Env) Env {
	merged := maps.Clone(e)
	for _, other := range others {
		maps.Copy(merged, other)
	}
	return merged
}

func (e Env) reader() *config.Env { return config.New(func(name string) string { return e[name] }) }

// Options say what a Rig is made of.
type Options struct {
	Env         Env
	Mail        smtptest.Options
	OwnPostgres bool // a durable cluster that the test may stop
}

// Rig is one installation.
type Rig struct {
	T      testing.TB
	Env    Env
	URL    string // of its first API
	Mail   *smtptest.Server
	Store  *store.Store
	Redis  *redis.Client
	Log    *Log      // of all its parts
	Output io.Writer // where processes write; Log unless it is replaced

	RedisServer, PostgresServer *Service

	release string // the released program that it runs, or "" for the working tree's
}

// Service is a server that a test can stop and start again.
type Service struct {
	*devstack.Server
	Dir string

	t        testing.TB
	start    func(context.Context, devstack.Options) (*devstack.Server, error)
	settings []string
}

// StartRedis runs a Redis until the test ends.
func StartRedis(t testing.TB, settings ...string) *Service {
	s := startService(t, devstack.StartRedis, append(settings, `save ""`))
	require.NotNil(t, s.Process, "redis-server is not installed; `make test` installs it")
	return s
}

func startService(t testing.TB, start func(context.Context, devstack.Options) (*devstack.Server, error), settings []string) *Service {
	s := &Service{Server: &devstack.Server{}, Dir: t.TempDir(), t: t, start: start, settings: settings}
	s.Start()
	t.Cleanup(func() { s.Stop() })
	return s
}

// Start starts it again, on the same port and folder.
func (s *Service) Start() {
	server, err := s.start(s.t.Context(), devstack.Options{Dir: s.Dir, Settings: s.settings})
	require.NoError(s.t, err)
	s.Server = server
}

// Configure restarts it with more settings.
func (s *Service) Configure(settings ...string) {
	s.Stop()
	s.settings = append(s.settings, settings...)
	s.Start()
}

// New starts the servers that Gangway needs, but no part of Gangway. Hashes are
// cheap and rate limits off, unless the options say otherwise.
func New(t testing.TB, options Options) *Rig {
	t.Helper()
	address := devstack.Loopback(devstack.FreePort())
	r := &Rig{T: t, URL: "http://" + address, Mail: smtptest.Start(t, options.Mail), RedisServer: StartRedis(t), Log: NewLog(t)}
	r.Output = r.Log
	r.Env = Env{
		"GANGWAY_REDIS_URL": r.RedisServer.URL, "GANGWAY_SMTP_URL": r.Mail.URL(), "GANGWAY_SMTP_CA_FILE": r.Mail.CAFile,
		"GANGWAY_SECRET": "a secret that only the tests will ever use", "GANGWAY_MAIL_FROM": "Gangway <hello@gangway.test>",
		"GANGWAY_LISTEN": address, "GANGWAY_PUBLIC_URL": r.URL,
		"GANGWAY_ARGON2": "m=8,t=1,p=1", "GANGWAY_RATE_LIMITS": "off", "GANGWAY_WEBHOOK_ALLOW_PRIVATE": "true",
		"GANGWAY_PWNED_URL": r.URL, // no test may reach the real service
	}.With(options.Env)
	if options.OwnPostgres {
		r.PostgresServer = startService(t, startPostgres, nil)
		r.Env["GANGWAY_DATABASE_URL"] = r.PostgresServer.URL
		require.NoError(t, migrate(t.Context(), r.PostgresServer.URL))
	} else if r.Env["GANGWAY_DATABASE_URL"] == "" {
		r.Env["GANGWAY_DATABASE_URL"] = Database(t)
	}
	r.Store = r.openStore(r.Env, store.Options{})
	r.Redis = r.Env.reader().Redis().Client()
	t.Cleanup(func() { _ = r.Redis.Close() })
	return r
}

// UseDatabase changes the database URL of the Rig's own queries, and of the processes that it starts from now on.
func (r *Rig) UseDatabase(url string) {
	r.Env["GANGWAY_DATABASE_URL"] = url
	r.Store = r.openStore(r.Env, store.Options{})
}

func (r *Rig) openStore(env Env, options store.Options) *store.Store {
	options.URL = env["GANGWAY_DATABASE_URL"]
	db, err := store.Open(r.T.Context(), options)
	require.NoError(r.T, err)
	r.T.Cleanup(db.Close)
	require.NoError(r.T, db.Unlock(r.T.Context(), env.reader().Keyring()))
	return db
}

// SQL runs a statement, and returns the first column of its rows. Tests use it to move the clock.
func (r *Rig) SQL(statement string, args ...any) []string {
	r.T.Helper()
	column, err := r.TrySQL(statement, args...)
	require.NoError(r.T, err)
	return column
}

// TrySQL is SQL for a statement that may be refused.
func (r *Rig) TrySQL(statement string, args ...any) ([]string, error) {
	conn, err := pgx.Connect(r.T.Context(), r.Env["GANGWAY_DATABASE_URL"])
	if err != nil {
		return nil, err
	}
	defer conn.Close(r.T.Context())
	rows, _ := conn.Query(r.T.Context(), statement, append([]any{pgx.QueryExecModeSimpleProtocol}, args...)...)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (string, error) { return string(row.RawValues()[0]), nil })
}

// Jobs counts all jobs. It returns -1 pending while PostgreSQL is away.
func (r *Rig) Jobs() store.JobCounts {
	counts, err := r.Store.Jobs.Count(r.T.Context(), store.JobFilter{})
	if err != nil {
		return store.JobCounts{Pending: -1}
	}
	return counts
}

// Idle reports whether no job is pending or running.
func (r *Rig) Idle() bool {
	counts := r.Jobs()
	return counts.Pending == 0 && counts.Running == 0
}

// Settle waits until Idle.
func (r *Rig) Settle() {
	r.T.Helper()
	Await(r.T, "all jobs to end", r.Idle)
}

// Await waits for a condition that nothing signals.
func Await(t testing.TB, what string, done func() bool) {
	t.Helper()
	if !Within(time.Minute, done) {
		t.Fatal("waited in vain for " + what)
	}
}

// Within reports whether the condition came true in time.
func Within(limit time.Duration, done func() bool) bool {
	for started := time.Now(); !done(); time.Sleep(min(5*time.Millisecond+time.Since(started)/10, 200*time.Millisecond)) {
		if time.Since(started) > limit {
			return false
		}
	}
	return true
}
