package mailer

import (
	"context"
	"slices"
	"sync"
	"time"
)

// pool holds the open connections.
type pool struct {
	mu       sync.Mutex
	idle     []*conn // the most recently used last
	inUse    int
	returned chan struct{} // closed when one comes back; nil while nobody waits
}

// take returns an idle connection, or nil. It counts as in use until release.
func (p *pool) take() *conn {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.idle) == 0 {
		return nil
	}
	c := p.idle[len(p.idle)-1]
	p.idle, p.inUse = p.idle[:len(p.idle)-1], p.inUse+1
	return c
}

// adopt counts a new connection as in use.
func (p *pool) adopt() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.inUse++
}

func (p *pool) release(c *conn, alive bool) {
	if !alive {
		c.close()
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.inUse--; alive {
		c.lastUsed, p.idle = time.Now(), append(p.idle, c)
	}
	if p.returned != nil {
		close(p.returned)
		p.returned = nil
	}
}

// await reports whether a connection may be free now. It waits only if one is in use.
func (p *pool) await(ctx context.Context, until time.Time) bool {
	p.mu.Lock()
	if free := len(p.idle) > 0; free || p.inUse == 0 {
		p.mu.Unlock()
		return free
	}
	if p.returned == nil {
		p.returned = make(chan struct{})
	}
	returned := p.returned
	p.mu.Unlock()
	select {
	case <-returned:
		return true
	case <-time.After(time.Until(until)):
	case <-ctx.Done():
	}
	return false
}

func (p *pool) size() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(p.idle) + p.inUse
}

func (p *pool) closeUnusedFor(d time.Duration) {
	var quitting sync.WaitGroup
	p.mu.Lock()
	p.idle = slices.DeleteFunc(p.idle, func(c *conn) bool {
		stale := time.Since(c.lastUsed) >= d
		if stale {
			quitting.Go(c.quit)
		}
		return stale
	})
	p.mu.Unlock()
	quitting.Wait()
}
