package onboarding

import (
	"context"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/secret"
	"github.com/gangway/gangway/store"
)

// Apps finds the app of a request, and caches it to save a query. It caches only apps
// that exist, so strangers cannot fill the cache, and a new app works at once.
type Apps struct {
	store   store.Apps
	entries sync.Map // id or origin → cachedApp
	keyUses sync.Map // digest of a key → when this process last recorded its use
}

type cachedApp struct {
	app    *store.App
	readAt time.Time
}

// ByID returns an app, or store.ErrNotFound.
func (a *Apps) ByID(ctx context.Context, id uuid.UUID) (*store.App, error) {
	return cached(ctx, a, id, a.store.Get)
}

// ByOrigin returns the app that has registered a web origin, or store.ErrNotFound.
func (a *Apps) ByOrigin(ctx context.Context, origin string) (*store.App, error) {
	return cached(ctx, a, origin, a.store.ByOrigin)
}

// Update changes an app. This process sees the change at once, and others within appconf.Staleness.
func (a *Apps) Update(ctx context.Context, id uuid.UUID, edit func(*store.App) error) (store.App, error) {
	defer a.entries.Clear()
	return a.store.Update(ctx, id, edit)
}

// keyUseInterval is how exact a key's last use is. A write for each request would make them all wait for one row.
const keyUseInterval = time.Minute

// NoteKeyUse records the use of the request's API key, if that is one of its app's.
func (a *Apps) NoteKeyUse(ctx context.Context, req *Request) {
	if !req.hasAppKey() {
		return
	}
	digest := string(secret.Digest(req.APIKey))
	last, _ := a.keyUses.Load(digest)
	if noted, _ := last.(time.Time); time.Since(noted) < keyUseInterval {
		return
	}
	a.keyUses.Store(digest, time.Now())
	_ = a.store.NoteKeyUse(ctx, req.APIKey) // a request must not fail for this, as a read would on a standby
}

func cached[K comparable](ctx context.Context, a *Apps, key K, load func(context.Context, K) (store.App, error)) (*store.App, error) {
	value, _ := a.entries.Load(key)
	entry, found := value.(cachedApp)
	if found && time.Since(entry.readAt) < appconf.Staleness {
		return entry.app, nil
	}
	readAt := time.Now()
	app, err := load(ctx, key)
	switch {
	case err == nil:
		a.entries.Store(key, cachedApp{&app, readAt})
		return &app, nil
	case found && store.Unavailable(err):
		// The request is about to get a 503. A browser can only read that with the app's CORS grant.
		return entry.app, nil
	}
	a.entries.Delete(key)
	return nil, err
}
