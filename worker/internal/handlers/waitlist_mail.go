package handlers

import (
	"context"

	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/worker/internal/job"
)

// waitlistMail is the receipt for joining the waitlist.
func waitlistMail(t Tools) job.Handler {
	return t.Post.Handler(func(ctx context.Context, j store.Job, _ *store.App) (letter.Facts, error) {
		entry, err := t.Store.Waitlist.OfJob(ctx, j)
		if err == nil && entry.Status != store.WaitlistWaiting {
			err = store.ObsoleteError("the address is no longer waiting")
		}
		return letter.Facts{Kind: letter.Waitlist, To: entry.Email, Locale: entry.Language}, err
	})
}
