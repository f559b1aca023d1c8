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
	dispatchBatch  = 256
	// dispatchMoment is long enough for the other tasks of a commit to follow its first.
	dispatchMoment = time.Millisecond
	// A commit's tasks leave at once after a lull. Those that follow them closely wait for the
	// next lull, or dispatchWait at most: a batch costs Redis and the workers far less than its parts.
	dispatchLull  = 50 * time.Millisecond
	dispatchWait  = 300 * time.Millisecond
	dispatchDrain = 2 * time.Second
)

// Dispatcher enqueues tasks off the caller's path. It drops what Redis will not
// take: the jobs are in PostgreSQL, where the sweep finds them.
type Dispatcher struct {
	broker  *Broker
	log     *slog.Logger
	buffer  chan Task
	closing chan struct{}
	cancel  context.CancelFunc
	sender  sync.WaitGroup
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
	d.sender.Go(func() { d.run(ctx, d.send) })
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

func (d *Dispatcher) run(ctx context.Context, send func(context.Context, []Task)) {
	for ctx.Err() == nil {
		select {
		case first := <-d.buffer:
			batch := d.gather([]Task{first}, dispatchMoment)
			for ; len(batch) > 0 && ctx.Err() == nil; batch = d.gather(nil, dispatchLull) {
				send(ctx, batch)
			}
		case <-d.closing:
			if len(d.buffer) == 0 {
				return
			}
		}
	}
}

// gather adds to a batch until no task has come for the length of a pause.
func (d *Dispatcher) gather(batch []Task, pause time.Duration) []Task {
	lull, deadline := time.NewTimer(pause), time.After(dispatchWait)
	for len(batch) < dispatchBatch {
		select {
		case task := <-d.buffer:
			batch = append(batch, task)
			lull.Reset(pause)
		case <-lull.C:
			return batch
		case <-deadline:
			return batch
		case <-d.closing:
			if len(d.buffer) == 0 {
				return batch
			}
		}
	}
	return batch
}

func (d *Dispatcher) send(ctx context.Context, batch []Task) {
	if err := d.broker.enqueueAll(ctx, batch); err != nil {
		metrics.DispatchMisses.Add(float64(len(batch)))
		d.warning.Do(func() { d.log.Warn("Redis takes no jobs; they wait in PostgreSQL", "error", err) })
	}
}
