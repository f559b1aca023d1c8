package worker

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/gangway/gangway/internal/lines"
	"github.com/gangway/gangway/tasks"
)

// bulkShare says that bulk mail gets one of this many turns while other mail waits.
const bulkShare = 4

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

// pace keeps the mails of all workers to the send rate. A lane waits for a turn first and takes a task
// afterwards, so each turn goes to the mail that is first in line at that moment.
type pace struct {
	queue lines.Queue
	gap   time.Duration // zero without a rate
}

// awaitTurn blocks until the lane may send a mail. It returns redis.Nil if there is none, or ctx has ended.
func (p pace) awaitTurn(ctx context.Context) error {
	if hasWork, err := p.queue.HasWork(ctx); !hasWork {
		return cmp.Or[error](err, redis.Nil)
	}
	if p.queue.Name == tasks.QueueBulkMail {
		if err := p.yield(ctx); err != nil {
			return err
		}
	}
	wait, err := p.book(ctx, tasks.QueueMail, p.gap, math.MaxInt64)
	if err == nil && !sleep(ctx, wait) {
		return redis.Nil
	}
	return err
}

// yield holds bulk mail to its share for as long as other mail waits.
func (p pace) yield(ctx context.Context) error {
	others := lines.Queue{Redis: p.queue.Redis, Name: tasks.QueueMail}
	for {
		if othersWait, err := others.HasWork(ctx); !othersWait {
			return err
		}
		wait, err := p.book(ctx, tasks.QueueBulkMail, bulkShare*p.gap, 0)
		if err != nil || wait == 0 {
			return err
		}
		if !sleep(ctx, min(wait, p.gap)) {
			return redis.Nil
		}
	}
}

func (p pace) book(ctx context.Context, schedule string, gap, longestWait time.Duration) (time.Duration, error) {
	micros, err := paceScript.Run(ctx, p.queue.Redis, []string{"gangway:pace:" + schedule}, gap.Microseconds(), longestWait.Microseconds()).Int64()
	return time.Duration(micros) * time.Microsecond, err
}
