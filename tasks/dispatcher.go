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
	dispatchBuffer = 4096
	dispatchDrain  = 2 * time.Second // how long Close waits for the buffered tasks
)

// Dispatcher enqueues tasks in the background, so that no request waits for Redis. It drops
// the tasks that Redis will not take. Their jobs are in PostgreSQL, where the sweep finds them.
type Dispatcher struct {
	broker  *Broker
	log     *slog.Logger
	buffer  chan Task
	closing chan struct{}
	cancel  context.CancelFunc
	sender  sync.WaitGroup
	warning rate.Sometimes
	listing rate.Sometimes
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
		listing: rate.Sometimes{Interval: 2 * time.Second},
	}
	d.sender.Go(func() { d.run(ctx) })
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
	d.sender.Wait()
	deadline.Stop()
	d.cancel()
}

func (d *Dispatcher) run(ctx context.Context) {
	for ctx.Err() == nil {
		select {
		case task := <-d.buffer:
			d.send(ctx, task)
		case <-d.closing:
			if len(d.buffer) == 0 {
				return
			}
		}
	}
}

func (d *Dispatcher) send(ctx context.Context, task Task) {
	if err := d.broker.Enqueue(ctx, task); err != nil {
		metrics.DispatchMisses.Inc()
		d.warning.Do(func() { d.log.Warn("Redis takes no jobs; they wait in PostgreSQL", "error", err) })
		return
	}
	// The sweep lists the queues too, but the web UI must show a backlog even when no worker runs.
	d.listing.Do(func() { _ = d.broker.Announce(ctx) })
}
