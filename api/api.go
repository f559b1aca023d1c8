// Package api serves the HTTP API and the hosted pages. It never talks to a mail
// server, and needs Redis for nothing but sharing its rate limits.
package api

import (
	"log/slog"
	"net/http"

	"github.com/gin-gonic/gin"
	"github.com/redis/go-redis/v9"
	"golang.org/x/sync/semaphore"

	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/internal/i18n"
	"github.com/gangway/gangway/internal/metrics"
	"github.com/gangway/gangway/internal/password"
	"github.com/gangway/gangway/internal/ratelimit"
	"github.com/gangway/gangway/store"
)

const (
	// waitingPerHash is how many requests may queue for each hash slot: about five
	// seconds of work at the default cost.
	waitingPerHash = 128
	// queriesPerHash is how many sign-ups may be in PostgreSQL for each hash slot.
	queriesPerHash = 2
)

func init() { gin.SetMode(gin.ReleaseMode) }

// Options configure the API.
type Options struct {
	// Store must be unlocked.
	Store    *store.Store
	Redis    *redis.Client
	Log      *slog.Logger
	Settings config.API
	Catalog  *i18n.Catalog
}

type server struct {
	store    *store.Store
	log      *slog.Logger
	catalog  *i18n.Catalog
	apps     *appCache
	hasher   *password.Hasher
	limiter  *ratelimit.Limiter // nil with limits off
	admitted chan struct{}      // the requests that may come to hash a password
	// signUpQueries keeps a flood of sign-ups from taking the whole pool. More of
	// them at once would not finish sooner, since the hash sets their pace.
	signUpQueries *semaphore.Weighted
}

// New returns the API's handler. On Linux its hasher starts the running program again,
// as a hashing process, in which some init functions run but main does not.
func New(options Options) (http.Handler, error) {
	settings := options.Settings
	s := &server{
		store: options.Store, log: options.Log, catalog: options.Catalog,
		apps:     &appCache{store: options.Store.Apps},
		hasher:   password.NewHasher(settings.Argon2, settings.HashConcurrency, options.Log),
		admitted: make(chan struct{}, waitingPerHash*settings.HashConcurrency),

		signUpQueries: semaphore.NewWeighted(int64(min(queriesPerHash*settings.HashConcurrency, max(options.Store.PoolSize()*2/3, 1)))),
	}
	if settings.RateLimits {
		s.limiter = ratelimit.New(options.Redis, options.Store.Pepper())
	}
	if settings.Argon2.WeakerThan(password.Recommended) {
		s.log.Warn("WEAK PASSWORD HASHES: GANGWAY_ARGON2 is below the recommended cost; do not use this in production",
			"set", settings.Argon2.String(), "recommended", password.Recommended.String())
	}

	metrics.Requests.WithLabelValues("POST /api/v1/users", "201") // so that an idle API differs from none

	engine := gin.New()
	engine.HandleMethodNotAllowed, engine.RedirectTrailingSlash = true, false
	engine.RemoteIPHeaders = []string{"X-Forwarded-For"}
	// An address in a path may hold / or +. Gin would read the + as a space, so call.param unescapes.
	engine.UseEscapedPath, engine.UnescapePathValues = true, false
	engine.Use(s.observe)
	s.addRoutes(engine)
	return engine, engine.SetTrustedProxies(settings.TrustedProxies)
}
