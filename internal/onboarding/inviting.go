package onboarding

import (
	"context"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/internal/secret"
	"github.com/gangway/gangway/store"
)

// InviteInput says whom to invite to which tenant.
type InviteInput struct {
	Tenant uuid.UUID
	Email  account.Email
	// If Role or Locale is empty, a renewed invitation keeps its own. A new one is for a plain user, in the app's language.
	Role   store.Role
	Locale string
	// Inviter is named in the invitation. Unless ByApp is set, they must be an admin of the tenant, and are rate-limited.
	Inviter *uuid.UUID
	ByApp   bool
	// WithoutMail returns the link in place of mailing it. The link proves the address, so only the app may ask for that.
	WithoutMail bool
	// OnlyFirst leaves alone whoever has been invited to the tenant before. With it, DryRun only checks.
	OnlyFirst, DryRun bool
}

// Invited is an open invitation.
type Invited struct {
	store.Invitation
	Link string `json:"link,omitempty"` // only if it was not mailed
}

// Invite opens or renews an invitation, and queues its mail.
func (v *Invitations) Invite(ctx context.Context, req *Request, in InviteInput) (invited Invited, err error) {
	if in.WithoutMail && req.Settings().InvitationURL == nil && v.publicURL == "" {
		req.Problems.Add("sendMail", problem.New("no_link_url", "To make a link, the app needs an invitationUrl, or the API needs GANGWAY_PUBLIC_URL."))
	}
	req.Problems.Add("email", v.gates.checkAddress(req, in.Email)) // or its link would lead to this refusal
	if err := req.refusal(); err != nil {
		return invited, err
	}
	if !in.ByApp {
		if err := v.limits.countInviter(ctx, *in.Inviter); err != nil {
			return invited, err
		}
		if err := v.limits.countInvitee(ctx, req, in.Email.Key); err != nil {
			return invited, err
		}
	}
	invite := store.Invite{
		App: req.App.UUID, Tenant: in.Tenant, Email: in.Email, Lifetime: req.App.InvitationLifetime.Duration(),
		Role: in.Role, Locale: in.Locale, DefaultLocale: req.App.DefaultLanguage, Inviter: in.Inviter, ByApp: in.ByApp, OnlyFirst: in.OnlyFirst,
	}
	if in.DryRun {
		return invited, v.store.Invitations.Rehearse(ctx, invite)
	}
	if in.WithoutMail && in.ByApp {
		invite.WithoutMail, invite.Token = true, secret.NewToken("")
		invited.Link = appconf.Link(req.App.InvitationURL, v.publicURL+"/invitation/", invite.Token)
	}
	invited.Invitation, err = v.store.Invitations.Invite(ctx, invite)
	return invited, err
}
