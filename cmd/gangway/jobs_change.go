package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/internal/redisconn"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
)

const retryBatch = 500

// shortcut enqueues revived jobs at once, if Redis can be reached. Otherwise a worker's sweep does so within seconds.
type shortcut struct{ broker *tasks.Broker }

func newShortcut(env *config.Env) *shortcut {
	redisconn.LogTo(slog.New(slog.DiscardHandler))
	if env.Has("GANGWAY_REDIS_URL") {
		if target := env.Redis(); env.Err() == nil {
			return &shortcut{tasks.NewUniversalBroker(target.Connect())}
		}
	}
	return &shortcut{}
}

func (s *shortcut) enqueue(ctx context.Context, list []tasks.Task) {
	for _, task := range list {
		if s.broker != nil && s.broker.Enqueue(ctx, task) != nil {
			fmt.Fprintln(os.Stderr, "Redis is away. The jobs run when it is back.")
			s.broker = nil
		}
	}
}

type retried struct {
	Retried int `json:"retried"`
}

func jobsRetryCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "retry (JOB | --failed)", Short: "Queue a failed or waiting job again, or all failed ones", Args: cobra.MaximumNArgs(1),
		Example: "  gangway jobs retry --failed --kind mail:confirmation --since 2h",
	}
	readFilter := addJobFilter(cmd)
	all := cmd.Flags().Bool("failed", false, "all failed jobs that the other flags select")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		filter, err := readFilter()
		if err != nil {
			return err
		}
		if *all == (len(args) == 1) || !*all && filter != (store.JobFilter{}) {
			return usageError{errors.New("name one job, or pass --failed with any filters")}
		}
		ctx, env := cmd.Context(), config.FromProcess()
		redis := newShortcut(env)
		if *all {
			filter.State = store.JobFailed
			return withStore(ctx, env, nil, func(db *store.Store) error { return retryAll(cmd, db, redis, filter) })
		}
		return withJob(cmd, env, args[0], func(db *store.Store, job store.JobHistory) error {
			revived, err := db.Jobs.Revive(ctx, store.JobFilter{UUID: job.UUID}, 1)
			if err != nil {
				return err
			} else if len(revived) == 0 {
				return fmt.Errorf("the job is %s; only a failed or pending one can be retried", job.State)
			}
			redis.enqueue(ctx, revived)
			return show(cmd, retried{1}, row{"The job is queued again."})
		})
	}
	return cmd
}

// retryAll works through the jobs in the order of their ids, so that a job that fails again at once is not taken twice.
func retryAll(cmd *cobra.Command, db *store.Store, redis *shortcut, filter store.JobFilter) error {
	counts, err := db.Jobs.Count(cmd.Context(), filter)
	if err != nil {
		return err
	}
	done := 0
	for {
		revived, err := db.Jobs.Revive(cmd.Context(), filter, retryBatch)
		if err != nil {
			return fmt.Errorf("stopped after %d jobs: %w", done, err)
		} else if len(revived) == 0 {
			return show(cmd, retried{done}, row{fmt.Sprintf("Jobs retried: %d.", done)})
		}
		redis.enqueue(cmd.Context(), revived)
		done += len(revived)
		filter.After = slices.MaxFunc(revived, func(a, b tasks.Task) int { return bytes.Compare(a.Job[:], b.Job[:]) }).Job
		fmt.Fprintf(os.Stderr, "%d of %d\n", done, max(counts.Failed, done))
	}
}

type cancelled struct {
	Cancelled int `json:"cancelled"`
}

func jobsCancelCommand() *cobra.Command {
	return &cobra.Command{
		Use: "cancel JOB", Short: "End a pending, running or failed job for good", Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			env := config.FromProcess()
			redis := newShortcut(env)
			return withJob(cmd, env, args[0], func(db *store.Store, job store.JobHistory) error {
				task, err := db.Jobs.Cancel(cmd.Context(), job.UUID)
				if errors.Is(err, store.ErrNotFound) {
					return errors.New("the job is already done or cancelled")
				} else if err != nil {
					return err
				}
				if redis.broker != nil {
					redis.broker.Discard(task)
				}
				if job.State == store.JobRunning {
					fmt.Fprintln(os.Stderr, "It was running, so its mail or webhook may still go out.")
				}
				return show(cmd, cancelled{1}, row{"The job is cancelled."})
			})
		},
	}
}
