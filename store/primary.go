package store

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"golang.org/x/time/rate"
)

// ErrReadOnly means that PostgreSQL answers but takes no writes, as a standby does, or the old primary after a failover.
var ErrReadOnly = errors.New("PostgreSQL is read-only")

// follower keeps a pool on the server that takes writes. When its server has become read-only, it drops the
// connections. New ones look the host's name up again, and pass over read-only servers if there is another.
type follower struct {
	pool      atomic.Pointer[pgxpool.Pool]
	onPrimary atomic.Bool // whether the server that was seen last takes writes
	dropping  rate.Sometimes
	// sessionAttrs is pgx's check for the URL's target_session_attrs, or nil.
	sessionAttrs pgconn.ValidateConnectFunc
}

func newFollower(config *pgxpool.Config) *follower {
	// Without the interval, each query would cost a new connection for as long as there is no primary.
	f := &follower{dropping: rate.Sometimes{Interval: time.Second}}
	conn := config.ConnConfig
	f.sessionAttrs = conn.ValidateConnect
	conn.ValidateConnect, config.BeforeConnect = f.requirePrimary, f.settleForReadOnly
	config.PrepareConn = func(_ context.Context, idle *pgx.Conn) (bool, error) {
		if saysReadOnly(idle.PgConn()) {
			f.dropConnections()
		}
		return true, nil
	}
	keepsConnection := conn.OnPgError
	conn.OnPgError = func(failed *pgconn.PgConn, err *pgconn.PgError) bool {
		if err.Code == "25006" { // read_only_sql_transaction
			f.dropConnections()
		}
		return keepsConnection(failed, err)
	}
	return f
}

// staleStatus marks a connection whose status is not to be trusted. PgBouncer
// goes on reporting what it heard from a standby after that has been promoted.
const staleStatus = "stale status"

// saysReadOnly reads what the server reported along with its last answer, and so costs no query.
func saysReadOnly(conn *pgconn.PgConn) bool {
	reported := conn.ParameterStatus("in_hot_standby") == "on" || conn.ParameterStatus("default_transaction_read_only") == "on"
	return reported && conn.CustomData()[staleStatus] == nil
}

func (f *follower) requirePrimary(ctx context.Context, candidate *pgconn.PgConn) error {
	if f.sessionAttrs != nil {
		if err := f.sessionAttrs(ctx, candidate); err != nil {
			return err
		}
	}
	if saysReadOnly(candidate) {
		err := pgconn.ValidateConnectTargetSessionAttrsReadWrite(ctx, candidate)
		if errors.Is(err, pgconn.ErrReadOnlyConnection) {
			f.onPrimary.Store(false)
			return ErrReadOnly
		}
		if err != nil {
			return err
		}
		candidate.CustomData()[staleStatus] = true
	}
	f.onPrimary.Store(true)
	return nil
}

// settleForReadOnly lets the next connection go to a read-only server if there is no other, so that reads still work.
func (f *follower) settleForReadOnly(ctx context.Context, next *pgx.ConnConfig) error {
	if f.onPrimary.Load() {
		return nil
	}
	probe, err := pgconn.ConnectConfig(ctx, &next.Config)
	switch {
	case err == nil:
		return probe.Close(ctx)
	case errors.Is(err, ErrReadOnly):
		next.ValidateConnect = f.sessionAttrs
		return nil
	}
	return err
}

func (f *follower) dropConnections() {
	f.onPrimary.Store(false)
	if pool := f.pool.Load(); pool != nil {
		f.dropping.Do(pool.Reset)
	}
}

// Ping checks that PostgreSQL answers and takes writes. If it only answers, the error is ErrReadOnly.
func (s *Store) Ping(ctx context.Context) error {
	readOnly, err := scalar[bool](ctx, s.db.pool, `SELECT current_setting('transaction_read_only')::boolean`)
	if readOnly {
		s.db.follower.dropConnections()
		return ErrReadOnly
	}
	return err
}
