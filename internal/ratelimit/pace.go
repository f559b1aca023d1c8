package ratelimit

import (
	"context"
	"math"
	"math/rand/v2"
	"time"

	"github.com/redis/go-redis/v9"
)

// paceScript hands out evenly spaced turns by Redis's clock, in microseconds. It
// returns the wait for the next one, and books it unless that is beyond ARGV[2].
var paceScript = redis.NewScript(`
local time = redis.call("TIME")
local now = time[1] * 1000000 + time[2]
local turn = math.max(now, tonumber(redis.call("GET", KEYS[1]) or "0"))
if turn - now <= tonumber(ARGV[2]) then
	local free = turn + tonumber(ARGV[1])
	redis.call("SET", KEYS[1], string.format("%.0f", free), "PX", math.ceil((free - now) / 1000) + 1000)
end
return turn - now`)

// Pace spaces the turns of the whole fleet.
type Pace struct {
	Name string
	Gap  time.Duration
	// Yielding books no turn far ahead, so that a caller who does not yield gets one soon.
	Yielding bool
}

// AwaitTurn blocks until the caller may act.
func (p Pace) AwaitTurn(ctx context.Context, client *redis.Client) error {
	horizon := time.Duration(math.MaxInt64)
	if p.Yielding {
		horizon = max(p.Gap, 500*time.Millisecond)
	}
	for booked := false; !booked; {
		micros, err := paceScript.Run(ctx, client, []string{"gangway:pace:" + p.Name}, p.Gap.Microseconds(), horizon.Microseconds()).Int64()
		if err != nil {
			return err
		}
		wait := time.Duration(micros) * time.Microsecond
		if booked = wait <= horizon; !booked {
			wait -= rand.N(horizon)
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}
