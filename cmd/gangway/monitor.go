package main

import (
	"context"
	"errors"
	"net"

	"github.com/spf13/cobra"

	"github.com/gangway/gangway/cmd/gangway/internal/console"
	"github.com/gangway/gangway/cmd/gangway/internal/monitor"
	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/internal/serve"
	"github.com/gangway/gangway/internal/serve/health"
)

func monitorCommand() *cobra.Command {
	var readOnly, withConsole bool
	cmd := &cobra.Command{
		Use: "monitor", Short: "Serve the asynq web UI, and the console for support", Args: cobra.NoArgs,
		Long: "Serve the asynq web UI on GANGWAY_MONITOR_LISTEN, for the user admin.\n\nNeeds GANGWAY_REDIS_URL and GANGWAY_MONITOR_PASSWORD, and for --console also\nGANGWAY_DATABASE_URL and GANGWAY_SECRET.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx, env := cmd.Context(), config.FromProcess()
			s, address := newService(env), env.Listener("GANGWAY_MONITOR_LISTEN")
			options := monitor.Options{Password: env.MonitorPassword(), ReadOnly: env.MonitorReadOnly() || readOnly}
			if withConsole {
				catalog, letters := env.Words()
				disconnect, err := s.connect(ctx, env, "monitor")
				if err != nil {
					return err
				}
				defer disconnect()
				options.Console = console.New(console.Options{Store: s.store, Log: s.log, Catalog: catalog, Letters: letters, ReadOnly: options.ReadOnly})
			} else if err := env.Err(); err != nil {
				return err
			}
			listener, err := serve.Listen(ctx, address)
			if err != nil {
				return err
			}
			client := s.redis.Connect()
			defer client.Close()
			s.checks = []health.Check{{Name: "redis", Run: func(ctx context.Context) error { return client.Ping(ctx).Err() }}}
			if withConsole { // support must be able to work while Redis is away
				s.checks[0].Optional = true
				s.checks = append(s.checks, health.Check{Name: "postgres", Run: s.store.Ping})
			}
			s.log.Info("monitor started", "address", listener.Addr().String(), "read_only", options.ReadOnly)
			return s.run(ctx, s.monitor(listener, options))
		},
	}
	cmd.Flags().BoolVar(&readOnly, "read-only", false, "refuse all changes (also GANGWAY_MONITOR_READ_ONLY)")
	cmd.Flags().BoolVar(&withConsole, "console", false, "add the console at /console/")
	return cmd
}

func (s *service) monitor(listener net.Listener, options monitor.Options) part {
	options.Redis, options.Log = s.redis, s.log
	return func(ctx context.Context) error {
		handler, disconnect := monitor.New(options)
		return errors.Join(serve.Server{Listener: listener, Handler: handler, Log: s.log}.Run(ctx), disconnect())
	}
}
