package mailer

import (
	"context"
	"sync"
	"time"
)

// breaker keeps a backlog from hammering a server that is down or refuses our
// login. While dials fail it lets one through now and then; the other callers
// get that dial's error.
type breaker struct {
	probe sync.Mutex // held for the one dial that tries a failing server

	mu       sync.Mutex
	failure  *Error
	since    time.Time
	restEnds time.Time
}

func (b *breaker) dial(ctx context.Context, o *Options) (*conn, *Error) {
	if failure, _ := b.state(); failure != nil {
		b.probe.Lock()
		failure, resting := b.state()
		if failure == nil { // the probe before us got through
			b.probe.Unlock()
		} else {
			defer b.probe.Unlock()
		}
		if resting {
			return nil, failure
		}
	}
	c, failure := dial(ctx, o)
	if ctx.Err() == nil {
		b.record(failure)
	}
	return c, failure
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
