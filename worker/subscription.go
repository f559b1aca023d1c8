package worker

import (
	"context"

	"github.com/redis/go-redis/v9"
)

// oneSubscription is the Redis client of one asynq server. If Redis refuses asynq's subscription, as it does
// for a user who may not use channels, asynq v0.26 tries again every five seconds and never closes the
// connection of the failed try. So each try gets the same connection.
type oneSubscription struct {
	*redis.Client
	subscription *redis.PubSub
}

func withOneSubscription(ctx context.Context, client *redis.Client) oneSubscription {
	return oneSubscription{Client: client, subscription: client.Subscribe(ctx)}
}

func (c oneSubscription) Subscribe(ctx context.Context, channels ...string) *redis.PubSub {
	_ = c.subscription.Subscribe(ctx, channels...) // asynq gets the error as it reads the reply
	return c.subscription
}
