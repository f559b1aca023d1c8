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
	store     *store.Store
	apps      *Apps
	signUp    *SignUp
	gates     *gates
	limits    limits
	publicURL string // may be empty
}

// Accept admits the invitee, who must have a confirmed account.
func (v *Invitations) Accept(ctx context.Context, req *Request, token string) (store.Invitation, error) {
	invitation, err := v.byToken(ctx, req, token)
	if err != nil {
		return store.Invitation{}, err
	}
	return v.store.Invitations.Accept(ctx, invitation)
}

// Decline ends the invitation. It needs no account.
func (v *Invitations) Decline(ctx context.Context, req *Request, token string) (store.Invitation, error) {
	invitation, err := v.byToken(ctx, req, token)
	if err != nil {
		return store.Invitation{}, err
	}
	return v.store.Invitations.Decline(ctx, invitation)
}

// Answer accepts or declines an invitation to a signed-in user's confirmed address.
func (v *Invitations) Answer(ctx context.Context, req *Request, user store.Account, id uuid.UUID, accept bool) (store.Invitation, error) {
	if err := req.checkSelfService(); err != nil {
		return store.Invitation{}, err
	}
	invitation, err := v.store.Invitations.OneToUser(ctx, user, id)
	switch {
	case err != nil:
		return store.Invitation{}, err
	case accept:
		return v.store.Invitations.Accept(ctx, invitation)
	}
	return v.store.Invitations.Decline(ctx, invitation)
}

// byToken returns an invitation of the request's app, in any state.
func (v *Invitations) byToken(ctx context.Context, req *Request, token string) (store.Invitation, error) {
	if err := req.refusal(); err != nil {
		return store.Invitation{}, err
	}
	invitation, err := v.store.Invitations.ByToken(ctx, token)
	if err == nil && invitation.AppUUID != req.App.UUID {
		return store.Invitation{}, store.ErrInvitationNotFound
	}
	return invitation, err
}

// Offer is an invitation as the reader of its mail meets it.
type Offer struct {
	store.Invitation
	// HasAccount is set if the address has a confirmed account. Then Accept admits it, and otherwise SignUp does.
	HasAccount bool `json:"hasAccount"`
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
	return v.describe(ctx, req, offer.Invitation)
}

// Preview is Open for a caller who has named the app.
func (v *Invitations) Preview(ctx context.Context, req *Request, token string) (Offer, error) {
	invitation, err := v.byToken(ctx, req, token)
	if err != nil {
		return Offer{}, err
	}
	return v.describe(ctx, req, invitation)
}

func (v *Invitations) describe(ctx context.Context, req *Request, invitation store.Invitation) (Offer, error) {
	offer := Offer{Invitation: invitation}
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

// SignUp gives the invitee of an offer from Open an account, whose address the link has proven. The offer sets its address and language.
func (v *Invitations) SignUp(ctx context.Context, req *Request, offer Offer, in SignUpInput) error {
	in.Email, in.Locale = account.Email{Typed: offer.Email, Key: offer.EmailKey}, offer.Language
	return v.signUp.runByLink(ctx, req, in, func(record *store.SignUp) error {
		record.Invitation, record.Proven = &offer.UUID, true
		return nil
	})
}
