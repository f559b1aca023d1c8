package onboarding

import (
	"context"

	"github.com/gangway/gangway/store"
)

// Referrals lets users recommend the app.
type Referrals struct {
	store  *store.Store
	limits limits
}

// Invite queues a mail with a user's referral code. The recipient's limit applies even to a
// caller with an API key, because the app only passes on an address that one of its users typed.
func (r *Referrals) Invite(ctx context.Context, req *Request, invite store.ReferralInvite) (store.JobStatus, error) {
	if err := req.refusal(); err != nil {
		return store.JobStatus{}, err
	}
	if invite.From.Disabled {
		return store.JobStatus{}, store.ErrUserDisabled
	}
	if err := r.limits.countInvitee(ctx, req.App.UUID, invite.To.Key); err != nil {
		return store.JobStatus{}, err
	}
	return r.store.Referrals.Invite(ctx, invite)
}
