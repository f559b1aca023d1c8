// Package testkit gives each test a Gangway of its own, on real PostgreSQL, Redis
// and SMTP servers. A missing server fails the test.
package testkit

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/dev/devstack"
	"github.com/gangway/gangway/store"
)

// What the tests of one package share.
var (
	scratch   string
	cluster   *devstack.Server
	databases atomic.Int64
)

// Main is the TestMain of a package that uses this one.
func Main(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "gangway-test-"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	m.Run()
	if cluster != nil {
		cluster.Stop()
	}
}

// Path returns the path of a file in the repository.
func Path(name string) string {
	_, here, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(here), "..", "..", "..", name)
}

// Read returns a file of the repository.
func Read(t testing.TB, name string) string {
	t.Helper()
	content, err := os.ReadFile(Path(name))
	require.NoError(t, err)
	return string(content)
}

var startCluster = sync.OnceValue(func() (err error) {
	ctx := context.Background()
	if devstack.PostgresBin(ctx) == "" {
		return errors.New("PostgreSQL is not installed; `make test` installs it")
	}
	cluster, err = startPostgres(ctx, devstack.Options{Dir: filepath.Join(scratch, "postgres"), Settings: []string{"fsync=off", "max_connections=400"}})
	if err != nil {
		return err
	}
	return migrate(ctx, databaseURL("template1")) // so each new database has the schema
})

func databaseURL(name string) string {
	return strings.Replace(cluster.URL, "/postgres?", "/"+name+"?", 1)
}

func migrate(ctx context.Context, url string) error {
	db, err := store.Open(ctx, store.Options{URL: url})
	if err != nil {
		return err
	}
	defer db.Close()
	_, err = db.Migrate(ctx)
	return err
}

// Database returns the URL of a new database with the schema.
func Database(t testing.TB) string { return createDatabase(t, "template1") }

// EmptyDatabase returns the URL of a new database without the schema.
func EmptyDatabase(t testing.TB) string { return createDatabase(t, "template0") }

func createDatabase(t testing.TB, template string) string {
	require.NoError(t, startCluster())
	conn, err := pgx.Connect(t.Context(), cluster.URL)
	require.NoError(t, err)
	defer conn.Close(t.Context())
	name := fmt.Sprint("test", databases.Add(1))
	_, err = conn.Exec(t.Context(), "CREATE DATABASE "+name+" STRATEGY file_copy TEMPLATE "+template)
	require.NoError(t, err)
	return databaseURL(name)
}
