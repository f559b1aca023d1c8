package ratelimit_test

import (
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/ratelimit"
	"github.com/gangway/gangway/internal/redisconn"
	"github.com/gangway/gangway/internal/testkit"
)

func TestEventsAtOnceGetExactlyTheLimit(t *testing.T) {
	target, err := redisconn.Parse(testkit.StartRedis(t).URL)
	require.NoError(t, err)
	client := target.Client()
	defer client.Close()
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
