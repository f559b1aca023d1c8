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

var errNotVerified = problem.New("email_not_verified", "Confirm the address first: the link is in the mail.").On("email")

// Run checks the password, opens a session and returns its code.
func (s *SignIn) Run(ctx context.Context, req *Request, in SignInInput) (code string, err error) {
	in.check(req)
	err = s.run(ctx, req, in.Email, in.Password, func(user store.Account) (err error) {
		if !user.Verified {
			return errNotVerified
		}
		code, err = s.store.Sessions.Open(ctx, user, store.NewSession{Binding: in.Binding, UserAgent: req.UserAgent})
		return err
	})
	return code, err
}

// run checks a password, and calls open with its account, which may be unconfirmed.
func (s *SignIn) run(ctx context.Context, req *Request, email account.Email, given string, open func(store.Account) error) error {
	hasher, leave, err := s.hashes.enter()
	if err != nil {
		return err
	}
	defer leave()
	if err := s.limits.countClient(ctx, req, signInsPerClient); err != nil {
		return err
	}
	if given == "" {
		req.Problems.Add("password", problem.Required)
	}
	req.Problems.PutFirst("appUuid", "email", "password", "redirectUri")
	if err := req.refusal(); err != nil {
		return err
	}

	user, err := s.authenticate(ctx, hasher, req, email, given)
	if err != nil {
		return err
	}
	if err = open(user); errors.Is(err, store.ErrCredentials) && hasher.Outdated(user.PasswordHash, given) {
		// The stored hash has changed since it was read. A concurrent sign-in may only have upgraded it, so check again.
		if user, err = s.authenticate(ctx, hasher, req, email, given); err == nil {
			err = open(user)
		}
	}
	if err == nil && user.Verified && hasher.Outdated(user.PasswordHash, given) {
		s.upgradeHash(ctx, hasher, user, given)
	}
	return err
}

func (in SignInInput) check(req *Request) {
	if req.App != nil && !req.App.AllowsRedirect(in.Binding.RedirectURI) {
		req.Problems.Add("redirectUri", problem.New("not_registered", "This is not exactly one of the app's redirectUrls."))
	}
	if req.Settings().RequirePKCE && in.Binding.Challenge == "" {
		req.Problems.Add("codeChallenge", problem.New(problem.Required.Reason, "This app requires PKCE. Send the SHA-256 of the verifier in base64url."))
	}
}

// authenticate trusts the client only for a confirmed account, because a stranger may have made any other.
func (s *SignIn) authenticate(ctx context.Context, hasher *password.Hasher, req *Request, email account.Email, given string) (store.Account, error) {
	user, err := authenticate(ctx, req, s.store, s.limits, hasher, email, given)
	if err == nil && req.conceals(user) {
		return store.Account{}, store.ErrCredentials
	}
	if err == nil && user.Verified {
		s.limits.trustClient(ctx, req, email.Key)
	}
	return user, err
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
