package store

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

const (
	// searchText is what a search looks through. The index users_search is on exactly this, so a change needs a new index name.
	searchText = `gangway_fold(email || E'\n' || coalesce(profile->>'name', '')
		|| E'\n' || coalesce(profile->>'givenName', '') || ' ' || coalesce(profile->>'familyName', '')
		|| E'\n' || coalesce(profile->>'middleName', '') || E'\n' || coalesce(profile->>'nickname', '') || E'\n' || coalesce(profile->>'preferredUsername', ''))`
	// mostSearchTotal spares a search for something that most users have from reading them all.
	mostSearchTotal = 1000

	searchIndexLock = migrationLock + 1
	searchIndexed   = `SELECT EXISTS (SELECT FROM pg_index WHERE indexrelid = to_regclass('users_search') AND indrelid = 'users'::regclass AND indisvalid)`
)

var (
	escapeLike = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`)
	trigram    = regexp.MustCompile(`[[:alnum:]]{3}`)
)

// withText narrows a selection of users to those with the text in their address or in a name.
func withText(users *selection, text string) *selection {
	// Very many users share a domain, which makes the index slow. So it gets only the local part, if that is long enough.
	indexed := text
	if at := strings.Index(text, "@"); at >= 0 && trigram.MatchString(text[:at]) {
		indexed = text[:at+1]
		users.where(`strpos(`+searchText+`, gangway_fold(?)) > 0`, text)
	}
	return users.where(searchText+` LIKE gangway_fold(?)`, "%"+escapeLike.Replace(indexed)+"%")
}

// search is withText for a list. It reports whether the users are too many to count.
func search(ctx context.Context, q querier, users *selection, text string) (narrowed *selection, tooMany bool, err error) {
	users = withText(users, text)
	// A short result is found once, and then serves for both the total and the page.
	ids, err := scalar[[]uuid.UUID](ctx, q, `SELECT ARRAY(`+users.sql("id")+Page{Limit: mostSearchTotal + 1}.clause()+`)`, users.planned()...)
	if len(ids) > mostSearchTotal {
		return users, true, err
	}
	return from("users u").where("u.id = ANY (?)", ids), false, err
}

// SearchIndexed reports whether searches for users have an index. They work without one, but read all users.
func (s *Store) SearchIndexed(ctx context.Context) (bool, error) {
	return scalar[bool](ctx, s.db.pool, searchIndexed)
}

// buildSearchIndex makes the index if it is missing and the extension pg_trgm can be had. It is no migration,
// because it must not block sign-ups while it is built, and because the extension may be installed at any later time.
func (db *database) buildSearchIndex(ctx context.Context) error {
	lock, err := pgx.ConnectConfig(ctx, db.pool.Config().ConnConfig)
	if err != nil {
		return err
	}
	defer lock.Close(context.WithoutCancel(ctx))
	// The build waits for every snapshot. So this transaction must keep none, and a second builder must not wait for it.
	if err := exec(ctx, lock, "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = 0"); err != nil {
		return err
	}
	if err := change(ctx, lock, fmt.Sprintf("SELECT WHERE pg_try_advisory_xact_lock(%d)", searchIndexLock)); err != nil {
		return missingAs(err, nil)
	}
	if indexed, err := scalar[bool](ctx, db.pool, searchIndexed); err != nil || indexed {
		return err
	}
	err = db.createSearchIndex(ctx)
	if _, refused := errors.AsType[*pgconn.PgError](err); refused && !Unavailable(err) {
		return nil // the server lacks the extension, or the role a right; SearchIndexed tells
	}
	return err
}

func (db *database) createSearchIndex(ctx context.Context) error {
	if err := exec(ctx, db.pool, `CREATE EXTENSION IF NOT EXISTS pg_trgm`); err != nil {
		return err
	}
	type schemas struct{ Extension, Users string }
	in, err := one[schemas](ctx, db.pool, `
		SELECT extnamespace::regnamespace::text, (SELECT relnamespace::regnamespace::text FROM pg_class WHERE oid = 'users'::regclass)
		FROM pg_extension WHERE extname = 'pg_trgm'`)
	if err != nil {
		return err
	}
	for _, statement := range []string{
		`DROP INDEX CONCURRENTLY IF EXISTS ` + in.Users + `.users_search`, // an interrupted build leaves one that is not valid
		// Each search reads the whole pending list, and a sign-up now and then has to empty it, so it is kept short.
		`CREATE INDEX CONCURRENTLY users_search ON users USING gin (` + searchText + ` ` + in.Extension + `.gin_trgm_ops) WITH (gin_pending_list_limit = 256)`,
	} {
		if err := exec(ctx, db.pool, statement); err != nil {
			return err
		}
	}
	// The planner needs statistics of the new expression. Those of an empty table would only mislead it.
	return exec(ctx, db.pool, `DO $$ BEGIN IF EXISTS (SELECT FROM users OFFSET 1000) THEN ANALYZE users; END IF; END $$`)
}
