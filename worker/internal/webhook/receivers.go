package webhook

import (
	"sync"
	"time"
)

// stalledAfter is how long a receiver's places may stay taken before nobody waits for one.
const stalledAfter = time.Second

// receivers limits the requests that each URL gets at once. A place is the right to one request.
type receivers struct {
	places int

	mu    sync.Mutex
	byURL map[string]*receiver
}

type receiver struct {
	places  chan struct{}
	callers int
	moved   time.Time // when a place was last taken
}

// enter takes a place at the URL. If all are taken, it waits a moment, unless none has come free for stalledAfter.
func (all *receivers) enter(url string) (leave func(), entered bool) {
	all.mu.Lock()
	r := all.byURL[url]
	if r == nil {
		r = &receiver{places: make(chan struct{}, all.places), moved: time.Now()}
		all.byURL[url] = r
	}
	r.callers++
	patience := stalledAfter - time.Since(r.moved)
	all.mu.Unlock()

	select {
	case r.places <- struct{}{}:
		entered = true
	default:
		select {
		case r.places <- struct{}{}:
			entered = true
		case <-time.After(2 * patience):
		}
	}
	all.mu.Lock()
	defer all.mu.Unlock()
	if entered {
		r.moved = time.Now()
	}
	return func() {
		if entered {
			<-r.places
		}
		all.mu.Lock()
		defer all.mu.Unlock()
		if r.callers--; r.callers == 0 {
			delete(all.byURL, url)
		}
	}, entered
}
