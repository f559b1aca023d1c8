package monitor

import (
	"crypto/subtle"
	"log/slog"
	"maps"
	"math"
	"net/http"
	"net/netip"
	"strconv"
	"sync"
	"time"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/secret"
)

const (
	mostGuesses = 10
	guessWindow = time.Minute
)

// guard checks the password, and limits each client's guesses. It counts in this process, so that the limit holds while Redis is away.
type guard struct {
	want []byte

	mu       sync.Mutex
	wrong    map[string]guesses // by network
	prunedAt time.Time
}

type guesses struct {
	count int
	until time.Time
}

func requirePassword(password string, log *slog.Logger, next http.Handler) http.Handler {
	g := &guard{want: secret.Digest("admin:" + password), wrong: make(map[string]guesses)}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var admitted bool
		var wait time.Duration
		if user, given, sent := r.BasicAuth(); sent { // a browser first asks without one, which is no guess
			client, _ := netip.ParseAddrPort(r.RemoteAddr)
			admitted, wait = g.check(account.Network(client.Addr()), user+":"+given, time.Now())
			if !admitted && wait == 0 {
				log.Warn("wrong password for the monitor", "client", client.Addr())
			}
		}
		switch {
		case admitted:
			next.ServeHTTP(w, r)
		case wait > 0:
			w.Header().Set("Retry-After", strconv.Itoa(int(math.Ceil(wait.Seconds()))))
			http.Error(w, "There were too many wrong passwords. Try again in a minute.", http.StatusTooManyRequests)
		default:
			w.Header().Set("WWW-Authenticate", `Basic realm="Gangway", charset="UTF-8"`)
			http.Error(w, "Sign in as admin, with GANGWAY_MONITOR_PASSWORD.", http.StatusUnauthorized)
		}
	})
}

// check refuses even the right login during a wait, or the guessing could go on.
func (g *guard) check(network, login string, now time.Time) (admitted bool, wait time.Duration) {
	g.mu.Lock()
	defer g.mu.Unlock()
	earlier := g.wrong[network]
	if !now.Before(earlier.until) {
		earlier = guesses{until: now.Add(guessWindow)}
	}
	if earlier.count >= mostGuesses {
		return false, earlier.until.Sub(now)
	}
	if subtle.ConstantTimeCompare(secret.Digest(login), g.want) == 1 {
		return true, 0
	}
	if now.Sub(g.prunedAt) > guessWindow {
		maps.DeleteFunc(g.wrong, func(_ string, old guesses) bool { return old.until.Before(now) })
		g.prunedAt = now
	}
	g.wrong[network] = guesses{earlier.count + 1, earlier.until}
	return false, 0
}
