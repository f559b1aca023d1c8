package main

import (
	"context"
	"net"

	"github.com/redis/go-redis/v9"
	"github.com/spf13/cobra"

	"github.com/gangway/gangway/api"
	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/internal/i18n"
	"github.com/gangway/gangway/internal/serve"
	"github.com/gangway/gangway/internal/serve/health"
)

func apiCommand() *cobra.Command {
	return &cobra.Command{
		Use: "api", Short: "Serve the HTTP API and the hosted pages", Args: cobra.NoArgs,
		Long: "Serve the HTTP API and the hosted pages on GANGWAY_LISTEN.\n\nNeeds GANGWAY_DATABASE_URL, GANGWAY_REDIS_URL and GANGWAY_SECRET.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx, env := cmd.Context(), config.FromProcess()
			s, settings := newService(env), env.API()
			catalog, _ := env.Words()
			disconnect, err := s.connect(ctx, env, "api")
			if err != nil {
				return err
			}
			defer disconnect()
			listener, err := serve.Listen(ctx, settings.Listener)
			if err != nil {
				return err
			}
			server, err := s.api(listener, settings, catalog)
			if err != nil {
				return err
			}
			s.checks = []health.Check{{Name: "postgres", Run: s.store.Ping}}
			s.log.Info("api started", "address", listener.Addr().String(), "version", release())
			return s.run(ctx, server)
		},
	}
}

func (s *service) api(listener net.Listener, settings config.API, catalog *i18n.Catalog) (part, error) {
	tuneCollector(settings)
	options := api.Options{Store: s.store, Log: s.log, Settings: settings, Catalog: catalog}
	switch client := s.redisClient.(type) {
	case *redis.Client:
		options.Redis = client
	case *redis.ClusterClient:
		options.RedisCluster = client
	}
	handler, err := api.New(options)
	return func(ctx context.Context) error {
		settings.Disposable.Start(ctx, s.log)
		return serve.Server{Listener: listener, Handler: handler, TLS: settings.TLS, Log: s.log}.Run(ctx)
	}, err
}
