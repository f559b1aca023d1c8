package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

const defaultPoolSize = 12

// connect opens the pool, in a query mode that works with the server at the other end.
func (db *database) connect(ctx context.Context, url string) error {
	config, err := poolConfig(url)
	if err != nil {
		return err
	}
	db.follower = newFollower(config)
	pooled, err := db.openPool(ctx, config)
	// Behind a pooler such as PgBouncer, a prepared statement may be missing in the next transaction.
	usesPrepared := config.ConnConfig.DefaultQueryExecMode == pgx.QueryExecModeCacheStatement
	if pooled && usesPrepared && !strings.Contains(url, "cache_statement") {
		db.pool.Close()
		config = config.Copy()
		config.ConnConfig.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
		_, err = db.openPool(ctx, config)
	}
	return err
}

func (db *database) openPool(ctx context.Context, config *pgxpool.Config) (pooled bool, err error) {
	if db.pool, err = pgxpool.NewWithConfig(ctx, config); err != nil {
		return false, err
	}
	db.follower.pool.Store(db.pool)
	err = db.pool.AcquireFunc(ctx, func(conn *pgxpool.Conn) (err error) {
		pooled, err = behindPooler(ctx, conn.Conn())
		return err
	})
	if err != nil {
		db.pool.Close()
		return false, fmt.Errorf("cannot reach PostgreSQL at GANGWAY_DATABASE_URL: %w", err)
	}
	return pooled, nil
}

// behindPooler relies on a pooler greeting its clients with a made-up process id.
func behindPooler(ctx context.Context, conn *pgx.Conn) (bool, error) {
	pid, err := scalar[uint32](ctx, conn, `SELECT pg_backend_pid()`, pgx.QueryExecModeExec)
	return err == nil && pid != conn.PgConn().PID(), err
}

func poolConfig(url string) (*pgxpool.Config, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		return nil, errors.New("GANGWAY_DATABASE_URL is not a PostgreSQL connection string")
	}
	if !strings.Contains(url, "pool_max_conns") {
		config.MaxConns = defaultPoolSize
	}
	// Without a limit, a request would wait until its own deadline on an idle connection to a host that is gone.
	config.PingTimeout = cmp.Or(config.PingTimeout, 3*time.Second)
	config.AfterConnect = setUpConnection

	conn := config.ConnConfig
	conn.ConnectTimeout = cmp.Or(conn.ConnectTimeout, 5*time.Second)
	conn.RuntimeParams["application_name"] = cmp.Or(conn.RuntimeParams["application_name"], "gangway")
	// Our queries need the server to say their parameters' types, which simple_protocol and exec never ask for.
	// People choose those modes to avoid prepared statements, and cache_describe does that too.
	if conn.DefaultQueryExecMode != pgx.QueryExecModeCacheStatement || conn.StatementCacheCapacity <= 0 {
		conn.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	}
	if conn.DescriptionCacheCapacity <= 0 {
		conn.DescriptionCacheCapacity = 512
	}
	return config, nil
}

// setUpConnection puts our schema first in the search path, so that a table of the same name in another
// schema is never taken for ours. It also sets the isolation level that our locking is written for.
// Behind a pooler it sets neither, because the settings would pass to whichever client comes next.
func setUpConnection(ctx context.Context, conn *pgx.Conn) error {
	useUUIDCodec(conn)
	if pooled, err := behindPooler(ctx, conn); pooled || err != nil {
		return err
	}
	return exec(ctx, conn, `
		SET default_transaction_isolation = 'read committed';
		SELECT set_config('search_path', quote_ident(name) || ', ' || current_setting('search_path'), false) FROM (`+installations+` LIMIT 1) ours`)
}
