package doctor

import (
	"context"
	"log/slog"
	"slices"

	"github.com/gangway/gangway/internal/account/breaches"
	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/store"
)

// gates checks what the apps' gates rely on. It calls the breach service only if an app does so too.
func (e *examination) gates(ctx context.Context, apps []store.App) {
	env := e.env()
	for _, app := range apps {
		if app.BlockDisposable && !env.Has("GANGWAY_DISPOSABLE_DOMAINS") {
			e.note("disposable", Warning, "the app "+app.Name+" has blockDisposable, but there is no list", "Set GANGWAY_DISPOSABLE_DOMAINS for the API.")
		}
	}
	if service := env.API().PwnedURL; env.Err() == nil && slices.ContainsFunc(apps, func(app store.App) bool { return app.CheckBreaches }) {
		if err := breaches.New(service, slog.New(slog.DiscardHandler)).Try(ctx); err != nil {
			e.note("breaches", Warning, err.Error(), "Check GANGWAY_PWNED_URL. Meanwhile passwords are accepted unchecked.")
		} else {
			e.ok("breaches", "the range API answers")
		}
	}
}

func (e *examination) disposable(ctx context.Context, env *config.Env) {
	list := env.Disposable()
	if list == nil || env.Err() != nil {
		return
	}
	if err := list.Refresh(ctx); err != nil {
		e.note("disposable", Warning, err.Error(), "Check GANGWAY_DISPOSABLE_DOMAINS. An API that starts now blocks no disposable address.")
	} else {
		e.ok("disposable", "domains in the list: %d", list.Len())
	}
}
