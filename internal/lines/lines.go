// Package lines makes the apps in one asynq queue take turns.
//
// Each app has two lines in a queue: one for urgent tasks, and one for the rest. While only one line waits, it is
// asynq's pending list. Any other is an asynq group, which the web UI lists under Aggregating. Just before a worker
// dequeues, the first task of the line whose turn it is moves to the head of the pending list.
//
// A turn goes to the line that has waited longest for one. But short lines may take three turns in four,
// or a single mail would wait for a whole round of a thousand backlogs.
package lines

import (
	"context"
	_ "embed" // for the script
	"errors"
	"time"

	"github.com/google/uuid"
	"github.com/redis/go-redis/v9"
)

//go:embed lines.lua
var source string

var script = redis.NewScript(source)

// Name returns the name of one of an app's lines.
func Name(app uuid.UUID, urgent bool) string {
	if urgent {
		return app.String() + ":urgent"
	}
	return app.String()
}

// Queue is the lines of one asynq queue.
type Queue struct {
	Redis redis.Cmdable
	Name  string
}

// Key returns the name of one of asynq's keys for the queue.
func (q Queue) Key(suffix string) string { return "asynq:{" + q.Name + "}:" + suffix }

func (q Queue) keys() []string { return []string{q.Key("pending")} }

func (q Queue) run(ctx context.Context, operation string, args ...any) (bool, error) {
	return script.Run(ctx, q.Redis, q.keys(), append([]any{q.Name, operation}, args...)...).Bool()
}

// Forward returns the retries and scheduled tasks that are due to their lines.
// asynq's own forwarder would put them all behind the pending list.
func (q Queue) Forward(ctx context.Context) error {
	for {
		now := time.Now()
		if more, err := q.run(ctx, "forward", now.Unix(), now.UnixNano()); !more {
			return err
		}
	}
}

// Next brings the next task to the head of the pending list, and runs dequeue in the same round trip.
func (q Queue) Next(ctx context.Context, dequeue func(redis.Pipeliner) *redis.Cmd) *redis.Cmd {
	pipe := q.Redis.Pipeline()
	advanced := script.EvalSha(ctx, pipe, q.keys(), q.Name, "advance")
	dequeued := dequeue(pipe)
	_, _ = pipe.Exec(ctx) // each command holds its own error

	err := advanced.Err()
	if redis.HasErrorPrefix(err, "NOSCRIPT") {
		_, err = q.HasWork(ctx) // this loads the script for the next time
	}
	if err != nil && errors.Is(dequeued.Err(), redis.Nil) {
		dequeued.SetErr(err) // the queue only looks empty
	}
	return dequeued
}

// longestAwait bounds the wait for a task that has joined a group just as the pending list became empty.
const longestAwait = time.Second

// Await blocks until the pending list has a task, for a second at most. It reports false
// at once if it cannot wait: the queue is paused, Redis refuses, or ctx has ended.
func (q Queue) Await(ctx context.Context) bool {
	waited := make(chan bool, 1)
	go func() { // go-redis does not end a blocking command with its context
		if paused, err := q.Redis.Exists(ctx, q.Key("paused")).Result(); paused > 0 || err != nil {
			waited <- false
			return
		}
		ctx, cancel := context.WithTimeout(ctx, 3*longestAwait) // go-redis would give a silent server ten seconds more
		defer cancel()
		// Moving the head of a list to its head changes nothing.
		err := q.Redis.BLMove(ctx, q.Key("pending"), q.Key("pending"), "RIGHT", "RIGHT", longestAwait).Err()
		waited <- err == nil || errors.Is(err, redis.Nil)
	}()
	select {
	case ok := <-waited:
		return ok
	case <-ctx.Done():
		return false
	}
}

// HasWork reports whether a worker would get a task now.
func (q Queue) HasWork(ctx context.Context) (bool, error) { return q.run(ctx, "has_work") }
