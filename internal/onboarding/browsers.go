package onboarding

import (
	"context"
	"errors"
	"time"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/store"
)

// Browsers signs people in on the hosted pages.
type Browsers struct {
	store     *store.Store
	signIn    *SignIn
	signUp    *SignUp
	limits    limits
	publicURL string
}

// Entry is what a right password earns: a cookie, or while the address is unconfirmed a ticket.
type Entry struct {
	User           store.Account
	Cookie, Ticket string
}

// SignIn checks a password. oldCookie is what the browser has now, and stops working.
func (b *Browsers) SignIn(ctx context.Context, req *Request, email account.Email, password, oldCookie string) (entry Entry, err error) {
	err = b.signIn.run(ctx, req, email, password, func(user store.Account) (err error) {
		if entry.User = user; user.Verified {
			entry.Cookie, err = b.Admit(ctx, req, Holder{Account: user}, oldCookie)
		}
		return err
	})
	if err != nil || entry.User.Verified {
		return entry, err
	}
	// They need a code to enter.
	err = b.store.Links.AwaitCode(ctx, entry.User, func() bool { return b.limits.allowsMailTo(ctx, entry.User) })
	entry.Ticket = b.newTicket(entry.User)
	return entry, err
}

// SignUp is SignUp.Run for the hosted page, and admits the new user as far as SignIn would.
func (b *Browsers) SignUp(ctx context.Context, req *Request, in SignUpInput, oldCookie string) (Entry, error) {
	in.Hosted = true
	if req.HidesAccounts() && in.InvitationToken == "" { // the token shows that the mailbox is the caller's
		return b.signUpHidden(ctx, req, in)
	}
	result, err := b.signUp.run(ctx, req, in)
	// After a double click, the first press may have used up the invitation that let them in.
	if onlyTaken(err) || IsClosed(err) && in.HadInvitation {
		if entry, err := b.resume(ctx, req, in, oldCookie); err == nil {
			return entry, nil
		}
	}
	if err != nil {
		return Entry{}, b.signUp.helpIfTaken(ctx, req, in, err)
	}
	user := result.account
	if !user.Verified {
		return Entry{User: user, Ticket: b.newTicket(user)}, nil
	}
	cookie, err := b.Admit(ctx, req, Holder{Account: user}, oldCookie)
	return Entry{User: user, Cookie: cookie}, err
}

// resume serves someone who repeats their own sign-up, as in a double click: the account is unconfirmed
// or has just come from an invitation, and the password is its own.
func (b *Browsers) resume(ctx context.Context, req *Request, in SignUpInput, oldCookie string) (Entry, error) {
	existing, err := b.store.Users.Account(ctx, req.App.UUID, in.Email.Key)
	justJoined := existing.Invitation != nil && time.Since(existing.CreatedAt) < time.Minute
	if err != nil || existing.Verified && !justJoined {
		return Entry{}, store.ErrTaken
	}
	again := *req
	again.Problems = nil
	return b.SignIn(ctx, &again, in.Email, in.Password.Password, oldCookie)
}

// Holder is a user whose password a browser has given.
type Holder struct {
	store.Account
	Age time.Duration // since then
}

// Admit signs in the browser of a Holder, and returns its cookie.
func (b *Browsers) Admit(ctx context.Context, req *Request, user Holder, oldCookie string) (string, error) {
	if !user.Verified {
		return "", errNotVerified
	}
	return b.store.Sessions.OpenBrowser(ctx, user.Account, store.NewBrowser{
		URL: appconf.Issuer(b.publicURL, user.AppUUID), UserAgent: req.UserAgent, OldCookie: oldCookie,
		Lifetime: req.App.RefreshTokenLifetime.Duration(), Age: user.Age,
	})
}

// Current returns the sign-in of a cookie in the request's app, or nil.
func (b *Browsers) Current(ctx context.Context, req *Request, cookie string) (*store.Browser, error) {
	if cookie == "" {
		return nil, nil
	}
	browser, err := b.store.Sessions.Browser(ctx, req.App.UUID, cookie)
	if errors.Is(err, store.ErrNotFound) {
		return nil, nil
	}
	return &browser, err
}
