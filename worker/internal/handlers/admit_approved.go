package handlers

import (
	"context"

	"github.com/gangway/gangway/worker/internal/job"
)

// admitApproved queues the mails of approved entries, so that the request which approves thousands need not.
func admitApproved(t Tools) job.Handler {
	return job.Handler{FinishesJob: true, Run: func(ctx context.Context, j job.Job) error {
		return t.Store.Waitlist.Admit(ctx, j.Job)
	}}
}
