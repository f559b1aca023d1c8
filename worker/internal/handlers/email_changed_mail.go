package handlers

import (
	"context"

	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/worker/internal/job"
)

// emailChangedMail tells the old address of a change, and offers to undo it.
func emailChangedMail(t Tools) job.Handler {
	return t.Post.Handler(func(ctx context.Context, j store.Job, _ *store.App) (letter.Facts, error) {
		undo, token, err := t.Store.EmailChanges.IssueLink(ctx, j, store.UndoLifetime)
		return letter.Facts{
			Kind: letter.EmailChanged, To: undo.To, Locale: undo.Locale, NewEmail: j.Data.NewEmail,
			Link: t.Post.Link(nil, "/undo/", token), Lifetime: store.UndoLifetime,
		}, err
	})
}
