package handlers

import (
	"context"

	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/worker/internal/job"
)

// emailChangeMail asks the new address for proof. It does not name the old one, because it may have gone to a stranger.
func emailChangeMail(t Tools) job.Handler {
	return t.Post.Handler(func(ctx context.Context, j store.Job, app *store.App) (letter.Facts, error) {
		lifetime := app.ConfirmationLifetime.Duration()
		change, token, err := t.Store.EmailChanges.IssueLink(ctx, j, lifetime)
		return letter.Facts{
			Kind: letter.EmailChange, To: change.To, Locale: change.Locale,
			Link: t.Post.Link(app.EmailChangeURL, "/email/", token), Lifetime: lifetime,
		}, err
	})
}
