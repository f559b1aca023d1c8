package worker

import (
	"context"
	"errors"
	"time"

	"github.com/gangway/gangway/store"
)

// keepLease renews the job's lease until release is called. The context that it
// returns ends if another worker has taken the job over, which stops a send at once.
func (w *Worker) keepLease(ctx context.Context, claimed store.Job) (_ context.Context, release func()) {
	ctx, cancel := context.WithCancel(ctx)
	lease := w.options.Settings.Lease
	renewalsEnded := make(chan struct{})
	// Most jobs are over before their first renewal. With a timer they cost no goroutine.
	first := time.AfterFunc(lease/3, func() {
		defer close(renewalsEnded)
		for again := true; again; again = sleep(ctx, lease/5) {
			if errors.Is(w.renew(ctx, claimed), store.ErrClaimLost) {
				cancel()
			}
		}
	})
	return ctx, func() {
		cancel()
		if !first.Stop() {
			<-renewalsEnded
		}
	}
}

// checkClaim asks PostgreSQL only if the first lease may be near its end.
func (w *Worker) checkClaim(ctx context.Context, claimed store.Job) error {
	if time.Since(claimed.Claimed) <= w.options.Settings.Lease/2 {
		return nil
	}
	return w.renew(ctx, claimed)
}

func (w *Worker) renew(ctx context.Context, claimed store.Job) error {
	ctx, cancel := context.WithTimeout(ctx, w.options.Settings.Lease/3)
	defer cancel()
	return w.store.Jobs.Renew(ctx, claimed, w.options.Settings.Lease)
}
