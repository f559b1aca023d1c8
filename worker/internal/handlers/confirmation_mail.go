package handlers

import (
	"cmp"
	"context"
	"time"

	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/internal/metrics"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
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
	facts := letter.Facts{Kind: letter.Confirmation, To: user.Email, Locale: cmp.Or(j.Data.Locale, user.Locale), Lifetime: lifetime}
	withLink, withCode := proofsFor(j, app, user)
	switch {
	case user.Hosted:
		facts.Link = t.Post.Link(nil, "/confirm/", token) // only that page can sign the waiting browser in
	case withLink:
		facts.Link = t.Post.Link(app.ConfirmURL, "/confirm/", token)
	}
	if withCode && err == nil {
		facts.CodeLifetime = min(store.ConfirmCodeLifetime, lifetime)
		facts.Code, err = t.Store.Links.IssueCode(ctx, j, token)
	}
	return facts, err
}

// proofsFor says what a confirmation holds. A reminder's reader, and a user whom the
// app has made or moved, are not waiting at a screen that takes a code. So they always get the link.
func proofsFor(j store.Job, app *store.App, user store.Account) (link, code bool) {
	if j.Kind == tasks.ReminderMail {
		return true, false
	}
	return app.ConfirmWith != appconf.ConfirmWithCode || user.Established, app.ConfirmWith != appconf.ConfirmWithLink || user.Hosted
}
