package store

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
)

//go:embed migrations/*.sql
var migrations embed.FS

const migrationLock = 0x67616e67 // "gang"

// Migrate applies the missing migrations and returns how many there were.
// Callers on several hosts take turns.
func (s *Store) Migrate(ctx context.Context) (applied int, err error) {
	// Unlike goose's session lock, a transaction's lock also holds behind PgBouncer.
	conn, err := pgx.ConnectConfig(ctx, s.db.pool.Config().ConnConfig)
	if err != nil {
		return 0, err
	}
	defer conn.Close(context.WithoutCancel(ctx))
	if err := exec(ctx, conn, fmt.Sprintf("BEGIN; SELECT pg_advisory_xact_lock(%d)", migrationLock)); err != nil {
		return 0, err
	}

	files, err := fs.Sub(migrations, "migrations")
	if err != nil {
		return 0, err
	}
	provider, err := goose.NewProvider(goose.DialectPostgres, stdlib.OpenDBFromPool(s.db.pool), files)
	if err != nil {
		return 0, err
	}
	defer provider.Close()
	results, err := provider.Up(ctx)
	return len(results), err
}

// CheckSchema returns the schema's version, and an error if it is too old. A
// newer one passes, so that old processes keep running during an upgrade.
func (s *Store) CheckSchema(ctx context.Context) (version int, err error) {
	files, err := migrations.ReadDir("migrations")
	if err != nil {
		return 0, err
	}
	version, err = scalar[int](ctx, s.db.pool, `SELECT coalesce(max(version_id), 0) FROM goose_db_version`)
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok && pgErr.Code == "42P01" { // no such table
		err = nil
	}
	if err == nil && version < len(files) {
		err = fmt.Errorf("the database schema is at version %d and this release needs %d: run `gangway migrate`", version, len(files))
	}
	return version, err
}

// ServerVersion returns PostgreSQL's major version.
func (s *Store) ServerVersion(ctx context.Context) (int, error) {
	return scalar[int](ctx, s.db.pool, `SELECT current_setting('server_version_num')::int / 10000`)
}
