package mailer

import (
	"context"
	"sync"
	"time"
)

// breaker keeps a backlog from hammering a server that is down or turns us away.
// While new connections fail it lets one through now and then; the other
// callers get that one's error.
type breaker struct {
	probe sync.Mutex // held for the one connection that tries a failing server

	mu       sync.Mutex
	failure  *Error
	since    time.Time
	restEnds time.Time
}

// guard runs connect. During the pause after a failure it returns that failure instead.
func (b *breaker) guard(ctx context.Context, connect func() *Error) *Error {
	if failure, _ := b.state(); failure != nil {
		b.probe.Lock()
		failure, resting := b.state()
		if failure == nil { // the probe before us got through
			b.probe.Unlock()
		} else {
			defer b.probe.Unlock()
		}
		if resting {
			return failure
		}
	}
	failure := connect()
	if ctx.Err() == nil {
		b.record(failure)
	}
	return failure
}

// delivered makes the next pause short again. A server that refuses new connections but takes mail is full, not down.
func (b *breaker) delivered() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.since = time.Now()
}

func (b *breaker) state() (failure *Error, resting bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.failure, b.failure != nil && time.Now().Before(b.restEnds)
}

func (b *breaker) record(failure *Error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.failure == nil {
		b.since = time.Now()
	}
	b.failure = failure
	b.restEnds = time.Now().Add(min(max(time.Since(b.since)/8, time.Second), 30*time.Second))
}
