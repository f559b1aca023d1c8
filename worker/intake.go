package worker

import (
	"cmp"
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/gangway/gangway/internal/lines"
)

const (
	// quickJob is the longest that jobs may take while a lane holds more of them than it can work on.
	quickJob = 200 * time.Millisecond
	// rest keeps a lane from polling all the time while it cannot wait in Redis, as during a pause or an outage.
	rest = 150 * time.Millisecond
	// longestTake bounds the waits of one dequeue. asynq starts a task's lease of 30 seconds before them.
	longestTake = 5 * time.Second
)

// intake decides when a lane takes its next task. A task that has been taken cannot be passed
// by a more urgent one, so tasks stay in Redis until the lane can start on them.
type intake struct {
	lane  lane
	queue lines.Queue
	pace  pace

	held      atomic.Int64
	quickRun  atomic.Int64  // how many jobs in a row have ended within quickJob
	spareTurn atomic.Bool   // a task had nothing to send, so the next one gets its turn
	ended     chan struct{} // signals that a job has ended
	busy      bool          // whether the last dequeue found a task; only asynq's one dequeuing goroutine uses it
}

func newIntake(l lane, client redis.Cmdable, gap time.Duration) *intake {
	queue := lines.Queue{Redis: client, Name: l.queue}
	return &intake{lane: l, queue: queue, pace: pace{queue: queue, gap: gap}, ended: make(chan struct{}, 1)}
}

// hold counts a task until release is told whether it had anything to do.
func (in *intake) hold() (release func(worked bool)) {
	in.held.Add(1)
	started := time.Now()
	return func(worked bool) {
		switch {
		case !worked:
			in.spareTurn.Store(true)
		case time.Since(started) < quickJob:
			in.quickRun.Add(1)
		default:
			in.quickRun.Store(0)
		}
		in.held.Add(-1)
		select {
		case in.ended <- struct{}{}:
		default:
		}
	}
}

func (in *intake) hasRoom() bool {
	// Under a send rate, mails that pile up in a lane would later leave in a burst.
	mayTakeAhead := in.quickRun.Load() >= int64(in.lane.atOnce) && in.pace.gap == 0
	return mayTakeAhead || in.held.Load() < int64(in.lane.atOnce)
}

// take runs asynq's dequeue once the lane is ready, for the task whose turn it is. stopping ends its waits.
//
// asynq has no blocking read, and pauses whenever it finds nothing. Just after a task that pause is welcome, because
// the tasks that gather in it share their commits. A lane that is idle waits in Redis instead, and wakes at once.
func (in *intake) take(ctx, stopping context.Context, dequeue func(redis.Pipeliner) *redis.Cmd) *redis.Cmd {
	for deadline := time.Now().Add(longestTake); ; {
		result := redis.NewCmdResult(nil, in.awaitReadiness(stopping, deadline))
		if result.Err() == nil {
			result = in.queue.Next(ctx, dequeue)
		}
		err, wasBusy := result.Err(), in.busy
		in.busy = err == nil
		isEmpty := errors.Is(err, redis.Nil)
		switch {
		case err == nil || redis.HasErrorPrefix(err, "NOSCRIPT") || isEmpty && (wasBusy || time.Now().After(deadline)):
			return result
		case !isEmpty || !in.queue.Await(stopping):
			sleep(stopping, rest)
			return result
		}
	}
}

// awaitReadiness waits for room, and under a send rate for a turn. It returns redis.Nil if the lane is to take nothing this time.
func (in *intake) awaitReadiness(ctx context.Context, deadline time.Time) error {
	for ctx.Err() == nil && time.Now().Before(deadline) {
		wait := time.Until(deadline)
		if in.hasRoom() {
			ready, askAgain, err := in.tryTurn(ctx)
			if ctx.Err() == nil && (ready || err != nil) {
				return err
			}
			wait = min(wait, askAgain)
		}
		select {
		case <-in.ended:
		case <-time.After(wait):
		case <-ctx.Done():
		}
	}
	return redis.Nil
}

// tryTurn reports whether the send rate allows a mail now. It returns redis.Nil if there is none to send.
func (in *intake) tryTurn(ctx context.Context) (ready bool, askAgain time.Duration, err error) {
	if in.pace.gap == 0 {
		return true, 0, nil
	}
	hasSpare := in.spareTurn.Swap(false)
	if hasWork, err := in.queue.HasWork(ctx); !hasWork {
		return false, 0, cmp.Or[error](err, redis.Nil)
	} else if hasSpare {
		return true, 0, nil
	}
	booked, wait, err := in.pace.ask(ctx)
	return booked && sleep(ctx, wait), wait, err
}
