package config

import (
	"cmp"
	"crypto/tls"
	"errors"
	"io"
	"log/slog"
	"runtime"
	"time"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/account/disposable"
	"github.com/gangway/gangway/internal/account/password"
	"github.com/gangway/gangway/internal/i18n"
	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/internal/redisconn"
	"github.com/gangway/gangway/internal/secret"
)

// DatabaseURL returns PostgreSQL's connection string.
func (e *Env) DatabaseURL() string { return read(e, "GANGWAY_DATABASE_URL", parseDatabaseURL) }

// Redis returns where Redis is.
func (e *Env) Redis() redisconn.Target {
	target := read(e, "GANGWAY_REDIS_URL", redisconn.Parse)
	if authorities := read(e, "GANGWAY_REDIS_CA_FILE", loadAuthorities); authorities != nil {
		e.fail("GANGWAY_REDIS_CA_FILE", target.Trust(authorities))
	}
	return target
}

// Keyring returns the keys of the current and the previous secret.
func (e *Env) Keyring() *secret.Keyring {
	keyring, err := secret.NewKeyring(read(e, "GANGWAY_SECRET", parseSecret), read(e, "GANGWAY_SECRET_PREVIOUS", parseSecret))
	e.fail("GANGWAY_SECRET", err)
	return keyring
}

// Logger returns a logger that writes to out.
func (e *Env) Logger(out io.Writer) *slog.Logger {
	options := &slog.HandlerOptions{Level: read(e, "GANGWAY_LOG_LEVEL", parseLevel)}
	if read(e, "GANGWAY_LOG_FORMAT", account.OneOf("json", "text")) == "text" {
		return slog.New(slog.NewTextHandler(out, options))
	}
	return slog.New(slog.NewJSONHandler(out, options))
}

// Listener is an address to serve on, and the setting to name if it is taken.
type Listener struct {
	Setting, Address string
}

// Listener returns the address in one of the …_LISTEN settings.
func (e *Env) Listener(setting string) Listener {
	return Listener{Setting: setting, Address: read(e, setting, parseListen)}
}

// Words returns the translations and mail templates, with the operator's overrides.
func (e *Env) Words() (*i18n.Catalog, *letter.Writer) {
	dir := e.text("GANGWAY_TEMPLATES_DIR")
	catalog, catalogErr := i18n.Load(dir)
	writer, writerErr := letter.NewWriter(catalog, dir)
	e.fail("GANGWAY_TEMPLATES_DIR", errors.Join(catalogErr, writerErr))
	return catalog, writer
}

// API holds the settings that only the API uses.
type API struct {
	Listener         Listener
	TLS              *tls.Config // nil for plain HTTP
	TrustedProxies   []string
	RateLimits       bool
	Argon2           password.Params
	HashConcurrency  int
	PublicURL        string           // empty if it is not set
	PathPrefix       string           // its path, such as /auth
	Disposable       *disposable.List // nil if there is none; whoever serves the API starts it
	PwnedURL         string
	MailEventsSecret string // empty if providers cannot post their reports
}

// Argon2 reads the cost of a password hash.
func (e *Env) Argon2() password.Params { return read(e, "GANGWAY_ARGON2", password.ParseParams) }

// Disposable returns nil if there is no list of disposable domains.
func (e *Env) Disposable() *disposable.List {
	refresh := read(e, "GANGWAY_DISPOSABLE_REFRESH", atLeast(100*time.Millisecond))
	return read(e, "GANGWAY_DISPOSABLE_DOMAINS", func(source string) (*disposable.List, error) { return disposable.Open(source, refresh) })
}

// API reads them.
func (e *Env) API() API {
	api := API{
		Listener:        e.Listener("GANGWAY_LISTEN"),
		TrustedProxies:  read(e, "GANGWAY_TRUSTED_PROXIES", parseProxies),
		RateLimits:      read(e, "GANGWAY_RATE_LIMITS", parseSwitch),
		Argon2:          e.Argon2(),
		HashConcurrency: cmp.Or(read(e, "GANGWAY_HASH_CONCURRENCY", parseCount), runtime.GOMAXPROCS(0)),
	}
	api.PwnedURL = read(e, "GANGWAY_PWNED_URL", account.WebURL)
	api.Disposable = e.Disposable()
	api.MailEventsSecret = e.text("GANGWAY_MAIL_EVENTS_SECRET")
	// The API can do without the public URL, so it leaves a missing or bad one for the worker to report.
	if public, err := parsePublicURL(e.lookup("GANGWAY_PUBLIC_URL")); err == nil {
		api.PublicURL, api.PathPrefix = public.String(), public.Path
	}
	if cert, key := e.text("GANGWAY_TLS_CERT"), e.text("GANGWAY_TLS_KEY"); cert+key != "" {
		pair, err := tls.LoadX509KeyPair(cert, key)
		if cert == "" || key == "" {
			err = errors.New("set both or neither")
		}
		e.fail("GANGWAY_TLS_CERT and GANGWAY_TLS_KEY", err)
		api.TLS = &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}
	}
	return api
}

// Worker holds the settings of every worker.
type Worker struct {
	Lease, Retention, SweepInterval time.Duration
	AllowPrivateWebhooks            bool
	EventRetention                  time.Duration // 0 keeps events for ever
}

// Worker reads them.
func (e *Env) Worker() Worker {
	return Worker{
		Lease:                read(e, "GANGWAY_JOB_LEASE", atLeast(time.Second)),
		Retention:            read(e, "GANGWAY_JOB_RETENTION", atLeast(time.Minute)),
		EventRetention:       read(e, "GANGWAY_EVENT_RETENTION", atLeast(time.Minute)),
		SweepInterval:        read(e, "GANGWAY_SWEEP_INTERVAL", atLeast(100*time.Millisecond)),
		AllowPrivateWebhooks: read(e, "GANGWAY_WEBHOOK_ALLOW_PRIVATE", parseSwitch),
	}
}

// MonitorPassword returns the password of the web UI.
func (e *Env) MonitorPassword() string { return e.text("GANGWAY_MONITOR_PASSWORD") }

// MonitorReadOnly reports whether the web UI refuses changes.
func (e *Env) MonitorReadOnly() bool { return read(e, "GANGWAY_MONITOR_READ_ONLY", parseSwitch) }
