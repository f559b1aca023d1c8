package main

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/tasks"
	"github.com/gangway/gangway/worker"
)

func workerCommand() *cobra.Command {
	var options worker.Options
	cmd := &cobra.Command{
		Use: "worker", Short: "Send mail and webhooks, accept invitations and keep the referral books", Args: cobra.NoArgs,
		Long: "Run jobs, and recover those that Redis or another worker has lost. Any number of workers may run.\n\n" +
			"Needs GANGWAY_DATABASE_URL, GANGWAY_REDIS_URL and GANGWAY_SECRET, and for the mail queue\nGANGWAY_SMTP_URL, GANGWAY_MAIL_FROM and GANGWAY_PUBLIC_URL.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			if cmd.Flags().Changed("concurrency") && options.Concurrency < 1 {
				return usageError{errors.New("--concurrency must be 1 or more")}
			}
			for i, queue := range options.Queues {
				if options.Queues[i] = strings.TrimSpace(queue); !slices.Contains(worker.Queues(), options.Queues[i]) {
					return usageError{errors.New("--queues takes " + strings.Join(worker.Queues(), ", ") + "; mail includes mail-bulk")}
				}
			}
			ctx, env := cmd.Context(), config.FromProcess()
			s := newService(env)
			readWorkerSettings(env, &options)
			disconnect, err := s.connect(ctx, env, "worker")
			if err != nil {
				return err
			}
			defer disconnect()
			jobs, err := s.worker(options)
			if err != nil {
				return err
			}
			s.log.Info("worker started", "version", release())
			return s.run(ctx, jobs)
		},
	}
	cmd.Flags().StringSliceVar(&options.Queues, "queues", worker.Queues(), "the queues to serve")
	cmd.Flags().IntVar(&options.Concurrency, "concurrency", 0, "jobs at once for each queue (default: mail 48, accounts 8, webhooks 64)")
	complete(cmd, "queues", worker.Queues())
	return cmd
}

func readWorkerSettings(env *config.Env, options *worker.Options) {
	options.Settings = env.Worker()
	if len(options.Queues) == 0 || slices.Contains(options.Queues, tasks.QueueMail) {
		options.Mail = env.Mail()
		_, options.Letters = env.Words()
	}
}

func (s *service) worker(options worker.Options) (part, error) {
	options.Store, options.Redis, options.Log = s.store, s.redis, s.log
	w, err := worker.New(options)
	if err != nil {
		return nil, err
	}
	s.checks = w.Checks()
	return w.Run, nil
}
