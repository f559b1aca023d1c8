package ratelimit_test

import (
	"context"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/onboarding/internal/ratelimit"
	"github.com/gangway/gangway/internal/redisconn"
	"github.com/gangway/gangway/internal/test/testkit"
)

func connect(t *testing.T, server *testkit.Service) *redis.Client {
	target, err := redisconn.Parse(server.URL)
	require.NoError(t, err)
	client := target.Client()
	t.Cleanup(func() { client.Close() })
	return client
}

// afterAnswer runs between an answer of Redis and its delivery.
type afterAnswer func()

func (afterAnswer) DialHook(next redis.DialHook) redis.DialHook { return next }

func (afterAnswer) ProcessPipelineHook(next redis.ProcessPipelineHook) redis.ProcessPipelineHook {
	return next
}

func (run afterAnswer) ProcessHook(next redis.ProcessHook) redis.ProcessHook {
	return func(ctx context.Context, cmd redis.Cmder) error {
		err := next(ctx, cmd)
		if err == nil && strings.HasPrefix(cmd.Name(), "eval") {
			run()
		}
		return err
	}
}

func TestTheLimitHoldsIfRedisDiesWithAnAnswerUnderWay(t *testing.T) {
	server := testkit.StartRedis(t)
	client := connect(t, server)
	limiter, rule := ratelimit.New(client, []byte("pepper")), ratelimit.Rule{Name: "test", Limit: 10, Window: time.Hour}
	allowed := 0
	take := func() {
		if limiter.Take(t.Context(), rule, "someone") == 0 {
			allowed++
		}
	}
	client.AddHook(afterAnswer(func() {
		server.Stop()
		for range 20 {
			take()
		}
	}))

	take()
	assert.Equal(t, 10, allowed)
}

func TestEventsAtOnceGetExactlyTheLimit(t *testing.T) {
	client := connect(t, testkit.StartRedis(t))
	limiter, rule := ratelimit.New(client, []byte("pepper")), ratelimit.Rule{Name: "test", Limit: 10, Window: time.Hour}

	for subject, checked := 0, 0; checked < 30; subject++ {
		started := time.Now()
		var allowed atomic.Int64
		if subject%2 == 1 { // Redis loses a count that has begun
			for range 3 {
				require.Zero(t, limiter.Take(t.Context(), rule, strconv.Itoa(subject)))
				allowed.Add(1)
			}
			require.NoError(t, client.FlushAll(t.Context()).Err())
		}
		var events sync.WaitGroup
		for range 20 {
			events.Go(func() {
				if limiter.Take(t.Context(), rule, strconv.Itoa(subject)) == 0 {
					allowed.Add(1)
				}
			})
		}
		events.Wait()
		if time.Since(started) < 200*time.Millisecond { // in a slower round Redis may have seemed away
			assert.EqualValues(t, 10, allowed.Load())
			checked++
		}
	}
}

func TestAProcessDoesNotBringBackAForgottenCount(t *testing.T) {
	client := connect(t, testkit.StartRedis(t))
	first, second := ratelimit.New(client, []byte("pepper")), ratelimit.New(client, []byte("pepper"))
	rule := ratelimit.Rule{Name: "test", Limit: 3, Window: time.Hour}
	for range rule.Limit {
		second.Take(t.Context(), rule, "someone")
	}

	first.Forget(t.Context(), rule, "someone")
	second.Take(t.Context(), rule, "someone")
	assert.Zero(t, first.Take(t.Context(), rule, "someone"))
}
