package onboarding

import (
	"context"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

// Support is what an app's backend and its staff do for users. No rate limit applies to them.
type Support struct {
	store  *store.Store
	signUp *SignUp
}

// NewUserInput is a user whom the app creates. Without a password or a hash, they get in by a mailed link.
type NewUserInput struct {
	store.AppMade
	Email                  account.Email
	EmailVerified          bool
	Password, PasswordHash string
	Locale, TenantName     string
	Profile                store.Profile
}

// CreateUser stores a user with a first tenant, as a sign-up does. It records no consent, since none was given to us.
// The app has chosen this user itself, so the gates on who may join do not apply.
func (s *Support) CreateUser(ctx context.Context, req *Request, in NewUserInput) (store.User, error) {
	hasher, leave, err := s.signUp.hashes.enter()
	if err != nil {
		return store.User{}, err
	}
	defer leave()
	switch {
	case in.Password != "" && in.PasswordHash != "":
		req.Problems.Add("passwordHash", problem.New("invalid", "Send a password or its hash, not both."))
	case in.Password != "":
		req.Problems.Add("password", s.signUp.gates.checkPassword(ctx, req, in.Password, in.Email))
	case in.PasswordHash != "":
		in.PasswordHash, err = hasher.Adopt(in.PasswordHash)
		req.Problems.Add("passwordHash", err)
	}
	if err := s.signUp.checkFree(ctx, req, store.SignUp{Email: in.Email}); err != nil {
		return store.User{}, err
	}
	if err := req.refusal(); err != nil {
		return store.User{}, err
	}
	return s.signUp.register(ctx, hasher, req.App, &store.SignUp{
		Email: in.Email, Proven: in.EmailVerified, PasswordHash: in.PasswordHash,
		Locale: in.Locale, TenantName: in.TenantName, Profile: in.Profile, ByApp: &in.AppMade,
	}, in.Password)
}

// Mail queues a confirmation or reset link. Unlike Links.MailTo, it says why none can go.
func (s *Support) Mail(ctx context.Context, req *Request, user store.Account, purpose store.Purpose, locale string) (store.JobStatus, error) {
	if err := req.refusal(); err != nil {
		return store.JobStatus{}, err
	}
	if err := checkLinkUseful(purpose, user); err != nil {
		return store.JobStatus{}, err
	}
	return s.store.Links.Send(ctx, purpose, user, locale)
}
