// Package worker runs jobs from asynq, and the loops that keep Redis in step
// with PostgreSQL. Any number of workers may run.
//
// This package is the machinery. What each kind of job does is in internal/handlers.
package worker

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"
	"golang.org/x/sync/errgroup"

	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/internal/redisconn"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
	"github.com/gangway/gangway/worker/internal/handlers"
	"github.com/gangway/gangway/worker/internal/job"
	"github.com/gangway/gangway/worker/internal/post"
	"github.com/gangway/gangway/worker/internal/webhook"
)

// shutdownGrace is how long running jobs get to finish. It fits the 30 seconds
// that supervisors commonly allow.
const shutdownGrace = 25 * time.Second

// Options configure a Worker.
type Options struct {
	Store    *store.Store
	Redis    redisconn.Target
	Log      *slog.Logger
	Settings config.Worker
	// Mail and Letters are needed only if Queues holds "mail".
	Mail    config.Mail
	Letters *letter.Writer
	// Queues are of "mail", "accounts" and "webhooks". The default is all three.
	Queues []string
	// Concurrency is the number of jobs at once for each of them. The defaults are 48, 8 and 64.
	// Of the mails being sent, a third are bulk mail.
	Concurrency int
}

// Worker is one process's share of the work.
type Worker struct {
	options  Options
	store    *store.Store
	log      *slog.Logger
	redis    redis.UniversalClient
	broker   *tasks.Broker
	post     *post.Office // nil without the mail queue
	lanes    []lane
	handlers map[tasks.Kind]job.Handler
	running  sync.RWMutex // each job holds a read lock, so that Run can wait for all of them
}

// New returns a Worker that is ready to Run.
func New(options Options) (*Worker, error) {
	lanes, err := chooseLanes(options.Queues, options.Concurrency)
	if err != nil {
		return nil, err
	}
	client := options.Redis.Connect()
	tools := newTools(options, lanes)
	zeroMetrics()
	return &Worker{
		options: options, store: options.Store, log: options.Log, redis: client, broker: tasks.NewUniversalBroker(client),
		post: tools.Post, lanes: lanes, handlers: handlers.ByKind(tools),
	}, nil
}

func newTools(options Options, lanes []lane) handlers.Tools {
	tools, senders := handlers.Tools{Store: options.Store}, make(map[string]int)
	for _, lane := range lanes {
		switch lane.name {
		case tasks.QueueMail:
			senders[lane.queue] = lane.atOnce
		case tasks.QueueWebhooks:
			tools.Webhooks = webhook.NewSender(options.Settings.AllowPrivateWebhooks, max(lane.atOnce/8, 1))
		}
	}
	if len(senders) > 0 {
		tools.Post = post.NewOffice(post.Options{Store: options.Store, Settings: options.Mail, Letters: options.Letters, Senders: senders})
	}
	return tools
}

// Run works until ctx ends, and then lets the running jobs finish.
func (w *Worker) Run(ctx context.Context) error {
	// Jobs get a context that outlives ctx, because a send that is cut off would have to be repeated.
	jobsCtx, abort := context.WithCancel(context.WithoutCancel(ctx))
	defer abort()
	defer w.redis.Close()
	polling := w.options.Redis.Connect()
	defer polling.Close()

	lanes, ctx := errgroup.WithContext(ctx)
	for _, lane := range w.lanes {
		lanes.Go(func() error { return w.runLane(ctx, jobsCtx, lane, polling) })
	}
	var parts sync.WaitGroup
	parts.Go(func() { w.repeat(ctx, "sweep", w.options.Settings.SweepInterval, newSweeper(w).pass) })
	parts.Go(func() { w.repeat(ctx, "prune", time.Minute, w.prune) })
	parts.Go(func() { w.repeat(ctx, "funnel", time.Minute, w.countFunnel) })
	parts.Go(func() { w.repeat(ctx, "schedule", w.options.Settings.SweepInterval, w.schedule) })
	if w.post != nil {
		defer w.post.Close()
		parts.Go(func() { w.post.Watch(ctx, w.log) })
	}

	<-ctx.Done()
	defer time.AfterFunc(shutdownGrace, abort).Stop()
	parts.Wait()
	err := lanes.Wait()
	w.running.Lock() // waits for jobs that asynq has given up on
	defer w.running.Unlock()
	return err
}
