package tasks

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestWhenABatchLeaves(t *testing.T) {
	const ms = time.Millisecond
	for name, c := range map[string]struct {
		tasks, want int
		gap, after  time.Duration
		closing     bool
	}{
		"nothing follows":  {after: 50 * ms},
		"at a lull":        {tasks: 3, gap: 40 * ms, want: 3, after: 130 * ms},
		"with no lull":     {tasks: 20, gap: 40 * ms, want: 8, after: 300 * ms},
		"when it is full":  {tasks: 300, gap: ms, want: 256, after: 255 * ms},
		"as the API stops": {tasks: 5, want: 5, closing: true},
	} {
		synctest.Test(t, func(t *testing.T) { // on a simulated clock
			d := &Dispatcher{buffer: make(chan Task, dispatchBuffer), closing: make(chan struct{})}
			for i := range c.tasks {
				defer time.AfterFunc(time.Duration(i)*c.gap, func() { d.Dispatch(Task{}) }).Stop()
			}
			if synctest.Wait(); c.closing {
				close(d.closing)
			}
			started := time.Now()
			assert.Len(t, d.gather(), c.want, name)
			assert.Equal(t, c.after, time.Since(started), name)
		})
	}
}
