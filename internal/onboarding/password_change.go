package onboarding

import (
	"context"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

// PasswordChange lets a signed-in user choose another password.
type PasswordChange struct {
	store  *store.Store
	gates  *gates
	limits limits
	hashes *hashQueue
}

// PasswordChangeInput is a filled-in form, and the sign-in that has sent it.
type PasswordChangeInput struct {
	User     store.Account
	Session  uuid.UUID
	Current  string
	Password NewPassword
}

// Run sets the password, ends the user's other sign-ins and mails a notice.
func (p *PasswordChange) Run(ctx context.Context, req *Request, in PasswordChangeInput) (store.User, error) {
	hasher, leave, err := p.hashes.enter()
	if err != nil {
		return store.User{}, err
	}
	defer leave()
	if err := p.limits.countClient(ctx, req, signInsPerClient); err != nil {
		return store.User{}, err
	}
	p.gates.checkNewPassword(ctx, req, in.Password, addressOf(in.User))
	if err := p.limits.checkCurrentPassword(ctx, req, hasher, in.User, in.Current); err != nil {
		return store.User{}, err
	}
	hash, err := hasher.Hash(ctx, in.Password.Password)
	if err != nil {
		return store.User{}, err
	}
	user, err := p.store.Users.ChangePassword(ctx, in.User, in.Session, hash)
	return user, problem.OnField(err, fieldCurrentPassword)
}
