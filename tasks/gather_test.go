package tasks

import (
	"context"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestWhenBatchesLeave(t *testing.T) {
	const ms = time.Millisecond
	for name, c := range map[string]struct {
		tasks           int
		gap, closeAfter time.Duration
		want            []string
	}{
		"a commit's tasks together": {3, 10 * time.Microsecond, time.Minute, []string{"3 at 1.02ms"}},
		"each after a lull":         {2, 60 * ms, time.Minute, []string{"1 at 1ms", "1 at 61ms"}},
		"at the next lull":          {4, 40 * ms, time.Minute, []string{"1 at 1ms", "3 at 170ms"}},
		"with no lull":              {10, 40 * ms, time.Minute, []string{"1 at 1ms", "7 at 301ms", "2 at 410ms"}},
		"when they are full":        {300, 0, time.Minute, []string{"256 at 0s", "44 at 50ms"}},
		"as the API stops":          {3, 5 * ms, 20 * ms, []string{"1 at 1ms", "2 at 20ms"}},
	} {
		synctest.Test(t, func(t *testing.T) { // on a simulated clock
			d := &Dispatcher{buffer: make(chan Task, dispatchBuffer), closing: make(chan struct{})}
			go func() {
				for range c.tasks {
					d.Dispatch(Task{})
					time.Sleep(c.gap)
				}
			}()
			time.AfterFunc(c.closeAfter, func() { close(d.closing) })
			started, batches := time.Now(), []string{}
			d.run(t.Context(), func(_ context.Context, batch []Task) {
				batches = append(batches, fmt.Sprint(len(batch), " at ", time.Since(started)))
			})
			assert.Equal(t, c.want, batches, name)
		})
	}
}
