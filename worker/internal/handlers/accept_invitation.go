package handlers

import (
	"context"

	"github.com/gangway/gangway/worker/internal/job"
)

// acceptInvitation adds the membership of an invitee who has proven their address.
func acceptInvitation(t Tools) job.Handler {
	return job.Handler{FinishesJob: true, Run: func(ctx context.Context, j job.Job) error {
		return t.Store.Invitations.AcceptForJob(ctx, j.Job)
	}}
}
