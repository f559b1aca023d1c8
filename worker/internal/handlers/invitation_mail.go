package handlers

import (
	"context"
	"time"

	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/worker/internal/job"
)

func invitationMail(t Tools) job.Handler {
	return t.Post.Handler(func(ctx context.Context, j store.Job, app *store.App) (letter.Facts, error) {
		invitation, token, err := t.Store.Invitations.IssueLink(ctx, j)
		// The mail rounds the time left down. Without some slack it would say "6 days" a second after a 7-day invitation.
		slack := invitation.ExpiresAt.Sub(invitation.UpdatedAt.Time) / 100
		return letter.Facts{
			Kind: letter.Invitation, To: invitation.Email, Locale: invitation.Language,
			Tenant: invitation.TenantName, Role: string(invitation.Role), Inviter: invitation.Inviter(),
			Link: t.Post.Link(app.InvitationURL, "/invitation/", token), Lifetime: time.Until(invitation.ExpiresAt.Time) + slack,
		}, err
	})
}
