package onboarding

import (
	"context"
	"errors"
	"time"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/account/password"
	"github.com/gangway/gangway/internal/onboarding/internal/ratelimit"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

var (
	// A single attacker is stopped by guessesPerAccountAndClient, which does not affect the account's owner.
	// Many attackers together reach guessesPerAccount, from which the clients in ownersClients are exempt.
	guessesPerAccountAndClient = ratelimit.Rule{Name: "guess", Limit: 10, Window: 15 * time.Minute}
	guessesPerAccount          = ratelimit.Rule{Name: "guesses", Limit: 100, Window: 15 * time.Minute}
	// ownersClients is a set, not a limit: a client is in it while its count is used up.
	ownersClients = ratelimit.Rule{Name: "known", Limit: 1, Window: 30 * 24 * time.Hour}

	// The store counts wrong codes for each account. This count also holds across the accounts that an address has in turn, and without one.
	wrongCodesPerAddress = ratelimit.Rule{Name: "code", Limit: store.MaxWrongCodes, Window: store.WrongCodesWindow}
)

// ReasonCodeLimit is the LimitError of too many wrong confirmation codes.
const ReasonCodeLimit = "code_limit"

const fieldCurrentPassword = "currentPassword"

// authenticate returns the account that an address and a password open, confirmed or not.
// It does the same work for an unknown address as for a wrong password, so that timing tells nothing.
func authenticate(ctx context.Context, req *Request, db *store.Store, l limits, hasher *password.Hasher, email account.Email, given string) (store.Account, error) {
	user, err := db.Users.Account(ctx, req.App.UUID, email.Key)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return user, err
	}
	if err := l.checkGuess(ctx, req, hasher, email.Key, given, user.PasswordHash); err != nil {
		return user, err
	}
	if req.conceals(user) { // it must count like the wrong guess that it would be at a taken address
		l.limiter.Take(ctx, guessesPerAccount, addressIn(req.App.UUID, email.Key))
	}
	if user.Disabled {
		return user, store.ErrUserDisabled
	}
	return user, nil
}

// checkCurrentPassword guards a change by a signed-in user, whose token may have been stolen. It first refuses the request's other problems.
func (l limits) checkCurrentPassword(ctx context.Context, req *Request, hasher *password.Hasher, user store.Account, given string) error {
	if err := l.countClient(ctx, req, signInsPerClient); err != nil {
		return err
	}
	if given == "" {
		req.Problems.Add(fieldCurrentPassword, problem.Required)
	}
	if err := req.refusal(); err != nil {
		return err
	}
	err := l.checkGuess(ctx, req, hasher, user.EmailKey, given, user.PasswordHash)
	if errors.Is(err, store.ErrCredentials) {
		return problem.New(store.ErrCredentials.Reason, "This is not the account's password.").On(fieldCurrentPassword)
	} else if err == nil {
		l.trustClient(ctx, req, user.EmailKey)
	}
	return err
}

// checkGuess compares a password with an account's hash, within the limits on guesses. A wrong one gets store.ErrCredentials.
func (l limits) checkGuess(ctx context.Context, req *Request, hasher *password.Hasher, emailKey, given, hash string) error {
	address, pair := addressIn(req.App.UUID, emailKey), accountAndClient(req, emailKey)
	wait := l.limiter.Take(ctx, guessesPerAccountAndClient, pair)
	if wait == 0 && l.limiter.Peek(ctx, ownersClients, pair) == 0 {
		wait = l.limiter.Peek(ctx, guessesPerAccount, address)
	}
	if err := tooMany("account_limit", wait); err != nil {
		return err
	}
	right, err := hasher.Verify(ctx, given, hash)
	if err != nil || right {
		return err
	}
	l.limiter.Take(ctx, guessesPerAccount, address)
	return store.ErrCredentials
}

// trustClient notes that the account's owner is at this client address, and forgets its wrong guesses.
func (l limits) trustClient(ctx context.Context, req *Request, emailKey string) {
	pair := accountAndClient(req, emailKey)
	l.limiter.Forget(ctx, guessesPerAccountAndClient, pair)
	l.limiter.Forget(ctx, ownersClients, pair) // so that its 30 days start again
	l.limiter.Take(ctx, ownersClients, pair)
}

func accountAndClient(req *Request, emailKey string) string {
	return addressIn(req.App.UUID, emailKey) + " " + req.network()
}

func (l limits) checkWrongCodes(ctx context.Context, req *Request, emailKey string) error {
	return tooMany(ReasonCodeLimit, l.limiter.Peek(ctx, wrongCodesPerAddress, addressIn(req.App.UUID, emailKey)))
}

func (l limits) noteWrongCode(ctx context.Context, req *Request, emailKey string) {
	l.limiter.Take(ctx, wrongCodesPerAddress, addressIn(req.App.UUID, emailKey))
}
