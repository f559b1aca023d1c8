package worker

import (
	"context"

	"github.com/redis/go-redis/v9"
)

// laneClient is the Redis client of one asynq server. It changes two things for which asynq v0.26 has no option.
type laneClient struct {
	redis.UniversalClient
	intake       *intake
	stopping     context.Context
	subscription *redis.PubSub
}

func newLaneClient(stopping context.Context, client redis.UniversalClient, in *intake) laneClient {
	return laneClient{UniversalClient: client, intake: in, stopping: stopping, subscription: client.Subscribe(stopping)}
}

// EvalSha passes asynq's dequeue through the lane's intake. No other script has these two keys first.
func (c laneClient) EvalSha(ctx context.Context, sha string, keys []string, args ...any) *redis.Cmd {
	queue := c.intake.queue
	if isDequeue := len(keys) > 1 && keys[0] == queue.Key("pending") && keys[1] == queue.Key("paused"); !isDequeue {
		return c.UniversalClient.EvalSha(ctx, sha, keys, args...)
	}
	return c.intake.take(ctx, c.stopping, func(pipe redis.Pipeliner) *redis.Cmd { return pipe.EvalSha(ctx, sha, keys, args...) })
}

// Subscribe gives each try the same connection. If Redis refuses the subscription, as it does for a user
// who may not use channels, asynq tries again every five seconds and never closes the connection of the failed try.
func (c laneClient) Subscribe(ctx context.Context, channels ...string) *redis.PubSub {
	_ = c.subscription.Subscribe(ctx, channels...) // asynq gets the error as it reads the reply
	return c.subscription
}
