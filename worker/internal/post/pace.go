package post

import (
	"context"
	"math"
	"math/rand/v2"
	"time"

	"github.com/redis/go-redis/v9"
)

// paceScript hands out evenly spaced turns by Redis's clock, in microseconds. ARGV[1] is the gap between two turns.
// It returns the wait until the next free turn, and books that turn unless the wait is longer than ARGV[2].
var paceScript = redis.NewScript(`
local time = redis.call("TIME")
local now = time[1] * 1000000 + time[2]
local turn = math.max(now, tonumber(redis.call("GET", KEYS[1]) or "0"))
if turn - now <= tonumber(ARGV[2]) then
	local free = turn + tonumber(ARGV[1])
	redis.call("SET", KEYS[1], string.format("%.0f", free), "PX", math.ceil((free - now) / 1000) + 1000)
end
return turn - now`)

// pace spaces the mails of all workers.
type pace struct {
	gap time.Duration
	// yields is for bulk mail. It books no turn far ahead, so that other mail finds a free one soon.
	yields bool
}

// awaitTurn blocks until the caller may send.
func (p pace) awaitTurn(ctx context.Context, client *redis.Client) error {
	horizon := time.Duration(math.MaxInt64)
	if p.yields {
		horizon = max(p.gap, 500*time.Millisecond)
	}
	for booked := false; !booked; {
		micros, err := paceScript.Run(ctx, client, []string{"gangway:pace:mail"}, p.gap.Microseconds(), horizon.Microseconds()).Int64()
		if err != nil {
			return err
		}
		wait := time.Duration(micros) * time.Microsecond
		if booked = wait <= horizon; !booked {
			wait -= rand.N(horizon) // ask again when that turn has come within the horizon
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}
