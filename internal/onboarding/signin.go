package onboarding

import (
	"context"
	"errors"
	"log/slog"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/account/password"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

// SignIn trades a password for a code. Tokens trades that code for tokens.
type SignIn struct {
	store  *store.Store
	log    *slog.Logger
	limits limits
	hashes *hashQueue
}

// SignInInput is a filled-in sign-in form.
type SignInInput struct {
	Email    account.Email
	Password string
	Binding  store.CodeBinding
}

// Run checks the password, opens a session and returns its code.
func (s *SignIn) Run(ctx context.Context, req *Request, in SignInInput) (code string, err error) {
	hasher, leave, err := s.hashes.enter()
	if err != nil {
		return "", err
	}
	defer leave()
	if err := s.limits.countClient(ctx, req, signInsPerClient); err != nil {
		return "", err
	}
	in.check(req)
	if err := req.refusal(); err != nil {
		return "", err
	}

	user, err := s.authenticate(ctx, hasher, req, in)
	if err != nil {
		return "", err
	}
	session := store.NewSession{Binding: in.Binding, UserAgent: req.UserAgent}
	code, err = s.store.Sessions.Open(ctx, user, session)
	if errors.Is(err, store.ErrCredentials) && hasher.Outdated(user.PasswordHash) {
		// The stored hash has changed since it was read. A concurrent sign-in may only have upgraded it, so check again.
		if user, err = s.authenticate(ctx, hasher, req, in); err == nil {
			code, err = s.store.Sessions.Open(ctx, user, session)
		}
	}
	if err == nil && hasher.Outdated(user.PasswordHash) {
		s.upgradeHash(ctx, hasher, user, in.Password)
	}
	return code, err
}

func (in SignInInput) check(req *Request) {
	if in.Password == "" {
		req.Problems.Add("password", problem.Required)
	}
	if req.App != nil && !req.App.AllowsRedirect(in.Binding.RedirectURI) {
		req.Problems.Add("redirectUri", problem.New("not_registered", "This is not exactly one of the app's redirectUrls."))
	}
	if req.Settings().RequirePKCE && in.Binding.Challenge == "" {
		req.Problems.Add("codeChallenge", problem.New(problem.Required.Reason, "This app requires PKCE. Send the SHA-256 of the verifier in base64url."))
	}
	req.Problems.PutFirst("appUuid", "email", "password", "redirectUri")
}

// authenticate also requires a confirmed address.
func (s *SignIn) authenticate(ctx context.Context, hasher *password.Hasher, req *Request, in SignInInput) (store.Account, error) {
	user, err := authenticate(ctx, req, s.store, s.limits, hasher, in.Email, in.Password)
	if err != nil {
		return user, err
	}
	if !user.Verified {
		return user, problem.New("email_not_verified", "Confirm the address first: the link is in the mail.").On("email")
	}
	s.limits.trustClient(ctx, req, in.Email.Key)
	return user, nil
}

// upgradeHash only logs a failure, because the next sign-in tries again.
func (s *SignIn) upgradeHash(ctx context.Context, hasher *password.Hasher, user store.Account, given string) {
	hash, err := hasher.Hash(ctx, given)
	if err == nil {
		err = s.store.Users.UpgradeHash(ctx, user, hash)
	}
	if err != nil {
		s.log.Warn("a password hash was not upgraded", "user", user.UUID, "error", err)
	}
}
