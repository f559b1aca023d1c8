package store

import (
	"context"
	"embed"
	"fmt"
	"io/fs"
	"regexp"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
)

//go:embed migrations/*.sql
var migrations embed.FS

const migrationLock = 0x67616e67 // "gang"

// Migrate applies the missing migrations and returns how many there were. Callers on several hosts take turns.
// It makes a new installation only if there is none on the search path, and only in a database that suits one.
func (s *Store) Migrate(ctx context.Context) (applied int, err error) {
	if applied, err = s.migrateInTurn(ctx); err != nil {
		return applied, err
	}
	// This waits for all running statements, so it must come after the lock that other callers may be waiting for.
	return applied, s.db.buildSearchIndex(ctx)
}

func (s *Store) migrateInTurn(ctx context.Context) (applied int, err error) {
	// Unlike goose's session lock, a transaction's lock also holds behind PgBouncer.
	conn, err := pgx.ConnectConfig(ctx, s.db.pool.Config().ConnConfig)
	if err != nil {
		return 0, err
	}
	defer conn.Close(context.WithoutCancel(ctx))
	err = exec(ctx, conn, fmt.Sprintf("BEGIN; SET LOCAL idle_in_transaction_session_timeout = 0; SELECT pg_advisory_xact_lock(%d)", migrationLock))
	if err != nil {
		return 0, err
	}

	found, err := findInstallation(ctx, s.db.pool)
	if err != nil {
		return 0, err
	}
	if err := s.db.checkBeforeMigrating(ctx, found); err != nil {
		return 0, err
	}
	if applied, err = s.db.applyMigrations(ctx, found); err != nil {
		return applied, err
	}
	if err := s.db.correctAddressKeys(ctx); err != nil {
		return applied, err
	}
	return applied, s.db.correctReferralMailKeys(ctx)
}

func (db *database) checkBeforeMigrating(ctx context.Context, found installation) error {
	setup, err := readSetup(ctx, db.pool)
	if err != nil {
		return err
	}
	if found.schema != "" {
		return setup.searchPathFault().asError() // new tables go into the first schema on the path
	}
	if err := setup.encodingFault().asError(); err != nil {
		return err
	}
	taken, err := scalar[[]string](ctx, db.pool, `
		SELECT array_agg(relname::text ORDER BY relname) FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
		WHERE nspname = current_schema() AND relname = ANY ($1)`, tableNames())
	if len(taken) > 0 {
		return fmt.Errorf("the schema %s has tables that are not Gangway's, with names that Gangway needs: %s. Give Gangway a schema of its own: "+
			"create one, and add search_path=NAME to GANGWAY_DATABASE_URL or to the role's settings", setup.Schema, strings.Join(taken, ", "))
	}
	return err
}

func (db *database) applyMigrations(ctx context.Context, found installation) (int, error) {
	files, err := fs.Sub(migrations, "migrations")
	if err != nil {
		return 0, err
	}
	provider, err := goose.NewProvider(goose.DialectPostgres, stdlib.OpenDBFromPool(db.pool), files,
		goose.WithTableName(versionTable), goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return 0, err
	}
	defer provider.Close()
	recorded, err := provider.GetDBVersion(ctx) // this also creates the table
	if err != nil {
		return 0, err
	}
	if int(recorded) < found.version {
		// An older release made this installation. Its processes may run as another role than ours, and must be able to read the new table.
		err := exec(ctx, db.pool, fmt.Sprintf(`
			INSERT INTO %[1]s (version_id, is_applied) SELECT generate_series(%[2]d, %[3]d), true;
			GRANT SELECT ON %[1]s TO PUBLIC`, versionTable, recorded+1, found.version))
		if err != nil {
			return 0, err
		}
	}
	results, err := provider.Up(ctx)
	return len(results), err
}

var createTable = regexp.MustCompile(`(?m)^CREATE TABLE (\w+)`)

// tableNames lists the tables that the migrations make.
func tableNames() (names []string) {
	files, _ := fs.Glob(migrations, "migrations/*.sql") // embedded files cannot fail to be read
	for _, file := range files {
		text, _ := migrations.ReadFile(file)
		for _, match := range createTable.FindAllSubmatch(text, -1) {
			names = append(names, string(match[1]))
		}
	}
	return names
}
