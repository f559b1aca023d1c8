// Package serve runs HTTP servers that refuse slow clients and stop without
// cutting off a request.
package serve

import (
	"context"
	"crypto/tls"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/gangway/gangway/internal/config"
)

const (
	// At shutdown, idle connections stay open until no request has come for the length of lastCall.
	// Closing one just as its client sends the next request would fail that request.
	lastCall      = 500 * time.Millisecond
	shutdownGrace = 20 * time.Second
)

// Listen opens an address, and names its setting if it cannot.
func Listen(ctx context.Context, l config.Listener) (net.Listener, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", l.Address)
	if err != nil {
		return nil, fmt.Errorf("%w: set %s to another address", err, l.Setting)
	}
	return listener, nil
}

// Server is one handler on one listener.
type Server struct {
	Listener net.Listener
	Handler  http.Handler
	TLS      *tls.Config // nil for plain HTTP
	Log      *slog.Logger
}

// Run serves until ctx ends, and then finishes the requests in flight.
func (s Server) Run(ctx context.Context) error {
	var lateRequest atomic.Bool
	server := &http.Server{
		Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if ctx.Err() != nil {
				lateRequest.Store(true)
				w.Header().Set("Connection", "close")
			}
			s.Handler.ServeHTTP(w, r)
		}),
		TLSConfig:         s.TLS,
		ReadHeaderTimeout: 5 * time.Second,
		ReadTimeout:       10 * time.Second,
		WriteTimeout:      30 * time.Second,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    48 << 10, // the largest access token, and room for other headers
		ErrorLog:          slog.NewLogLogger(s.Log.Handler(), slog.LevelDebug),
	}
	ended := make(chan error, 1)
	go func() {
		if s.TLS != nil {
			ended <- server.ServeTLS(s.Listener, "", "")
		} else {
			ended <- server.Serve(s.Listener)
		}
	}()
	select {
	case err := <-ended:
		return err
	case <-ctx.Done():
	}
	_ = s.Listener.Close() // which is what ends Serve
	graceCtx, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
	defer cancel()
	for again := true; again; again = lateRequest.Swap(false) && graceCtx.Err() == nil {
		time.Sleep(lastCall)
	}
	return server.Shutdown(graceCtx)
}
