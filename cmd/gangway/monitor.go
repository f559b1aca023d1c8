package main

import (
	"context"
	"errors"
	"net"

	"github.com/spf13/cobra"

	"github.com/gangway/gangway/cmd/gangway/internal/monitor"
	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/internal/serve"
	"github.com/gangway/gangway/internal/serve/health"
)

func monitorCommand() *cobra.Command {
	var readOnly bool
	cmd := &cobra.Command{
		Use: "monitor", Short: "Serve the asynq web UI", Args: cobra.NoArgs,
		Long: "Serve the asynq web UI on GANGWAY_MONITOR_LISTEN, for the user admin.\n\nNeeds GANGWAY_REDIS_URL and GANGWAY_MONITOR_PASSWORD.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx, env := cmd.Context(), config.FromProcess()
			s, address := newService(env), env.Listener("GANGWAY_MONITOR_LISTEN")
			options := monitor.Options{Password: env.MonitorPassword(), ReadOnly: env.MonitorReadOnly() || readOnly}
			if err := env.Err(); err != nil {
				return err
			}
			listener, err := serve.Listen(ctx, address)
			if err != nil {
				return err
			}
			client := s.redis.Client()
			defer client.Close()
			s.checks = []health.Check{{Name: "redis", Run: func(ctx context.Context) error { return client.Ping(ctx).Err() }}}
			s.log.Info("monitor started", "address", listener.Addr().String(), "read_only", options.ReadOnly)
			return s.run(ctx, s.monitor(listener, options))
		},
	}
	cmd.Flags().BoolVar(&readOnly, "read-only", false, "refuse all changes (also GANGWAY_MONITOR_READ_ONLY)")
	return cmd
}

func (s *service) monitor(listener net.Listener, options monitor.Options) part {
	options.Redis = s.redis
	return func(ctx context.Context) error {
		handler, disconnect := monitor.New(options)
		return errors.Join(serve.Server{Listener: listener, Handler: handler, Log: s.log}.Run(ctx), disconnect())
	}
}
