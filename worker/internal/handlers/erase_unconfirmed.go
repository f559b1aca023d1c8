package handlers

import (
	"context"

	"github.com/gangway/gangway/worker/internal/job"
)

// eraseUnconfirmed removes an account that has not been confirmed within the app's unconfirmedLifetimeSeconds.
func eraseUnconfirmed(t Tools) job.Handler {
	return job.Handler{FinishesJob: true, Run: func(ctx context.Context, j job.Job) error {
		return t.Store.Users.EraseUnconfirmed(ctx, j.Job)
	}}
}
