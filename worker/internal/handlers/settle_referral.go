package handlers

import (
	"context"

	"github.com/gangway/gangway/worker/internal/job"
)

// settleReferral brings the referral books up to date with the job's user.
// It serves both referral kinds, so their order and number do not matter.
func settleReferral(t Tools) job.Handler {
	return job.Handler{FinishesJob: true, Run: func(ctx context.Context, j job.Job) error {
		return t.Store.Referrals.Settle(ctx, j.Job)
	}}
}
