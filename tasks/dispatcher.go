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
	// dispatchRest follows a send, so that under load tasks travel together. One that finds the
	// dispatcher rested leaves at once.
	dispatchRest  = 50 * time.Millisecond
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
		case first := <-d.buffer:
			if sent := d.sendWith(ctx, first); sent < dispatchBatch {
				d.rest()
			}
		case <-d.closing:
			if len(d.buffer) == 0 {
				return
			}
		}
	}
}

// sendWith sends first and those that wait behind it, and returns their number.
func (d *Dispatcher) sendWith(ctx context.Context, first Task) int {
	list := []Task{first}
	for len(d.buffer) > 0 && len(list) < dispatchBatch {
		list = append(list, <-d.buffer)
	}
	if err := d.broker.enqueueAll(ctx, list); err != nil {
		metrics.DispatchMisses.Add(float64(len(list)))
		d.warning.Do(func() { d.log.Warn("Redis takes no jobs; they wait in PostgreSQL", "error", err) })
	}
	return len(list)
}

func (d *Dispatcher) rest() {
	select {
	case <-time.After(dispatchRest):
	case <-d.closing:
	}
}
