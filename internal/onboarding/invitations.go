package onboarding

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/store"
)

// Invitations invites people to tenants, and lets them accept.
type Invitations struct {
	store  *store.Store
	apps   *Apps
	signUp *SignUp
	limits limits
}

// InviteInput says whom to invite to which tenant.
type InviteInput struct {
	Tenant uuid.UUID
	Email  account.Email
	// If Role or Locale is empty, a renewed invitation keeps its own. A new one is for a plain user, in the app's language.
	Role   store.Role
	Locale string
	// Inviter is the tenant's admin who invites, or nil if the app does. Only admins are rate-limited.
	Inviter *uuid.UUID
}

// Invite opens or renews an invitation, and queues its mail.
func (v *Invitations) Invite(ctx context.Context, req *Request, in InviteInput) (store.Invitation, error) {
	if err := req.refusal(); err != nil {
		return store.Invitation{}, err
	}
	if in.Inviter != nil {
		if err := v.limits.countInviter(ctx, *in.Inviter); err != nil {
			return store.Invitation{}, err
		}
		if err := v.limits.countInvitee(ctx, req.App.UUID, in.Email.Key); err != nil {
			return store.Invitation{}, err
		}
	}
	return v.store.Invitations.Invite(ctx, store.Invite{
		App: req.App.UUID, Tenant: in.Tenant, Email: in.Email, Lifetime: req.App.InvitationLifetime.Duration(),
		Role: in.Role, Locale: in.Locale, DefaultLocale: req.App.DefaultLanguage, Inviter: in.Inviter,
	})
}

// Accept admits the invitee, who must have a confirmed account.
func (v *Invitations) Accept(ctx context.Context, req *Request, token string) (store.Invitation, error) {
	if err := req.refusal(); err != nil {
		return store.Invitation{}, err
	}
	invitation, err := v.store.Invitations.ByToken(ctx, token)
	if err != nil {
		return store.Invitation{}, err
	}
	if invitation.AppUUID != req.App.UUID {
		return store.Invitation{}, store.ErrInvitationNotFound
	}
	return v.store.Invitations.Accept(ctx, invitation)
}

// Offer is an invitation as the reader of its mail meets it.
type Offer struct {
	store.Invitation
	// HasAccount is set if the address has a confirmed account. Then Accept admits it, and otherwise SignUp does.
	HasAccount bool
}

// Open returns the invitation of a mailed link, and an error if it cannot be accepted.
// A mailed link names no app, so Open sets the request's.
func (v *Invitations) Open(ctx context.Context, req *Request, token string) (offer Offer, err error) {
	if offer.Invitation, err = v.store.Invitations.ByToken(ctx, token); err != nil {
		return offer, err
	}
	if req.App, err = v.apps.ByID(ctx, offer.AppUUID); err != nil {
		return offer, err
	}
	if err := offer.Usable(); err != nil {
		return offer, err
	}
	invitee, err := v.store.Users.Account(ctx, offer.AppUUID, offer.EmailKey)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return offer, err
	}
	if invitee.Disabled {
		return offer, store.ErrUserDisabled
	}
	offer.HasAccount = invitee.Verified
	return offer, req.CheckAppEnabled()
}

// SignUp gives the invitee of an offer from Open an account, whose address the link has proven.
func (v *Invitations) SignUp(ctx context.Context, req *Request, offer Offer, chosen NewPassword, consents Consents) error {
	hasher, leave, err := v.signUp.hashes.enter()
	if err != nil {
		return err
	}
	defer leave()
	if err := v.limits.countClient(ctx, req, linksPerClient); err != nil {
		return err
	}
	in := SignUpInput{Email: account.Email{Typed: offer.Email, Key: offer.EmailKey}, Locale: offer.Language, Password: chosen, Consents: consents}
	record := in.check(req)
	if err := req.refusal(); err != nil {
		return err
	}
	record.Invitation, record.Proven = &offer.UUID, true
	_, err = v.signUp.register(ctx, hasher, req.App, record, chosen.Password)
	return err
}
