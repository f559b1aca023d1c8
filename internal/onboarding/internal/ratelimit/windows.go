package ratelimit

import (
	"sync"
	"time"
)

// maxWindows bounds memory: at most twice as many counts are kept.
const maxWindows = 20_000

type window struct {
	count int
	ends  time.Time
}

// windows holds this process's counts in two generations. When the young one is
// full the old one is dropped, which forgets the subjects not seen for longest.
type windows struct {
	mu         sync.Mutex
	young, old map[string]window
}

func (w *windows) add(key string, events int, length time.Duration, now time.Time) (count int, left time.Duration) {
	w.mu.Lock()
	defer w.mu.Unlock()
	current, found := w.young[key]
	if !found {
		current = w.old[key]
	}
	if !current.ends.After(now) {
		current = window{ends: now.Add(length)}
	}
	if current.count += events; current.count > 0 {
		if w.young == nil || !found && len(w.young) >= maxWindows {
			w.old, w.young = w.young, make(map[string]window)
		}
		w.young[key] = current
	}
	return current.count, current.ends.Sub(now)
}

func (w *windows) forget(key string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	delete(w.young, key)
	delete(w.old, key)
}
