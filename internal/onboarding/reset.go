package onboarding

import (
	"context"
	"errors"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

// Reset sets a new password by a mailed link. Links.MailTo sends that link.
type Reset struct {
	store  *store.Store
	links  *Links
	gates  *gates
	limits limits
	hashes *hashQueue
}

// ResetInput is the use of a reset link.
type ResetInput struct {
	Token    string
	Email    *account.Email // if given, the link must be this address's
	Password NewPassword
}

// Run sets the password, ends all sign-ins and proves the address.
// A problem with the link itself is tied to no field.
func (r *Reset) Run(ctx context.Context, req *Request, in ResetInput) (store.User, error) {
	hasher, leave, err := r.hashes.enter()
	if err != nil {
		return store.User{}, err
	}
	defer leave()
	if err := r.limits.countClient(ctx, req, linksPerClient); err != nil {
		return store.User{}, err
	}
	if req.App == nil {
		return store.User{}, req.refusal()
	}

	link, err := r.links.findUsable(ctx, req, store.Reset, in.Token)
	if err == nil && in.Email != nil && in.Email.Key != link.EmailKey {
		link, err = store.Link{}, store.ErrLinkUnknown
	}
	if err != nil && problem.In(err) == nil {
		return store.User{}, err
	}
	req.Problems.Add("", err)
	r.gates.checkNewPassword(ctx, req, in.Password, addressOf(link.Account))
	if err := req.refusal(); err != nil {
		return store.User{}, err
	}

	hash, err := hasher.Hash(ctx, in.Password.Password)
	if err != nil {
		return store.User{}, err
	}
	user, err := r.store.Links.Reset(ctx, in.Token, hash)
	if err == nil {
		r.limits.trustClient(ctx, req, link.EmailKey)
	}
	return user, err
}

// IsRepeat reports whether the link has just set this very password, as after a double click.
// That tells whoever holds the link whether a password is right, so it counts as a guess.
func (r *Reset) IsRepeat(ctx context.Context, req *Request, in ResetInput) (bool, error) {
	hasher, leave, err := r.hashes.enter()
	if err != nil {
		return false, err
	}
	defer leave()
	link, err := r.links.Open(ctx, req, store.Reset, in.Token)
	if err != nil || !link.JustUsed {
		return false, err
	}
	err = r.limits.checkGuess(ctx, req, hasher, link.EmailKey, in.Password.Password, link.PasswordHash)
	if errors.Is(err, store.ErrCredentials) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	r.limits.trustClient(ctx, req, link.EmailKey)
	return true, nil
}
