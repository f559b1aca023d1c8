package faults

import (
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/dev/child"
	"github.com/gangway/gangway/internal/dev/devstack"
	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

func TestPostgresRestarts(t *testing.T) {
	f := start(t, testkit.Options{OwnPostgres: true}, 1, 2)
	f.kept()
	held, release := f.Mail.Hold(smtptest.Data)
	f.signUp(10)
	<-held

	f.PostgresServer.Stop()
	release() // these mails arrive while nobody can record it
	assert.NotEmpty(t, f.SignUp("early@example.com").Is(503).Has("[E5030]").Header.Get("Retry-After"))
	f.Keyed("GET", "/users", nil).Is(503)
	f.Do("GET", "/confirm/0123", nil).Is(503).Has("That did not work")
	f.Do("GET", "/readyz", nil).Is(503)
	f.Do("GET", "/healthz", nil).Is(200)
	outage(17 * time.Second) // longer than a lease
	f.PostgresServer.Start()

	f.join()
	f.kept()
	assert.Empty(t, f.SQL("SELECT error FROM job_errors WHERE error NOT LIKE '%already accepted'"))
}

func TestPostgresCrashesUnderLoad(t *testing.T) {
	f := start(t, testkit.Options{OwnPostgres: true}, 1, 2)
	stop := f.keepSigningUp(3, 20*time.Millisecond)
	f.awaitMore(30)

	f.PostgresServer.Process.Signal(syscall.SIGQUIT)
	<-f.PostgresServer.Process.Done()
	f.PostgresServer.Start()

	f.awaitMore(30)
	stop()
	f.kept()
}

// startPgBouncer puts a PgBouncer in transaction mode before a database, and returns the setting that leads through it.
func startPgBouncer(t *testing.T, database string) Env {
	pooled, start := preparePgBouncer(t, database, 3)
	start()
	return pooled
}

func preparePgBouncer(t *testing.T, database string, connections int) (pooled Env, start func() *child.Process) {
	direct, err := url.Parse(database)
	require.NoError(t, err)
	password, _ := direct.User.Password()
	port, file := devstack.FreePort(), filepath.Join(t.TempDir(), "pgbouncer.ini")
	require.NoError(t, os.WriteFile(file, fmt.Appendf(nil, `[databases]
gangway = host=127.0.0.1 port=%s dbname=%s user=gangway password=%s
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %d
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = %d
server_login_retry = 1
`, direct.Port(), direct.Path[1:], password, port, connections), 0o600))
	program := "pgbouncer"
	if _, err := exec.LookPath(program); err != nil {
		program = "/usr/sbin/pgbouncer"
	}
	return Env{"GANGWAY_DATABASE_URL": "postgres://gangway@" + devstack.Loopback(port) + "/gangway?sslmode=disable"}, func() *child.Process {
		cmd := exec.Command(program, file) //nolint:noctx // Spawn stops it
		if os.Geteuid() == 0 {
			cmd.Args = append(cmd.Args, "--user=nobody")
		}
		log := testkit.NewLog(t)
		process := testkit.Spawn(t, cmd, log)
		testkit.Await(t, "PgBouncer", func() bool { return log.Has("process up") })
		return process
	}
}

func TestBehindPgBouncerInTransactionMode(t *testing.T) {
	pooled := startPgBouncer(t, testkit.EmptyDatabase(t))
	migration := testkit.Run(t, pooled, "migrate")
	require.Zero(t, migration.Code, migration.Err)

	f := start(t, testkit.Options{Env: pooled}, 2, 2)
	stop := f.keepSigningUp(4, 0)
	f.awaitMore(60)
	stop()

	f.kept()
	assert.Zero(t, f.refusals.Load())
	f.As(f.SignIn("person1@example.com"), "GET", "/users/me", nil).Is(200)
}
