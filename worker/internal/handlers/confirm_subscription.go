package handlers

import (
	"context"

	"github.com/gangway/gangway/worker/internal/job"
)

// confirmSubscription opens the link by which Amazon SNS starts to post SES's reports. The API has checked that it leads there.
func confirmSubscription(t Tools) job.Handler {
	return job.Handler{Run: func(ctx context.Context, j job.Job) error {
		if err := t.Webhooks.Visit(ctx, j.Data.URL); err != nil {
			return job.RemoteError{Cause: err}
		}
		return nil
	}}
}
