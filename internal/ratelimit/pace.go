package ratelimit

import (
	"context"
	"time"

	"github.com/redis/go-redis/v9"
)

// paceScript hands out evenly spaced turns by Redis's clock, in microseconds.
var paceScript = redis.NewScript(`
local time = redis.call("TIME")
local now = time[1] * 1000000 + time[2]
local turn = math.max(now, tonumber(redis.call("GET", KEYS[1]) or "0"))
local free = turn + tonumber(ARGV[1])
redis.call("SET", KEYS[1], string.format("%.0f", free), "PX", math.ceil((free - now) / 1000) + 1000)
return turn - now`)

// AwaitTurn blocks until the caller may act, spacing the whole fleet's turns by gap.
func AwaitTurn(ctx context.Context, client *redis.Client, name string, gap time.Duration) error {
	wait, err := paceScript.Run(ctx, client, []string{"gangway:pace:" + name}, gap.Microseconds()).Int64()
	if err != nil {
		return err
	}
	select {
	case <-time.After(time.Duration(wait) * time.Microsecond):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
