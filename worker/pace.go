package worker

import (
	"context"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/gangway/gangway/internal/lines"
	"github.com/gangway/gangway/tasks"
)

const (
	// bulkShare says that bulk mail gets about one of this many turns while other mail waits.
	bulkShare = 4
	// horizon is how far ahead a turn is booked. A longer one would let every lane of the fleet get ahead of an urgent mail.
	horizon = 100 * time.Millisecond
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

// pace keeps the mails of all workers to the send rate. A lane gets a turn first and takes a task
// afterwards, so each turn goes to the mail that is first in line at that moment.
type pace struct {
	queue lines.Queue
	gap   time.Duration // zero without a rate
}

// ask tries to book the next turn. It returns the wait until that turn, or else until it is worth asking again.
func (p pace) ask(ctx context.Context) (booked bool, wait time.Duration, err error) {
	reach := horizon
	if p.queue.Name == tasks.QueueBulkMail {
		reach = 2 * horizon // it asks first, so it gets the turns that it does not yield
		if wait, err := p.yield(ctx, reach); wait > 0 || err != nil {
			return false, wait, err
		}
	}
	if wait, err = p.book(ctx, tasks.QueueMail, p.gap, reach); wait > reach {
		return false, wait - reach, err
	}
	return err == nil, wait, err
}

// yield returns how long bulk mail must hold back: until a turn is within reach, and it is its own or no other mail waits.
func (p pace) yield(ctx context.Context, reach time.Duration) (time.Duration, error) {
	const onlyLook = -time.Second
	if wait, err := p.book(ctx, tasks.QueueMail, p.gap, onlyLook); wait > reach || err != nil {
		return wait - reach, err
	}
	if othersWait, err := (lines.Queue{Redis: p.queue.Redis, Name: tasks.QueueMail}).HasWork(ctx); !othersWait {
		return 0, err
	}
	wait, err := p.book(ctx, tasks.QueueBulkMail, bulkShare*p.gap-p.gap/2, 0) // half a gap early, so as not to miss the turn narrowly
	return min(wait, p.gap), err
}

func (p pace) book(ctx context.Context, schedule string, gap, longestWait time.Duration) (time.Duration, error) {
	micros, err := paceScript.Run(ctx, p.queue.Redis, []string{"gangway:pace:" + schedule}, gap.Microseconds(), longestWait.Microseconds()).Int64()
	return time.Duration(micros) * time.Microsecond, err
}
