package lines

import (
	"context"
	"slices"

	"github.com/hibiken/asynq"
	"github.com/redis/go-redis/v9"
)

// Producer enqueues tasks in their lines.
type Producer struct {
	redis  redis.UniversalClient
	client *asynq.Client
}

// NewProducer returns a Producer on a client that the caller closes.
func NewProducer(client redis.UniversalClient) Producer {
	return Producer{redis: client, client: asynq.NewClientFromRedisClient(joiningClient{client})}
}

// Place is where a task belongs.
type Place struct{ Queue, Line, TaskID string }

// Enqueue has asynq enqueue a task, and moves it to the end of its line in the same round trip.
// If only the move fails, the task stays in the pending list.
func (p Producer) Enqueue(ctx context.Context, task *asynq.Task, place Place, options ...asynq.Option) error {
	move := &join{Place: place}
	options = slices.Concat(options, []asynq.Option{asynq.TaskID(place.TaskID), asynq.Queue(place.Queue)})
	_, err := p.client.EnqueueContext(context.WithValue(ctx, joinKey{}, move), task, options...)
	if err == nil && !move.done { // Redis has yet to load one of the two scripts
		_, err = Queue{Redis: p.redis, Name: place.Queue}.run(ctx, "join", place.TaskID, place.Line)
	}
	return err
}

type (
	join struct {
		Place
		done bool
	}
	joinKey struct{}
)

// joiningClient sends the join in the context along with asynq's script.
type joiningClient struct{ redis.UniversalClient }

func (c joiningClient) EvalSha(ctx context.Context, sha string, keys []string, args ...any) *redis.Cmd {
	pipe := c.Pipeline()
	enqueued := pipe.EvalSha(ctx, sha, keys, args...)
	if move, wanted := ctx.Value(joinKey{}).(*join); wanted {
		joined := script.EvalSha(ctx, pipe, Queue{Name: move.Queue}.keys(), move.Queue, "join", move.TaskID, move.Line)
		defer func() { move.done = enqueued.Err() == nil && joined.Err() == nil }()
	}
	_, _ = pipe.Exec(ctx) // each command holds its own error
	return enqueued
}
