package api

import (
	"context"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/store"
)

// appCache spares public routes a query. It keeps only apps that exist, so
// strangers cannot fill it and a new app works at once.
type appCache struct {
	store   store.Apps
	entries sync.Map // id or origin → cachedApp
}

type cachedApp struct {
	app  *store.App
	read time.Time
}

func (a *appCache) byID(ctx context.Context, id uuid.UUID) (*store.App, error) {
	return cached(ctx, a, id, a.store.Get)
}

func (a *appCache) byOrigin(ctx context.Context, origin string) (*store.App, error) {
	return cached(ctx, a, origin, a.store.ByOrigin)
}

func cached[K comparable](ctx context.Context, a *appCache, key K, load func(context.Context, K) (store.App, error)) (*store.App, error) {
	value, _ := a.entries.Load(key)
	entry, found := value.(cachedApp)
	if found && time.Since(entry.read) < appconf.Staleness {
		return entry.app, nil
	}
	read := time.Now()
	app, err := load(ctx, key)
	switch {
	case err == nil:
		a.entries.Store(key, cachedApp{&app, read})
		return &app, nil
	case found && store.Unavailable(err):
		return entry.app, nil // without its CORS grant a browser could not read the coming 503
	}
	a.entries.Delete(key)
	return nil, err
}
