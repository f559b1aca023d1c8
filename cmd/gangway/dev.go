package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/gangway/gangway/cmd/gangway/internal/console"
	"github.com/gangway/gangway/cmd/gangway/internal/monitor"
	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/internal/dev/demo"
	"github.com/gangway/gangway/internal/dev/devstack"
	"github.com/gangway/gangway/internal/dev/inbox"
	"github.com/gangway/gangway/internal/serve"
	"github.com/gangway/gangway/worker"
)

func devCommand() *cobra.Command {
	var d dev
	cmd := &cobra.Command{
		Use: "dev", Short: "Run the whole system on loopback, with demo data", Args: cobra.NoArgs,
		Long: "Run PostgreSQL, Redis, a mail inbox, the API, a worker, the web UI, the console and a demo app on loopback.\n\n" +
			"It needs no settings. GANGWAY_LISTEN, GANGWAY_MONITOR_LISTEN, GANGWAY_DEV_INBOX_LISTEN and GANGWAY_DEV_DEMO_LISTEN move its ports.\nDelete its folder to start afresh.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := d.run(cmd.Context()); cmd.Context().Err() == nil {
				return err
			}
			return nil // Ctrl-C is how it ends
		},
	}
	cmd.Flags().StringVar(&d.dir, "dir", ".gangway", "the folder for its data")
	return cmd
}

// dev is one run of the whole system.
type dev struct {
	dir                             string
	settings                        devSettings
	api, monitor, inbox, demo, smtp net.Listener
	postgres, redis                 *devstack.Server
}

func (d *dev) run(ctx context.Context) (err error) {
	// The ports are opened first, so that the likeliest fault, a port in use, shows at once.
	if err := d.listen(ctx); err != nil {
		return err
	}
	if err := os.MkdirAll(d.dir, 0o700); err != nil {
		return err
	}
	notify := func(message string) { fmt.Println(message) }
	if d.postgres, err = devstack.StartPostgres(ctx, devstack.Options{Dir: filepath.Join(d.dir, "postgres"), Notify: notify}); err != nil {
		return err
	}
	defer d.postgres.Stop()
	if d.redis, err = devstack.StartRedis(ctx, devstack.Options{Dir: filepath.Join(d.dir, "redis")}); err != nil {
		return err
	}
	defer d.redis.Stop()
	port, err := devstack.PortOf(d.dir)
	if err != nil {
		return err
	}
	if d.smtp, err = new(net.ListenConfig).Listen(ctx, "tcp", devstack.Loopback(port)); err != nil {
		return err
	}
	mails, err := inbox.Open(filepath.Join(d.dir, "mail"), d.smtp)
	if err != nil {
		return err
	}
	defer mails.Close()
	if _, err := migrate(ctx, d.postgres.URL); err != nil {
		return err
	}
	if err := d.completeSettings(); err != nil {
		return err
	}
	return d.serve(ctx, mails)
}

func (d *dev) listen(ctx context.Context) error {
	env := config.New(d.settings.lookup)
	api, monitor, inbox := env.Listener("GANGWAY_LISTEN"), env.Listener("GANGWAY_MONITOR_LISTEN"), env.Listener("GANGWAY_DEV_INBOX_LISTEN")
	app := env.Listener("GANGWAY_DEV_DEMO_LISTEN")
	if err := env.Err(); err != nil {
		return err
	}
	var errs [4]error
	d.api, errs[0] = serve.Listen(ctx, api)
	d.monitor, errs[1] = serve.Listen(ctx, monitor)
	d.inbox, errs[2] = serve.Listen(ctx, inbox)
	if d.demo, errs[3] = serve.Listen(ctx, app); errs[3] != nil && d.settings.lookup(app.Setting) == "" {
		app.Address = devstack.Loopback(0) // whoever runs two of these has moved only the other ports
		d.demo, errs[3] = serve.Listen(ctx, app)
	}
	return errors.Join(errs[:]...)
}

func (d *dev) serve(ctx context.Context, mails *inbox.Inbox) error {
	env := config.New(d.settings.lookup)
	s, apiSettings := newService(env), env.API()
	catalog, letters := env.Words()
	var workerOptions worker.Options
	readWorkerSettings(env, &workerOptions)
	monitorOptions := monitor.Options{ReadOnly: env.MonitorReadOnly()}
	if env.Has("GANGWAY_MONITOR_PASSWORD") || !tcpAddress(d.monitor).IP.IsLoopback() {
		monitorOptions.Password = env.MonitorPassword()
	}
	disconnect, err := s.connect(ctx, env, "dev")
	if err != nil {
		return err
	}
	defer disconnect()

	monitorOptions.Console = console.New(console.Options{Store: s.store, Log: s.log, Catalog: catalog, Letters: letters, ReadOnly: monitorOptions.ReadOnly})
	api, apiErr := s.api(d.api, apiSettings, catalog)
	jobs, workerErr := s.worker(workerOptions)
	keys := demoKeys(d.settings["GANGWAY_SECRET"])
	if err := errors.Join(apiErr, workerErr, seedDemo(ctx, s.store, keys), registerDemoApp(ctx, s.store, webURL(d.demo)), d.writeEnvFile(keys)); err != nil {
		return err
	}
	inboxPages := serve.Server{Listener: d.inbox, Handler: serve.WithoutNames(mails.Handler(webURL(d.monitor))), Log: s.log}
	demoApp := demo.New(demo.Options{URL: webURL(d.demo), Gangway: webURL(d.api), ClientID: demoID.String(), Inbox: webURL(d.inbox)})
	demoPages := serve.Server{Listener: d.demo, Handler: serve.WithoutNames(demoApp), Log: s.log}
	return s.run(ctx, api, jobs, demoPages.Run, s.monitor(d.monitor, monitorOptions), inboxPages.Run, func(ctx context.Context) error {
		d.welcome(keys)
		select {
		case <-d.postgres.Process.Done():
			return fmt.Errorf("PostgreSQL has stopped; its log is %s", filepath.Join(d.dir, "postgres", "log"))
		case <-ctx.Done():
			return nil
		}
	})
}
