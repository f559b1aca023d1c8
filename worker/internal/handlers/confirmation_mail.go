package handlers

import (
	"cmp"
	"context"
	"time"

	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/internal/metrics"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/worker/internal/job"
)

func confirmationMail(t Tools) job.Handler {
	mail := t.Post.Handler(func(ctx context.Context, j store.Job, app *store.App) (letter.Facts, error) {
		return confirmationFacts(ctx, t, j, app)
	})
	return job.Handler{Run: func(ctx context.Context, j job.Job) error {
		err := mail.Run(ctx, j)
		if err == nil {
			metrics.SignUpToMail.Observe((j.Age + time.Since(j.Claimed)).Seconds())
		}
		return err
	}}
}

// confirmationFacts stores the job's confirmation link.
func confirmationFacts(ctx context.Context, t Tools, j store.Job, app *store.App) (letter.Facts, error) {
	lifetime := app.ConfirmationLifetime.Duration()
	user, token, err := t.Store.Links.Issue(ctx, j, store.Confirm, lifetime)
	if err == nil && user.Verified {
		err = store.ObsoleteError("the address is already confirmed")
	}
	if app.UnconfirmedLifetime != nil && !user.Established {
		lifetime = min(lifetime, app.UnconfirmedLifetime.Duration()) // the link goes with the account
	}
	return letter.Facts{
		Kind: letter.Confirmation, To: user.Email, Locale: cmp.Or(j.Data.Locale, user.Locale),
		Link: t.Post.Link(app.ConfirmURL, "/confirm/", token), Lifetime: lifetime,
	}, err
}
