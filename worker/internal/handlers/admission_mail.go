package handlers

import (
	"context"

	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/worker/internal/job"
)

// admissionMail holds the link that lets an approved address sign up.
func admissionMail(t Tools) job.Handler {
	return t.Post.Handler(func(ctx context.Context, j store.Job, app *store.App) (letter.Facts, error) {
		lifetime := app.InvitationLifetime.Duration()
		entry, token, err := t.Store.Waitlist.IssueLink(ctx, j, lifetime)
		if entry.Status == store.WaitlistSignedUp {
			err = store.ObsoleteError("the address has an account by now")
		}
		return letter.Facts{
			Kind: letter.Admission, To: entry.Email, Locale: entry.Language,
			Link: t.Post.Link(app.AdmissionURL, "/admission/", token), Lifetime: lifetime,
		}, err
	})
}
