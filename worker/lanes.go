package worker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"time"

	"github.com/hibiken/asynq"
	"github.com/redis/go-redis/v9"
	"golang.org/x/time/rate"

	"github.com/gangway/gangway/tasks"
)

// jobsPerSender is how many mail jobs a lane may hold for each mail that it sends at once. With a quick
// mail server a job spends most of its time being claimed and finished, and more jobs at once share
// those commits. Sending all of them at once would open too many connections to a slow server.
const jobsPerSender = 4

// lane is the asynq server of one queue. Each has its own slots, so that a dead mail server
// delays no membership, a hanging webhook receiver no mail, and bulk mail no password reset.
type lane struct {
	name   string // as in Options.Queues
	queue  string
	atOnce int           // the jobs that it works on
	poll   time.Duration // the pause when it has emptied its queue, in which the next tasks gather
}

// Queues lists what Options.Queues may hold. The mail queue includes bulk mail.
func Queues() []string { return []string{tasks.QueueMail, tasks.QueueAccounts, tasks.QueueWebhooks} }

func chooseLanes(names []string, concurrency int) ([]lane, error) {
	senders := cmp.Or(concurrency, 48)
	bulk := max(senders/3, 1)
	lanes := []lane{
		{tasks.QueueMail, tasks.QueueMail, max(senders-bulk, 1), 30 * time.Millisecond},
		{tasks.QueueMail, tasks.QueueBulkMail, bulk, 100 * time.Millisecond},
		{tasks.QueueAccounts, tasks.QueueAccounts, cmp.Or(concurrency, 8), 100 * time.Millisecond},
		{tasks.QueueWebhooks, tasks.QueueWebhooks, cmp.Or(concurrency, 64), 100 * time.Millisecond},
	}
	for _, name := range names {
		if !slices.Contains(Queues(), name) {
			return nil, fmt.Errorf("there is no queue %q: choose from %q", name, Queues())
		}
	}
	return slices.DeleteFunc(lanes, func(l lane) bool { return len(names) > 0 && !slices.Contains(names, l.name) }), nil
}

func (l lane) config(log *slog.Logger) asynq.Config {
	slots := l.atOnce
	if l.name == tasks.QueueMail {
		slots *= jobsPerSender
	}
	return asynq.Config{
		Queues:                   map[string]int{l.queue: 1},
		Concurrency:              slots,
		TaskCheckInterval:        l.poll,
		DelayedTaskCheckInterval: math.MaxInt64, // runLane forwards them, to their lines
		ShutdownTimeout:          shutdownGrace + time.Second,
		Logger:                   &asynqLog{log: log.With("queue", l.queue), sometimes: rate.Sometimes{First: 3, Interval: 10 * time.Second}},
		LogLevel:                 asynq.WarnLevel,
		RetryDelayFunc: func(_ int, err error, _ *asynq.Task) time.Duration {
			if again, ok := errors.AsType[*laterError](err); ok {
				return again.wait
			}
			return time.Second // asynq lost track of the task; the job's row knows what is left to do
		},
		IsFailure: func(err error) bool {
			again, ok := errors.AsType[*laterError](err)
			return !ok || again.failed
		},
	}
}

// runLane works on the lane's queue until ctx ends. Its jobs get jobsCtx.
func (w *Worker) runLane(ctx, jobsCtx context.Context, l lane, polling redis.UniversalClient) error {
	var gap time.Duration
	if l.name == tasks.QueueMail {
		gap = w.options.Mail.Gap
	}
	in := newIntake(l, polling, gap)
	client := newLaneClient(ctx, polling, in)
	defer client.subscription.Close() // asynq closes it only if Redis allowed it
	server := asynq.NewServerFromRedisClient(client, l.config(w.log))
	// The context that asynq passes is not used, because it ends when Redis has been away for long.
	err := server.Start(asynq.HandlerFunc(func(_ context.Context, task *asynq.Task) error {
		release, worked := in.hold(), false
		defer func() { release(worked) }()
		worked, err := w.process(jobsCtx, ctx, task)
		return err
	}))
	if err != nil {
		return err
	}
	defer server.Shutdown()
	warning := rate.Sometimes{Interval: 10 * time.Second}
	for sleep(ctx, time.Second) {
		if err := in.queue.Forward(ctx); err != nil && ctx.Err() == nil {
			warning.Do(func() { w.log.Warn("retries that are due cannot be queued", "queue", l.queue, "error", err) })
		}
	}
	return nil
}

// asynqLog thins out asynq's messages, which come in floods while Redis is away.
type asynqLog struct {
	log       *slog.Logger
	sometimes rate.Sometimes
}

func (l *asynqLog) Debug(...any) {}
func (l *asynqLog) Info(...any)  {}
func (l *asynqLog) Warn(args ...any) {
	l.sometimes.Do(func() { l.log.Warn("asynq: " + fmt.Sprint(args...)) })
}
func (l *asynqLog) Error(args ...any) { l.Warn(args...) }
func (l *asynqLog) Fatal(args ...any) { l.log.Error("asynq: " + fmt.Sprint(args...)) }
