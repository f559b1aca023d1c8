package main

import (
	"context"
	"log/slog"
	"net/http"
	"os"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/redis/go-redis/v9"
	"golang.org/x/sync/errgroup"

	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/internal/metrics"
	"github.com/gangway/gangway/internal/redisconn"
	"github.com/gangway/gangway/internal/secret"
	"github.com/gangway/gangway/internal/serve"
	"github.com/gangway/gangway/internal/serve/health"
	"github.com/gangway/gangway/internal/tracing"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
)

// part is something that runs until its context ends.
type part func(context.Context) error

// service is what the long-running commands share.
type service struct {
	log    *slog.Logger
	redis  redisconn.Target
	ops    config.Listener
	checks []health.Check

	// Set by connect.
	store       *store.Store
	redisClient redis.UniversalClient
}

func newService(env *config.Env) *service {
	s := &service{log: env.Logger(os.Stderr), redis: env.Redis(), ops: env.Listener("GANGWAY_OPS_LISTEN")}
	redisconn.LogTo(s.log)
	return s
}

// connect reports all bad settings so far, and then opens the store and starts tracing. Redis may be away.
func (s *service) connect(ctx context.Context, env *config.Env, role string) (disconnect func(), err error) {
	url, keyring := env.DatabaseURL(), env.Keyring()
	if err := env.Err(); err != nil {
		return nil, err
	}
	var flushTraces func()
	s.log, flushTraces = tracing.Enable(ctx, s.log, role, release())
	s.redisClient = s.redis.Connect()
	dispatcher := tasks.NewDispatcher(tasks.NewUniversalBroker(s.redisClient), s.log)
	hangUp := func() {
		dispatcher.Close()
		_ = s.redisClient.Close()
		flushTraces()
	}
	if s.store, err = openStore(ctx, store.Options{URL: url, Dispatch: dispatcher.Dispatch}, keyring); err != nil {
		hangUp()
		return nil, err
	}
	faults, _ := s.store.SetupFaults(ctx) // they are only advice, so a failure to read them stops nothing
	for _, fault := range faults {
		s.log.Warn("PostgreSQL: "+fault.Detail, "remedy", fault.Remedy)
	}
	prometheus.MustRegister(metrics.Backlogs(s.backlogs))
	return func() {
		hangUp()
		s.store.Close()
	}, nil
}

// openStore refuses an old schema, and a keyring that is not the database's. keyring may be nil.
func openStore(ctx context.Context, options store.Options, keyring *secret.Keyring) (*store.Store, error) {
	db, err := store.Open(ctx, options)
	if err != nil {
		return nil, err
	}
	if _, err = db.CheckSchema(ctx); err == nil && keyring != nil {
		err = db.Unlock(ctx, keyring)
	}
	if err != nil {
		db.Close()
		return nil, err
	}
	return db, nil
}

// withStore opens the store for a command that does one thing and ends.
func withStore(ctx context.Context, env *config.Env, keyring *secret.Keyring, work func(*store.Store) error) error {
	url := env.DatabaseURL()
	if err := env.Err(); err != nil {
		return err
	}
	db, err := openStore(ctx, store.Options{URL: url}, keyring)
	if err != nil {
		return err
	}
	defer db.Close()
	return work(db)
}

func (s *service) backlogs(ctx context.Context) (list []metrics.Backlog, err error) {
	backlogs, err := s.store.Jobs.Backlogs(ctx)
	for _, b := range backlogs {
		list = append(list, metrics.Backlog(b))
	}
	return list, err
}

// run runs the parts and the ops port until ctx ends or one of them fails.
func (s *service) run(ctx context.Context, parts ...part) error {
	if s.ops.Address != "" {
		listener, err := serve.Listen(ctx, s.ops)
		if err != nil {
			return err
		}
		mux := http.NewServeMux()
		mux.Handle("GET /metrics", promhttp.Handler())
		mux.HandleFunc("GET /healthz", health.Live)
		mux.Handle("GET /readyz", health.Ready(s.checks...))
		parts = append(parts, serve.Server{Listener: listener, Handler: mux, Log: s.log}.Run)
	}
	running, ctx := errgroup.WithContext(ctx)
	for _, part := range append(parts, returnIdleMemory) {
		running.Go(func() error { return part(ctx) })
	}
	defer s.log.Info("stopped")
	return running.Wait()
}
