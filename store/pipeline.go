package store

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

const (
	pipelinePatience = 5 * time.Second
	// For pipelineBusy after a shared commit, each round first waits pipelineLinger for more writes.
	pipelineBusy   = 200 * time.Millisecond
	pipelineLinger = 2 * time.Millisecond
)

// pipeline sends the writes that arrive during one round trip together in the
// next, so that they share a commit. On a quiet worker a write waits for nothing.
type pipeline struct {
	mu      sync.Mutex
	waiting []*piped
	sending bool
	shared  time.Time // when a round last had several writes; only the sender uses it
}

type piped struct {
	sql  string
	args []any
	read func(pgx.Rows) error
	turn chan struct{} // signals that it was sent, or else that its caller is to send
	sent bool
	err  error
}

// commitOne is one for a write that needs no transaction of its own. It returns once that is durable.
func commitOne[T any](ctx context.Context, db *database, sql string, args ...any) (T, error) {
	var found []T
	own := &piped{sql: sql, args: args, turn: make(chan struct{}, 1), read: func(rows pgx.Rows) (err error) {
		found, err = pgx.CollectRows(rows, pgx.RowToStructByPos[T])
		return err
	}}
	if !db.pipeline.join(own) {
		<-own.turn
	}
	if !own.sent {
		db.sendWaiting(ctx)
	}
	// One write's fault or wait for a lock undoes them all, so each tries again alone.
	if pgErr, ok := errors.AsType[*pgconn.PgError](own.err); ok && pgErr.SeverityUnlocalized == "ERROR" {
		return one[T](ctx, db.pool, sql, args...)
	}
	if own.err != nil || len(found) == 0 {
		return *new(T), cmp.Or(own.err, ErrNotFound)
	}
	return found[0], nil
}

// join reports whether the caller is to send now.
func (p *pipeline) join(write *piped) (send bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.waiting = append(p.waiting, write)
	send, p.sending = !p.sending, true
	return send
}

func (p *pipeline) take() (writes []*piped) {
	if time.Since(p.shared) < pipelineBusy {
		time.Sleep(pipelineLinger)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if writes, p.waiting = p.waiting, nil; len(writes) > 1 {
		p.shared = time.Now()
	}
	return writes
}

// handOver lets the first of those who came meanwhile send the next round.
func (p *pipeline) handOver() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.sending = len(p.waiting) > 0; p.sending {
		p.waiting[0].turn <- struct{}{}
	}
}

func (db *database) sendWaiting(ctx context.Context) {
	defer db.pipeline.handOver()
	writes := db.pipeline.take()
	var batch pgx.Batch // one implicit transaction
	batch.Queue(`SELECT set_config('lock_timeout', '100ms', true)`)
	for _, write := range writes {
		batch.Queue(write.sql, write.args...).Query(write.read)
	}
	// The others' writes must not end with this caller's context.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), pipelinePatience)
	defer cancel()
	err := db.pool.SendBatch(ctx, &batch).Close()
	for _, write := range writes {
		write.sent, write.err = true, err
		write.turn <- struct{}{}
	}
}
