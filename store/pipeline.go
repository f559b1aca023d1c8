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
	// A commit with several writes shows that the worker is busy. For the next
	// pipelineBusy, each round waits pipelineLinger first, so that more writes can join it.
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
	turn chan struct{} // wakes its caller: either the write was sent, or that caller must send the next round
	sent bool
	err  error
}

// commitOne runs a write that returns one row, in a commit that it may share with other writes.
// It returns after that commit.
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
	// If one write fails or has to wait for a lock, the whole round is rolled back. Each then tries again alone.
	if pgErr, ok := errors.AsType[*pgconn.PgError](own.err); ok && pgErr.SeverityUnlocalized == "ERROR" {
		return one[T](ctx, db.pool, sql, args...)
	}
	if own.err != nil || len(found) == 0 {
		return *new(T), cmp.Or(own.err, ErrNotFound)
	}
	return found[0], nil
}

// join adds a write, and reports whether no round is under way, so that the caller must send one.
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

// handOver wakes the first caller that joined during this round, which then sends the next.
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
	// The round holds other callers' writes too, so it must go on if this caller's context ends.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), pipelinePatience)
	defer cancel()
	err := db.pool.SendBatch(ctx, &batch).Close()
	for _, write := range writes {
		write.sent, write.err = true, err
		write.turn <- struct{}{}
	}
}
