package doctor

import (
	"context"
	"strings"

	"github.com/redis/go-redis/v9"
)

// rightProbes has a harmless use of each command that the API and the workers need. K stands for a scratch key.
// Redis checks a command's rights before it runs it, so only the error NOPERM matters.
var rightProbes = []string{
	"eval return 0", "evalsha 0 0", "time",
	"set K 0", "setex K 1 0", "get K", "incr K", "exists K", "expire K 1", "expireat K 1", "pexpire K 1", "pttl K",
	"hset K f v", "hget K f", "hmget K f", "hdel K f",
	"lpush K v", "rpush K v", "lrem K 0 v", "lrange K 0 0", "rpoplpush K K",
	"sadd K v", "srem K v", "sismember K v", "smembers K",
	"zadd K 0 v", "zrem K v", "zcard K", "zrange K 0 0", "zrangebyscore K 0 0", "zremrangebyscore K 0 0", "zremrangebyrank K 0 0",
	"del K",
}

// redisRights reports whether the Redis user may do all that Gangway needs, and names what is missing.
func (e *examination) redisRights(ctx context.Context, client redis.UniversalClient) bool {
	const remedy = "Grant them with ACL SETUSER; docs/configuration.md has the whole rule."
	missing := missingKeyRights(ctx, client)
	if missing == nil { // a refused key would make each command look forbidden
		missing = missingCommandRights(ctx, client)
	}
	if missing != nil {
		e.note("redis", Failed, "the user lacks the rights "+strings.Join(missing, " "), remedy)
		return false
	}
	subscription := client.Subscribe(ctx, "asynq:cancel")
	defer subscription.Close()
	if _, err := subscription.Receive(ctx); forbidden(err) {
		e.note("redis", Warning, "the user may not subscribe to the channel asynq:cancel; jobs run, but workers keep logging that",
			"Grant the rights &asynq:cancel and +subscribe with ACL SETUSER.")
	}
	return true
}

func forbidden(err error) bool { return redis.HasErrorPrefix(err, "NOPERM") }

func missingKeyRights(ctx context.Context, client redis.UniversalClient) (missing []string) {
	for _, prefix := range []string{"asynq:", "gangway:"} {
		if err := client.Del(ctx, prefix+"doctor").Err(); forbidden(err) && strings.Contains(err.Error(), "key") {
			missing = append(missing, "~"+prefix+"*")
		}
	}
	return missing
}

func missingCommandRights(ctx context.Context, client redis.UniversalClient) (missing []string) {
	for _, probe := range rightProbes {
		words := strings.Fields(strings.ReplaceAll(probe, "K", "gangway:doctor"))
		args := make([]any, len(words))
		for i, word := range words {
			args[i] = word
		}
		if forbidden(client.Do(ctx, args...).Err()) {
			missing = append(missing, "+"+words[0])
		}
	}
	return missing
}
