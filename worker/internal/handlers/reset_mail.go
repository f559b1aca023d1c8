package handlers

import (
	"cmp"
	"context"

	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/worker/internal/job"
)

func resetMail(t Tools) job.Handler {
	return t.Post.Handler(func(ctx context.Context, j store.Job, app *store.App) (letter.Facts, error) {
		lifetime := app.ResetLifetime.Duration()
		user, token, err := t.Store.Links.Issue(ctx, j, store.Reset, lifetime)
		kind := letter.Reset
		if user.PasswordHash == "" {
			kind = letter.FirstPassword // nobody has forgotten one, and the app may have asked for this
		}
		return letter.Facts{
			Kind: kind, To: user.Email, Locale: cmp.Or(j.Data.Locale, user.Locale),
			Link: t.Post.Link(app.ResetURL, "/reset/", token), Lifetime: lifetime,
		}, err
	})
}
