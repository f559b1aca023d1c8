package onboarding

import (
	"context"
	"slices"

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
	if err := r.limits.countInvitee(ctx, req, invite.To.Key); err != nil {
		return store.JobStatus{}, err
	}
	return r.store.Referrals.Invite(ctx, invite)
}

// Balance returns a user's balance. Where accounts are hidden it leaves out unconfirmed sign-ups,
// or the user could sign an address up with their own code and see whether that counts.
func (r *Referrals) Balance(ctx context.Context, req *Request, user store.Account) (store.Balance, error) {
	if req.HidesAccounts() {
		return r.store.Referrals.ConfirmedBalance(ctx, user.UUID)
	}
	return r.store.Referrals.Balance(ctx, user.UUID)
}

// Visible prepares the export that users get of their own account. It drops the referrals that
// Balance leaves out, and what the app has said of those whom they have referred.
func (r *Referrals) Visible(req *Request, user store.Account, referrals []store.Referral) []store.Referral {
	for i, referral := range referrals {
		if referral.UserUUID == nil || *referral.UserUUID != user.UUID {
			referrals[i].ReportedAt, referrals[i].ReversalReason = nil, nil
		}
	}
	return slices.DeleteFunc(referrals, func(referral store.Referral) bool { return req.HidesAccounts() && !referral.IsConfirmed })
}
