// Package worker runs jobs from asynq, and the loops that keep Redis in step
// with PostgreSQL. Any number of workers may run.
package worker

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/hibiken/asynq"
	"github.com/redis/go-redis/v9"

	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/internal/letter"
	"github.com/gangway/gangway/internal/mailer"
	"github.com/gangway/gangway/internal/redisconn"
	"github.com/gangway/gangway/internal/webhook"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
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
	redis    *redis.Client
	broker   *tasks.Broker
	mailer   *mailer.Mailer           // nil without the mail queue
	senders  map[string]chan struct{} // a place for each mail being sent, by queue
	webhooks *webhook.Sender
	lanes    []lane
	handlers map[tasks.Kind]handler
	running  sync.RWMutex // each job holds a read lock
}

// New returns a Worker that is ready to Run.
func New(options Options) (*Worker, error) {
	lanes, err := chooseLanes(options.Queues, options.Concurrency)
	if err != nil {
		return nil, err
	}
	client := options.Redis.Client()
	w := &Worker{options: options, store: options.Store, log: options.Log, redis: client, broker: tasks.NewBroker(client), lanes: lanes}
	w.senders = make(map[string]chan struct{})
	for _, lane := range lanes {
		switch lane.name {
		case tasks.QueueMail:
			w.senders[lane.queue] = make(chan struct{}, lane.concurrency/jobsPerSender)
		case tasks.QueueWebhooks:
			w.webhooks = webhook.NewSender(options.Settings.AllowPrivateWebhooks, max(lane.concurrency/8, 1))
		}
	}
	if len(w.senders) > 0 {
		w.mailer = mailer.New(options.Mail.Mailer)
	}
	w.handlers = map[tasks.Kind]handler{
		tasks.ConfirmationMail:    w.mailing(w.confirmationFacts),
		tasks.ResetMail:           w.mailing(w.resetFacts),
		tasks.PasswordChangedMail: w.mailing(w.passwordChangedFacts),
		tasks.InvitationMail:      w.mailing(w.invitationFacts),
		tasks.ReferralMail:        w.mailing(w.referralFacts),
		tasks.AcceptInvitation:    {run: w.store.Invitations.AcceptForJob, finishesJob: true},
		tasks.RecordReferral:      {run: w.store.Referrals.Settle, finishesJob: true},
		tasks.QualifyReferral:     {run: w.store.Referrals.Settle, finishesJob: true},
		tasks.DeliverWebhook:      {run: w.deliverWebhook},
	}
	zeroMetrics()
	return w, nil
}

// Run works until ctx ends, and then lets the running jobs finish.
func (w *Worker) Run(ctx context.Context) error {
	// Jobs outlive ctx: a send that is cut off would have to be repeated.
	jobsCtx, abort := context.WithCancel(context.WithValue(context.WithoutCancel(ctx), stoppingKey{}, ctx))
	defer abort()
	defer w.redis.Close()
	polling := w.options.Redis.Client()
	polling.AddHook(restAfterFailure{})
	defer polling.Close()

	var parts sync.WaitGroup
	var startErr error
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	for _, lane := range w.lanes {
		server := asynq.NewServerFromRedisClient(polling, lane.config(w.log))
		// asynq's own context is left out: it ends when Redis is away for long.
		err := server.Start(asynq.HandlerFunc(func(_ context.Context, task *asynq.Task) error { return w.process(jobsCtx, task) }))
		if startErr = cmp.Or(startErr, err); err != nil {
			stop()
		}
		parts.Go(func() {
			<-ctx.Done()
			server.Shutdown()
		})
	}
	parts.Go(func() { w.repeat(ctx, "sweep", w.options.Settings.SweepInterval, newSweeper(w).pass) })
	parts.Go(func() { w.repeat(ctx, "prune", time.Minute, w.prune) })
	if w.mailer != nil {
		defer w.mailer.Close()
		parts.Go(func() { w.watchMailServer(ctx) })
	}

	<-ctx.Done()
	defer time.AfterFunc(shutdownGrace, abort).Stop()
	parts.Wait()
	w.running.Lock() // waits for jobs that asynq has given up on
	defer w.running.Unlock()
	return startErr
}

type stoppingKey struct{}

// untilStopping returns a context that also ends when shutdown begins. It is for
// waits that a job can give up without harm.
func untilStopping(jobCtx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(jobCtx)
	if stopping, ok := jobCtx.Value(stoppingKey{}).(context.Context); ok {
		release := context.AfterFunc(stopping, cancel)
		return ctx, func() { release(); cancel() }
	}
	return ctx, cancel
}

// repeat calls pass at intervals, and logs what it did or why it could not.
func (w *Worker) repeat(ctx context.Context, name string, interval time.Duration, pass func(context.Context) (int, error)) {
	for sleep(ctx, interval) {
		passCtx, cancel := context.WithTimeout(ctx, time.Minute)
		count, err := pass(passCtx)
		cancel()
		if count > 0 {
			w.log.Info(name, "count", count)
		}
		if err != nil && ctx.Err() == nil {
			w.log.Warn(name+" failed", "error", err)
		}
	}
}

// sleep reports whether the time passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
