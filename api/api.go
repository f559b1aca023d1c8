// Package api serves the HTTP API and the hosted pages. It never talks to a mail
// server, and needs Redis for nothing but sharing its rate limits.
package api

import (
	"log/slog"
	"net/http"

	"github.com/gin-gonic/gin"
	"github.com/redis/go-redis/v9"

	"github.com/gangway/gangway/api/internal/oidc"
	"github.com/gangway/gangway/api/internal/pages"
	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account/password"
	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/internal/i18n"
	"github.com/gangway/gangway/internal/mail/reports"
	"github.com/gangway/gangway/internal/metrics"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

// Options configure the API.
type Options struct {
	// Store must be unlocked.
	Store    *store.Store
	Redis    *redis.Client
	Log      *slog.Logger
	Settings config.API
	Catalog  *i18n.Catalog
	// RedisCluster takes the place of Redis if it is set.
	RedisCluster *redis.ClusterClient
}

// server holds the REST routes' handlers. Each reads its input, calls a use case, and shows the result.
// One that only reads or writes a record calls the store directly.
type server struct {
	uses    *onboarding.UseCases
	store   *store.Store
	catalog *i18n.Catalog
	door    web.Door

	mailEventsSecret string
}

// New returns the API's handler. It puts Gin into its release mode.
func New(options Options) (http.Handler, error) {
	settings := options.Settings
	if settings.Argon2.WeakerThan(password.Recommended) {
		options.Log.Warn("WEAK PASSWORD HASHES: GANGWAY_ARGON2 is below the recommended cost; do not use this in production",
			"set", settings.Argon2.String(), "recommended", password.Recommended.String())
	}
	// With one series from the start, an alert can tell an idle API from a missing one.
	metrics.Requests.WithLabelValues("POST /api/v1/users", "201")
	for _, outcome := range reports.Outcomes {
		metrics.MailReports.WithLabelValues(string(outcome))
	}

	var counters redis.Cmdable = options.Redis
	if options.RedisCluster != nil {
		counters = options.RedisCluster
	}
	uses := onboarding.New(onboarding.Options{
		Store: options.Store, Redis: counters, Log: options.Log, Catalog: options.Catalog, PublicURL: settings.PublicURL,
		RateLimits: settings.RateLimits, Argon2: settings.Argon2, HashConcurrency: settings.HashConcurrency,
		Disposable: settings.Disposable, PwnedURL: settings.PwnedURL,
	})
	s := &server{uses: uses, store: options.Store, catalog: options.Catalog, door: web.Door{Log: options.Log, Show: writeRefusal}, mailEventsSecret: settings.MailEventsSecret}

	gin.SetMode(gin.ReleaseMode)
	engine := gin.New()
	engine.HandleMethodNotAllowed, engine.RedirectTrailingSlash = true, false
	engine.RemoteIPHeaders = []string{"X-Forwarded-For"}
	// An address in a path may hold / or +. Gin would read the + as a space, so Call.PathText does the unescaping.
	engine.UseEscapedPath, engine.UnescapePathValues = true, false
	engine.Use(web.Observe(options.Log))
	site := pages.New(pages.Options{Uses: uses, Store: options.Store, Catalog: options.Catalog, Log: options.Log, PublicURL: settings.PublicURL})
	s.addRoutes(engine, site)
	if settings.PublicURL == "" {
		options.Log.Info("GANGWAY_PUBLIC_URL is not set, so there is no hosted sign-in and no OpenID Connect")
	} else {
		issuer := engine.Group("/a/:app")
		site.AddHostedRoutes(issuer)
		oidc.New(oidc.Options{Uses: uses, Store: options.Store, Site: site, Log: options.Log, PublicURL: settings.PublicURL}).AddRoutes(issuer)
	}
	return alsoUnder(settings.PathPrefix, engine), engine.SetTrustedProxies(settings.TrustedProxies)
}
