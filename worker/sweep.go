package worker

import (
	"bytes"
	"cmp"
	"context"
	"time"

	"github.com/gangway/gangway/internal/metrics"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
)

const (
	sweepBatch = 200
	// dispatchGrace leaves time for the API to enqueue and for asynq to forward a retry.
	dispatchGrace = 2 * time.Second

	causeLost  = "lost"
	causeLease = "lease"
)

// sweeper dispatches again what Redis or a worker has lost.
type sweeper struct {
	*Worker
	// taken holds the tasks that, in the last pass, asynq had handed to a worker which had not yet claimed their job.
	taken map[attempt]bool
	// leasesCountFrom is set after PostgreSQL was away. No worker could renew a lease then, so none is reclaimed before this time.
	leasesCountFrom time.Time
	// checked holds, for each queue, the latest due job that a pass has looked for in Redis.
	checked map[string]store.Overdue
}

type attempt struct {
	job               [16]byte
	generation, fence int
}

func newSweeper(w *Worker) *sweeper {
	return &sweeper{Worker: w, checked: make(map[string]store.Overdue)}
}

func (s *sweeper) pass(ctx context.Context) (recovered int, err error) {
	if recovered, err = s.reclaimLeases(ctx); err != nil {
		return recovered, err
	}
	if err := s.broker.Announce(ctx); err != nil {
		return recovered, err
	}
	taken := make(map[attempt]bool)
	defer func() { s.taken = taken }()
	for _, queue := range tasks.Queues() {
		count, err := s.sweepQueue(ctx, queue, taken)
		metrics.Recovered.WithLabelValues(causeLost).Add(float64(count))
		if recovered += count; err != nil {
			return recovered, err
		}
	}
	return recovered, nil
}

func (s *sweeper) reclaimLeases(ctx context.Context) (int, error) {
	lease := s.options.Settings.Lease
	pingCtx, cancel := context.WithTimeout(ctx, lease/3)
	defer cancel()
	if err := s.store.Ping(pingCtx); err != nil {
		s.leasesCountFrom = time.Now().Add(s.options.Settings.SweepInterval + lease/2)
		return 0, err
	}
	if time.Now().Before(s.leasesCountFrom) {
		return 0, nil
	}
	abandoned, err := s.store.Jobs.ReclaimAbandoned(ctx, 5*sweepBatch)
	if err != nil {
		return 0, err
	}
	metrics.Recovered.WithLabelValues(causeLease).Add(float64(len(abandoned)))
	for _, job := range abandoned {
		send := s.broker.Enqueue
		if job.Failed {
			s.log.Error("job failed: its worker died each time", "job", job.Job, "kind", job.Kind)
			metrics.Jobs.WithLabelValues(string(job.Kind), string(outcomeFailed)).Inc()
			send = s.broker.Archive
		}
		if err := send(ctx, job.Task); err != nil {
			return len(abandoned), err // a later pass finds the pending ones missing
		}
	}
	return len(abandoned), nil
}

// sweepQueue looks at the jobs that have been due the longest, for as long as it finds lost ones among them.
// It then skips to those that have come due since the last pass, because they may belong to an app whose turn
// is next. So even a long backlog costs one batch. A job that is lost in its middle is found when the queue reaches it.
func (s *sweeper) sweepQueue(ctx context.Context, queue string, taken map[attempt]bool) (recovered int, err error) {
	query := store.OverdueQuery{Queue: queue, By: dispatchGrace, Limit: sweepBatch}
	for {
		overdue, err := s.store.Jobs.Overdue(ctx, query)
		if err != nil || len(overdue) == 0 {
			return recovered, err
		}
		if paused, err := s.broker.Paused(ctx, queue); paused || err != nil {
			return recovered, err
		}
		count, err := s.recoverLost(ctx, overdue, taken)
		if recovered += count; err != nil {
			return recovered, err
		}
		query.After = overdue[len(overdue)-1]
		if checked := s.checked[queue]; isLater(query.After, checked) {
			s.checked[queue] = query.After
		} else if count == 0 {
			query.After = checked
		}
		if len(overdue) < sweepBatch {
			return recovered, nil
		}
	}
}

func (s *sweeper) recoverLost(ctx context.Context, overdue []store.Overdue, taken map[attempt]bool) (int, error) {
	lost, err := s.findLost(ctx, overdue, taken)
	if err != nil || len(lost) == 0 {
		return 0, err
	}
	reissued, err := s.store.Jobs.Reissue(ctx, lost)
	if err != nil {
		return 0, err
	}
	for i, task := range reissued {
		if err := s.broker.Enqueue(ctx, task); err != nil {
			return i, err
		}
	}
	return len(reissued), nil
}

func (s *sweeper) findLost(ctx context.Context, overdue []store.Overdue, taken map[attempt]bool) (lost []store.Overdue, err error) {
	list := make([]tasks.Task, len(overdue))
	for i, job := range overdue {
		list[i] = job.Task
	}
	places, err := s.broker.Locate(ctx, list)
	for i, place := range places {
		job := overdue[i]
		key := attempt{job.Job, job.Generation, job.Fence}
		if place == tasks.Taken {
			taken[key] = true
		}
		// A live worker claims a job within milliseconds of taking its task. If the job is still
		// unclaimed a pass later, that worker has died, which asynq would need minutes to notice.
		takerDied := place == tasks.Taken && s.taken[key]
		if place == tasks.Lost || takerDied {
			lost = append(lost, job)
		}
	}
	return lost, err
}

// isLater follows the order of Jobs.Overdue. All jobs of one transaction are due at the same time.
func isLater(a, b store.Overdue) bool {
	return cmp.Or(a.DueAt.Compare(b.DueAt), bytes.Compare(a.Job[:], b.Job[:])) > 0
}
