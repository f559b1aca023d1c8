package worker

import (
	"cmp"
	"context"
	"time"

	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/letter"
	"github.com/gangway/gangway/store"
)

func (w *Worker) confirmationFacts(ctx context.Context, job store.Job, app *store.App) (letter.Facts, error) {
	lifetime := app.ConfirmationLifetime.Duration()
	user, token, err := w.store.Links.Issue(ctx, job, store.Confirm, lifetime)
	if err == nil && user.Verified {
		err = store.ObsoleteError("the address is already confirmed")
	}
	return letter.Facts{
		Kind: letter.Confirmation, To: user.Email, Locale: cmp.Or(job.Data.Locale, user.Locale),
		Link: w.link(app.ConfirmURL, "/confirm/", token), Lifetime: lifetime,
	}, err
}

func (w *Worker) resetFacts(ctx context.Context, job store.Job, app *store.App) (letter.Facts, error) {
	lifetime := app.ResetLifetime.Duration()
	user, token, err := w.store.Links.Issue(ctx, job, store.Reset, lifetime)
	return letter.Facts{
		Kind: letter.Reset, To: user.Email, Locale: cmp.Or(job.Data.Locale, user.Locale),
		Link: w.link(app.ResetURL, "/reset/", token), Lifetime: lifetime,
	}, err
}

func (w *Worker) passwordChangedFacts(ctx context.Context, job store.Job, _ *store.App) (letter.Facts, error) {
	user, err := w.store.Users.AccountOfJob(ctx, job)
	return letter.Facts{Kind: letter.Changed, To: user.Email, Locale: user.Locale}, err
}

func (w *Worker) invitationFacts(ctx context.Context, job store.Job, app *store.App) (letter.Facts, error) {
	invitation, token, err := w.store.Invitations.IssueLink(ctx, job)
	return letter.Facts{
		Kind: letter.Invitation, To: invitation.Email, Locale: invitation.Language,
		Tenant: invitation.TenantName, Role: string(invitation.Role), Link: w.link(app.InvitationURL, "/invitation/", token),
		// The slack keeps a prompt mail from calling seven days six.
		Lifetime: time.Until(invitation.ExpiresAt.Time) + invitation.ExpiresAt.Sub(invitation.UpdatedAt.Time)/100,
	}, err
}

func (w *Worker) referralFacts(ctx context.Context, job store.Job, app *store.App) (letter.Facts, error) {
	user, err := w.store.Users.Get(ctx, app.UUID, *job.UserUUID)
	if err != nil {
		return letter.Facts{}, err
	}
	facts := letter.Facts{Kind: letter.Referral, To: job.Data.Email, Locale: job.Data.Locale, Referrer: user.Email, Code: user.ReferralCode}
	if user.Name != nil {
		facts.Referrer = *user.Name
	}
	if app.ReferralURL != nil {
		facts.Link = appconf.FillLink(*app.ReferralURL, user.ReferralCode)
	}
	return facts, nil
}
