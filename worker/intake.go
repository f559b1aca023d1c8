package worker

import (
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
	// restAfterFailure keeps asynq from polling without any pause while Redis is away.
	restAfterFailure = 200 * time.Millisecond
)

// intake decides when a lane takes its next task. A task that has been taken cannot be passed
// by a more urgent one, so tasks stay in Redis until the lane can start on them.
type intake struct {
	lane  lane
	queue lines.Queue
	pace  pace

	held  atomic.Int64
	quick atomic.Bool   // whether the last job ended within quickJob
	ended chan struct{} // signals that held has fallen
}

func newIntake(l lane, client redis.Cmdable, gap time.Duration) *intake {
	queue := lines.Queue{Redis: client, Name: l.queue}
	return &intake{lane: l, queue: queue, pace: pace{queue: queue, gap: gap}, ended: make(chan struct{}, 1)}
}

// hold counts a job until release is called.
func (in *intake) hold() (release func()) {
	in.held.Add(1)
	started := time.Now()
	return func() {
		in.quick.Store(time.Since(started) < quickJob)
		in.held.Add(-1)
		select {
		case in.ended <- struct{}{}:
		default:
		}
	}
}

func (in *intake) hasRoom() bool {
	// Under a send rate, mails that pile up in a lane would later leave in a burst.
	mayTakeAhead := in.quick.Load() && in.pace.gap == 0
	return mayTakeAhead || in.held.Load() < int64(in.lane.atOnce)
}

// take runs asynq's dequeue once the lane is ready, for the task whose turn it is. stopping ends its waits.
func (in *intake) take(ctx, stopping context.Context, dequeue func(redis.Pipeliner) *redis.Cmd) *redis.Cmd {
	result := redis.NewCmdResult(nil, in.awaitReadiness(stopping))
	if result.Err() == nil {
		result = in.queue.Next(ctx, dequeue)
	}
	err := result.Err()
	if routine := err == nil || errors.Is(err, redis.Nil) || redis.HasErrorPrefix(err, "NOSCRIPT"); !routine {
		sleep(stopping, restAfterFailure)
	}
	return result
}

// awaitReadiness returns redis.Nil if the lane is to take nothing this time.
func (in *intake) awaitReadiness(ctx context.Context) error {
	for !in.hasRoom() {
		select {
		case <-in.ended:
		case <-ctx.Done():
			return redis.Nil
		}
	}
	if in.pace.gap == 0 {
		return nil
	}
	err := in.pace.awaitTurn(ctx)
	if ctx.Err() != nil {
		return redis.Nil
	}
	return err
}
