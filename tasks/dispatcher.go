package tasks

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/gangway/gangway/internal/metrics"
)

const (
	dispatchBuffer  = 4096
	dispatchSenders = 4
	dispatchDrain   = 2 * time.Second
)

// Dispatcher enqueues tasks off the caller's path. It drops what Redis will not
// take: the jobs are in PostgreSQL, where the sweep finds them.
type Dispatcher struct {
	broker  *Broker
	log     *slog.Logger
	buffer  chan Task
	closing chan struct{}
	cancel  context.CancelFunc
	senders sync.WaitGroup
	warning rate.Sometimes
}

// NewDispatcher starts a Dispatcher. Close stops it.
func NewDispatcher(broker *Broker, log *slog.Logger) *Dispatcher {
	ctx, cancel := context.WithCancel(context.Background())
	d := &Dispatcher{
		broker:  broker,
		log:     log,
		buffer:  make(chan Task, dispatchBuffer),
		closing: make(chan struct{}),
		cancel:  cancel,
		warning: rate.Sometimes{Interval: 10 * time.Second},
	}
	for range dispatchSenders {
		d.senders.Go(func() { d.send(ctx) })
	}
	return d
}

// Dispatch never blocks.
func (d *Dispatcher) Dispatch(t Task) {
	select {
	case d.buffer <- t:
	default:
		metrics.DispatchMisses.Inc()
	}
}

// Close gives the buffered tasks a moment to leave.
func (d *Dispatcher) Close() {
	close(d.closing)
	deadline := time.AfterFunc(dispatchDrain, d.cancel)
	d.senders.Wait()
	deadline.Stop()
	d.cancel()
}

func (d *Dispatcher) send(ctx context.Context) {
	for ctx.Err() == nil {
		select {
		case t := <-d.buffer:
			if err := d.broker.Enqueue(ctx, t); err != nil {
				metrics.DispatchMisses.Inc()
				d.warning.Do(func() { d.log.Warn("Redis takes no jobs; they wait in PostgreSQL", "error", err) })
			}
		case <-d.closing:
			if len(d.buffer) == 0 {
				return
			}
		}
	}
}
