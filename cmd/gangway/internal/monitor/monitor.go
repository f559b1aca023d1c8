// Package monitor serves asynqmon, and adds what it lacks: a password,
// protection from other sites, and independence from other hosts. The console gets the same password and protection.
package monitor

import (
	"log/slog"
	"net/http"
	"regexp"
	"strings"

	"github.com/hibiken/asynqmon"

	"github.com/gangway/gangway/internal/redisconn"
	"github.com/gangway/gangway/internal/serve"
)

const policy = "default-src 'self'; script-src 'self' 'unsafe-inline'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'"

// Options configure the web UI.
type Options struct {
	Redis    redisconn.Target
	Password string // may be empty only on loopback
	ReadOnly bool
	Log      *slog.Logger
	Console  http.Handler // serves /console/; may be nil
}

// New returns the web UI, and a function that closes its connections.
func New(options Options) (http.Handler, func() error) {
	ui := asynqmon.New(asynqmon.Options{RedisConnOpt: options.Redis, ReadOnly: options.ReadOnly})
	handler := http.NewCrossOriginProtection().Handler(withConsole(options.Console, selfContained(ui)))
	if options.Password == "" {
		return serve.WithoutNames(handler), ui.Close
	}
	return requirePassword(options.Password, options.Log, handler), ui.Close
}

// withConsole is no ServeMux, which would clean and redirect the UI's paths.
func withConsole(console, ui http.Handler) http.Handler {
	if console == nil {
		console = http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			http.Error(w, "The console is off. Start `gangway monitor --console`.", http.StatusNotFound)
		})
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.URL.Path+"/", "/console/") {
			console.ServeHTTP(w, r)
		} else {
			ui.ServeHTTP(w, r)
		}
	})
}

func selfContained(ui http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("Referrer-Policy", "same-origin")
		if strings.HasPrefix(r.URL.Path, "/api/") || strings.HasPrefix(r.URL.Path, "/static/") {
			ui.ServeHTTP(w, r)
			return
		}
		page := &heldBack{ResponseWriter: w}
		ui.ServeHTTP(page, r)
		_, _ = w.Write(unwantedLinks.ReplaceAll(page.body, nil)) // this fails only if the client has gone
	})
}

// Browsers fetch the manifest without the password, so it would only fail.
var unwantedLinks = regexp.MustCompile(`<link rel="(stylesheet" href="https:|manifest")[^>]*>`)

// heldBack keeps a body until it is whole.
type heldBack struct {
	http.ResponseWriter
	body []byte
}

func (h *heldBack) Write(part []byte) (int, error) {
	h.body = append(h.body, part...)
	return len(part), nil
}
