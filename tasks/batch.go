package tasks

import (
	"context"

	"github.com/hibiken/asynq"
	"github.com/redis/go-redis/v9"
)

// enqueueAll is Enqueue for many tasks in one round trip. After an error any of them may be missing.
func (b *Broker) enqueueAll(ctx context.Context, list []Task) error {
	gathered := gatherer{Client: b.redis, pipe: b.redis.Pipeline()}
	client := asynq.NewClientFromRedisClient(gathered)
	for _, t := range list {
		if err := put(ctx, client, t); err != nil {
			return err
		}
	}
	if _, err := gathered.pipe.Exec(ctx); err != nil {
		return err
	}
	for _, t := range list {
		b.discardReplaced(t)
	}
	return nil
}

// gatherer stands in for Redis, because asynq has no batch enqueue. It puts
// asynq's commands into a pipeline, and tells it that they have worked.
type gatherer struct {
	*redis.Client
	pipe redis.Pipeliner
}

func (g gatherer) SAdd(ctx context.Context, key string, members ...any) *redis.IntCmd {
	return g.pipe.SAdd(ctx, key, members...)
}

// EvalSha asks for the script's text, which a restarted Redis would not know.
func (gatherer) EvalSha(context.Context, string, []string, ...any) *redis.Cmd {
	return redis.NewCmdResult(nil, redis.ErrNoScript)
}

// Eval answers "added". The only other answer is "already there", which is as good.
func (g gatherer) Eval(ctx context.Context, script string, keys []string, args ...any) *redis.Cmd {
	g.pipe.Eval(ctx, script, keys, args...)
	return redis.NewCmdResult(int64(1), nil)
}
