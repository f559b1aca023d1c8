package handlers

import (
	"context"

	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/worker/internal/job"
)

// hasAccountMail tells the owner of an address what the answer to a sign-up has not. A stranger can cause it, so it holds no token.
func hasAccountMail(t Tools) job.Handler {
	return t.Post.Handler(func(ctx context.Context, j store.Job, app *store.App) (letter.Facts, error) {
		user, err := t.Store.Users.AccountOfJob(ctx, j)
		return letter.Facts{Kind: letter.HasAccount, To: user.Email, Locale: user.Locale, Link: app.HomeURL()}, err
	})
}
