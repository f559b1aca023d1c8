package handlers

import (
	"cmp"
	"context"

	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/worker/internal/job"
)

func passwordChangedMail(t Tools) job.Handler {
	return t.Post.Handler(func(ctx context.Context, j store.Job, _ *store.App) (letter.Facts, error) {
		user, err := t.Store.Users.AccountOfJob(ctx, j)
		return letter.Facts{Kind: letter.Changed, To: cmp.Or(j.Data.Email, user.Email), Locale: user.Locale}, err
	})
}
