// Package ratelimit counts events across the fleet in Redis, and in this process
// alone while Redis is away.
package ratelimit

import (
	"context"
	"encoding/base64"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/gangway/gangway/internal/secret"
)

const (
	redisPatience = 200 * time.Millisecond
	redisRest     = 3 * time.Second
)

// Rule allows Limit events in a window that opens with the first of them.
type Rule struct {
	Name   string
	Limit  int
	Window time.Duration
}

// Limiter applies rules. A nil Limiter allows everything.
type Limiter struct {
	redis     redis.Cmdable
	pepper    []byte
	local     windows
	restUntil atomic.Int64 // Unix nanoseconds
}

// New returns a Limiter. Subjects are hashed with pepper, so no address reaches Redis.
func New(client redis.Cmdable, pepper []byte) *Limiter {
	return &Limiter{redis: client, pepper: pepper}
}

// Take counts one event. It returns 0 if the event is allowed, else how long to wait.
func (l *Limiter) Take(ctx context.Context, rule Rule, subject string) time.Duration {
	return l.wait(ctx, rule, subject, 1)
}

// Peek is Take without the counting.
func (l *Limiter) Peek(ctx context.Context, rule Rule, subject string) time.Duration {
	return l.wait(ctx, rule, subject, 0)
}

// Forget clears a count.
func (l *Limiter) Forget(ctx context.Context, rule Rule, subject string) {
	if l == nil {
		return
	}
	key := l.key(rule, subject)
	l.local.forget(key)
	l.tryRedis(ctx, func(ctx context.Context) error { return l.redis.Del(ctx, key).Err() })
}

var countScript = redis.NewScript(`
if ARGV[1] == "1" and redis.call("INCR", KEYS[1]) == 1 then
	redis.call("PEXPIRE", KEYS[1], ARGV[2])
end
return {tonumber(redis.call("GET", KEYS[1]) or "0"), redis.call("PTTL", KEYS[1])}`)

func (l *Limiter) wait(ctx context.Context, rule Rule, subject string, add int) time.Duration {
	if l == nil {
		return 0
	}
	key := l.key(rule, subject)
	var shared []int64
	l.tryRedis(ctx, func(ctx context.Context) (err error) {
		shared, err = countScript.Run(ctx, l.redis, []string{key}, add, rule.Window.Milliseconds()).Int64Slice()
		return err
	})
	if shared != nil && int(shared[0])-add >= rule.Limit {
		return max(time.Duration(shared[1])*time.Millisecond, time.Second)
	}
	// An event that Redis allows is counted in this process too, so that losing Redis does not reset the limits.
	// One that Redis refuses is not, because it could get here before an allowed event and take its place.
	if count, left := l.local.add(key, add, rule.Window, time.Now()); count-add >= rule.Limit {
		return max(left, time.Second)
	}
	return 0
}

// tryRedis leaves Redis alone for a while after a failure, so a hanging Redis
// delays one request in a few seconds, not each.
func (l *Limiter) tryRedis(ctx context.Context, call func(context.Context) error) {
	rest := l.restUntil.Load()
	nextRest := time.Now().Add(redisRest).UnixNano()
	if rest != 0 && (time.Now().UnixNano() < rest || !l.restUntil.CompareAndSwap(rest, nextRest)) {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), redisPatience)
	defer cancel()
	if call(ctx) != nil {
		l.restUntil.Store(nextRest)
	} else {
		l.restUntil.Store(0)
	}
}

func (l *Limiter) key(rule Rule, subject string) string {
	return "gangway:limit:" + rule.Name + ":" + base64.RawURLEncoding.EncodeToString(secret.MAC(l.pepper, "limit", subject)[:15])
}
