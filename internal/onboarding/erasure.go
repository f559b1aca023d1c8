package onboarding

import (
	"context"

	"github.com/gangway/gangway/store"
)

// Erasure lets users remove their own account.
type Erasure struct {
	store  *store.Store
	limits limits
	hashes *hashQueue
}

// WithPassword erases a signed-in user who gives their password. A browser stays signed in for long, and others may use it.
func (e *Erasure) WithPassword(ctx context.Context, req *Request, user store.Account, currentPassword string) error {
	hasher, leave, err := e.hashes.enter()
	if err != nil {
		return err
	}
	defer leave()
	if err := e.limits.checkCurrentPassword(ctx, req, hasher, user, currentPassword); err != nil {
		return err
	}
	return e.store.Users.Erase(ctx, user.AppUUID, user.UUID)
}
