package store

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
)

// versionTable has a name of our own, because goose's default may belong to another service in the same database.
// Releases of schema 2 used the default. We leave that table as it is, and they can go on reading it.
const versionTable = "gangway_db_version"

// installations selects the schemas on the search path that hold Gangway's tables. The first is the one in use.
// It goes by a column that nobody else would have, and passes over other roles' installations.
const installations = `
	SELECT path.name::text FROM unnest(current_schemas(false)) WITH ORDINALITY path (name, position)
	JOIN pg_namespace n ON n.nspname = path.name
	JOIN pg_class c ON c.relnamespace = n.oid AND c.relname = 'installation'
	JOIN pg_attribute a ON a.attrelid = c.oid AND a.attname = 'sealed_pepper'
	WHERE path.position = 1 OR has_table_privilege(c.oid, 'SELECT') ORDER BY path.position`

// installation is where our tables are, and how far they have been migrated.
type installation struct {
	schema  string // empty if there are none yet
	version int
}

func (i installation) table(name string) string { return pgx.Identifier{i.schema, name}.Sanitize() }

func findInstallation(ctx context.Context, q querier) (found installation, err error) {
	if found.schema, err = scalar[string](ctx, q, installations); err != nil {
		return found, missingAs(err, nil)
	}
	type evidence struct{ HasVersionTable, HasSecondMigration bool }
	seen, err := one[evidence](ctx, q, `
		SELECT to_regclass($1) IS NOT NULL, EXISTS (SELECT FROM pg_attribute WHERE attrelid = to_regclass($2) AND attname = 'waiting')`,
		found.table(versionTable), found.table("jobs"))
	if err != nil {
		return found, err
	}
	// The first two migrations may have been recorded in a table that we cannot trust, so the tables themselves must tell.
	found.version = 1
	if seen.HasSecondMigration {
		found.version = 2
	}
	if seen.HasVersionTable {
		found.version, err = scalar[int](ctx, q, `SELECT greatest(max(version_id), $1) FROM `+found.table(versionTable), found.version)
	}
	return found, err
}

// CheckSchema returns the schema's version, and an error if it is too old. A
// newer one passes, so that old processes keep running during an upgrade.
func (s *Store) CheckSchema(ctx context.Context) (version int, err error) {
	files, err := migrations.ReadDir("migrations")
	if err != nil {
		return 0, err
	}
	found, err := findInstallation(ctx, s.db.pool)
	if err == nil && found.version < len(files) {
		err = fmt.Errorf("the database schema is at version %d and this release needs %d: run `gangway migrate`", found.version, len(files))
	}
	return found.version, err
}

// ServerVersion returns PostgreSQL's major version.
func (s *Store) ServerVersion(ctx context.Context) (int, error) {
	return scalar[int](ctx, s.db.pool, `SELECT current_setting('server_version_num')::int / 10000`)
}
