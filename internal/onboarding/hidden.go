package onboarding

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

// evenPace is how long the queries take that differ between a taken address and a free one. They need a tenth of it.
const evenPace = 50 * time.Millisecond

// HidesAccounts reports whether the caller must not learn which addresses have an account. One with a key can list them anyway.
func (r *Request) HidesAccounts() bool { return r.Settings().HideAccounts && !r.hasAppKey() }

// conceals reports whether the account must look like none at all, even to someone who has its password.
// They may have chosen that only to see whether the address was free.
func (r *Request) conceals(user store.Account) bool {
	return r.HidesAccounts() && !user.Verified && !user.Established
}

// evenOut returns a function that waits until evenPace has passed, if that is needed. Call that with defer.
func evenOut(ctx context.Context, needed bool) (wait func()) {
	if !needed {
		return func() {}
	}
	passed := time.After(evenPace)
	return func() {
		select {
		case <-passed:
		case <-ctx.Done():
		}
	}
}

// tellOwner mails the owner of an address that someone has tried to get an account for.
// The limit for mayMail must be counted for free addresses too, or its count would give the taken ones away.
func tellOwner(ctx context.Context, db *store.Store, req *Request, email account.Email, locale string, mayMail bool) error {
	owner, err := db.Users.Account(ctx, req.App.UUID, email.Key)
	switch {
	case errors.Is(err, store.ErrNotFound):
		return ErrBusy // it was erased just now, so another try will succeed
	case err != nil || owner.Disabled:
		return err
	case !owner.Verified:
		return db.Links.Contest(ctx, owner, locale, func() bool { return mayMail })
	case mayMail:
		return db.Users.TellOfAccount(ctx, owner)
	}
	return nil
}

// runHidden is run with the same result and the same work for a taken address as for a free one. It returns no user for a taken one.
func (s *SignUp) runHidden(ctx context.Context, req *Request, in SignUpInput) (made *store.Account, err error) {
	hasher, leave, err := s.hashes.enter()
	if err != nil {
		return nil, err
	}
	defer leave()
	in.Idempotency = nil // a replay would show that the first request has made an account
	record, err := s.check(ctx, req, in)
	if err := cmp.Or(err, req.refusal()); err != nil {
		return nil, err
	}
	if record.PasswordHash, err = hasher.Hash(ctx, in.Password.Password); err != nil {
		return nil, err
	}

	defer evenOut(ctx, true)()
	mayMail := s.limits.allowsNoticeTo(ctx, req.App.UUID, in.Email.Key)
	user, err := s.register(ctx, hasher, req.App, &record, "")
	if errors.Is(err, store.ErrTaken) || errors.Is(err, store.ErrUserDisabled) {
		return nil, s.queries.run(ctx, func() error { return tellOwner(ctx, s.store, req, in.Email, in.Locale, mayMail) })
	}
	return new(accountOf(user, record)), err
}

// signUpHidden gives everyone a ticket, but only that of the account's maker works. They may have pressed the button twice.
func (b *Browsers) signUpHidden(ctx context.Context, req *Request, in SignUpInput) (Entry, error) {
	made, err := b.signUp.runHidden(ctx, req, in)
	if err != nil {
		return Entry{}, err
	}
	holder, err := b.signIn.concealedAccount(ctx, req, in.Email, in.Password.Password) // also for a new account, to do the same work
	return Entry{Ticket: b.newHiddenTicket(in.Email, cmp.Or(made, holder))}, err
}

// concealedAccount returns the concealed account that a password opens, or nil.
func (s *SignIn) concealedAccount(ctx context.Context, req *Request, email account.Email, given string) (*store.Account, error) {
	hasher, leave, err := s.hashes.enter()
	if err != nil {
		return nil, err
	}
	defer leave()
	user, err := authenticate(ctx, req, s.store, s.limits, hasher, email, given)
	if err == nil && req.conceals(user) {
		return &user, nil
	}
	if _, limited := errors.AsType[LimitError](err); limited || problem.In(err) != nil {
		return nil, nil
	}
	return nil, err
}

// checkCorrections refuses them where accounts are hidden. A stranger could sign an address up,
// correct it to their own, and see by the mail that they get whether it was free.
func (r *Request) checkCorrections() error {
	if r.HidesAccounts() {
		return ForbiddenError{"accounts_hidden", "This app hides who has an account, so an address cannot be corrected. Sign up again with the right one."}
	}
	return nil
}
